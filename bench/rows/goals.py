"""Goals of arithmetic against Coq's `lia`, a long list of facts, and a goal past its budget."""

import subprocess
import time

from .measure import Bench, Command, WrongResult, figure, header, installed, row

GOALS = 1000
FACTS = 200

# Parameters, facts and an index that is below `n`. `@` becomes a number, so that no two goals are the same.
SHAPES: list[tuple[str, list[str], str]] = [
    ("i", ["i + @ < n"], "i"),
    ("i j", ["i <= j", "j + @ < n"], "i + @"),
    ("i", ["i < n", "@ <= i"], "n - 1 - i"),
    ("low high", ["low + @ < high", "high <= n"], "low + (high - low) / 2"),
    ("i", ["2 * i + @ < n"], "2 * i + 1"),
]


def goal(number: int) -> tuple[str, str]:
    """One goal, in grind and in Coq."""
    names, facts, index = SHAPES[number % len(SHAPES)]
    parameters = ", ".join(f"{name}: Nat" for name in names.split())
    own = f"fn g{number}<n: Nat>(xs: Vec(Nat, n), {parameters} where {' && '.join(facts)}) -> Nat {{ xs[{index}] }}\n"
    peer = f"Lemma g{number} : forall n {names} : N, {' -> '.join(facts)} -> {index} < n. Proof. intros; lia. Qed.\n"
    offset = str(number + 1)
    return own.replace("@", offset), peer.replace("@", offset)


def many_facts() -> str:
    """A function with a fact for each parameter, and a goal for each."""
    parameters = ", ".join(f"i{k}: Nat where i{k} + {k} < n" for k in range(FACTS))
    total = " + ".join(f"xs[i{k}]" for k in range(FACTS))
    return f"#![deny(unknown)]\nfn f<n: Nat>(xs: Vec(Nat, n), {parameters}) -> Nat {{ {total} }}\n"


def pigeons(holes: int = 15) -> str:
    """One more distinct number than there are values, which takes exponentially many cases to see."""
    parameters = ", ".join(f"p{k}: Nat where p{k} < {holes}" for k in range(holes + 1))
    distinct = " && ".join(f"p{j} != p{k}" for k in range(holes + 1) for j in range(k))
    return f"#![deny(unknown)]\nfn f({parameters}, apart: {distinct}) -> Nat {{ unreachable!() }}\n"


def arithmetic(bench: Bench) -> None:
    check: Command = [bench.binaries / "grind", "check"]
    texts = [goal(number) for number in range(GOALS)]
    paths = {name: bench.folder / name for name in ["Goals.grind", "Goals.v", "Facts.grind", "Pigeons.grind"]}
    paths["Goals.grind"].write_text("#![deny(unknown)]\n" + "".join(own for own, _ in texts), encoding="utf-8")
    preamble = "Require Import NArith ZArith Lia.\nLtac Zify.zify_post_hook ::= Z.to_euclidean_division_equations.\n"
    preamble += "Require Import ZifyN.\nOpen Scope N_scope.\nUnset Lia Cache.\n"
    paths["Goals.v"].write_text(preamble + "".join(peer for _, peer in texts), encoding="utf-8")
    paths["Facts.grind"].write_text(many_facts(), encoding="utf-8")
    paths["Pigeons.grind"].write_text(pigeons(), encoding="utf-8")

    own = bench.best([*check, paths["Goals.grind"]])
    peer = bench.once(["coqc", paths["Goals.v"]]) if installed("coqc") else None
    header("workload", "grind", "Coq's `lia`", "Coq / grind")
    row(f"{GOALS:,} bounds goals", own, peer, peer and peer.over(own))
    row(f"{FACTS} goals in a function with {FACTS} facts", bench.best([*check, paths["Facts.grind"]]), "", "")

    start = time.perf_counter()
    refusal = subprocess.run([*check, paths["Pigeons.grind"]], capture_output=True, text=True, check=False)
    seconds = time.perf_counter() - start
    if "ran out of its budget" not in refusal.stderr:
        raise WrongResult(f"a goal past its budget gave: {refusal.stderr[:300]}")
    row("a goal past its budget", f"{figure(seconds)} s", "", "")
