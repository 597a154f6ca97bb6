"""What a notebook shows, and when it is laid out."""

import os
import pickle
import signal
import threading
from pathlib import Path

import pytest

import u2


def install_dot(folder: Path, monkeypatch: pytest.MonkeyPatch, script: str) -> None:
    (folder / "dot").write_text(f"#!/bin/sh\ncd '{folder}'\n{script}\n")
    (folder / "dot").chmod(0o755)
    monkeypatch.setenv("PATH", str(folder), prepend=os.pathsep)


def test_pickling_draws_nothing(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    install_dot(tmp_path, monkeypatch, "cat > given; echo '<svg/>'")
    result = u2.incl("a{590}", "b", regex=True)
    pickled = pickle.dumps(result)
    copy = pickle.loads(pickled)
    assert len(pickled) < 4 * len(result.json()) and not (tmp_path / "given").exists()
    assert copy._repr_svg_() == "<svg/>\n" and (tmp_path / "given").read_text().count('label="a"') == 590


def test_a_copy_has_the_same_picture(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("PATH", str(tmp_path))
    result = u2.mpdg("models/games/ferry.yaml", least=True, draw=tmp_path / "drawn.svg")
    assert pickle.loads(pickle.dumps(result))._repr_svg_() == (tmp_path / "drawn.svg").read_text()


def test_a_notebook_falls_back_on_text(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    install_dot(tmp_path, monkeypatch, "exit 1")
    steps = [step for state in range(390) for step in [(state, "a", state + 1), (state, "b", 0)]]
    assert u2.Nfa([0], [0], steps)._repr_svg_() is None
    assert "<svg" in (u2.Nfa([0], [0], steps[:20])._repr_svg_() or "")


def test_ctrl_c_ends_graphviz(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    os.mkfifo(tmp_path / "started")
    install_dot(tmp_path, monkeypatch, "echo $$ > started; exec sleep 600")
    children = []

    def interrupt() -> None:
        children.append(int((tmp_path / "started").read_text()))
        os.kill(os.getpid(), signal.SIGINT)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    for shown in (u2.incl("a", "b", regex=True), u2.Nfa([0], [0])):
        threading.Thread(target=interrupt, daemon=True).start()
        with pytest.raises(KeyboardInterrupt):
            shown._repr_svg_()
        with pytest.raises(ProcessLookupError):
            os.kill(children[-1], 0)
    signal.signal(signal.SIGINT, before)
