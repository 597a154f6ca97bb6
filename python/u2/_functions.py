"""A function for each command. The native module checks the keywords."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypedDict

from . import _errors, _native
from ._inputs import Automaton, File, Path, native
from ._results import Picture, Result

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Limits(TypedDict, total=False):
    """The keywords of every function. None is the default of each.

    Attributes:
        timeout: Raise `GaveUp` after this many seconds.
        max_memory: Raise `GaveUp` once the process has grown by this many bytes, or by a size such as ``"512M"``.
            By default, once it holds three quarters of the machine's memory.
        threads: How many lowerings may run at once; by default one for each core. With 1, witnesses are reproducible.
    """

    timeout: float | None
    max_memory: float | str | None
    threads: int | None


class Options(Limits, total=False):
    """The keywords of every deciding function: ``timeout``, ``max_memory`` and ``threads`` as in `Limits`, and these.

    Attributes:
        no_witness: Give the verdict alone.
        stats: Give the result the attribute ``stats``, with sizes and each method's share of the time.
        method: Let only these methods race, by the names that ``stats`` gives. Raise `GaveUp` if none can answer.
        emit_ir: Write the lowered problem to this ``.u2`` file. Not for `equiv` and `leq`.
        draw: Draw the witness into this ``.svg`` or ``.dot`` file.
    """

    no_witness: bool
    stats: bool
    method: str | Sequence[str] | None
    emit_ir: Path | None
    draw: Path | None


def _run(function: str, inputs: list[_native.Input], options: Mapping[str, object], **keywords: object) -> Any:
    """Only a public function calls this, so that a warning points at the line that called that."""
    value, error, said = _native.run(function, inputs, {**options, **keywords})
    for warning in said:
        warnings.warn(_errors.warning(*warning), stacklevel=3)
    if error is not None:
        raise _errors.error(*error)
    return value


def _sides(left: Automaton, right: Automaton, regex: bool) -> list[_native.Input]:
    if not isinstance(regex, bool):
        raise TypeError(f"regex must be True or False, not {type(regex).__name__}")
    return [native(left, "left", regex), native(right, "right", regex)]


def incl(
    left: Automaton,
    right: Automaton,
    *,
    shortest: bool = False,
    hide: Iterable[str] = (),
    infinite: bool = False,
    regex: bool = False,
    format: str | Sequence[str] | None = None,
    **options: Unpack[Options],
) -> Result:
    """Is every word of `left` also a word of `right`?

    The witness of a no is ``{"word": [...]}``, or on infinite words ``{"prefix": [...], "cycle": [...]}``.

    Args:
        left: An automaton, a regular expression or a context-free grammar.
        right: An automaton or a regular expression.
        shortest: Give a shortest counterexample.
        hide: Letters that become silent steps on both sides.
        infinite: Read both as Büchi automata. HOA files imply it.
        regex: A str is a regular expression, and not a file's name.
        format: The format of both sides, or of each, such as ``"ba"`` or ``("cfg", "auto")``.
        options: ``timeout``, ``max_memory``, ``threads`` and the others of `Options`.
    """
    sides = _sides(left, right, regex)
    return Result(_run("incl", sides, options, shortest=shortest, hide=hide, infinite=infinite, format=format))


def equiv(
    left: Automaton,
    right: Automaton,
    *,
    shortest: bool = False,
    hide: Iterable[str] = (),
    infinite: bool = False,
    regex: bool = False,
    format: str | Sequence[str] | None = None,
    **options: Unpack[Options],
) -> Result:
    """Do two automata or regular expressions accept the same words?

    The keywords and the witness are those of `incl`. The witness also has ``only_in``: ``"left"`` or ``"right"``.
    """
    sides = _sides(left, right, regex)
    return Result(_run("equiv", sides, options, shortest=shortest, hide=hide, infinite=infinite, format=format))


def sim(
    left: Automaton,
    right: Automaton,
    *,
    limit: int | None = None,
    hide: Iterable[str] = (),
    infinite: bool = False,
    regex: bool = False,
    format: str | Sequence[str] | None = None,
    **options: Unpack[Options],
) -> Result:
    """Does `right` simulate `left`? On infinite words: fairly?

    The witness is a relation, or a strategy that defeats `right`. The result prints at most `limit` lines of it, by
    default 100. The other keywords are those of `incl`.
    """
    sides = _sides(left, right, regex)
    return Result(_run("sim", sides, options, limit=limit, hide=hide, infinite=infinite, format=format))


def hyper(
    *files: File,
    formula: str | None = None,
    specs: bool = False,
    finite: bool = False,
    format: str | Sequence[str] | None = None,
    limit: int | None = None,
    **options: Unpack[Options],
) -> Result:
    """Does a hyperproperty hold of a model or a recursive program?

    Args:
        files: One model for all quantifiers or one for each, and then the property: a ``.dfa`` or a formula.
        formula: The formula itself, in place of its file.
        specs: Check an SMV model's own LTLSPECs and INVARSPECs, in place of a property. ``result.specs`` lists them.
        finite: Read a formula over finite traces of equal length.
        format: The models' format, the property's, or both, such as ``"smv"`` or ``("explicit", "ah-a")``.
        limit: List at most this many steps of a witness.
        options: ``timeout``, ``max_memory``, ``threads`` and the others of `Options`.
    """
    count = len(files) - (formula is None and not specs)
    roles = ["model" if count == 1 else f"model {place + 1}" for place in range(count)] + ["property"]
    inputs = list(map(native, files, roles))
    return Result(
        _run("hyper", inputs, options, formula=formula, specs=specs, finite=finite, format=format, limit=limit)
    )


def mpdg(
    game: File,
    *,
    switches: int | Literal["any"] | None = None,
    least: bool = False,
    init: Path | None = None,
    target: Path | int | None = None,
    start: int | Literal["any"] | None = None,
    format: str | None = None,
    limit: int | None = None,
    **options: Unpack[Options],
) -> Result:
    """Does Eve win a game on several stacks with a bound on context switches?

    Args:
        game: A stack game in YAML, or a CUBA system with any number of threads.
        switches: The bound, whatever the file says. ``"any"`` asks about every bound, and may end only at a limit.
        least: Find the least bound at which Eve wins, as ``result.least``.
        init: A CUBA system's initial configuration, such as ``"0|2,6"``, or a file that holds it.
        target: Its target: a shared state, with or without the top of each stack, or a file that holds that.
        start: Its thread that runs first, counted from 1; by default any.
        format: ``"yaml"`` or ``"pds"``.
        limit: List at most this many positions of a strategy.
        options: ``timeout``, ``max_memory``, ``threads`` and the others of `Options`.
    """
    cuba = {"init": _configuration(init), "target": _configuration(target), "start": start}
    inputs = [native(game, "game")]
    return Result(_run("mpdg", inputs, options, switches=switches, least=least, format=format, limit=limit, **cuba))


def _configuration(given: object) -> object:
    if isinstance(given, os.PathLike):
        return os.fsdecode(given)
    return str(given) if type(given) is int else given


def pdg(
    game: File,
    *,
    trace: Automaton | None = None,
    summaries: bool = False,
    format: str | None = None,
    limit: int | None = None,
    **options: Unpack[Options],
) -> Result:
    """Does Eve win a pushdown game?

    Args:
        game: A stack game in YAML, without switches.
        trace: Eve wins only if this automaton accepts the labels played.
        summaries: Give what Eve can enforce from each state and top symbol, as ``result.summaries``.
        format: ``"yaml"``.
        limit: List at most this many positions of a strategy.
        options: ``timeout``, ``max_memory``, ``threads`` and the others of `Options`.
    """
    inputs = [native(game, "game")] + ([] if trace is None else [native(trace, "trace")])
    return Result(_run("pdg", inputs, options, summaries=summaries, format=format, limit=limit))


def iig(
    game: File,
    *,
    safety: bool = False,
    format: str | None = None,
    limit: int | None = None,
    **options: Unpack[Options],
) -> Result:
    """Does Eve win a game in which Adam sees only observations?

    Args:
        game: A game of imperfect information, in YAML or in Alpaga's format.
        safety: Ignore the target and the priorities: Adam only has to keep out of the goal, or to stay in SAFE.
        format: ``"yaml"`` or ``"gii"``.
        limit: List at most this many positions of a strategy.
        options: ``timeout``, ``max_memory``, ``threads`` and the others of `Options`.
    """
    return Result(_run("iig", [native(game, "game")], options, safety=safety, format=format, limit=limit))


def solve(
    program: File,
    name: str | None = None,
    *,
    objective: str | None = None,
    strategy: bool = False,
    limit: int | None = None,
    **options: Unpack[Options],
) -> Result:
    """Does Eve win an urgency program?

    Args:
        program: A ``.u2`` program.
        name: Solve this non-terminal in place of the start term.
        objective: ``"terminate"``, ``"reach=LETTER"`` or ``"regex=EXPRESSION"``, in place of the program's own.
        strategy: Give the winner's whole strategy, and not just one play.
        limit: List at most this many positions.
        options: ``timeout``, ``max_memory``, ``threads`` and the others of `Options`.
    """
    inputs = [native(program, "program")]
    return Result(_run("solve", inputs, options, name=name, objective=objective, strategy=strategy, limit=limit))


def leq(
    program: File,
    lower: str,
    higher: str,
    *,
    objective: str | None = None,
    equiv: bool = False,
    **options: Unpack[Options],
) -> Result:
    """Does Eve win with the non-terminal `higher` in every context in which she wins with `lower`?

    With `equiv`, both directions are asked. The witness of a no is a context. The rest is as for `solve`.
    """
    inputs = [native(program, "program")]
    return Result(_run("leq", inputs, options, lower=lower, higher=higher, objective=objective, equiv=equiv))


def norm(
    program: File,
    name: str | None = None,
    *,
    objective: str | None = None,
    output: Path | None = None,
    **limits: Unpack[Limits],
) -> str:
    """A term's normal form, as the text of an urgency program.

    Args:
        program: A ``.u2`` program.
        name: The non-terminal to normalise; by default the start term, or else every non-terminal.
        objective: As for `solve`.
        output: Also write the text to this file.
        limits: ``timeout``, ``max_memory`` and ``threads``, as in `Limits`.
    """
    text: str = _run("norm", [native(program, "program")], limits, name=name, objective=objective, output=output)
    return text


def draw(
    file: Automaton,
    name: str | None = None,
    *,
    format: Literal["svg", "dot"] | None = None,
    output: Path | None = None,
    depth: int | None = None,
    objective: str | None = None,
    **limits: Unpack[Limits],
) -> Picture:
    """A picture of an automaton, a model, a property, a game or a term's arena.

    Args:
        file: An input in any of u2's formats.
        name: In an urgency program, the non-terminal to draw in place of the start term.
        format: By default the one that the name of `output` asks for, or else SVG.
        output: Also write the picture to this file.
        depth: How many moves of an arena to draw; by default 4.
        objective: As for `solve`.
        limits: ``timeout``, ``max_memory`` and ``threads``, as in `Limits`.
    """
    inputs = [native(file, "input")]
    return Picture(
        _run("draw", inputs, limits, name=name, format=format, output=output, depth=depth, objective=objective)
    )
