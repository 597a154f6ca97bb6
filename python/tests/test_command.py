"""The command that the package installs behaves as the native one does."""

import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from typing import Any

import pytest

import u2
from support import CLIENT, COMMAND, COUNTER, ENVIRONMENT, LOCK, NEVER_NEGATIVE, command


def start(*arguments: Any) -> "subprocess.Popen[bytes]":
    pipe = subprocess.PIPE
    return subprocess.Popen([*COMMAND, *arguments], stdin=pipe, stdout=pipe, stderr=pipe, env=ENVIRONMENT)


def test_exit_statuses() -> None:
    assert [command("incl", left, LOCK).returncode for left in (LOCK, CLIENT, "missing")] == [0, 1, 2]
    assert command("hyper", "-", "--formula", NEVER_NEGATIVE, "--timeout", "0.1", input=COUNTER).returncode == 3


def test_usage_is_about_u2() -> None:
    assert command("--version").stdout == f"u2 {u2.__version__}\n"
    run = command("incl", "--json")
    assert run.returncode == 2 and "Usage: u2 incl" in run.stderr and "error" in json.loads(run.stdout)


def test_a_batch_imports_nothing_from_its_folder(tmp_path: Path) -> None:
    shutil.copy(LOCK, tmp_path)
    for module in ("u2", "json", "signal"):
        (tmp_path / f"{module}.py").write_text("raise SystemExit(77)")
    (tmp_path / "list").write_text("incl lock.nfa lock.nfa\tyes\nincl a+ a --regex\tno\n")
    run = command("batch", tmp_path / "list", "--jobs", "2")
    assert run.returncode == 0 and "2 answered" in run.stderr
    assert sorted(json.loads(line)["status"] for line in run.stdout.splitlines()) == [0, 1]


def test_play_reads_moves() -> None:
    run = command("play", "models/terms/nim.u2", input="hint\n1\n")
    assert run.returncode == 0 and "> hint\n" in run.stdout


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
def test_a_name_need_not_be_utf8(tmp_path: Path) -> None:
    name = os.fsencode(tmp_path) + b"/\xff.nfa"
    shutil.copy(LOCK, os.fsdecode(name))
    assert command("equiv", name, LOCK).returncode == 0
    assert u2.equiv(os.fsdecode(name), LOCK)


def test_ctrl_c_ends_it_without_a_traceback(tmp_path: Path) -> None:
    os.mkfifo(tmp_path / "model")
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # A child inherits a signal that is ignored.
    with start("hyper", tmp_path / "model", "--formula", NEVER_NEGATIVE, "--timeout", "60") as child:
        signal.signal(signal.SIGINT, before)
        (tmp_path / "model").write_text(COUNTER)
        child.send_signal(signal.SIGINT)
        _, errors = child.communicate()
    assert child.returncode in (130, -signal.SIGINT) and b"Traceback" not in errors


def test_a_closed_pipe_keeps_the_verdict() -> None:
    with start("incl", "-", LOCK) as child:
        assert child.stdout is not None
        child.stdout.close()
        _, errors = child.communicate(Path(CLIENT).read_bytes())
    assert (child.returncode, errors) == (1, b"")


def test_results_do_not_go_to_a_file_in_place_of_a_closed_stream(tmp_path: Path) -> None:
    (tmp_path / "list").write_text("incl a a --regex\n")
    line = ["sh", "-c", 'exec "$@" >&-', "sh", *COMMAND, "batch", "list", "--output", "results"]
    subprocess.run(line, cwd=tmp_path, env=ENVIRONMENT, capture_output=True, check=True)
    assert len((tmp_path / "results").read_text().splitlines()) == 1
