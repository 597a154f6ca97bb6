"""A verifier for automata, hyperproperties and stack games.

Each command of ``u2`` is a function, and each flag a keyword.

>>> import u2
>>> even = u2.Nfa(initial=[0], final=[0], transitions=[(0, "a", 1), (1, "a", 0)])
>>> result = u2.incl(u2.Regex("a*"), even, timeout=10)
>>> result.answer, result.witness["word"]
(False, ['a'])

An input is a file's name, or else a `Text`, an `Nfa` or a `Regex`. A deciding function takes the keywords of `Options`
and returns a `Result`. Bad input raises `InputError`, and a limit raises `GaveUp`.
"""

from . import _addresses
from ._errors import Error, GaveUp, InputError, InputWarning
from ._functions import Limits, Options, draw, equiv, hyper, iig, incl, leq, mpdg, norm, pdg, sim, solve
from ._inputs import Nfa, Regex, Text
from ._native import __version__
from ._results import Picture, Result

__all__ = [
    "Error",
    "GaveUp",
    "InputError",
    "InputWarning",
    "Limits",
    "Nfa",
    "Options",
    "Picture",
    "Regex",
    "Result",
    "Text",
    "__version__",
    "draw",
    "equiv",
    "hyper",
    "iig",
    "incl",
    "leq",
    "mpdg",
    "norm",
    "pdg",
    "sim",
    "solve",
]

# Tracebacks and pickles then use the public names.
for _class in (Error, GaveUp, InputError, InputWarning, Nfa, Picture, Regex, Result, Text):
    _class.__module__ = __name__

_addresses.leave_room()
