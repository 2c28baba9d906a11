"""Seeded SCIP models against enumeration. `make harden` runs many more."""

import os

import numpy as np
import pandas as pd
import pytest
from pyscipopt import SCIP_PARAMSETTING

from augfact.scip import add_entropy
from models import assert_optimal, dot, new_model
from support import KINDS, allowed_by, enumerated, random_sides

N, S = 11, 4


def add_rows(model, x, points, seed):
    """Rows and conflicts in x alone, and now and then constraints that the solver cannot be given."""
    options = random_sides(N, S, seed)
    (matrix, lower, upper), conflicts = options["constraints"], options.get("conflicts", [])
    for row, at_least, at_most in zip(matrix, lower, upper, strict=True):
        model.addCons(dot(row, x) == at_most if at_least == at_most else dot(row, x) <= at_most)
    for first, second in conflicts:
        model.addCons(x[first] + x[second] <= 1)
    allowed = allowed_by(points, options["constraints"], conflicts)
    if seed % 5 == 0:
        both = model.addVar(vtype="B")
        model.addConsAnd(x[:2], both)
        model.addCons(both + x[2] + x[3] == 1)
        allowed &= points[:, 0] * points[:, 1] + points[:, 2] + points[:, 3] == 1
    return allowed


@pytest.mark.parametrize("seed", range(int(os.environ.get("AUGFACT_MODELS", 16))))
def test_a_seeded_model(seed):
    random, (model, x, eta) = np.random.default_rng(seed), new_model(N)
    covariance, costs = KINDS[seed % len(KINDS)](N, seed), random.random(N)
    points, entropies = enumerated(covariance, S)
    allowed = add_rows(model, x, points, seed) & np.isfinite(entropies)
    level = np.quantile(entropies[np.isfinite(entropies)], 0.8) - 1e-3
    goal, bound = random.integers(4), random.choice(["auto", "linx_block", "aug_fact"])
    # Labels that are also positions must not move the rows.
    frame = pd.DataFrame(covariance, range(N)[::-1], range(N)[::-1])
    handler = add_entropy(model, frame, S, x, level if goal == 0 else eta, bound=bound)
    if goal == 0:
        model.setObjective(-dot(costs, x), "maximize")
        values = np.where(entropies >= level, -points @ costs, -np.inf)
    else:
        weight = 1.0 if goal == 1 else 0.0
        model.setObjective(eta - weight * dot(costs, x), "maximize")
        values = entropies - weight * points @ costs
    if random.random() < 0.3:
        model.setPresolve(SCIP_PARAMSETTING.OFF)
    model.optimize()
    values = np.where(allowed, values, -np.inf)
    if values.max() == -np.inf:
        assert model.getStatus() == "infeasible"
    else:
        assert_optimal(model, handler, points, values)
