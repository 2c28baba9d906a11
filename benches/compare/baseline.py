"""The entropy's proofs beside another build, in the same run. BASELINE names its checkout, already built.

Each build runs in a process of its own, with its own Python package, and the two take turns.
"""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

import augfact

from . import data
from .hard import constraints
from .measure import duration, heading, row
from .proofs import CLASSICS

# The rows without a reference proof that end within seconds.
LATER = [("traffic207", 51), ("ozone67", 33), ("exponential-400", 200)]
ROUNDS = 3


class Timing(NamedTuple):
    seconds: float
    value: float
    nodes: int


def on_matrix(name: str, s: int, kind: str = "") -> augfact.Result:
    return augfact.solve(data.matrix(name), s, **constraints(name, s, kind))


def on_design(n: int, p: int, s: int) -> augfact.Result:
    return augfact.solve(augfact.Instance.from_design(np.random.default_rng(0).random((n, p)), s))


def proofs() -> dict[str, Callable[[], augfact.Result]]:
    listed = [case for case in data.table("hard") if case["proven"] == "1"] + data.table("few")
    matrices = CLASSICS + [(case["matrix"], int(case["s"])) for case in listed] + LATER
    every: dict[str, Callable[[], augfact.Result]] = {}
    for name, s in matrices:
        every[f"{name}, s = {s}"] = partial(on_matrix, name, s)
    for case in data.table("constrained"):
        name, s, kind = case["matrix"], int(case["s"]), case["constraints"]
        every[f"{name}, s = {s}, {kind}"] = partial(on_matrix, name, s, kind)
    for case in data.table("designs"):
        n, p, s = (int(case[name]) for name in "nps")
        every[f"a design of {n} x {p}, s = {s}"] = partial(on_design, n, p, s)
    return every


def serve() -> None:
    """Answers each name of a proof on standard input with its processor time, value and nodes."""
    every = proofs()
    for line in sys.stdin:
        start = time.process_time()
        result = every[line.strip()]()
        print(time.process_time() - start, result.entropy, result.nodes, flush=True)


def start(environment: dict[str, str]) -> subprocess.Popen[str]:
    command = [sys.executable, "-B", "-m", __name__]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=environment)


def ask(process: subprocess.Popen[str], name: str) -> Timing:
    assert process.stdin
    assert process.stdout
    print(name, file=process.stdin, flush=True)
    seconds, value, nodes = process.stdout.readline().split()
    return Timing(float(seconds), float(value), int(nodes))


def compare() -> None:
    if not (folder := os.environ.get("BASELINE")):
        print("\nSKIPPED baseline: BASELINE= names no other checkout")
        return
    other = {
        "PYTHONPATH": str(Path(folder) / "bindings/python"),
        "AUGFACT_LIBRARY": str(Path(folder) / "target/release/libaugfact.so"),
    }
    heading("Proofs beside the baseline", "problem", "nodes", "the baseline's", "time", "against the baseline")
    ratios = []
    with start(dict(os.environ)) as ours, start(dict(os.environ) | other) as theirs:
        for name in proofs():
            pairs = [(ask(ours, name), ask(theirs, name)) for _ in range(ROUNDS)]
            own, baseline = (min(timings) for timings in zip(*pairs, strict=True))
            assert own.value == baseline.value or abs(own.value - baseline.value) < 2e-6
            ratios.append(own.seconds / baseline.seconds)
            row(name, f"{own.nodes:,}", f"{baseline.nodes:,}", duration(own.seconds), f"{ratios[-1]:.2f}")
    print(f"\nThe median ratio is {statistics.median(ratios):.2f}, and the largest {max(ratios):.2f}.")


if __name__ == "__main__":
    serve()
