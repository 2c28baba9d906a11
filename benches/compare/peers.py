"""What a user would otherwise pick, on the same matrices: two greedy codes, and a MIP solver with gradient cuts."""

import importlib.util
from typing import Any

import numpy as np
import scipy.linalg
from pyscipopt import Conshdlr, Model, Variable, quicksum
from pyscipopt.scip import PY_SCIP_RESULT as SCIP_RESULT

import augfact

from . import data
from .data import Floats
from .measure import duration, figure, heading, row, timed

LIMIT = 10.0
CASES = (("n63", 20), ("n124", 60), ("ozone67", 16), ("matern32-100", 25), ("traffic207", 103))


class OuterApproximation(Conshdlr):
    """Aug-Fact's cut at each LP solution, and nothing else: no node bounds, fixings or heuristics."""

    def __init__(self, instance: augfact.Instance, x: list[Variable], eta: Variable) -> None:
        self._instance, self._x, self._eta = instance, x, eta

    def _violated(self, solution: Any) -> augfact.Cut | None:
        point = np.array([self.model.getSolVal(solution, variable) for variable in self._x]).clip(0, 1)
        cut = self._instance.cut(point)
        excess = self.model.getSolVal(solution, self._eta) - cut.constant - cut.coefficients @ point
        return cut if excess > 1e-6 * (1 + abs(cut.constant)) else None

    def _add(self, otherwise: Any) -> dict[str, Any]:
        if (cut := self._violated(None)) is None:
            return {"result": otherwise}
        terms = quicksum(float(slope) * variable for slope, variable in zip(cut.coefficients, self._x, strict=True))
        self.model.addCons(self._eta <= cut.constant + terms, removable=True)
        return {"result": SCIP_RESULT.CONSADDED}

    def conscheck(self, constraints: Any, solution: Any, *_: Any, **__: Any) -> dict[str, Any]:
        return {"result": SCIP_RESULT.INFEASIBLE if self._violated(solution) else SCIP_RESULT.FEASIBLE}

    def consenfolp(self, *_: Any, **__: Any) -> dict[str, Any]:
        return self._add(SCIP_RESULT.FEASIBLE)

    def consenfops(self, *_: Any, **__: Any) -> dict[str, Any]:
        return self._add(SCIP_RESULT.FEASIBLE)

    def conssepalp(self, *_: Any, **__: Any) -> dict[str, Any]:
        return self._add(SCIP_RESULT.DIDNOTFIND) if self.model.getNSepaRounds() < 3 else {"result": SCIP_RESULT.DIDNOTRUN}

    def conslock(self, constraint: Any, locktype: int, nlockspos: int, nlocksneg: int) -> None:
        for variable in [*self._x, self._eta]:
            self.model.addVarLocksType(variable, locktype, nlockspos + nlocksneg, nlockspos + nlocksneg)


def by_scip(instance: augfact.Instance) -> tuple[float, float]:
    """The entropy of SCIP's subset, and its bound."""
    model = Model()
    model.hideOutput()
    model.setParams({"limits/time": LIMIT, "misc/usesymmetry": 0, "misc/allowstrongdualreds": False})
    top = instance.fix(np.full(instance.n, instance.s / instance.n), -np.inf).upper
    x, eta = [model.addVar(vtype="B") for _ in range(instance.n)], model.addVar(lb=None, ub=top)
    model.addCons(quicksum(x) == instance.s)
    model.setObjective(eta, "maximize")
    handler = OuterApproximation(instance, x, eta)
    model.includeConshdlr(handler, "outer", "cuts", enfopriority=-1, chckpriority=-(10**7), sepafreq=1, needscons=False)
    model.optimize()
    chosen = [i for i, variable in enumerate(x) if model.getNSols() and model.getVal(variable) > 0.5]
    return instance.entropy(chosen) if chosen else -np.inf, model.getDualbound()


def by_pysensors(covariance: Floats, s: int) -> Any:
    """Its optimizer, pivoted QR, on a basis whose Gram matrix is the covariance."""
    basis = np.linalg.cholesky(covariance)
    return importlib.import_module("pysensors.optimizers").QR().fit(basis).get_sensors()[:s]


def compare() -> None:
    heading("Peers: the entropy that each loses, and its time", "matrix", "s", "optimum", "augfact, proven",
            "LAPACK's pivoted Cholesky", "pysensors", "SCIP with cuts alone")
    for name, s in CASES:
        row(name, s, *beside_peers(data.matrix(name), s))


def beside_peers(covariance: Floats, s: int) -> list[str]:
    instance, (result, taken) = augfact.Instance(covariance, s), timed(lambda: augfact.solve(covariance, s))
    assert result.outcome == augfact.Outcome.DONE

    def loss(entropy: float, seconds: float) -> str:
        lost = f"{max(result.entropy - entropy, 0):.3f}" if entropy > -np.inf else "no subset"
        return f"{lost} in {duration(seconds)}"

    (_, pivots, *_), factoring = timed(lambda: scipy.linalg.lapack.dpstrf(covariance))
    cells = [f"{result.entropy:.6f}", duration(taken), loss(instance.entropy(pivots[:s] - 1), factoring), "not installed"]
    if importlib.util.find_spec("pysensors"):
        by_pysensors(covariance, s)
        sensors, fitting = timed(lambda: by_pysensors(covariance, s))
        cells[-1] = loss(instance.entropy(sensors), fitting)
    (entropy, upper), branching = timed(lambda: by_scip(instance))
    return [*cells, f"{loss(entropy, branching)}, bound {figure(max(upper - result.entropy, 0))} above"]
