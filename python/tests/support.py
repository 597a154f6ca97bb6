"""What several test files need."""

import os
import subprocess
import sys
from pathlib import Path
from typing import Any

import u2

ROOT = Path(__file__).parents[2]
CLIENT, LOCK = "models/automata/client.nfa", "models/automata/lock.nfa"
COUNTER = "MODULE main VAR x : 0..2000000000; ASSIGN init(x) := 0; next(x) := x + 1;"
NEVER_NEGATIVE = "forall A. G x[A] >= 0"

COMMAND = [sys.executable, "-m", "u2"]
ENVIRONMENT = {**os.environ, "PYTHONPATH": str(Path(u2.__file__).parents[1])}


def endless(**options: Any) -> u2.Result:
    """Only a limit or a signal ends this."""
    return u2.hyper(u2.Text(COUNTER), formula=NEVER_NEGATIVE, **options)


def command(*arguments: Any, **settings: Any) -> "subprocess.CompletedProcess[str]":
    line = [*COMMAND, *arguments]
    return subprocess.run(line, capture_output=True, text=True, env=ENVIRONMENT, timeout=120, check=False, **settings)


def in_fresh_process(code: str) -> None:
    """For checks of the whole process. The code may use this module's names."""
    line = [sys.executable, "-c", f"from support import *\n{code}"]
    run = subprocess.run(
        line, cwd=Path(__file__).parent, capture_output=True, text=True, env=ENVIRONMENT, timeout=120, check=False
    )
    assert run.returncode == 0, run.stderr


def threads() -> int:
    return len(os.listdir("/proc/self/task"))


def resident_mib() -> int:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") >> 20
