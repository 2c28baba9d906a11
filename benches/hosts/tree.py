"""Times the tree of examples/tree.c against augfact_solver_solve, with tuning left out of both."""

import argparse
import subprocess
import sys

from compare import data
from compare.measure import figure, heading, row
from constrained import Run

CASES = [("n124", 60), ("traffic207", 20), ("matern32-100", 25)]
ROUNDS = 3


def run(program: str, way: str, matrix: str, s: int) -> Run:
    covariance = data.matrix(matrix)
    case = " ".join(map(repr, [len(covariance), s, 0, *covariance.ravel().tolist()]))
    process = subprocess.run([program, way], input=case, stdout=subprocess.PIPE, text=True, check=True)
    return Run(*map(float, process.stdout.split()))


def fastest(program: str, way: str, matrix: str, s: int) -> Run:
    return min((run(program, way, matrix, s) for _ in range(ROUNDS)), key=lambda result: result.seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="in_tree, built")
    program = parser.parse_args().program
    if not data.present():
        sys.exit(data.MISSING)
    heading(f"Processor time, the least of {ROUNDS} runs", "matrix", "s", "`tree.c`", "`solve`", "ratio")
    for matrix, s in CASES:
        example = fastest(program, "example", matrix, s)
        solve = fastest(program, "solve", matrix, s)
        if abs(example.entropy - solve.entropy) > 2e-6:
            sys.exit(f"on {matrix} the example gave {example.entropy}, and solve {solve.entropy}")
        row(matrix, s, example, solve, figure(example.seconds / solve.seconds))


if __name__ == "__main__":
    main()
