"""Text, automata and expressions that are given as values."""

import gzip
import itertools
import pickle
import random
import re
from pathlib import Path
from typing import Any

import pytest

import u2
from support import CLIENT, LOCK


def accepts(nfa: u2.Nfa, word: "list[str] | tuple[str, ...]") -> bool:
    def step(states: set[Any], letter: "str | None") -> set[Any]:
        return {target for source, label, target in nfa.transitions if source in states and label == letter}

    def closed(states: set[Any]) -> set[Any]:
        return states if step(states, None) <= states else closed(states | step(states, None))

    states = closed(set(nfa.initial))
    for letter in word:
        states = closed(step(states, letter))
    return not states.isdisjoint(nfa.final)


@pytest.mark.filterwarnings("ignore::u2.InputWarning")
def test_random_automata_agree_with_their_words() -> None:
    rng, states = random.Random(1), [0, "0", (0, 1), frozenset({1, 2})]
    words = [word for length in range(6) for word in itertools.product("ab", repeat=length)]

    def automaton() -> u2.Nfa:
        edges = ((rng.choice(states), rng.choice(["a", "b", "a", "b", None]), rng.choice(states)) for _ in range(7))
        return u2.Nfa(initial=rng.sample(states, 1), final=set(rng.sample(states, 2)), transitions=edges)

    answers = []
    for _ in range(200):
        left, right = automaton(), automaton()
        result = u2.incl(left, right)
        answers.append(result.answer)
        if result:
            assert all(accepts(right, word) for word in words if accepts(left, word))
        else:
            assert accepts(left, result.witness["word"]) and not accepts(right, result.witness["word"])
    assert 30 < sum(answers) < 170


def test_one_state_needs_no_list() -> None:
    assert u2.equiv(u2.Nfa("start", 10, [("start", "a", 10)]), u2.Regex("a"))


@pytest.mark.filterwarnings("ignore::u2.InputWarning")
def test_a_slip_gets_a_warning() -> None:
    with pytest.warns(u2.InputWarning, match="'1' is in no transition"):
        assert u2.incl(u2.Nfa([0], ["1"], [(0, "a", 1)]), u2.Regex("aa"))
    with pytest.warns(u2.InputWarning, match="no initial state"):
        u2.Nfa([], [0], [(0, "a", 0)])


def test_letters() -> None:
    assert u2.equiv(u2.Nfa([0], [3], [(0, None, 1), [1, 7, 2], (2, "", 3)]), u2.Regex("7"))
    for letter in ["tau", "a b", '"', "#", "<b>&", "\x1b[0m", "\0", "é"]:
        result = u2.incl(u2.Nfa([0], [1], [(0, letter, 1)]), u2.Nfa([0], [0], [(0, "other", 0), (1, letter, 1)]))
        assert result.witness == {"word": [letter]}


@pytest.mark.parametrize(
    ("error", "arguments"),
    [
        (TypeError, ([0], [0], ["pap"])),
        (TypeError, ([0], [0], (0, "a", 0))),
        (TypeError, ([0], [0], [{0, "a", 1}])),
        (TypeError, ([0], [0], {0: {"a": {0}}})),
        (TypeError, ([0], [0], [(0, 1.5, 0)])),
        (TypeError, ([0], [0], [([0], "a", 0)])),
        (TypeError, (None, [0], [])),
        (ValueError, ([0], [0], [(0, "a")])),
        (ValueError, ((0, 1), [], [((0, 1), "a", 0)])),
    ],
)
def test_what_is_no_automaton_is_refused(error: type[Exception], arguments: Any) -> None:
    with pytest.raises(error):
        u2.Nfa(*arguments)


def test_text_is_read_as_its_file() -> None:
    content = Path(CLIENT).read_text()
    for same in (Path(CLIENT), u2.Text(content), u2.Text(gzip.compress(content.encode("utf-16")))):
        assert u2.equiv(same, CLIENT)
    assert u2.equiv(u2.Text("a+\n", name="many.re"), u2.Regex("aa*"))
    assert str(u2.incl(u2.Text(content), LOCK)).endswith("accepted by <left> only")
    with pytest.raises(u2.InputError, match="damaged gzip"):
        u2.incl(u2.Text(b"\x1f\x8b"), LOCK)


def test_expressions() -> None:
    assert u2.incl(r"\d+", r"\w+", regex=True)
    assert u2.incl(u2.Regex("[ab]c?"), u2.Regex("a.?|b"), shortest=True).witness["word"] == ["b", "c"]
    with pytest.raises(u2.InputError) as raised:
        u2.incl(u2.Regex("ab(c"), LOCK)
    assert (raised.value.line, raised.value.column) == (1, 3)


@pytest.mark.parametrize("wrong", [3, None, [LOCK], re.compile("a")])
def test_what_is_no_input_is_refused(wrong: Any) -> None:
    for make in (u2.Text, u2.Regex, lambda right: u2.incl(LOCK, right)):
        with pytest.raises(TypeError):
            make(wrong)


def test_an_automaton_is_no_game_or_model() -> None:
    functions: list[Any] = [u2.mpdg, u2.pdg, u2.iig, u2.solve, lambda model: u2.hyper(model, specs=True)]
    for function, given in itertools.product(functions, [u2.Nfa(0, 0), u2.Regex("a")]):
        with pytest.raises(u2.InputError):
            function(given)


def test_inputs_pickle_and_print_as_themselves() -> None:
    for given in (u2.Text("a*", "all.re"), u2.Regex("a*"), u2.Nfa([(0, 1)], [(0, 1)], [((0, 1), "a", (0, 1))])):
        assert u2.equiv(pickle.loads(pickle.dumps(given)), eval(repr(given)))
        assert repr(pickle.loads(pickle.dumps(given))) == repr(given)
