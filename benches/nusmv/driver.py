"""Asks NuSMV a universal HyperLTL question, as an LTL question about one instance of the model for each trace."""

import re
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

SELECTOR = "moving_process"
SECTIONS = "VAR|IVAR|FROZENVAR|DEFINE|CONSTANTS|ASSIGN|INIT|INVAR|TRANS|FAIRNESS|JUSTICE|COMPASSION"
SPECIFICATIONS = "SPEC|CTLSPEC|LTLSPEC|INVARSPEC|PSLSPEC|COMPUTE"
TOKEN = re.compile(r'<->|->|[<>!]=|\d+|(?:"[^"]*"|[A-Za-z_][\w.$#]*)(?:\[-?\w+\][\w.$#]*)*|\S')
# How tightly each operator binds, and whether it groups to the right.
INFIX = {"<->": (1, False), "->": (2, True), "|": (3, False), "&": (4, False)}
INFIX |= dict.fromkeys(["U", "W", "R"], (5, True)) | dict.fromkeys(["=", "!=", "<", "<=", ">", ">="], (7, False))
INFIX |= dict.fromkeys(["+", "-"], (8, False)) | dict.fromkeys(["*", "/", "mod"], (9, False))
PREFIX = dict.fromkeys(["!", "X", "F", "G"], 6) | {"-": 10}


@dataclass
class Answer:
    holds: bool | None
    seconds: float


class NuSMV:
    def __init__(self, program: str, folder: Path) -> None:
        self.program, self.folder = program, folder

    def run(self, model: str, commands: list[str], options: list[str], limit: float) -> tuple[str, float]:
        """The output, which is empty at the limit, and the seconds of the whole process."""
        (self.folder / "model.smv").write_text(model, encoding="latin-1")
        (self.folder / "script").write_text("\n".join(["set on_failure_script_quits", *commands, "quit\n"]))
        command, started = [self.program, "-dcx", *options, "-source", "script", "model.smv"], time.perf_counter()
        try:
            done = subprocess.run(
                command, cwd=self.folder, stdin=subprocess.DEVNULL, capture_output=True, timeout=limit, check=False
            )
        except subprocess.TimeoutExpired:
            return "", limit
        return (done.stdout + done.stderr).decode("latin-1"), time.perf_counter() - started

    def ask(self, model: str, commands: list[str], options: list[str], limit: float) -> Answer:
        output, seconds = self.run(model, ["go", *commands], options, limit)
        verdicts = re.findall(r"^-- (?:specification|invariant) .*? is (true|false)", output, re.MULTILINE | re.DOTALL)
        return Answer(verdicts[0] == "true" if verdicts else None, seconds)


