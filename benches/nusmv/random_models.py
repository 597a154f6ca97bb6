#!/usr/bin/env python3
"""Compare u2 with NuSMV on random models with modules, processes, arrays and words.

    benches/nusmv/random_models.py PATH_OF_NUSMV [--u2 PROGRAM] [--models N] [--seed N] [--without-specs]

For each model it compares the number of reachable states, some invariants (through `--finite`),
and the model's own specifications (through `--specs`). It needs NuSMV 2.6 or later, and ends
with status 1 after printing each model on which the two differ.
"""

import argparse
import json
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

TYPES = {
    "bool": "boolean",
    "int": "-1..2",
    "enum": "{red, green, blue}",
    "u": "unsigned word[2]",
    "s": "signed word[3]",
}
SIZES = {"bool": 2, "int": 4, "enum": 3, "u": 4, "s": 8}
INVARIANTS = 4
SECONDS = 20

# The names of each type that an expression may use. An "array" has Booleans at 0 and 1.
Scope = dict[str, list[str]]


class Generator:
    """Writes models without faults, since NuSMV refuses those even in unreachable states."""

    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.has_processes = self.chance(0.5)
        self.has_compassion = self.chance(0.2)

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def constant(self, kind: str) -> str:
        constants = {
            "bool": ["TRUE", "FALSE"],
            "int": ["-1", "0", "1", "2"],
            "enum": ["red", "green", "blue"],
            "u": ["0ud2_0", "0ub2_01", "0b_10", "uwconst(3, 2)"],
            "s": ["0sd3_0", "0sd3_1", "-0sd3_4", "0sb3_111", "swconst(3, 3)", "0so_6"],
        }
        return self.random.choice(constants[kind])

    def expression(self, kind: str, scope: Scope, depth: int) -> str:
        if depth == 0 or self.chance(0.15):
            names = scope.get(kind, [])
            return self.random.choice(names) if names and self.chance(0.85) else self.constant(kind)
        pick = self.random.choice
        same, number = pick(list(TYPES)), pick(["int", "u", "s"])
        bitwise, order = pick(["&", "|", "xor", "xnor", "->", "<->"]), pick(["<", "<=", ">", ">="])
        forms = [f"@bool ? @{kind} : @{kind}", f"case @bool : @{kind}; @bool : @{kind}; TRUE : @{kind}; esac"]
        if kind == "bool":
            forms += ["!@bool", f"@bool {bitwise} @bool", "@bool & @bool | @bool", f"@{same} = @{same}"]
            forms += [f"@{same} != @{same}", f"@{number} {order} @{number}", "@int in {0, @int}", "bool(@s[2:2])"]
            forms += [f"toint(@s) {order} @int * @int", "bool(@int)", f"@u :: @s {order} extend(@u, 3)"]
            forms += [f"{array}[toint(@bool)]" for array in scope.get("array", [])]
        elif kind == "int":
            forms += ["(@int + 2) mod 4 - 1", "abs(@int)", "min(@int, @int)", "max(@int - 1, @int)", "@int / 2"]
            forms += ["count(@bool, @bool)", "toint(@u) - 1", "(@int - @int) mod 2"]
        elif kind in ("u", "s"):
            word, one = f"@{kind}", "0ud2_1" if kind == "u" else "0sd3_1"
            forms += [f"{word} {pick('+-*')} {word}", f"{word} {bitwise} {word}", f"!{word}", f"-{word}"]
            forms += [f"{word} {pick(['/', 'mod'])} ({word} | {one})", f"{word} {pick(['<<', '>>'])} {pick('012')}"]
            if kind == "u":
                forms += ["@s[2:1]", "word1(@bool) :: @u[1:1]", "unsigned(resize(@s, 2))", "resize(@u :: @u, 2)"]
            else:
                forms += ["extend(signed(@u), 1)", "signed(word1(@bool) :: @u)", "@s >> @u", "@s + @s << @u"]
        return re.sub(r"@([a-z]+)", lambda hole: f"({self.expression(hole[1], scope, depth - 1)})", pick(forms))

    def values(self, kind: str, scope: Scope, depth: int = 2) -> str:
        # NuSMV has no sets of words.
        if kind not in ("u", "s") and self.chance(0.35):
            return f"{{{self.expression(kind, scope, 1)}, {self.expression(kind, scope, 1)}}}"
        return self.expression(kind, scope, depth)

    def step(self, own: dict[str, str], scope: Scope) -> str:
        """A transition constraint, in one of the shapes that people write."""

        def update() -> str:
            name = self.random.choice(list(own))
            relation = self.random.choice(["=", "=", "=", "!=", "in"] + ["<", ">="] * (own[name] in ("int", "u", "s")))
            value = self.values(own[name], scope, 1) if relation == "in" else self.expression(own[name], scope, 1)
            return f"next({name}) {relation} ({value})"

        shapes = ["(G & U & U) | (G & U) | U", "G -> U", "case G : U; G : U | U; TRUE : U; esac", "U | U", "(U) xor G"]
        shape = self.random.choice(shapes + ["(U | U) & (G | U)", "!(G & !(U))"])
        return re.sub(
            r"\b[GU]\b", lambda hole: update() if hole[0] == "U" else f"({self.expression('bool', scope, 1)})", shape
        )

    def body(self, own: dict[str, str], assignable: dict[str, str], state: Scope, inputs: Scope) -> list[str]:
        step = {kind: state.get(kind, []) + inputs.get(kind, []) for kind in state | inputs}
        lines = ["ASSIGN"]
        lines += [f"  init({name}) := {self.values(kind, {}, 0)};" for name, kind in own.items() if self.chance(0.9)]
        later = {kind: list(names) for kind, names in step.items()}
        for name, kind in assignable.items():
            if self.chance(0.8):
                lines.append(f"  next({name}) := {self.values(kind, later)};")
                if name in own and self.chance(0.3):
                    later.setdefault(kind, []).append(f"next({name})")
        lines += [f"TRANS {self.step(own, step)}" for _ in range(2) if self.chance(0.15)]
        lines += [
            f"{section} {self.expression('bool', state, 1)} | {self.expression('bool', state, 1)}"
            for section in ("INIT", "INVAR")
            if self.chance(0.1)
        ]
        if self.chance(0.2):
            lines.append(f"JUSTICE {self.expression('bool', state, 1)}")
        if self.has_compassion and self.chance(0.5):
            lines.append(f"COMPASSION ({self.expression('bool', state, 1)}, {self.expression('bool', state, 1)})")
        return lines

    def ltl(self, scope: Scope, depth: int) -> str:
        if depth == 0:
            return f"({self.expression('bool', scope, 1)})"
        if self.chance(0.6):
            operator = self.random.choice([*"XFGFGYZOH!", "F [1,2]", "G [0,2]", "O [0,1]", "H [1,2]"])
            return f"({operator} {self.ltl(scope, depth - 1)})"
        operator = self.random.choice([*"UVST&|", "->", "<->"])
        return f"({self.ltl(scope, depth - 1)} {operator} {self.ltl(scope, depth - 1)})"

    def model(self) -> str:
        pick = self.random.choice
        shared, local, other = pick(list(TYPES)), pick(list(TYPES)), pick(["bool", "enum", "u"])
        state: Scope = {kind: [] for kind in TYPES}
        for name, kind in [("x", shared), ("a.v", local), ("b.v", local), ("a.d", other), ("b.given", other)]:
            state[kind].append(name)
        own = {"x": shared}
        process = "process " if self.has_processes else ""
        lines = ["MODULE main", "CONSTANTS red, green, blue;", f"VAR x : {TYPES[shared]};"]
        lines.append(f"  a : {process}cell(x, {self.expression(other, {shared: ['x']}, 1)}, b);")
        lines.append(f"  b : {process}cell(x, a.d, a);")
        if SIZES[shared] * SIZES[local] ** 2 <= 64:
            lines.append("  t : array 0..sizeof(0ud2_0) - 1 of boolean;")
            own |= {"t[0]": "bool", "t[1]": "bool"}
            state["array"] = ["t"]
        inputs: Scope = {}
        if self.chance(0.4):
            kind = pick(["bool", "u", "enum"])
            lines.append(f"IVAR i : {TYPES[kind]};")
            inputs[kind] = ["i"]
        lines += self.body(own, own, state, inputs)
        lines += ["DEFINE"] + [
            f"  ok{n} := {self.expression('bool', state, 2)} | {self.expression('bool', state, 2)};"
            for n in range(INVARIANTS)
        ]
        lines += [f"INVARSPEC ok{n}" for n in range(INVARIANTS)]
        step = {kind: names + inputs.get(kind, []) for kind, names in state.items()}
        lines.append(f"INVARSPEC {self.expression('bool', step, 2)} | next(x) != x")
        lines.append(f"INVARSPEC {self.expression('bool', step, 2)} | {self.expression('bool', step, 1)}")
        step["bool"] += ["a.running"] * self.has_processes
        lines += [f"LTLSPEC {self.ltl(step, pick([2, 3]))}" for _ in range(4)]

        inner: Scope = {kind: [] for kind in TYPES}
        for name, kind in [("common", shared), ("given", other), ("v", local), ("peer.v", local)]:
            inner[kind].append(name)
        lines += ["MODULE store", f"VAR v : {TYPES[local]};", "MODULE cell(common, given, peer)", "ISA store"]
        lines.append(f"DEFINE d := {self.expression(other, inner, 2)};")
        lines += self.body({"v": local}, {"v": local} | ({"common": shared} if self.has_processes else {}), inner, {})
        # Beside a COMPASSION, NuSMV loses the fair paths of several constraints on inputs.
        if self.has_processes and not self.has_compassion and self.chance(0.6):
            lines.append("FAIRNESS running")
        return "\n".join(lines) + "\n"


