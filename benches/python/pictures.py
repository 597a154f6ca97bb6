"""Times the SVG of random automata with two letters. It needs the package installed: `pip install .`

Run it with an empty PATH to time u2's own layout, and with Graphviz's `dot` on the PATH to time that.
"""

import random
import time

import u2


def main() -> None:
    for states in (30, 50, 100, 200, 400):
        rng = random.Random(0)
        steps = [(state, letter, rng.randrange(states)) for state in range(states) for letter in "ab"]
        started = time.perf_counter()
        picture = u2.Nfa([0], [0], steps)._repr_svg_()
        print(f"{states} states: {'drawn' if picture else 'refused'} in {time.perf_counter() - started:.2f} s")


if __name__ == "__main__":
    main()
