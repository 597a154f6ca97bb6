"""The benchmark's view from outside u2: its own readers, a replay of lassos, and Spot.

    peer.py replay LEFT RIGHT    reads a JSON lasso, and prints whether only LEFT accepts it
    peer.py spot LEFT RIGHT      prints the verdict and the CPU seconds of the quicker of Spot's two methods

Only `spot` needs spottl. Reading is outside the timing. The replay reads the HOA of the public suites: explicit
labels, and marks on states.
"""

import gzip
import importlib
import json
import os
import re
import signal
import sys
import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

# Each method gets the first limit before either gets the second, so that a slow one wastes little time.
LIMITS = (1.0, 15.0)

Node = tuple[str, int]


@dataclass
class Automaton:
    initial: list[str] = field(default_factory=list)
    final: set[str] = field(default_factory=set)
    edges: dict[str, list[tuple[str, str]]] = field(default_factory=lambda: defaultdict(list))
    reads: Callable[[str, str], bool] = str.__eq__

    def accepts(self, prefix: list[str], cycle: list[str]) -> bool:
        def after(state: str, letter: str) -> list[str]:
            return [target for label, target in self.edges[state] if self.reads(label, letter)]

        states = set(self.initial)
        for letter in prefix:
            states = {target for state in states for target in after(state, letter)}
        graph: dict[Node, list[Node]] = {}
        pending = [(state, 0) for state in states]
        while pending:
            state, place = node = pending.pop()
            if node not in graph:
                graph[node] = [(target, (place + 1) % len(cycle)) for target in after(state, cycle[place])]
                pending += graph[node]
        sources: dict[Node, list[Node]] = defaultdict(list)
        for node, targets in graph.items():
            for successor in targets:
                sources[successor].append(node)
        # The greatest set of final nodes from each of which a path leads into the set.
        recurring = {node for node in graph if node[0] in self.final}
        while True:
            reaching: set[Node] = set()
            pending = list(recurring)
            while pending:
                new = set(sources[pending.pop()]) - reaching
                reaching |= new
                pending += new
            if recurring <= reaching:
                return bool(recurring)
            recurring &= reaching


def text_of(path: str) -> str:
    data = Path(path).read_bytes()
    return (gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data).decode()


def read_ba(text: str) -> Automaton:
    automaton = Automaton()
    for line in filter(None, map(str.strip, text.splitlines())):
        if "->" in line:
            letter, source, target = map(str.strip, re.split(",|->", line))
            automaton.initial = automaton.initial or [source]
            automaton.edges[source].append((letter, target))
        elif automaton.initial:
            automaton.final.add(line)
        else:
            automaton.initial = [line]
    automaton.final = automaton.final or set(automaton.edges)
    return automaton


def read_hoa(text: str) -> Automaton:
    header, body = text.split("--BODY--")
    names = re.findall(r'"([^"]*)"', "".join(re.findall(r"(?m)^AP:.*", header)))
    aliases = dict(re.findall(r"Alias: *(@\S+)(.*)", header))

    @cache
    def reads(label: str, letter: str) -> bool:
        true = set(letter.split(" & "))

        def python(token: str) -> str:
            if token in aliases:
                return str(reads(aliases[token], letter))
            words = {"!": "not", "&": "and", "|": "or", "t": "True", "f": "False", "(": "(", ")": ")"}
            return words.get(token) or str(names[int(token)] in true)

        return bool(eval(" ".join(map(python, re.findall(r"@[\w-]+|\d+|\S", label)))))

    automaton = Automaton(initial=re.findall(r"Start: *(\d+)", header), reads=reads)
    for state, marks, edges in re.findall(r'State: *(\d+) *(?:"[^"]*")? *(\{ *0 *\})?([^S]*)', body):
        automaton.edges[state] = re.findall(r"\[([^\]]*)\] *(\d+)", edges)
        automaton.final.update([state] if marks else [])
    return automaton


def for_spot(spot: Any, texts: list[str]) -> list[Any]:
    if texts[0].startswith("HOA:"):
        # Spot refuses a `tool:` with three strings.
        return [spot.automaton(re.sub(r"(?m)^tool:.*", "", text)) for text in texts]
    automata, graphs = [read_ba(text) for text in texts], [spot.make_twa_graph() for _ in texts]
    letters = sorted({letter for automaton in automata for edges in automaton.edges.values() for letter, _ in edges})
    cubes = [spot.buddy.bddtrue]
    for bit in range(max(1, (len(letters) - 1).bit_length())):
        variable, _ = (graph.register_ap(f"b{bit}") for graph in graphs)
        literals = (spot.buddy.bdd_nithvar(variable), spot.buddy.bdd_ithvar(variable))
        cubes = [cube & literal for literal in literals for cube in cubes]
    cube_of = dict(zip(letters, cubes))
    for automaton, graph in zip(automata, graphs):
        graph.set_buchi()
        graph.prop_state_acc(True)
        number: dict[str, int] = defaultdict(graph.new_state)
        graph.set_init_state(number[automaton.initial[0]])
        for source, edges in automaton.edges.items():
            marks = spot.mark_t([0] if source in automaton.final else [])
            for letter, target in edges:
                graph.new_edge(number[source], number[target], cube_of[letter], marks)
    return graphs


def timed(decide: Callable[[], bool], limit: float) -> tuple[float, bool] | None:
    """Decides in a child process, which the timer ends at the limit."""
    reading, writing = os.pipe()
    if (child := os.fork()) == 0:
        try:
            signal.setitimer(signal.ITIMER_PROF, limit)
            started = time.thread_time()
            included = decide()
            os.write(writing, json.dumps([time.thread_time() - started, included]).encode())
        finally:
            os._exit(0)
    os.close(writing)
    with os.fdopen(reading) as pipe:
        answer = pipe.read()
    os.waitpid(child, 0)
    if not answer:
        return None
    seconds, included = json.loads(answer)
    return seconds, included


def quicker_method(texts: list[str]) -> dict[str, object]:
    spot = importlib.import_module("spot")
    left, right = for_spot(spot, texts)
    methods: dict[str, Callable[[], bool]] = {
        "default": lambda: bool(spot.contains(right, left)),
        "FORQ": lambda: bool(spot.contains_forq(right, left)),
    }
    best: dict[str, object] = {}
    for limit in LIMITS:
        for method, decide in methods.items():
            if (result := timed(decide, limit)) and result[0] < limit:
                limit, included = result
                best = {"method": method, "seconds": limit, "included": included}
        if best:
            break
    return best


def main() -> None:
    command, *files = sys.argv[1:]
    texts = [text_of(file) for file in files]
    if command == "spot":
        print(json.dumps(quicker_method(texts)))
        return
    lasso = json.load(sys.stdin)
    automata = (read_hoa(text) if text.startswith("HOA:") else read_ba(text) for text in texts)
    left, right = (automaton.accepts(lasso["prefix"], lasso["cycle"]) for automaton in automata)
    print(json.dumps(left and not right))


if __name__ == "__main__":
    main()