def run(command: list[str], script: str = "") -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, input=script, capture_output=True, text=True, timeout=SECONDS, check=False)


def ask_nusmv(nusmv: str, path: Path) -> tuple[int, list[bool]] | None:
    """The number of reachable states and each specification's verdict, in the order of the file."""
    kinds = re.findall(r"^(INVARSPEC|LTLSPEC) (.*)", path.read_text(), re.MULTILINE)
    checks = [f'{"check_invar" if kind == "INVARSPEC" else "check_ltlspec"} -p "{text}"' for kind, text in kinds]
    output = run(
        [nusmv, "-dcx", "-int", str(path)], "\n".join(["go", "print_reachable_states", *checks, "quit\n"])
    ).stdout
    count = re.search(r"reachable states: (\d+)", output)
    verdicts = re.findall(r"-- (?:invariant|specification) .*? is (true|false)", output, re.DOTALL)
    if not count or len(verdicts) != len(kinds):
        return None
    return int(count[1]), [verdict == "true" for verdict in verdicts]


def count_states(u2: str, path: Path) -> int | None:
    """The states in u2's picture, without their inputs. None if they are too many to draw."""
    drawn = run([u2, "draw", str(path)])
    if "limit" in drawn.stderr:
        return None
    labels = re.findall(r'label="([^"]*=[^"]*)"', drawn.stdout)
    return len(
        {tuple(part for part in label.split("\\n") if not part.startswith(("i=", "process="))) for label in labels}
    )


