"""The Python package of this release: every public function, keyword, class, attribute and exception.

These expectations never change. Wording is free, and so are new warnings.
"""

import gzip
import json
import pickle
import shutil
import subprocess
import sys
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import pytest

import u2

pytestmark = pytest.mark.filterwarnings("ignore::u2.InputWarning")

PROMISES = Path(__file__).parents[2]
# The word runs through all of its values, and 0 is the last of them.
ENDLESS = "MODULE main VAR x : word[64]; ASSIGN init(x) := 0ud64_1; next(x) := x * x * 0ud64_4 + x + 0ud64_1;"
STRAY = "initial: s\nfinal: f typo\ns a f"

# Each deciding function, with arguments for which its answer has a witness.
DECIDING: list[tuple[Callable[..., u2.Result], tuple[str, ...], bool]] = [
    (u2.incl, ("late.nfa", "ab.nfa"), False),
    (u2.equiv, ("ab.nfa", "late.nfa"), False),
    (u2.sim, ("late.nfa", "early.nfa"), False),
    (u2.hyper, ("leak.kripke", "same.dfa"), False),
    (u2.mpdg, ("stacks.yaml",), True),
    (u2.pdg, ("calls.yaml",), True),
    (u2.iig, ("lit.yaml",), False),
    (u2.solve, ("choices.u2",), True),
    (u2.leq, ("choices.u2", "Late", "Early"), False),
]


