"""SCIP models for the tests."""

import pytest
from pyscipopt import Model, quicksum


def new_model(n=14):
    model = Model()
    model.hideOutput()
    # A handler that loops fails the test at this limit.
    model.setParam("limits/time", 60)
    return model, [model.addVar(vtype="B") for _ in range(n)], model.addVar("eta", lb=None)


def dot(weights, x):
    return quicksum(float(weight) * variable for weight, variable in zip(weights, x, strict=True))


def assert_optimal(model, handler, points, values):
    """`values` is each subset's objective, higher being better, or -inf where the model forbids it."""
    assert model.getStatus() == "optimal"
    assert values[points[:, handler.subset()].all(axis=1)].item() == pytest.approx(values.max(), abs=1e-5)
    sense = 1 if model.getObjectiveSense() == "maximize" else -1
    assert sense * model.getObjVal() == pytest.approx(values.max(), abs=1e-5)
