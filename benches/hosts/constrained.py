"""Times the C hosts on the constrained instances, with and without their rows handed to the solver."""

import argparse
import math
import os
import resource
import statistics
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
from compare import data
from compare.measure import figure, heading, row

CAP = 20


class Run(NamedTuple):
    entropy: float
    gap: float
    nodes: float
    seconds: float

    def __str__(self) -> str:
        if self.gap <= 1e-5:
            return f"{figure(self.seconds)} s, {self.nodes:,.0f} node{'' if self.nodes == 1 else 's'}"
        return f"gap {figure(self.gap)} after {self.nodes:,.0f} nodes" if self.gap < 1e9 else "unfinished"


def case_text(case: Mapping[str, str]) -> str:
    """The input that case.h describes."""
    covariance, s = data.matrix(case["matrix"]), int(case["s"])
    rows = np.array([[*values, limit] for values, limit in data.sides(case["matrix"], s, case["constraints"])])
    return " ".join(map(repr, [len(covariance), s, len(rows), *covariance.ravel().tolist(), *rows.ravel().tolist()]))


def run(command: list[str], case: Mapping[str, str], environment: Mapping[str, str] | None = None) -> Run:
    """GLPK's example has no time limit of its own, so the system ends it. SCIP stops by itself, well before that."""
    limit = CAP if "glpk" in command[0] else 3 * CAP
    process = subprocess.run(
        command,
        input=case_text(case),
        stdout=subprocess.PIPE,
        text=True,
        env={**os.environ, **(environment or {})},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (limit, limit)),
    )
    if process.returncode == -9:
        return Run(-math.inf, math.inf, 0, CAP)
    process.check_returncode()
    result, best = Run(*map(float, process.stdout.split())), float(case["best"])
    if result.entropy > best + 1e-5 or result.entropy + result.gap < best - 1e-5:
        sys.exit(f"{command[0]} gave {result.entropy} with a gap of {result.gap}, but the optimum is {best}")
    return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="in_glpk or in_scip, built")
    parser.add_argument("--kinds", default="", help="only these constraints, such as 'rows budget'")
    parser.add_argument("--baseline", default="", help="a built checkout, whose Python handler to time")
    options = parser.parse_args()
    if not data.present():
        sys.exit(data.MISSING)
    limit = [] if "glpk" in options.program else [str(CAP)]
    baseline = {
        "PYTHONPATH": f"{options.baseline}/bindings/python",
        "AUGFACT_LIBRARY": f"{options.baseline}/target/release/libaugfact.so",
    }
    python = [sys.executable, str(Path(__file__).with_name("in_pyscipopt.py")), *limit]

    columns = ["rows handed over", "rows withheld", *(["Python handler"] if options.baseline else [])]
    heading(f"Processor time, capped at {CAP} s", "matrix", "s", "constraints", *columns)
    ratios = []
    for case in data.table("constrained"):
        if options.kinds and case["constraints"].split("-")[0] not in options.kinds.split():
            continue
        runs = [run([options.program, hand_over, *limit], case) for hand_over in "10"]
        if options.baseline and case["constraints"] == "rows":
            runs.append(run(python, case, baseline))
            ratios.append(min(runs[0].seconds, CAP) / min(runs[-1].seconds, CAP))
        row(case["matrix"], case["s"], case["constraints"], *runs, *[""] * (len(columns) - len(runs)))
    if ratios:
        print(f"\nTime over the Python handler's, as a geometric mean: {statistics.geometric_mean(ratios):.3f}")


if __name__ == "__main__":
    main()