def differences(arguments: argparse.Namespace, path: Path, tally: Counter[str]) -> list[str]:
    expected = ask_nusmv(arguments.nusmv, path)
    if expected is None:
        tally["models that NuSMV did not answer"] += 1
        return []
    states, verdicts = expected
    found = []
    counted = count_states(arguments.u2, path)
    tally["counts of states"] += counted is not None
    if counted not in (None, states):
        found.append(f"u2 has {counted} states and NuSMV {states}")
    for number, holds in enumerate(verdicts[:INVARIANTS]):
        answer = run([arguments.u2, "hyper", str(path), "--finite", "--formula", f"forall A. G ok{number}[A]"])
        tally[f"invariants that are {str(holds).lower()}"] += 1
        if answer.returncode != (0 if holds else 1):
            found.append(f"ok{number} is {holds} in NuSMV, but u2 says: {answer.stdout}{answer.stderr}")
    if not arguments.without_specs:
        answer = run([arguments.u2, "hyper", str(path), "--specs", "--json"])
        answers = [spec["answer"] in (True, "yes") for spec in json.loads(answer.stdout or "{}").get("specs", [])]
        tally.update(f"specifications that are {str(holds).lower()}" for holds in verdicts)
        if answers != verdicts:
            found.append(f"the specifications are {verdicts} in NuSMV, and {answers} in u2 {answer.stderr}")
    return found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("nusmv", help="the program NuSMV")
    parser.add_argument("--u2", default="target/release/u2")
    parser.add_argument("--models", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0, help="that of the first model")
    parser.add_argument("--without-specs", action="store_true", help="compare only states and invariants")
    arguments = parser.parse_args()
    tally: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "model.smv"
        for seed in range(arguments.seed, arguments.seed + arguments.models):
            path.write_text(Generator(seed).model())
            try:
                found = differences(arguments, path, tally)
            except subprocess.TimeoutExpired as late:
                found = [f"{late.cmd[0]} took more than {SECONDS} s"]
            tally["models that differ"] += bool(found)
            if found:
                print(f"-- seed {seed}", *found, path.read_text(), sep="\n")
    for what, count in sorted(tally.items()):
        print(f"{count:6} {what}")
    return 1 if tally["models that differ"] or not tally["invariants that are true"] else 0


if __name__ == "__main__":
    sys.exit(main())
