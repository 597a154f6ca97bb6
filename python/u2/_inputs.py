"""Inputs that are not files."""

from __future__ import annotations

import operator
import os
import warnings
from collections.abc import Hashable, Iterable, Iterator, Mapping
from collections.abc import Set as AbstractSet
from typing import Any, Optional, Union

from . import _errors, _native


def _kind(value: object) -> str:
    return type(value).__name__


class Text:
    """A file's content, in any format that u2 reads.

    Args:
        content: Bytes are decoded as a file's are, so they may be gzipped or binary AIGER.
        name: What results and errors call it. Its extension counts as a file's does.
    """

    __slots__ = ("content", "name")

    def __init__(self, content: str | bytes, name: str | None = None) -> None:
        if not isinstance(content, (str, bytes)):
            raise TypeError(f"content must be str or bytes, not {_kind(content)}")
        if not isinstance(name, (str, type(None))):
            raise TypeError(f"name must be a str, not {_kind(name)}")
        self.content, self.name = content, name

    def __repr__(self) -> str:
        return f"u2.Text({self.content!r}{'' if self.name is None else f', name={self.name!r}'})"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.content, self.name)


class Regex:
    """A regular expression in the syntax of Rust's ``regex``. It matches whole strings, and its letters are characters.

    A fault in it raises `InputError` in the call that uses it.
    """

    __slots__ = ("pattern",)

    def __init__(self, pattern: str) -> None:
        if not isinstance(pattern, str):
            raise TypeError(f"pattern must be a str, not {_kind(pattern)}")
        self.pattern = pattern

    def __repr__(self) -> str:
        return f"u2.Regex({self.pattern!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.pattern,)


Transition = tuple[Hashable, Optional[str], Hashable]


class Nfa:
    """A nondeterministic finite automaton, which cannot be changed once it is made.

    A state is any hashable value, and results call it ``str(state)``. A letter is a str, or an int for its digits.
    The letters None and ``""`` make a silent step. A call warns of slips, such as a misspelt final state.

    Args:
        initial: The initial states, or one state that is a str or not iterable.
        final: The final states, likewise.
        transitions: Triples of a source, a letter and a target.
    """

    __slots__ = ("_final", "_initial", "_input", "_transitions")

    def __init__(
        self,
        initial: Iterable[Hashable] | Hashable,
        final: Iterable[Hashable] | Hashable,
        transitions: Iterable[Iterable[Any]] = (),
    ) -> None:
        if isinstance(transitions, (str, bytes, Mapping)):
            raise TypeError(f"transitions must be triples (source, letter, target), not a {_kind(transitions)}")
        self._transitions = tuple(map(_transition, transitions))
        names = _Names()
        edges = [(names[source], letter, names[target]) for source, letter, target in self._transitions]
        self._initial, self._final = _states("initial", initial, names), _states("final", final, names)
        for slip in _slips(self._initial, self._final, names):
            warnings.warn(_errors.slip(slip), stacklevel=2)
        self._input = _native.Input.automaton(
            [names[state] for state in self._initial], [names[state] for state in self._final], edges
        )

    @property
    def initial(self) -> tuple[Hashable, ...]:
        """The initial states."""
        return self._initial

    @property
    def final(self) -> tuple[Hashable, ...]:
        """The final states."""
        return self._final

    @property
    def transitions(self) -> tuple[Transition, ...]:
        """The transitions, with None for the letter of a silent step."""
        return self._transitions

    def __repr__(self) -> str:
        return f"u2.Nfa(initial={[*self.initial]}, final={[*self.final]}, transitions={[*self.transitions]})"

    def _repr_svg_(self) -> str | None:
        """Its picture, or None if that is too large."""
        picture: str | None = _native.run("draw", [self._input], {})[0]
        return picture

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), ([*self.initial], [*self.final], self.transitions)


class _Names(dict[Hashable, str]):
    """Different states get different names, also if they print alike, as 1 and "1" do."""

    def __init__(self) -> None:
        self.taken: set[str] = set()

    def __missing__(self, state: Hashable) -> str:
        name = str(state)
        while name in self.taken:
            name += f"#{len(self)}"
        self.taken.add(name)
        self[state] = name
        return name


def _states(role: str, given: Iterable[Hashable] | Hashable, known: _Names) -> tuple[Hashable, ...]:
    if given is None or isinstance(given, Mapping):
        raise TypeError(f"{role} must be a list of states, not {_kind(given)}")
    if isinstance(given, (str, bytes)) or not isinstance(given, Iterable):
        return (given,)
    if isinstance(given, (tuple, frozenset)) and given in known:
        raise ValueError(f"{role}={given!r} is both a state and a collection of states; give a list")
    return tuple(given)


def _slips(initial: tuple[Hashable, ...], final: tuple[Hashable, ...], in_transitions: _Names) -> Iterator[str]:
    if not initial:
        yield "this automaton has no initial state, so it accepts no word"
    for state in (*initial, *final):
        if state not in in_transitions and str(state) in in_transitions.taken:
            yield f"the state {state!r} is in no transition, but another one that prints alike is"


# These would unpack, but not into what was meant.
_NO_TRIPLES = (str, bytes, AbstractSet, Mapping)


def _transition(given: Iterable[Any]) -> Transition:
    if type(given) is not tuple and (isinstance(given, _NO_TRIPLES) or not isinstance(given, Iterable)):
        raise TypeError(f"a transition must be a triple (source, letter, target), not {given!r}")
    try:
        source, letter, target = given
    except ValueError:
        raise ValueError(f"a transition must be a triple (source, letter, target), not {given!r}") from None
    if letter is None or isinstance(letter, str):
        return source, letter or None, target
    if isinstance(letter, bool) or not hasattr(letter, "__index__"):
        raise TypeError(f"a letter must be a str, an int or None, not {_kind(letter)}: {given!r}")
    return source, str(operator.index(letter)), target


Path = Union[str, "os.PathLike[str]"]
File = Union[Path, Text]
Automaton = Union[File, Nfa, Regex]


def native(given: Automaton, role: str, regex: bool = False) -> _native.Input:
    """With `regex`, a str is an expression."""
    if isinstance(given, Nfa):
        return given._input
    if isinstance(given, Regex):
        return _native.Input.regex(given.pattern)
    if isinstance(given, Text):
        name = f"<{role}>" if given.name is None else given.name
        if isinstance(given.content, bytes):
            return _native.Input.binary(name, given.content)
        return _native.Input.text(name, given.content)
    if regex and isinstance(given, str):
        return _native.Input.regex(given)
    if isinstance(given, (str, os.PathLike)):
        return _native.Input.file(os.fsdecode(given))
    raise TypeError(f"{role} must be a file's name, or a u2.Text, u2.Nfa or u2.Regex, not {_kind(given)}")
