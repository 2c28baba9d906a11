"""Offers subsets to SCIP as solutions, and reads back how much entropy a better solution needs."""

import math

from pyscipopt import Model, Variable

from .._convert import Indices


class Proposals:
    """Works in the user's own variables, so presolve's changes play no part. SCIP checks every offer."""

    def __init__(self, model: Model, x: list[Variable], eta: Variable) -> None:
        self._model, self._x, self._eta = model, x, eta
        ours = {variable.ptr() for variable in [*x, eta]}
        variables = model.getVars(transformed=False)
        self._others = [variable for variable in variables if variable.ptr() not in ours]
        self._sense = 1.0 if model.getObjectiveSense() == "maximize" else -1.0
        self._gains = [
            (self._sense * variable.getObj(), model.getTransformedVar(variable))
            for variable in variables
            if variable.getObj() != 0 and variable.ptr() != eta.ptr()
        ]
        # With this off the user wants worse solutions too.
        prunes = model.getParam("misc/allowweakdualreds")
        self._weight = self._sense * eta.getObj() if prunes else 0.0

    def rewards_entropy(self) -> bool:
        return bool(self._weight > 0)

    def wants_entropy_alone(self) -> bool:
        return self.rewards_entropy() and not self._gains

    def offer(self, subset: Indices, entropy: float) -> None:
        """Tries the subset, with the current values of the model's other variables."""
        model = self._model
        solution = model.createOrigSol()
        for variable in self._others:
            model.setSolVal(solution, variable, model.getSolVal(None, variable))
        for i in subset:
            model.setSolVal(solution, self._x[i], 1.0)
        model.setSolVal(solution, self._eta, min(entropy, self._eta.getUbOriginal()))
        model.trySol(solution, printreason=False)

    def entropy_needed(self) -> float:
        """The eta below which nothing at this node beats SCIP's incumbent, however well the rest turns out."""
        model = self._model
        incumbent = self._sense * model.getPrimalbound()
        if self._weight <= 0 or model.isInfinity(abs(incumbent)):
            return -math.inf
        rest = self._sense * model.getObjoffset()
        for gain, variable in self._gains:
            best = variable.getUbLocal() if gain > 0 else variable.getLbLocal()
            if model.isInfinity(abs(best)):
                return -math.inf
            rest += gain * best
        return float((incumbent - rest) / self._weight)
