"""Each function gives what its command does, and checks its keywords."""

import json
import re
import shlex
from pathlib import Path
from typing import Any

import pytest

import u2
from support import CLIENT, LOCK, ROOT, command

CHOICES = "models/terms/choices.u2"
DECIDING = ["incl", "equiv", "sim", "hyper", "mpdg", "pdg", "iig", "solve", "leq"]
WITH_FLAGS = [
    "incl automata/client.nfa automata/lock.nfa --shortest --format nfa,auto",
    "incl automata/lock.nfa automata/lock.nfa --infinite",
    "incl automata/client.nfa automata/lock.nfa --no-witness",
    "incl automata/recursive-client.cfg automata/lock.nfa --format cfg",
    "equiv 'a*b?' '(aa)*b?' --regex --shortest",
    "sim automata/early.nfa automata/late.nfa --limit 1",
    "hyper hyper/pin.smv hyper/pin.hltl --finite --format smv,u2 --limit 1",
    "hyper hyper/printer.smv --formula 'exists A. G true'",
    "mpdg games/ferry.yaml --switches 6 --least --format yaml --limit 2",
    "mpdg games/race.pds --init '0|0,0' --target '1|3,3' --switches 2 --start 2 --format pds",
    "pdg games/locking.yaml --summaries --limit 1",
    "iig games/pit-sign.gii --safety --format gii",
    "solve terms/nim.u2 --strategy --limit 3",
    "solve terms/choices.u2 Incl --objective terminate",
    "leq terms/choices.u2 Incl Sim --equiv",
]
LISTED = [line.split("\t")[0] for line in (ROOT / "models/cases.tsv").read_text().splitlines() if "\t" in line]


def call(words: list[str]) -> Any:
    """Calls the function for a command line whose flags come last."""
    first_flag = next(place for place, word in enumerate(words) if word.startswith("--"))
    keywords: dict[str, Any] = {}
    for word in words[first_flag:]:
        if word.startswith("--"):
            name = word[2:].replace("-", "_")
            keywords[name] = True
        else:
            keywords[name] = [word] if name == "hide" else int(word) if word.isdigit() else word
    return getattr(u2, words[0])(*words[1:first_flag], **keywords)


@pytest.mark.filterwarnings("ignore::u2.InputWarning")
@pytest.mark.parametrize("line", LISTED + WITH_FLAGS)
def test_a_function_agrees_with_its_command(line: str, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir("models")
    words = [*shlex.split(line), "--threads", "1"]
    result, printed = call(words), command(*words)
    assert f"{result}\n" == printed.stdout
    assert bool(result) is result.answer is {0: True, 1: False}[printed.returncode]
    fields = json.loads(command(*words, "--json").stdout)
    assert json.loads(result.json()).keys() == fields.keys()
    del fields["seconds"]
    assert {name: getattr(result, name) for name in fields} == fields


@pytest.mark.parametrize("name", [*DECIDING, "norm", "draw"])
def test_each_flag_is_a_keyword(name: str) -> None:
    flags = set(re.findall(r"^ +(?:-\w, )?--([a-z-]+)", command(name, "--help").stdout, re.MULTILINE))
    shared = u2.Options if name in DECIDING else u2.Limits
    keywords = {*getattr(u2, name).__kwdefaults__, *shared.__annotations__}
    assert "timeout" in flags
    assert {flag.replace("-", "_") for flag in flags} - keywords <= {"help", "json", "quiet"}


def test_norm_and_draw_return_what_the_command_writes(tmp_path: Path) -> None:
    assert u2.norm(CHOICES, "Incl", output=tmp_path / "n.u2") == command("norm", CHOICES, "Incl").stdout
    assert not u2.solve(tmp_path / "n.u2")
    dot = command("draw", CHOICES, "Incl", "--depth", "2").stdout
    assert u2.draw(CHOICES, "Incl", depth=2, format="dot") == dot
    assert u2.draw(CHOICES, "Incl", depth=2, output=tmp_path / "a.dot") == dot == (tmp_path / "a.dot").read_text()
    assert u2.draw(LOCK)._repr_svg_() == u2.draw(LOCK, format="svg")
    assert u2.draw(LOCK, format="dot")._repr_svg_() is None


def test_only_the_chosen_methods_race() -> None:
    result = u2.incl(CLIENT, LOCK, method="backward antichains", stats=True)
    assert not result and [share["method"] for share in result.stats["shares"]] == ["backward antichains"]
    with pytest.raises(u2.GaveUp, match="simulation: ") as raised:
        u2.incl(CLIENT, LOCK, method=["simulation"])
    assert raised.value.gave_up == "method"
    with pytest.raises(u2.InputError, match="those that fit"):
        u2.incl(CLIENT, LOCK, method="magic")


def test_the_program_and_the_picture_go_to_files(tmp_path: Path) -> None:
    result = u2.incl(CLIENT, LOCK, emit_ir=tmp_path / "p.u2", draw=str(tmp_path / "w.svg"), stats=True)
    assert result.ir is not None
    assert u2.solve(tmp_path / "p.u2").answer == result.ir["eve_wins"]
    assert (tmp_path / "w.svg").read_text() == result._repr_svg_()
    assert result.stats["positions"] > 0
    with pytest.raises(u2.InputError, match="cannot write"):
        u2.incl(CLIENT, LOCK, draw=tmp_path / "missing" / "w.svg")


@pytest.mark.parametrize(
    ("error", "keyword", "values"),
    [
        (ValueError, "timeout", [-1, 0, float("nan"), 10**400]),
        (TypeError, "timeout", ["10", True]),
        (ValueError, "max_memory", [-1, 0, "much", float("nan")]),
        (TypeError, "max_memory", [[1], True]),
        (ValueError, "threads", [0, -1, 10**30]),
        (TypeError, "threads", [1.5, "2", True]),
        (TypeError, "hide", ["tau", b"tau", 3, [3]]),
        (TypeError, "shortest", ["no", 1]),
        (TypeError, "regex", ["no"]),
        (ValueError, "format", ["word", "nfa,nfa,nfa", "auto,cfg", []]),
        (TypeError, "format", [3]),
        (TypeError, "draw", [True]),
        (TypeError, "time_out", [3, None]),
    ],
)
def test_a_bad_keyword_is_named(error: type[Exception], keyword: str, values: list[Any]) -> None:
    for value in values:
        with pytest.raises(error, match=keyword):
            u2.incl(CLIENT, LOCK, **{keyword: value})


def test_the_keywords_of_other_functions_are_checked() -> None:
    for switches in (-1, "all"):
        with pytest.raises(ValueError, match="switches"):
            u2.mpdg("models/games/ferry.yaml", switches=switches)  # type: ignore[arg-type]
    with pytest.raises(ValueError, match="objective"):
        u2.solve(CHOICES, objective="win")
    with pytest.raises(ValueError, match="no_witness"):
        u2.incl(CLIENT, LOCK, no_witness=True, draw="w.svg")
    with pytest.raises(TypeError, match="stats"):
        u2.norm(CHOICES, stats=True)  # type: ignore[call-arg]
    with pytest.raises(u2.InputError, match="needs a model"):
        u2.hyper()


def test_limits_may_be_absent_or_huge() -> None:
    assert u2.incl(LOCK, LOCK, timeout=None, max_memory=None, threads=None)
    assert u2.incl(LOCK, LOCK, timeout=float("inf"), max_memory=4e9, threads=10**6)
