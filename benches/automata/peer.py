"""The benchmark's view from outside u2: its own readers, a replay of words, and Mata.

    peer.py replay LEFT RIGHT    reads a JSON word, and prints whether only LEFT accepts it
    peer.py mata LEFT RIGHT      prints Mata's verdict and its seconds for reading and for solving

Only `mata` needs libmata. Mata reads neither gzip nor the other tools' formats, so such files are
rewritten first, outside the timing.
"""

import gzip
import json
import re
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Automaton:
    initial: set[str] = field(default_factory=set)
    final: set[str] = field(default_factory=set)
    transitions: list[tuple[str, str, str]] = field(default_factory=list)
    bits: bool = False

    def states(self) -> set[str]:
        return self.initial | {state for source, _, target in self.transitions for state in (source, target)}

    def accepts(self, word: list[str]) -> bool:
        current = self.initial
        for letter in word:
            current = {to for source, label, to in self.transitions if source in current and self.reads(label, letter)}
        return not current.isdisjoint(self.final)

    def reads(self, label: str, letter: str) -> bool:
        if not self.bits:
            return label == letter
        true = set(letter.split(" & ")) | {"true", "\\true"}
        text = re.sub(r"[\\\w]+", lambda name: str(name[0] in true), label)
        return bool(eval(text.replace("!", " not ").replace("&", " and ").replace("|", " or ")))

    def explicit(self) -> str:
        states = {state: f"q{number}" for number, state in enumerate(sorted(self.states() | self.final))}
        lines = ["@NFA-explicit", "%Alphabet-auto"]
        lines += [" ".join([key, *(states[s] for s in sorted(listed))]) for key, listed in self.keys() if listed]
        lines += [f"{states[source]} x{label.encode().hex()} {states[to]}" for source, label, to in self.transitions]
        return "\n".join(lines) + "\n"

    def keys(self) -> list[tuple[str, set[str]]]:
        return [("%Initial", self.initial), ("%Final", self.final)]


def text_of(path: str) -> str:
    data = Path(path).read_bytes()
    return (gzip.decompress(data) if data[:2] == b"\x1f\x8b" else data).decode()


def read(path: str) -> Automaton:
    lines = [line.strip() for line in text_of(path).splitlines() if line.strip() and not line.startswith("#")]
    found = Automaton(bits=lines[0] == "@NFA-bits")
    if lines[0].startswith("@"):
        rows = [re.findall(r'"[^"]*"|\S+', line) for line in lines[1:]]
        found.transitions = [(row[0], " ".join(row[1:-1]), row[-1]) for row in rows if row[0][0] != "%"]
        found.initial = {state for row in rows if row[0] == "%Initial" for state in row[1:]}
        found.final = {state for row in rows if row[0] == "%Final" for state in row[1:]}
        if any(state[0] in "!\\" for state in found.final):
            found.final = {state for state in found.states() if f"!{state}" not in found.final}
    elif lines[0].startswith("des"):
        found.initial = {re.findall(r"\d+", lines[0])[0]}
        steps = (re.findall(r'^\(\s*(\d+)\s*,\s*"?(.*?)"?\s*,\s*(\d+)\s*\)$', line) for line in lines[1:])
        found.transitions = [step[0] for step in steps]
        found.final = found.states()
    elif lines[0].startswith("Ops"):
        found.final = {state for line in lines if line.startswith("Final States") for state in line.split()[2:]}
        rules = [rule for line in lines for rule in re.findall(r"^([^(\s]+)\s*(?:\((.*)\))?\s*->\s*(\S+)$", line)]
        found.initial = {to for _, source, to in rules if not source}
        found.transitions = [(source, label, to) for label, source, to in rules if source]
    else:
        steps = (re.findall(r"^([^,]*),(.*)->(.*)$", line) for line in lines)
        found.transitions = [(source, label, to) for step in steps for label, source, to in step]
        found.initial = {found.transitions[0][0] if "->" in lines[0] else lines[0]}
        found.final = {line for line in lines[1:] if "->" not in line} or found.states()
    return found


def mata(paths: list[str]) -> dict[str, float]:
    from libmata import alphabets, parser
    from libmata.nfa import nfa

    texts = [text_of(path) for path in paths]
    if not all(text.startswith(("@NFA-explicit", "@NFA-bits")) for text in texts):
        texts = [read(path).explicit() for path in paths]
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"{side}.mata") for side in range(2)]
        for file, text in zip(files, texts):
            file.write_text(text)
        started = time.perf_counter()
        alphabet = alphabets.OnTheFlyAlphabet()
        left, right = parser.from_mata([str(file) for file in files], alphabet)
        loaded = time.perf_counter()
        included = nfa.is_included(left, right, alphabet, {"algorithm": "antichains"})
        return {"included": included, "read": loaded - started, "solve": time.perf_counter() - loaded}


def main() -> None:
    command, left, right = sys.argv[1:]
    if command == "mata":
        print(json.dumps(mata([left, right])))
    else:
        word: list[str] = json.load(sys.stdin)
        print(json.dumps(read(left).accepts(word) and not read(right).accepts(word)))


if __name__ == "__main__":
    main()