class Flat:
    """A model as NuSMV flattens it, without its specifications."""

    def __init__(self, nusmv: NuSMV, model: str) -> None:
        (nusmv.folder / "flat").unlink(missing_ok=True)
        commands = ["read_model", "flatten_hierarchy", "write_flat_model -o flat", "encode_variables"]
        nusmv.run(model, [*commands, "write_order -b -o bits"], [], 60)
        text, bits = (
            (nusmv.folder / name).read_text(encoding="latin-1").replace("_process_selector_", SELECTOR)
            for name in ("flat", "bits")
        )
        text = re.sub(r"(?m)(^|\s)--.*", "", text)
        sections = re.split(rf"(?m)^\s*(?=(?:MODULE|{SECTIONS}|{SPECIFICATIONS})\s)", text)
        self.body = "\n".join(part for part in sections if re.match(rf"(?:{SECTIONS})\s", part))
        if re.search(r"(?m)^COMPASSION", self.body):
            # NuSMV mishandles fairness on inputs beside compassion, and a free variable means the same.
            self.body = re.sub(r"(?m)^IVAR", "VAR", self.body)
        self.bits = bits.split()
        self.types = dict(re.findall(r"(?m)^\s*(\S+) : ([^;]+);", self.body))

    def word(self, name: str) -> str | None:
        """How the constants of a word variable begin."""
        declared = self.types.get(name) or self.types.get(re.sub(r"(\[-?\d+\])+$", "", name), "")
        found = re.search(r"(unsigned |signed )?word\[(\d+)\]", declared)
        return f"0{'s' if found[1] == 'signed ' else 'u'}d{found[2]}_" if found else None

    def spelling(self, name: str) -> str:
        bare = name.strip('"')
        return f'"{bare}"' if f'"{bare}"' in self.body else bare

    def order(self, traces: list[str], by_digit: bool) -> str:
        """Each bit beside its copies. With `by_digit`, the same places of all words and arrays are together too."""

        def place(bit: str) -> tuple[int, int]:
            stem, _, digit = bit.rpartition(".")
            index = re.search(r"\[(\d+)\]", bit)
            if digit.isdigit() and self.word(stem):
                return 2, -int(digit)
            return (1, int(index[1])) if index else (0, 0)

        bits = sorted(self.bits, key=place) if by_digit else self.bits
        return "".join(f"trace_{trace}.{bit}\n" for bit in bits for trace in traces)

    def composed(self, formula: str) -> tuple[str, list[str]]:
        """The model with the formula as its one specification, and the traces."""
        traces = re.findall(r"forall\s+(\w+)\s*\.", formula)
        tokens = TOKEN.findall(re.sub(r"forall\s+\w+\s*\.", "", formula))[::-1]
        instances = " ".join(f"trace_{trace} : system;" for trace in traces)
        body, _ = self.expression(tokens, 0)
        return f"MODULE system\n{self.body}\nMODULE main\nVAR {instances}\nLTLSPEC {body}\n", traces

    def expression(self, tokens: list[str], least: int) -> tuple[str, str | None]:
        """The text in NuSMV's syntax and, if it is a word, how its constants begin."""
        token, word = tokens.pop(), None
        if token == "(":
            left, word = self.expression(tokens, 0)
            tokens.pop()
        elif token in PREFIX:
            left = f"({token} {self.expression(tokens, PREFIX[token])[0]})"
        elif on_trace := re.fullmatch(r"(.+)\[([A-Za-z]\w*)\]", token):
            name = self.spelling(on_trace[1])
            left, word = f"trace_{on_trace[2]}.{name}", self.word(name)
        else:
            left = {"true": "TRUE", "false": "FALSE"}.get(token, token.strip('"'))
        while tokens and tokens[-1] in INFIX and INFIX[tokens[-1]][0] >= least:
            operator = tokens.pop()
            power, is_right = INFIX[operator]
            right, other = self.expression(tokens, power + (not is_right))
            word = word or other
            left, right = (word + side if word and side.isdigit() else side for side in (left, right))
            texts = {"W": f"({right} V ({left} | {right}))", "R": f"({left} V {right})"}
            left, word = texts.get(operator, f"({left} {operator} {right})"), word if power > 7 else None
        return left, word

    def pinned(self, steps: list[dict[str, Any]], loop_start: int | None) -> str:
        """A model whose paths are those that follow the steps, with a specification that fails if one is fair."""

        def equation(name: str, value: Any) -> str:
            name = SELECTOR if name == "process" and SELECTOR in self.types else self.spelling(name)
            word, text = self.word(name), str(value)
            text = ("-" * text.startswith("-") + word + text.lstrip("-")) if word else text
            return f"{name} = {text.upper() if isinstance(value, bool) else text}"

        def is_variable(name: str) -> bool:
            stem = self.spelling(re.sub(r"(\[-?\d+\])+$", "", name))
            return self.spelling(name) in self.types or stem in self.types or name == "process"

        last, after = len(steps) - 1, len(steps) if loop_start is None else loop_start
        lines = [f"MODULE main\n{self.body}\nVAR replayed : 0..{len(steps)};\nINIT replayed = 0"]
        lines.append(f"TRANS next(replayed) = (replayed < {last} ? replayed + 1 : {after})")
        for place, step in enumerate(steps):
            values = [equation(name, value) for name, value in step.items() if is_variable(name)]
            lines.append(f"TRANS replayed = {place} -> {' & '.join(values or ['TRUE'])}")
        return "\n".join([*lines, "LTLSPEC FALSE\n"])
