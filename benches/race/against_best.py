#!/usr/bin/env python3
"""Compare the race on two threads with the best method alone, and print each method's share and speed.

    benches/race/against_best.py CORPUS [--u2 PROGRAM] [--only PART,...] [--limit SECONDS]

CORPUS holds the folders `smv`, `hyper`, `hyperltl` and `hwmcc`, which are the parts.
"""

import argparse
import csv
import json
import statistics
import subprocess
import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

PARTS = ["smv", "hyper", "hyperltl", "hwmcc"]
# A question that some method answers more quickly counts for no ratio.
NOTABLE = 0.1


@dataclass
class Question:
    folder: Path
    arguments: list[str]
    known: str

    def name(self) -> str:
        return " ".join(f"`{Path(argument).name[:40]}`" for argument in (self.arguments[0], self.arguments[-1]))


@dataclass
class Run:
    seconds: float
    report: dict[str, Any]

    def is_answered(self) -> bool:
        return self.report.get("answer") is not None

    def shares(self) -> list[dict[str, Any]]:
        return list(self.report.get("stats", {}).get("shares", []))


def rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


def questions(folder: Path) -> Iterator[Question]:
    for row in rows(folder / "cases.tsv"):
        if folder.name == "hwmcc":
            yield Question(folder, [row["path"], "--specs"], row["safe"])
        elif folder.name == "smv":
            yield Question(folder, [row["model"], "--formula", row["formula"]], row["holds"])
        else:
            yield Question(folder, [*row["models"].replace(",", " ").split(), row["formula"]], row["holds"])
    if folder.name == "smv":
        for model in dict.fromkeys(row["model"] for row in rows(folder / "specs.tsv")):
            yield Question(folder, [model, "--specs"], "")


def run(u2: str, question: Question, limit: float, *flags: str) -> Run:
    command = [u2, "hyper", *question.arguments, "--json", "--stats", "--no-witness", "--timeout", str(limit), *flags]
    started = time.perf_counter()
    output = subprocess.run(command, cwd=question.folder, capture_output=True, check=False).stdout
    result = Run(time.perf_counter() - started, json.loads(output))
    if result.is_answered() and question.known == json.dumps(not result.report["answer"]):
        raise SystemExit(f"wrong verdict: {command}")
    return result


def best_alone(u2: str, question: Question, race: Run) -> tuple[float, str]:
    """The winner goes first, so that each other method needs to run only for as long as the best so far."""
    winner = race.report["stats"].get("method")
    methods = sorted((share["method"] for share in race.shares()), key=lambda method: method != winner)
    best = (2 * race.seconds, "none")
    for method in methods:
        alone = run(u2, question, best[0], "--threads", "1", "--method", method)
        if alone.is_answered():
            best = min(best, (alone.seconds, method))
        if best[0] < NOTABLE:
            break
    return best


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--u2", type=Path, default=Path(__file__).resolve().parents[2] / "target/release/u2")
    parser.add_argument("--only", default=",".join(PARTS))
    parser.add_argument("--limit", type=float, default=10.0)
    options = parser.parse_args()
    u2 = str(options.u2.resolve())

    ratios: dict[str, list[float]] = defaultdict(list)
    nanoseconds: dict[str, list[float]] = defaultdict(list)
    print("| question | race | best alone | its seconds | ratio | shares |\n| --- | --- | --- | --- | --- | --- |")
    for part in options.only.split(","):
        for question in questions(options.corpus / part):
            race = run(u2, question, options.limit, "--threads", "2")
            for share in race.shares():
                if share["seconds"] >= NOTABLE and share["work"] > 0:
                    nanoseconds[share["method"]].append(1e9 * share["seconds"] / share["work"])
            shares = ", ".join(f"{share['method']} {share['share']:.0%}" for share in race.shares())
            if not race.is_answered():
                print(f"| {question.name()} | no answer | | | | {shares} |", flush=True)
            elif race.seconds >= NOTABLE:
                seconds, method = best_alone(u2, question, race)
                if seconds >= NOTABLE:
                    ratios[part].append(race.seconds / seconds)
                    cells = f"{race.seconds:.2f} | {method} | {seconds:.2f} | {ratios[part][-1]:.1f}"
                    print(f"| {question.name()} | {cells} | {shares} |", flush=True)

    print("\n| part | questions | geometric mean | most |\n| --- | --- | --- | --- |")
    for part, own in [*ratios.items(), ("all", [ratio for each in ratios.values() for ratio in each])]:
        if own:
            print(f"| {part} | {len(own)} | {statistics.geometric_mean(own):.2f} | {max(own):.1f} |")
    print(
        "\n| method | ns for a step of counted work: first decile | median | last decile |\n| --- | --- | --- | --- |"
    )
    for method, own in sorted(nanoseconds.items()):
        cells = " | ".join(f"{sorted(own)[round(place * (len(own) - 1))]:.0f}" for place in (0.1, 0.5, 0.9))
        print(f"| {method} | {cells} |")


if __name__ == "__main__":
    main()
