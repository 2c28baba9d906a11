"""What the handler reads from SCIP's current node, and what it adds there."""

import math
from typing import Any

import numpy as np
from pyscipopt import Model, Variable
from pyscipopt.scip import PY_SCIP_RESULT as SCIP_RESULT

from .._codes import State
from .._convert import Floats, States


class Columns:
    """x and eta in the presolved model. A method that changes the node gives SCIP's result code."""

    def __init__(self, model: Model, x: list[Variable], eta: Variable) -> None:
        self._model = model
        self._x = [model.getTransformedVar(variable) for variable in x]
        self._eta = model.getTransformedVar(eta)

    def state(self) -> States:
        state = np.full(len(self._x), State.FREE, np.int8)
        state[np.array([variable.getUbLocal() for variable in self._x]) < 0.5] = State.OUT
        state[np.array([variable.getLbLocal() for variable in self._x]) > 0.5] = State.IN
        return state

    def eta_range(self) -> tuple[float, float]:
        floor = self._eta.getLbLocal()
        return -math.inf if self._model.isInfinity(-floor) else floor, self._eta.getUbLocal()

    def lp_point(self) -> tuple[Floats, float]:
        return np.array([variable.getLPSol() for variable in self._x]), self._eta.getLPSol()

    def cap_eta(self, upper: float) -> Any:
        return _result(*self._model.tightenVarUb(self._eta, upper, force=True))

    def fix(self, position: int, value: int) -> Any:
        tighten = self._model.tightenVarLb if value == State.IN else self._model.tightenVarUb
        return _result(*tighten(self._x[position], float(value)))

    def branch(self, position: int) -> Any:
        self._model.branchVar(self._x[position])
        return SCIP_RESULT.BRANCHED

    def branch_with_bounds(self, position: int, upper_in: float, upper_out: float, eta_is_objective: bool) -> Any:
        """Branches, and caps eta in each child, so that SCIP can order and prune them before it solves their LPs."""
        model = self._model
        # Presolve may have fixed eta, or replaced it by another variable.
        if self._eta.getStatus() != "COLUMN":
            return self.branch(position)
        floor, ceiling = self.eta_range()
        eta, lp_objective, cost = self._eta.getLPSol(), model.getLPObjVal(), self._eta.getObj()
        out, _, inside = model.branchVar(self._x[position])
        for child, upper in (inside, upper_in), (out, upper_out):
            if child is None or not floor + model.feastol() < upper < ceiling - model.feastol():
                continue
            model.chgVarUbNode(child, self._eta, upper)
            if eta_is_objective and upper < eta:
                # SCIP minimises inside, so eta's cost is negative there.
                model.updateNodeLowerbound(child, lp_objective + cost * (upper - eta))
        return SCIP_RESULT.BRANCHED

    def add_row(self, name: str, on_x: Floats, on_eta: float, at_most: float, local: bool) -> Any:
        model = self._model
        row = model.createEmptyRowUnspec(name, lhs=None, rhs=at_most, local=local)
        model.cacheRowExtensions(row)
        for i in np.flatnonzero(on_x):
            model.addVarToRow(row, self._x[i], on_x[i])
        model.addVarToRow(row, self._eta, on_eta)
        model.flushRowExtensions(row)
        infeasible = model.addCut(row, forcecut=True)
        if not local:
            model.addPoolCut(row)
        model.releaseRow(row)
        return SCIP_RESULT.CUTOFF if infeasible else SCIP_RESULT.SEPARATED


def _result(infeasible: bool, tightened: bool) -> Any:
    return SCIP_RESULT.CUTOFF if infeasible else SCIP_RESULT.REDUCEDDOM if tightened else SCIP_RESULT.DIDNOTFIND


def strongest(*results: Any) -> Any:
    """The one code that tells SCIP of all these changes."""
    order = SCIP_RESULT.CUTOFF, SCIP_RESULT.REDUCEDDOM, SCIP_RESULT.SEPARATED
    return next((result for result in order if result in results), SCIP_RESULT.DIDNOTFIND)
