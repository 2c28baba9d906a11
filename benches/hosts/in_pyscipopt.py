"""One case of case.h in SCIP, with whichever Python handler is on the path. Usage: in_pyscipopt.py SECONDS"""

import math
import sys
import time

import numpy as np
from pyscipopt import Model, quicksum

from augfact.scip import add_entropy


def main() -> None:
    numbers = np.array(sys.stdin.read().split(), dtype=float)
    n, s, m = map(int, numbers[:3])
    covariance, rows = numbers[3 : 3 + n * n].reshape(n, n), numbers[3 + n * n :].reshape(m, n + 1)
    start = time.process_time()
    model = Model()
    model.hideOutput()
    x, eta = [model.addVar(vtype="B") for _ in range(n)], model.addVar(lb=None)
    for row in rows:
        model.addCons(quicksum(row[i] * x[i] for i in np.flatnonzero(row[:n])) <= row[n])
    handler = add_entropy(model, covariance, s, x, eta)
    model.setObjective(eta, "maximize")
    model.setParams({"timing/clocktype": 1, "limits/time": float(sys.argv[1])})
    model.optimize()
    entropy = handler.entropy() if model.getNSols() else -math.inf
    print(entropy, model.getDualbound() - model.getPrimalbound(), model.getNTotalNodes(), time.process_time() - start)


if __name__ == "__main__":
    main()
