"""Draw how many cases each tool solves within each time.

    cactus.py OUT.svg < RESULTS

RESULTS is `{"title": ..., "times": {TOOL: [SECONDS or null, ...]}}`, where null is a case that was not solved.
The benchmarks run this when they are given `--plot`. It needs matplotlib.
"""

import importlib
import json
import sys
from pathlib import Path

# Quicker times are noise, and would stretch the axis.
LEAST_SECONDS = 1e-4
STYLES = [("#0b6bcb", "solid"), ("#c4510a", "dashed")]


def draw(title: str, times: dict[str, list[float | None]], output: Path) -> None:
    importlib.import_module("matplotlib").rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "u2"})
    figure = importlib.import_module("matplotlib.figure").Figure(figsize=(6.4, 3.6), layout="constrained")
    axes = figure.subplots()
    solved = {
        tool: sorted(max(time, LEAST_SECONDS) for time in all_times if time is not None)
        for tool, all_times in times.items()
    }
    end = 1.5 * max(time for own in solved.values() for time in own)
    for (tool, own), (colour, style) in zip(solved.items(), STYLES, strict=True):
        label = f"{tool}: {len(own)} of {len(times[tool])}"
        steps = [*own[:1], *own, end]
        counts = [*range(len(steps) - 1), len(own)]
        axes.step(steps, counts, where="post", color=colour, linestyle=style, label=label)
    axes.set(title=title, xscale="log", xlabel="seconds for one case", ylabel="cases solved")
    axes.set_xlim(right=end)
    axes.set_ylim(bottom=0)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3)
    axes.legend(loc="best")
    figure.savefig(output, metadata={"Date": None, "Creator": None} if output.suffix == ".svg" else None)


if __name__ == "__main__":
    results = json.load(sys.stdin)
    draw(results["title"], results["times"], Path(sys.argv[1]))
