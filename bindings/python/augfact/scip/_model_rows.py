"""Finds the model's linear rows in x alone, which the solver can take as side constraints."""

import math
from typing import Any, NamedTuple

from pyscipopt import Model

from .._sides import Constraint
from ._constraint import Entropy


class ModelRows(NamedTuple):
    constraints: list[Constraint]
    conflicts: list[tuple[int, int]]
    whole: bool
    """The model has no other constraint, so the solver knows which subsets it allows."""


def read_rows(entropy: Entropy) -> ModelRows:
    """Reads the original model, whose rows hold at every node whatever presolve does. Variables are by position."""
    model, instance = entropy.model, entropy.instance
    positions = {variable.ptr(): position for position, variable in enumerate(entropy.x)}
    constraints, conflicts, whole = [], [], len(positions) == instance.n
    fewest = 0 if instance.at_most else instance.s
    for constraint in model.getConss(transformed=False):
        if not constraint.isChecked() or constraint.getConshdlrName() == entropy.name:
            continue
        terms = _terms(model, constraint)
        if terms is None or not terms.keys() <= positions.keys():
            whole = whole and terms is not None and terms.keys() == {entropy.eta.ptr()}
            continue
        values = {positions[pointer]: value for pointer, value in terms.items() if value != 0}
        lower, upper = _limits(model, constraint, all(value.is_integer() for value in values.values()))
        ones = set(values.values()) == {1.0}
        if ones and len(values) == 2 and lower <= 0 and upper == 1:
            first, second = values
            conflicts.append((first, second))
        elif lower <= upper and not (ones and len(values) == instance.n and lower <= fewest and instance.s <= upper):
            constraints.append(Constraint(values, lower, upper))
    return ModelRows(constraints, conflicts, whole)


def _terms(model: Model, constraint: Any) -> dict[int, float] | None:
    if not constraint.isLinearType() or constraint.isModifiable() or constraint.isLocal():
        return None
    variables, values = model.getConsVars(constraint), model.getConsVals(constraint)
    if variables is None or values is None:
        return None
    terms: dict[int, float] = {}
    for variable, value in zip(variables, values, strict=True):
        terms[variable.ptr()] = terms.get(variable.ptr(), 0.0) + value
    return terms


def _limits(model: Model, constraint: Any, integral: bool) -> tuple[float, float]:
    """Widened by SCIP's tolerance, which is the looser one: the solver must allow every subset that SCIP does."""

    def widened(upper: float) -> float:
        if model.isInfinity(upper):
            return math.inf
        upper += model.feastol() * max(1.0, abs(upper))
        return float(math.floor(upper)) if integral else upper

    return -widened(-model.getLhs(constraint)), widened(model.getRhs(constraint))
