#!/usr/bin/env python3
"""Run u2 and NuSMV on the same questions, and compare their verdicts and times.

    benches/nusmv/compare.py PATH_OF_NUSMV CORPUS [--u2 PROGRAM] [--only corpus|families|replay] [--plot OUT.svg]

CORPUS holds `cases.tsv` and `specs.tsv`. NuSMV tries several settings on each question, and its best counts.
`replay` has NuSMV confirm that each of u2's witnesses for `cases.tsv` is a fair path, or the beginning of one.
"""

import argparse
import csv
import json
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from driver import Answer, Flat, NuSMV
from families import FAMILIES

LIMIT = 10.0
# Quicker runs of NuSMV are mostly its start, and count for no ratio.
NOTABLE = 0.1


class Comparison:
    def __init__(self, u2: str, nusmv: NuSMV) -> None:
        self.u2, self.nusmv = u2, nusmv
        self.ratios: list[tuple[float, str]] = []
        self.times: dict[str, list[float | None]] = {"u2": [], "NuSMV": []}

    def ask_u2(self, model: Path, flags: list[str]) -> tuple[dict[str, Any], float]:
        command = [self.u2, "hyper", str(model), *flags, "--json", "--timeout", str(LIMIT), "--max-memory", "4G"]
        started = time.perf_counter()
        output = subprocess.run(command, capture_output=True, check=False).stdout
        seconds = time.perf_counter() - started
        return json.loads(output), seconds

    def best(self, model: str, commands: list[str], settings: list[list[str]]) -> Answer:
        """A later setting gets only as long as the best so far."""
        best = Answer(None, LIMIT)
        for options in settings:
            answer = self.nusmv.ask(model, commands, options, best.seconds)
            best = answer if answer.holds is not None and answer.seconds < best.seconds else best
            if best.seconds < NOTABLE:
                break
        return best

    def ask_nusmv(self, model: str, formula: str, known: list[str] | None) -> Answer:
        """`known` are the best options, if they have been found before."""
        flat = Flat(self.nusmv, model)
        composed, traces = flat.composed(formula)
        for name, by_digit in (("twins", False), ("digits", True)):
            (self.nusmv.folder / name).write_text(flat.order(traces, by_digit), encoding="latin-1")
        orders = [["-i", "digits"], ["-i", "twins"], []] if known is None else [["-i", "twins"], []][: len(traces)]
        choices = [[], ["-dynamic"]] if known is None else [known]
        return self.best(composed, ["check_ltlspec"], [order + options for options in choices for order in orders])

    def record(self, case: str, holds: bool, ours: bool | None, seconds: float, theirs: Answer) -> None:
        """A run that reaches the limit counts with the limit."""
        if {ours, theirs.holds} - {holds, None}:
            raise SystemExit(f"{case}: expected {holds}, but u2 says {ours} and NuSMV {theirs.holds}")
        if theirs.seconds > 0:
            self.times["u2"].append(None if ours is None else seconds)
            self.times["NuSMV"].append(theirs.seconds if theirs.seconds < LIMIT else None)
        if theirs.seconds >= NOTABLE:
            self.ratios.append((theirs.seconds / (LIMIT if ours is None else seconds), case))

    def summary(self, title: str, first: int = 0) -> None:
        ratios = sorted(self.ratios[first:])
        mean = statistics.geometric_mean(ratio for ratio, _ in ratios)
        print(f"\n{title}: u2 is {mean:.1f} times as fast in geometric mean, over {len(ratios)} questions.")
        print("".join(f"  {ratio:.2f} times on {case}\n" for ratio, case in ratios[:5]), flush=True)

    def plot(self, output: Path) -> None:
        results = json.dumps({"title": "SMV models, the whole process", "times": self.times})
        script = Path(__file__).parents[1] / "plots" / "cactus.py"
        subprocess.run([sys.executable, script, output], input=results, text=True, check=True)

    def corpus(self, folder: Path) -> None:
        for line, case in enumerate(rows(folder / "cases.tsv"), 2):
            model = folder / case["model"]
            theirs = self.ask_nusmv(read(model), case["formula"], options_of(case))
            report, seconds = self.ask_u2(model, ["--formula", case["formula"]])
            self.record(f"{model.name}, line {line}", case["holds"] == "true", report.get("answer"), seconds, theirs)
        specs = rows(folder / "specs.tsv")
        for name in dict.fromkeys(case["model"] for case in specs):
            own = [case for case in specs if case["model"] == name]
            settings = sorted({tuple(options_of(case)) for case in own})
            theirs = self.best(read(folder / name), ["check_ltlspec", "check_invar"], [list(one) for one in settings])
            report, seconds = self.ask_u2(folder / name, ["--specs"])
            holds = all(case["holds"] == "true" for case in own)
            self.record(f"{name}, --specs", holds, report.get("answer"), seconds, Answer(None, theirs.seconds))
        self.summary("The corpus")

    def families(self) -> None:
        first, model = len(self.ratios), self.nusmv.folder / "generated.smv"
        print("| family | size | u2, fixed | NuSMV | u2, leaky | NuSMV |\n|" + " --- |" * 6)
        for family, sizes in FAMILIES:
            for size in sizes:
                cells = [family.__name__, str(size)]
                for leaky in (False, True):
                    text, formula = family(size, leaky)
                    model.write_text(text)
                    report, seconds = self.ask_u2(model, ["--formula", formula])
                    theirs = Answer(None, 0) if "exists" in formula else self.ask_nusmv(text, formula, None)
                    case = f"{cells[0]} {size}, {'leaky' if leaky else 'fixed'}"
                    self.record(case, not leaky, report.get("answer"), seconds, theirs)
                    cells += [shown(Answer(report.get("answer"), seconds)), shown(theirs)]
                print(f"| {' | '.join(cells)} |", flush=True)
        self.summary("The families", first)

    def replay(self, folder: Path) -> None:
        confirmed = 0
        for case in (case for case in rows(folder / "cases.tsv") if case["holds"] == "false"):
            witness = self.ask_u2(folder / case["model"], ["--formula", case["formula"]])[0]["witness"]
            flat = Flat(self.nusmv, read(folder / case["model"]))
            for name, steps in witness["traces"].items():
                answer = self.nusmv.ask(flat.pinned(steps, witness.get("loop")), ["check_ltlspec"], ["-dynamic"], 60)
                confirmed += answer.holds is False
                if answer.holds is not False:
                    print(f"{case['model']}: {name} is {'no path' if answer.holds else 'unchecked'}: {case['formula']}")
        print(f"\nNuSMV confirms {confirmed} traces.")


def shown(answer: Answer) -> str:
    return f"{answer.seconds:.2f}" if answer.holds is not None else f"> {LIMIT:.0f}" if answer.seconds else "-"


def read(model: Path) -> str:
    return model.read_text(encoding="latin-1")


def rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


def options_of(case: dict[str, str]) -> list[str]:
    return re.findall(r"-\w+", case["nusmv_options"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("nusmv", type=Path)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--u2", default="target/release/u2")
    parser.add_argument("--only", choices=["corpus", "families", "replay"])
    parser.add_argument("--plot", type=Path, help="where to draw the cases solved against time; needs matplotlib")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        comparison = Comparison(arguments.u2, NuSMV(str(arguments.nusmv.resolve()), Path(folder)))
        if arguments.only in (None, "corpus"):
            comparison.corpus(arguments.corpus)
        if arguments.only in (None, "families"):
            comparison.families()
        if arguments.only is None:
            comparison.summary("Both")
        if arguments.plot:
            comparison.plot(arguments.plot)
        if arguments.only in (None, "replay"):
            comparison.replay(arguments.corpus)


if __name__ == "__main__":
    main()
