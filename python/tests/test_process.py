"""A call is a good guest in the interpreter's process."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import u2
from support import CLIENT, LOCK, endless, in_fresh_process

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


def test_a_limit_raises() -> None:
    with pytest.raises(u2.GaveUp, match="time limit") as raised:
        endless(timeout=0.1)
    assert (raised.value.problem, raised.value.gave_up) == ("hyper", "timeout")
    assert raised.value.progress["seconds"] >= 0.1
    with pytest.raises(u2.GaveUp) as raised:
        endless(max_memory="20M", timeout=60)
    assert raised.value.gave_up == "memory"


def cycles(*lengths: int) -> u2.Nfa:
    """It accepts each word of a's, unless that is one short of a multiple of every length."""
    states = [(length, place) for length in lengths for place in range(length)]
    steps = [((length, place), "a", (length, (place + 1) % length)) for length, place in states]
    return u2.Nfa([(length, 0) for length in lengths], [state for state in states if state[1] + 1 < state[0]], steps)


def test_a_small_question_that_is_hard_gets_its_time_and_keeps_its_limit() -> None:
    every = u2.Nfa(0, 0, [(0, "a", 0)])
    assert len(u2.incl(every, cycles(2, 3, 5, 7, 11), shortest=True).witness["word"]) == 2309
    with pytest.raises(u2.GaveUp) as raised:
        u2.incl(every, cycles(2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37), timeout=0.2)
    assert raised.value.progress["seconds"] >= 0.2


def test_the_time_limit_holds_for_a_short_text_that_is_slow_to_read() -> None:
    in_fresh_process(r"""
import pytest
with pytest.raises(u2.GaveUp, match="while reading"):
    u2.incl(u2.Regex("(?i)" + r"[\s\S]" * 5000), u2.Regex("a"), timeout=0.05)
""")


def test_the_memory_limit_does_not_count_what_the_caller_holds() -> None:
    held = b"x" * (300 << 20)
    with pytest.raises(u2.GaveUp, match="time limit"):
        endless(max_memory=len(held) - (50 << 20), timeout=0.05)


def test_ctrl_c_interrupts() -> None:
    """The timer's thread can only run if the call has released the GIL."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        endless(timeout=60)
    signal.signal(signal.SIGINT, before)
    assert u2.incl(LOCK, LOCK)


def test_a_handler_that_does_not_raise_runs_during_the_call(tmp_path: Path) -> None:
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    before = signal.signal(signal.SIGUSR1, lambda *_: pipe.write_text(Path(LOCK).read_text()))
    threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGUSR1]).start()
    assert u2.equiv(pipe, LOCK, timeout=60)
    signal.signal(signal.SIGUSR1, before)


@pytest.fixture
def silent_pipe() -> Iterator[str]:
    ends = os.pipe()
    yield f"/dev/fd/{ends[0]}"
    for end in ends:
        os.close(end)


def test_the_time_limit_holds_while_a_read_blocks(silent_pipe: str) -> None:
    with pytest.raises(u2.GaveUp, match="while reading"):
        u2.solve(silent_pipe, timeout=0.05)


def test_calls_run_side_by_side() -> None:
    with ThreadPoolExecutor(4) as pool:
        slow = pool.submit(endless, timeout=0.5)
        answers = pool.map(lambda left: u2.incl(left, LOCK).answer, [CLIENT, LOCK] * 100)
        assert list(answers) == [False, True] * 100
        assert isinstance(slow.exception(), u2.GaveUp)


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_calls_work_after_a_fork() -> None:
    with pytest.raises(u2.GaveUp):
        endless(timeout=0.2)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert [bool(result) for result in pool.starmap(u2.incl, [(CLIENT, LOCK), (LOCK, LOCK)])] == [False, True]
        with pytest.raises(u2.GaveUp):
            pool.apply_async(endless, kwds={"timeout": 0.2}).get(60)


def test_a_panic_is_an_exception() -> None:
    try:
        with pytest.raises(RuntimeError, match="bug in u2: on purpose"):
            u2._native.run("panic", [], {})
    except ValueError:
        pytest.skip("only a debug build can be made to panic")


def test_deep_input_needs_no_stack_of_the_caller() -> None:
    in_fresh_process("""
import threading
answers = []
def deep():
    program = u2.Text("letters a; start " + "(a . err |2 a . " * 1000 + "a" + ")" * 1000 + "; objective = _*;")
    formula = "forall A. " + "X (p[A] & " * 1000 + "p[A]" + ")" * 1000
    for result in u2.solve(program), u2.hyper(u2.Text("initial: s\\ns {p} -> s"), formula=formula):
        answers.append(result.answer and bool(str(result)) and bool(result.json()))
threading.stack_size(128 << 10)
thread = threading.Thread(target=deep)
thread.start()
thread.join()
assert answers == [True, True], answers
""")


@on_linux
def test_no_thread_outlives_a_call() -> None:
    in_fresh_process("""
for _ in range(300):
    assert u2.incl(ROOT / LOCK, ROOT / LOCK) and threads() == 1
product = u2.Text("MODULE main FROZENVAR a : unsigned word[20]; b : unsigned word[20];")
for _ in range(5):
    result = u2.hyper(product, formula="forall A. exists B. G (a[A] = b[B])", stats=True)
    assert result.stats["nodes"] > 0 and threads() == 1
""")


@on_linux
def test_nothing_outlives_a_call_that_is_stopped() -> None:
    in_fresh_process("""
import contextlib, signal
with contextlib.suppress(u2.GaveUp):
    endless(timeout=0.3)  # This pages the code in.
before = resident_mib()
signal.signal(signal.SIGALRM, signal.default_int_handler)
for options in {"max_memory": "100M"}, {"timeout": 0.5}, {}:
    signal.alarm(0 if options else 1)
    with contextlib.suppress(u2.GaveUp, KeyboardInterrupt):
        endless(**options)
    assert threads() == 1 and resident_mib() < before + 20, (options, threads(), before, resident_mib())
""")


@on_linux
def test_bdds_have_room_under_a_limit_on_addresses() -> None:
    models = Path(__file__).parents[2] / "models" / "hyper"
    in_fresh_process(
        "import importlib, resource, warnings\n"
        "resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))\n"
        "importlib.reload(u2)\n"
        "warnings.simplefilter('error')\n"
        f"assert u2.hyper({str(models / 'pin-fixed.smv')!r}, {str(models / 'pin.hltl')!r}, timeout=60)"
    )
