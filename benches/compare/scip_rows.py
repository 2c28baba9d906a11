"""Usage: python -m compare.scip_rows [SECONDS [MATRIX ...]]. SCIP with and without its rows handed to the solver."""

import sys
import time
from collections.abc import Callable

import numpy as np
from pyscipopt import Model, Variable, quicksum

from augfact.scip import add_entropy

from . import data
from .data import Floats
from .measure import figure, heading, row

# The length, the nugget and the correlation at a distance of r lengths.
KERNELS: dict[str, tuple[float, float, Callable[[Floats], Floats]]] = {
    "exponential": (0.3, 0.0, lambda r: np.exp(-r)),
    "matern32": (0.2, 0.01, lambda r: (1 + np.sqrt(3) * r) * np.exp(-np.sqrt(3) * r)),
}
REGIONS = 5


def distances(n: int) -> Floats:
    sites = data.matrix("sites2000")[:n]
    return np.asarray(np.linalg.norm(sites[:, None] - sites, axis=2))


def covariance_of(name: str) -> Floats:
    kernel, _, n = name.partition("-")
    if kernel not in KERNELS:
        return data.matrix(name)
    length, nugget, correlation = KERNELS[kernel]
    return np.asarray(correlation(distances(int(n)) / length) + nugget * np.eye(int(n)))


def add_sides(model: Model, x: list[Variable], name: str, s: int, kind: str) -> None:
    def at_most(values: Floats, limit: float) -> None:
        model.addCons(quicksum(float(values[i]) * x[i] for i in np.flatnonzero(values)) <= limit)

    n = len(x)
    if kind == "rows":
        for *values, limit in data.matrix(f"{name}_rows"):
            at_most(np.array(values), limit)
    elif kind == "budget":
        costs = 1 + 9 * data.matrix("sites2000")[-n:, 0]
        at_most(costs, 0.6 * s * costs.mean())
    elif kind == "regions":
        for region in range(REGIONS):
            at_most(1.0 * (REGIONS * np.arange(n) // n == region), -(-s // REGIONS))
    else:
        for i, j in np.argwhere(np.triu(distances(n) < float(kind.removeprefix("spacing-")), 1)):
            model.addCons(x[i] + x[j] <= 1)


def run(case: dict[str, str], seconds: float, handed_over: bool) -> tuple[str, str, str]:
    """The nodes, the processor time and the gap left."""
    covariance, s, best = covariance_of(case["matrix"]), int(case["s"]), float(case["best"])
    start, model = time.process_time(), Model()
    model.hideOutput()
    model.setParams({"limits/time": seconds, "timing/clocktype": 1})
    x, eta = [model.addVar(vtype="B") for _ in covariance], model.addVar(lb=None)
    add_sides(model, x, case["matrix"], s, case["constraints"])
    handler = add_entropy(model, covariance, s, x, eta, use_rows=handed_over, branch=handed_over)
    model.setObjective(eta, "maximize")
    model.optimize()
    spent = time.process_time() - start
    found = handler.entropy() if model.getNSols() else -np.inf
    proven = model.getStatus() in ("optimal", "infeasible")
    if found > best + 1e-4 or max(found, model.getDualbound()) < best - 1e-4:
        sys.exit(f"{case} disagrees: found {found}, bound {model.getDualbound()}")
    gap = "proven" if proven else figure(model.getDualbound() - found) if model.getNSols() else "no subset"
    return f"{model.getNTotalNodes():,}", figure(spent), gap


def main(seconds: str = "20", *matrices: str) -> None:
    if not (data.FOLDER / "reference").is_dir():
        print(f"SKIPPED: the reference tables are not in {data.FOLDER}")
        return
    columns = [f"{what}, {how}" for how in ("with", "without") for what in ("nodes", "seconds", "gap")]
    heading("SCIP with and without the solver's rows and branching", "matrix", "s", "constraints", *columns)
    for case in data.table("constrained"):
        if case["matrix"] in matrices or not matrices:
            cells = [cell for handed_over in (True, False) for cell in run(case, float(seconds), handed_over)]
            row(case["matrix"], case["s"], case["constraints"], *cells)


if __name__ == "__main__":
    main(*sys.argv[1:])