@pytest.fixture(autouse=True)
def among_the_samples(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    for release in ("release_7598f32", "release_29416a2"):
        shutil.copytree(PROMISES / release / "inputs", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def copied(value: Any) -> Any:
    return pickle.loads(pickle.dumps(value))


def test_the_names() -> None:
    functions = "draw equiv hyper iig incl leq mpdg norm pdg sim solve"
    classes = "Error GaveUp InputError InputWarning Limits Nfa Options Picture Regex Result Text"
    assert {*functions.split(), *classes.split(), "__version__"} <= {*u2.__all__} & {*dir(u2)}
    assert u2.__version__.count(".") >= 2
    assert (Path(u2.__file__).parent / "py.typed").exists()


@pytest.mark.parametrize(("function", "arguments", "answer"), DECIDING)
def test_results(function: Callable[..., u2.Result], arguments: tuple[str, ...], answer: bool) -> None:
    made = function(*arguments)
    for result in (made, copied(made), copied(copied(made))):
        assert isinstance(result, u2.Result) and result.answer is answer and bool(result) is answer
        fields = json.loads(result.json())
        assert {"schema", "problem", "answer", "witness", "ir", "seconds", "warnings"} <= {*fields} <= {*dir(result)}
        assert {name: getattr(result, name) for name in fields} == fields == json.loads(made.json())
        assert result.problem == function.__name__ and isinstance(result.witness, dict)
        assert str(result) == str(made) != "" and repr(result) == repr(made)
        assert "<svg" in (result._repr_svg_() or "")
        assert not hasattr(result, "no_such_field")


@pytest.mark.parametrize(("function", "arguments", "answer"), DECIDING)
def test_shared_keywords(function: Callable[..., u2.Result], arguments: tuple[str, ...], answer: bool) -> None:
    limits: u2.Limits = {"timeout": 600.5, "max_memory": "4G", "threads": 1}
    assert function(*arguments, **limits).answer is answer
    assert (
        function(*arguments, timeout=None, max_memory=4 << 30, threads=None, emit_ir=None, draw=None).answer is answer
    )
    options: u2.Options = {"no_witness": True, "stats": True}
    bare = function(*arguments, **options)
    assert bare.witness is None and bare._repr_svg_() is None and "peak_bytes" in bare.stats
    function(*arguments, draw="out.svg")
    function(*arguments, draw=Path("out.dot"))
    assert "<svg" in Path("out.svg").read_text() and "digraph" in Path("out.dot").read_text()
    if function not in (u2.equiv, u2.leq):
        result = function(*arguments, emit_ir=Path("out.u2"), threads=1)
        assert result.ir is not None and u2.solve("out.u2").answer is result.ir["eve_wins"]
    with pytest.raises(TypeError):
        function(*arguments, no_such_keyword=1)
    with pytest.raises(ValueError):
        function(*arguments, threads=0)


@pytest.mark.parametrize("function", [u2.incl, u2.equiv, u2.sim])
def test_keywords_of_automata(function: Callable[..., u2.Result]) -> None:
    assert not function(left="late.nfa", right=Path("ab.nfa"), hide=["b"])
    assert function("late.nfa", "ab.nfa", hide=("b", "c")).answer
    assert function("ab", "a(b)", regex=True).meaning == "finite"
    assert function("abb.ba", "abb.ba", infinite=True, format="ba").meaning == "infinite"
    assert function("ab.mata", "ab.timbuk", format=("mata", "auto"))
    with pytest.raises(u2.InputError):
        function("ab.nfa", "ab.nfa", format=["nfa", "aut"])


def test_witnesses_of_automata() -> None:
    assert u2.incl("syntax.cfg", "ab.nfa", shortest=True, format=("cfg", "auto")).witness == {"word": []}
    witness = u2.equiv("a-then-b.nfa", "a-c-b.nfa", shortest=True).witness
    assert (witness["word"], witness["only_in"]) == (["c"], "right")
    witness = u2.incl("abb.ba", "ab-again.ba", infinite=True).witness
    assert (witness["prefix"], witness["cycle"]) == (["a"], ["b"])
    assert len(str(u2.sim("early.nfa", "late.nfa", limit=1)).splitlines()) < 6
    assert len(str(u2.sim("early.nfa", "late.nfa", limit=None)).splitlines()) >= 6


def test_hyper() -> None:
    assert u2.hyper("leak.kripke", formula="forall A. X true", format="kripke").meaning == "infinite"
    assert not u2.hyper("leak.kripke", formula="forall A. X true", finite=True)
    assert u2.hyper("leak.kripke", "once.explicit", formula="exists A. exists B. !out[A] & out[B]")
    assert u2.hyper("leak.aag", "leak.mch", format=("aiger", "mchyper")).dialect == "mchyper"
    assert u2.hyper("leak.kripke", "same.dfa", limit=1).witness["truncated"]
    result = u2.hyper("blink.smv", specs=True)
    assert [spec["answer"] for spec in result.specs] == [True, False] and len(result.unchecked) == 1


def test_games() -> None:
    assert not u2.mpdg(game="stacks.yaml", switches=1, format="yaml")
    assert u2.mpdg("stacks.yaml", switches=4, least=True).least == 2
    assert u2.mpdg("three.yaml", switches="any").switches_used == 3
    assert u2.mpdg("threads.pds", init="0|0,5", target=2, switches=1, start="any", format="pds")
    assert not u2.mpdg("threads.pds", init=Path("threads.init"), target="threads.target", switches=1, start=2)
    assert u2.pdg(game="calls.yaml", trace="ab.nfa", summaries=True, format="yaml").summaries
    assert not u2.pdg("calls.yaml", trace=u2.Regex("ba"))
    assert u2.iig(game="priorities.yaml", format="yaml") and not u2.iig("priorities.yaml", safety=True)
    assert not u2.iig("target.gii", format="gii")
    for result in (u2.mpdg("stacks.yaml", limit=1), u2.pdg("calls.yaml", limit=1), u2.iig("lit.yaml", limit=1)):
        assert result.witness["truncated"]


def test_terms() -> None:
    assert "strategy" in u2.solve("choices.u2", "Incl", strategy=True).witness
    assert u2.solve(program="choices.u2", name="Incl", objective="reach=b", limit=1).witness["truncated"]
    assert u2.leq(program="choices.u2", lower="Early", higher="Late").right_separating is False
    assert not u2.leq("choices.u2", "Early", "Late", equiv=True)
    assert u2.leq("choices.u2", "Late", "Early", objective="terminate")
    assert not u2.solve(u2.Text(u2.norm("choices.u2", "Incl", timeout=600, max_memory="4G", threads=1)))
    text = u2.norm(program="choices.u2", name="Incl", objective="terminate", output="out.u2")
    assert Path("out.u2").read_text() == text and u2.solve("out.u2")


def test_draw() -> None:
    picture = u2.draw("ab.nfa", timeout=600, max_memory="4G", threads=1)
    for each in (picture, copied(picture), u2.draw(u2.Regex("ab"), format="svg")):
        assert isinstance(each, u2.Picture) and isinstance(each, str)
        assert "<svg" in each and each._repr_svg_() == each
    dot = u2.draw(file="ab.nfa", output=Path("out.dot"))
    assert dot == Path("out.dot").read_text() and dot._repr_svg_() is None and u2.equiv(u2.Text(dot), "ab.nfa")
    shallow = u2.draw("choices.u2", "Incl", format="dot", depth=1)
    assert shallow.count("->") < u2.draw("choices.u2", name="Incl", format="dot").count("->")
    assert shallow != u2.draw("choices.u2", "Incl", format="dot", depth=1, objective="terminate")


def test_text_and_regex() -> None:
    content = Path("ab.nfa").read_text()
    text = copied(u2.Text(content=content, name="given.nfa"))
    assert (text.content, text.name, u2.Text("").name) == (content, "given.nfa", None)
    regex = copied(u2.Regex(pattern="ab"))
    assert regex.pattern == "ab"
    for given in (text, regex, u2.Text(gzip.compress(content.encode())), u2.Text("ab", "a.re")):
        assert u2.equiv(given, "ab.nfa") and u2.equiv(eval(repr(given)), "ab.nfa")
    assert u2.hyper(u2.Text(Path("leak.aig").read_bytes()), u2.Text(Path("same.mch").read_text()))


def test_nfa() -> None:
    steps: list[list[Any]] = [[1, "a", "1"], ["1", None, (2, 3)], [(2, 3), "", frozenset()], [frozenset(), 7, "end"]]
    made = u2.Nfa(initial=[1], final={"end"}, transitions=iter(steps))
    for nfa in (made, copied(made), eval(repr(made)), u2.Nfa(1, "end", steps)):
        assert (nfa.initial, nfa.final) == ((1,), ("end",))
        assert [letter for _, letter, _ in nfa.transitions] == ["a", None, None, "7"]
        assert nfa.transitions[0] == (1, "a", "1")
        assert u2.equiv(nfa, u2.Regex("a7")) and "<svg" in (nfa._repr_svg_() or "")
    assert u2.equiv(u2.Nfa([0], [0]), u2.Regex(""))
    assert u2.equiv(u2.Text(u2.draw(made, format="dot")), made)
    assert not u2.pdg("calls.yaml", trace=made)
    with pytest.raises(TypeError):
        u2.Nfa([0], [0], [(0, 1.5, 0)])
    with pytest.raises(ValueError):
        u2.Nfa([0], [0], [(0, 0)])


def test_bad_input() -> None:
    with pytest.raises(u2.InputError) as raised:
        u2.solve(u2.Text("letters a;\nstart a . unknown;\nobjective = a;", name="bad.u2"))
    assert issubclass(u2.InputError, u2.Error) and issubclass(u2.InputError, ValueError)
    for error in (raised.value, copied(raised.value)):
        assert (error.file, error.line, error.column) == ("bad.u2", 2, 11)
    assert raised.value.message in str(raised.value) and all(isinstance(note, str) for note in raised.value.notes)
    with pytest.raises(u2.InputError) as raised:
        u2.incl("missing", "ab.nfa")
    assert (raised.value.file, raised.value.line, raised.value.column) == ("missing", None, None)


def test_warnings() -> None:
    with pytest.warns(u2.InputWarning) as caught:
        result = u2.incl(u2.Text(STRAY, "stray.nfa"), "ab.nfa")
    warning = copied(caught[0].message)
    assert isinstance(warning, UserWarning) and caught[0].filename == __file__
    fields = {name: getattr(warning, name) for name in ("message", "file", "line", "column", "notes")}
    assert fields.items() <= result.warnings[0].items()
    assert (fields["file"], fields["line"], fields["column"]) == ("stray.nfa", 2, 10)
    with warnings.catch_warnings():
        warnings.simplefilter("error", u2.InputWarning)
        with pytest.raises(u2.InputWarning):
            u2.incl(u2.Nfa([], [0], [(0, "a", 0)]), "ab.nfa")


@pytest.mark.parametrize(("limit", "reason"), [({"timeout": 0.05}, "timeout"), ({"max_memory": "1M"}, "memory")])
def test_limits(limit: u2.Limits, reason: str) -> None:
    with pytest.raises(u2.GaveUp) as raised:
        u2.hyper(u2.Text(ENDLESS), formula="forall A. G x[A] != 0", **limit)
    assert issubclass(u2.GaveUp, u2.Error)
    for error in (raised.value, copied(raised.value)):
        assert (error.problem, error.gave_up) == ("hyper", reason)
        assert {"phase", "seconds", "positions", "peak_bytes"} <= {*error.progress}


def test_what_the_release_pickled() -> None:
    result, nfa, regex, text, error = pickle.loads((PROMISES / "release_29416a2/written/values.pickle").read_bytes())
    for each in (result, copied(result)):
        assert not each and each.witness == {"word": ["a"]} and str(each) and "<svg" in each._repr_svg_()
    assert u2.equiv(nfa, regex) and u2.equiv(nfa, text)
    assert isinstance(error, u2.InputError) and (error.file, error.line) == ("bad.u2", 1)


def test_calls_from_several_threads() -> None:
    with ThreadPoolExecutor(3) as pool:
        answers = pool.map(lambda case: case[0](*case[1]).answer, DECIDING)
    assert [*answers] == [answer for _, _, answer in DECIDING]


def test_the_module_is_the_command() -> None:
    line = [sys.executable, "-m", "u2", "incl", "late.nfa", "ab.nfa", "--json"]
    run = subprocess.run(line, capture_output=True, timeout=120, check=False)
    assert (run.returncode, json.loads(run.stdout)["witness"]["word"]) == (1, ["a", "c"])
