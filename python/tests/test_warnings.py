"""An `Nfa` gets the warnings that its file would."""

import warnings
from typing import Any

import pytest

import u2

Steps = list[tuple[Any, Any, Any]]
ANYTHING = u2.Text("initial: p\nfinal: p\np a p")

pytestmark = pytest.mark.filterwarnings("ignore::u2.InputWarning")


def messages(result: u2.Result) -> list[str]:
    return [warning["message"] for warning in result.warnings]


@pytest.mark.parametrize(
    ("initial", "final", "steps", "count"),
    [
        (["q0"], ["Q1"], [("q0", "a", "q1")], 1),
        (["q_0"], ["q1"], [("q0", "a", "q1")], 1),
        (["start"], ["end", "stop"], [("q0", "a", "q1")], 2),
        ([], [1], [(0, "a", 1)], 1),
        ([0], [2], [(0, "a", 1), (2, "a", 0)], 1),
        ([0], [1], [(0, "λ", 1), (0, "epsilon", 1)], 2),
        ([0], [1], [(0, "*", 1), (0, "a,b", 1)], 2),
        ([0], [1], [(0, "*", 1), (0, "+", 1)], 0),
        ([0], [0], [], 0),
        ([0], [], [(0, "a", 0)], 1),
        ([0], [1], [(0, 0, 0), (0, 1, 1), (1, 0, 0), (1, 1, 1)], 0),
    ],
)
def test_the_warnings_are_those_of_its_text(initial: list[Any], final: list[Any], steps: Steps, count: int) -> None:
    lines = [["initial:", *initial], ["final:", *final], *steps]
    text = u2.Text("\n".join(" ".join(map(str, line)) for line in lines))
    expected = messages(u2.incl(text, ANYTHING))
    assert len(expected) == count
    assert messages(u2.incl(u2.Nfa(initial, final, steps), ANYTHING)) == expected


def test_a_warning_names_its_side_and_the_nearest_state() -> None:
    slip = u2.Nfa(["q0"], ["Q1"], [("q0", "a", "q1")])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        u2.equiv(slip, slip)
        u2.pdg("models/games/locking.yaml", trace=slip)
    said = [warning.message for warning in caught if "Q1" in str(warning.message)]
    assert [vars(warning)["file"] for warning in said] == ["<left>", "<right>", "<trace>"]
    assert "`q1`" in str(said[0]) and "left" in str(said[0]) and vars(said[0])["line"] is None
    assert {warning.filename for warning in caught} == {__file__}


@pytest.mark.parametrize("letter", ["eps", "ε"])
def test_what_is_silent_in_a_file_is_a_letter_unless_it_is_hidden(letter: str) -> None:
    nfa = u2.Nfa([0], [1], [(0, letter, 1)])
    (warning,) = u2.incl(nfa, ANYTHING).warnings
    assert letter in warning["message"] and "None" in warning["notes"][0]
    assert u2.incl(nfa, ANYTHING, hide=[letter]).warnings == []


@pytest.mark.parametrize(
    ("final", "edges"),
    [
        ("q", [("p", "q", "a")]),
        ("p", [("p", "p", "a")]),
        ("p", [("p", "q", "a"), ("q", "p", "b"), ("q", "r", None)]),
        (0, [(0, 1, 0), (0, 0, 1), (1, 2, 0), (1, 0, 1), (2, 2, 0), (2, 1, 1)]),
    ],
)
def test_the_order_of_networkx_is_noticed(final: Any, edges: Steps) -> None:
    initial = edges[0][0]
    assert "networkx" in u2.incl(u2.Nfa([initial], [final], edges), ANYTHING).warnings[0]["notes"][0]
    ordered = [(source, letter, target) for source, target, letter in edges]
    assert u2.incl(u2.Nfa([initial], [final], ordered), ANYTHING).warnings == []
