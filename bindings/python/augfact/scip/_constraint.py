"""The constraint itself, in the user's own variables."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from pyscipopt import Model, Variable

from .._convert import Floats, Indices
from .._instance import Instance


@dataclass
class Entropy:
    """The entropy of the subset that x picks is at least eta. No subset is above `upper`."""

    model: Model
    name: str
    instance: Instance
    x: list[Variable]
    eta: Variable
    upper: float
    cuts: int = 0

    def values(self, solution: Any) -> tuple[Floats, float]:
        """x and eta in a solution; None is the current node's."""
        value = self.model.getSolVal
        return np.array([value(solution, variable) for variable in self.x]), value(solution, self.eta)

    def subset_at(self, x: Floats) -> Indices | None:
        subset = np.flatnonzero(x > 0.5)
        fits = len(subset) <= self.instance.s if self.instance.at_most else len(subset) == self.instance.s
        return subset if fits and np.abs(x - (x > 0.5)).max() < 0.01 else None

    def allows(self, entropy: float, eta: float) -> bool:
        # Absolute, where SCIP's own test is relative: an entropy is a logarithm.
        return bool(eta <= entropy + self.model.feastol())

    def holds(self, solution: Any) -> bool:
        x, eta = self.values(solution)
        subset = self.subset_at(x)
        return subset is not None and self.allows(self.instance.entropy(subset), eta)
