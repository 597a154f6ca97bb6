"""Times many small inclusions from Python, for each kind of input. It needs the package installed: `pip install .`

inclusions.py [CALLS]
"""

import random
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import u2

STATES = 5
DISTINCT = 200

Transitions = list[tuple[int, str, int]]
Input = Path | u2.Text | u2.Nfa | u2.Regex


def transitions(rng: random.Random) -> Transitions:
    return [(rng.randrange(STATES), rng.choice("ab"), rng.randrange(STATES)) for _ in range(3 * STATES)]


def text(edges: Transitions) -> str:
    return "initial: 0\nfinal: 0 1\n" + "".join(f"{source} {letter} {target}\n" for source, letter, target in edges)


def expression(rng: random.Random, depth: int = 3) -> str:
    if depth == 0:
        return rng.choice(["a", "b", "[ab]", "[a-z]"])
    return rng.choice(["{}{}", "({}|{})", "({}{})*"]).format(expression(rng, depth - 1), expression(rng, depth - 1))


def measure(kind: str, calls: int, make: Callable[[int], Input]) -> None:
    """Making each input and reading each witness are part of the time."""
    rng, included, letters = random.Random(1), 0, 0
    started, cpu_started = time.perf_counter(), time.process_time()
    for _ in range(calls):
        result = u2.incl(make(rng.randrange(DISTINCT)), make(rng.randrange(DISTINCT)))
        included += result.answer
        letters += 0 if result else len(result.witness["word"])
    times = f"{time.perf_counter() - started:.2f} s ({time.process_time() - cpu_started:.2f} s of CPU)"
    print(f"{kind:<12} {calls} calls in {times}; {included} included, {letters} letters in witnesses")


def main() -> None:
    calls, rng = int(sys.argv[1]) if len(sys.argv) > 1 else 10_000, random.Random(0)
    automata = [transitions(rng) for _ in range(DISTINCT)]
    texts, expressions = [text(edges) for edges in automata], [expression(rng) for _ in range(DISTINCT)]
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"{number}.nfa") for number in range(DISTINCT)]
        for file, content in zip(files, texts):
            file.write_text(content)
        measure("files", calls, files.__getitem__)
    measure("Text", calls, lambda number: u2.Text(texts[number]))
    measure("Nfa", calls, lambda number: u2.Nfa([0], [0, 1], automata[number]))
    measure("Regex", calls, lambda number: u2.Regex(expressions[number]))


if __name__ == "__main__":
    main()
