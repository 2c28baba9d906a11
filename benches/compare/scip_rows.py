"""Usage: python -m compare.scip_rows [SECONDS [MATRIX ...]]. SCIP with and without its rows handed to the solver."""

import sys
import time

import numpy as np
from pyscipopt import Model, quicksum

from augfact.scip import add_entropy

from . import data
from .measure import figure, heading, row


def run(case: dict[str, str], seconds: float, handed_over: bool) -> tuple[str, str, str]:
    """The nodes, the processor time and the gap left."""
    covariance, s, best = data.matrix(case["matrix"]), int(case["s"]), float(case["best"])
    start, model = time.process_time(), Model()
    model.hideOutput()
    model.setParams({"limits/time": seconds, "timing/clocktype": 1})
    x, eta = [model.addVar(vtype="B") for _ in covariance], model.addVar(lb=None)
    for values, limit in data.sides(case["matrix"], s, case["constraints"]):
        model.addCons(quicksum(float(values[i]) * x[i] for i in np.flatnonzero(values)) <= limit)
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
