"""Models whose data grows with a size. Each family gives a model and a formula, which holds unless it is leaky."""

from collections.abc import Callable

Question = tuple[str, str]


def joined(size: int, glue: str, part: Callable[[int], str]) -> str:
    return glue.join(part(place) for place in range(size))


def lock(digits: int, leaky: bool) -> Question:
    """A lock reads one decimal digit in each step. The leaky one says no at the first that is wrong."""
    last = digits - 1
    differs = joined(digits, " | ", lambda i: f"guess[{i}] != pin[{i}]")
    model = f"""MODULE main
FROZENVAR pin : array 0..{last} of 0..9; guess : array 0..{last} of 0..9;
VAR at : 0..{last}; missed : boolean; door : {{busy, open, shut}};
DEFINE miss := guess[at] != pin[at]; wrong := {differs};
ASSIGN
  init(at) := 0; init(missed) := FALSE; init(door) := busy;
  next(at) := at < {last} ? at + 1 : at;
  next(missed) := missed | miss;
  next(door) := case
    door != busy : door; {"miss : shut; " if leaky else ""}at < {last} : busy; missed | miss : shut; TRUE : open;
  esac;
"""
    return model, "forall A. forall B. (wrong[A] & wrong[B]) -> G (door[A] = door[B])"


def inputs(count: int, leaky: bool) -> Question:
    """Free sensors steer three modes. The leaky controller also asks a secret, but only when all sensors are on."""
    some, every, odd = (joined(count, f" {operator} ", lambda i: f"sensor[{i}]") for operator in ("|", "&", "xor"))
    model = f"""MODULE main
IVAR secret : boolean; sensor : array 0..{count - 1} of boolean;
VAR mode : {{calm, wary, alarmed}};
DEFINE some := {some}; every := {every}; odd := {odd};
ASSIGN
  init(mode) := calm;
  next(mode) := case
    mode = calm : some ? wary : calm;
    mode = wary : odd ? alarmed : some ? wary : calm;
    TRUE : every{" & secret" if leaky else ""} ? calm : alarmed;
  esac;
"""
    same = joined(count, " & ", lambda i: f"(sensor[{i}][A] <-> sensor[{i}][B])")
    return model, f"forall A. forall B. (mode[A] = mode[B]) W !({same})"


def register(width: int, leaky: bool) -> Question:
    """A pipeline adds a secret word to a public one and takes it off again, in the leaky case by `xor`."""
    word, stages = f"unsigned word[{width}]", ["plain", "pad", "hidden", "delayed", "out"]
    model = f"""MODULE main
IVAR public : {word}; secret : {word};
VAR {" ".join(f"{stage} : {word};" for stage in stages)}
ASSIGN
  {" ".join(f"init({stage}) := 0ud{width}_0;" for stage in stages)}
  next(plain) := public; next(pad) := secret;
  next(hidden) := plain + pad; next(delayed) := pad;
  next(out) := hidden {"xor" if leaky else "-"} delayed;
"""
    return model, "forall A. forall B. (out[A] = out[B]) W (public[A] != public[B])"


def arbiter(clients: int, leaky: bool) -> Question:
    """Clients share a resource, and let go of it by fairness. The leaky arbiter can starve the last of them."""
    last = clients - 1
    by_rank = joined(last, " ", lambda i: f"c{i}.phase = waits : {i};")
    in_turn = f"init(turn) := 0; next(turn) := free ? (turn + 1) mod {clients} : turn;"
    model = f"""MODULE client(may)
VAR wants : boolean; phase : {{rests, waits, works}};
ASSIGN
  init(phase) := rests;
  next(phase) := case
    phase = waits : may ? works : waits;
    phase = works : {{works, wants ? waits : rests}};
    TRUE : wants ? waits : rests;
  esac;
FAIRNESS phase != works

MODULE main
VAR turn : 0..{last}; {joined(clients, " ", lambda i: f"c{i} : client(free & turn = {i});")}
DEFINE free := {joined(clients, " & ", lambda i: f"c{i}.phase != works")};
ASSIGN {f"turn := case {by_rank} TRUE : {last}; esac;" if leaky else in_turn}
"""
    served = [f"(G F (c{last}.phase[{trace}] = works))" for trace in "AB"]
    return model, f"forall A. forall B. (G (c{last}.wants[A] <-> c{last}.wants[B])) -> ({served[0]} <-> {served[1]})"


def masked(bits: int, leaky: bool) -> Question:
    """Each step sends a secret under a fresh key. The leaky sender uses the key's first bit for the last as well."""
    row = f"array 0..{bits - 1} of boolean"
    sent = joined(
        bits,
        "\n  ",
        lambda i: f"init(sent[{i}]) := FALSE; next(sent[{i}]) := secret[{i}] xor key[{i % (bits - leaky)}];",
    )
    model = f"MODULE main\nFROZENVAR secret : {row};\nIVAR key : {row};\nVAR sent : {row};\nASSIGN\n  {sent}\n"
    secrets = joined(bits, " & ", lambda i: f"(secret[{i}][C] <-> secret[{i}][B])")
    messages = joined(bits, " & ", lambda i: f"(sent[{i}][C] <-> sent[{i}][A])")
    return model, f"forall A. forall B. exists C. {secrets} & G ({messages})"


FAMILIES: list[tuple[Callable[[int, bool], Question], list[int]]] = [
    (lock, [8, 16, 32, 64]),
    (inputs, [64, 128, 256, 512]),
    (register, [16, 32, 64]),
    (arbiter, [6, 8, 12, 16]),
    (masked, [8, 16, 32, 64]),
]
