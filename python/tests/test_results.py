"""Results, errors and warnings, and the manual's examples."""

import doctest
import pickle
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

import pytest

import u2
from support import CLIENT, LOCK, endless


def labels(svg: "str | None") -> str:
    assert svg is not None
    return "".join(ElementTree.fromstring(svg).itertext())


def test_a_result_has_only_its_own_fields() -> None:
    result = u2.incl(CLIENT, LOCK)
    assert {"answer", "witness", "meaning"} <= set(dir(result))
    assert not hasattr(result, "switches")
    assert repr(result).startswith("<u2.Result not included: ")


def test_pictures_keep_names_as_text() -> None:
    name = "<script>&amp;"
    one, none = u2.Nfa([name], [1], [(name, name, 1)]), u2.Nfa([0], [0], [(0, "other", 0)])
    assert name in labels(u2.incl(one, none)._repr_svg_())
    assert labels(one._repr_svg_()).count(name) == 2


def test_there_is_no_picture_of_nothing_or_of_too_much() -> None:
    assert u2.incl(LOCK, LOCK)._repr_svg_() is None
    long = u2.Nfa([0], [2000], [(state, "a", state + 1) for state in range(2000)])
    result = u2.incl(long, u2.Regex("a"))
    assert len(result.witness["word"]) == 2000
    assert result._repr_svg_() is None and long._repr_svg_() is None


def test_an_error_points_into_its_input() -> None:
    with pytest.raises(u2.InputError) as raised:
        u2.incl(LOCK, u2.Text("initial: p\nfinal: p\n  p a", name="short.nfa"))
    error = raised.value
    assert (error.file, error.line, error.column) == ("short.nfa", 3, 3)
    assert str(error).startswith(error.message) and "short.nfa:3:3" in str(error)
    with pytest.raises(u2.InputError) as raised:
        u2.solve("missing.u2")
    assert (raised.value.file, raised.value.line, raised.value.column) == ("missing.u2", None, None)


def test_a_warning_points_at_the_caller() -> None:
    with pytest.warns(u2.InputWarning, match="a letter `typo`") as caught:
        result = u2.incl(LOCK, LOCK, hide={"typo"})
    assert [warning.filename for warning in caught] == [__file__]
    assert "hide={" in Path(__file__).read_text().splitlines()[caught[0].lineno - 1]
    assert str(caught[0].message).startswith(result.warnings[0]["message"])


def test_warnings_also_come_before_an_error() -> None:
    with pytest.warns(u2.InputWarning, match="typo"), pytest.raises(u2.InputError, match="cannot write"):
        u2.incl(LOCK, LOCK, hide=["typo"], emit_ir="missing/folder.u2")
    with pytest.warns(u2.InputWarning, match="typo"), pytest.raises(u2.InputError, match="cannot write"):
        u2.incl(CLIENT, LOCK, hide=["typo"], draw="missing/folder.svg")


def test_a_result_pickles() -> None:
    result = u2.incl(CLIENT, LOCK)
    copy = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(result))))
    assert (bool(copy), str(copy), copy.witness) == (False, str(result), result.witness)
    assert "acquire" in labels(copy._repr_svg_())


def test_exceptions_pickle() -> None:
    for fail in (partial(u2.solve, u2.Text("start ;")), partial(endless, timeout=0.01)):
        with pytest.raises(u2.Error) as raised:
            fail()
        copy = pickle.loads(pickle.dumps(raised.value))
        assert (type(copy), str(copy), vars(copy)) == (raised.type, str(raised.value), vars(raised.value))
        assert vars(copy)


def test_the_examples_are_true() -> None:
    page = Path("docs/python.md").read_text(encoding="utf-8").replace("\n```", "\n\n```")
    for text in (page, u2.__doc__):
        examples = doctest.DocTestParser().get_doctest(text, {}, "examples", None, 0)
        failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
        assert attempted > 0 and failed == 0
