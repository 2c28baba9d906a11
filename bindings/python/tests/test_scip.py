"""The constraint handler against enumeration."""

import numpy as np
import pandas as pd
import pytest
from pyscipopt import SCIP_EVENTTYPE, SCIP_PARAMSETTING

import augfact
from augfact import Cut, State
from augfact.scip import add_entropy
from augfact.scip._model_rows import read_rows
from augfact.scip._rows import tamed
from models import assert_optimal, dot, new_model
from support import KINDS, enumerated, spatial

N, S = 14, 4
COSTS = np.random.default_rng(1).integers(1, 10, N).astype(float)
REGIONS = np.arange(N) % 3 == np.arange(3)[:, None]
BUDGET = 16


def add_sides(model, x, points):
    """Adds a budget and a sensor in each region, and tells which points obey them."""
    model.addCons(dot(COSTS, x) <= BUDGET)
    for region in REGIONS:
        model.addCons(dot(region, x) >= 1)
    return (points @ COSTS <= BUDGET) & (points @ REGIONS.T >= 1).all(axis=1)


SETTINGS = {
    "default": lambda model: None,
    "no presolve": lambda model: model.setPresolve(SCIP_PARAMSETTING.OFF),
    "no separation": lambda model: model.setParams({"separating/maxrounds": 0, "separating/maxroundsroot": 0}),
    "no LP": lambda model: model.setParam("lp/solvefreq", -1),
}


@pytest.mark.parametrize("setting", SETTINGS)
@pytest.mark.parametrize("kind", KINDS)
def test_side_constraints(kind, setting):
    (model, x, eta), (points, entropies) = new_model(), enumerated(kind(N), S)
    allowed = add_sides(model, x, points)
    handler = add_entropy(model, kind(N), S, x, eta)
    model.setObjective(eta, "maximize")
    SETTINGS[setting](model)
    model.optimize()
    assert_optimal(model, handler, points, np.where(allowed, entropies, -np.inf))


def test_only_rows_that_bind_x_alone_are_handed_over():
    model, x, eta = new_model(4)
    handler, other = add_entropy(model, spatial(4), 2, x, eta), model.addVar(vtype="B")
    model.addCons(x[0] + x[1] <= 1)
    model.addConsKnapsack(x[1:], [2, 3, 4], 6)
    model.addCons(x[0] <= 0, check=False, enforce=False)
    rows = read_rows(handler._entropy)
    assert rows == ([({1: 2, 2: 3, 3: 4}, -np.inf, 6)], [(0, 1)], True)
    model.addCons(x[2] + other <= 1)
    model.addConsIndicator(x[2] + x[3] <= 0, other)
    model.addConsDisjunction([x[0] <= 0, x[3] <= 0])
    assert read_rows(handler._entropy) == rows._replace(whole=False)


def test_a_subset_within_scips_tolerance_of_a_row_is_not_lost():
    model, x, eta = new_model(3)
    model.addCons(dot([0.5, 0.5000001, 0.1], x) <= 1)
    handler = add_entropy(model, np.diag([3.0, 2, 1]), 2, x, eta)
    model.setObjective(eta, "maximize")
    model.setPresolve(SCIP_PARAMSETTING.OFF)
    model.optimize()
    assert list(handler.subset()) == [0, 1]


def test_the_rows_and_the_branching_save_nodes():
    def nodes_and_entropy(**options):
        model, x, eta = new_model(30)
        model.addCons(dot(np.random.default_rng(0).uniform(1, 10, 30), x) <= 35)
        handler = add_entropy(model, spatial(30), 10, x, eta, **options)
        model.setObjective(eta, "maximize")
        model.optimize()
        return model.getNTotalNodes(), handler.entropy()

    (few, entropy), (many, expected) = nodes_and_entropy(), nodes_and_entropy(use_rows=False, branch=False)
    assert entropy == pytest.approx(expected)
    assert few < many


def test_the_side_constraints_forbid_what_the_heuristics_find():
    (model, x, _), (points, entropies) = new_model(), enumerated(spatial(N), S)
    assert entropies[add_sides(model, x, points)].max() < entropies.max() - 0.01


@pytest.mark.parametrize("kind", KINDS)
def test_least_cost_for_a_level_of_entropy(kind):
    (model, x, _), (points, entropies) = new_model(), enumerated(kind(N), S)
    level = np.quantile(entropies[np.isfinite(entropies)], 0.97) - 1e-4
    handler = add_entropy(model, kind(N), S, x, level)
    model.setObjective(dot(COSTS, x), "minimize")
    model.optimize()
    assert_optimal(model, handler, points, np.where(entropies >= level, -points @ COSTS, -np.inf))


@pytest.mark.parametrize("sense", ["maximize", "minimize"])
@pytest.mark.parametrize("kind", KINDS)
def test_entropy_less_a_cost(kind, sense):
    (model, x, eta), (points, entropies) = new_model(), enumerated(kind(N), S)
    handler, spent = add_entropy(model, kind(N), S, x, eta), model.addVar()
    model.addCons(spent >= dot(COSTS, x))
    gain = 2 * eta - 0.2 * spent + 0.5 * x[0] - 7
    model.setObjective(gain if sense == "maximize" else -gain, sense)
    model.optimize()
    assert_optimal(model, handler, points, 2 * entropies - 0.2 * points @ COSTS + 0.5 * points[:, 0] - 7)


def test_a_row_in_both_eta_and_x_without_an_lp():
    (model, x, eta), (points, entropies) = new_model(7), enumerated(spatial(7, 18), 3)
    handler, costs = add_entropy(model, spatial(7, 18), 3, x, eta), np.random.default_rng(18).random(7)
    model.addCons(eta + dot(costs, x) <= 0.8)
    model.setObjective(eta, "maximize")
    SETTINGS["no LP"](model)
    model.optimize()
    assert_optimal(model, handler, points, np.minimum(entropies, 0.8 - points @ costs))
    model.freeTransform()
    assert model.getParam("propagating/pseudoobj/freq") == new_model(1)[0].getParam("propagating/pseudoobj/freq")


def test_a_cost_alone_cannot_choose_a_singular_subset():
    model, x, eta = new_model(3)
    handler = add_entropy(model, [[1, 1, 0], [1, 1, 0], [0, 0, 1]], 2, x, eta)
    model.setObjective(dot([1, 2, 9], x))
    model.optimize()
    assert list(handler.subset()) == [0, 2]


@pytest.mark.parametrize("seed", range(3))
def test_variables_that_presolve_fixes_and_aggregates(seed):
    (model, x, eta), (points, entropies) = new_model(), enumerated(spatial(N, seed), S)
    score = model.addVar(lb=None)
    for constraint in x[0] == 1, x[1] == 0, x[2] == x[3], x[4] + x[5] == 1, x[6] == x[7] + x[8], score == 3 * eta + 1:
        model.addCons(constraint)
    handler = add_entropy(model, spatial(N, seed), S, x, eta)
    model.setObjective(score, "maximize")
    model.presolve()
    assert {"FIXED", "AGGREGATED"} <= {model.getTransformedVar(variable).getStatus() for variable in x}
    model.optimize()
    p = points.T
    allowed = (p[0] == 1) & (p[1] == 0) & (p[2] == p[3]) & (p[4] + p[5] == 1) & (p[6] == p[7] + p[8])
    assert_optimal(model, handler, points, np.where(allowed, 3 * entropies + 1, -np.inf))


def test_restarts():
    covariance, (model, x, eta) = spatial(40), new_model(40)
    handler = add_entropy(model, covariance, 10, x, eta, bound="aug_fact")
    model.setObjective(eta, "maximize")
    restarted_at = []

    def restart(model, _event):
        if model.getNNodes() == 3 and len(restarted_at) < 2:
            restarted_at.append(model.getNTotalNodes())
            model.restartSolve()

    model.attachEventHandlerCallback(restart, [SCIP_EVENTTYPE.NODESOLVED])
    model.optimize()
    assert len(restarted_at) == 2
    assert model.getNTotalNodes() > model.getNNodes()
    assert model.getStatus() == "optimal"
    assert handler.entropy() == pytest.approx(augfact.solve(covariance, 10).entropy, abs=1e-6)


def test_a_model_can_be_changed_and_solved_again():
    (model, x, eta), (points, entropies) = new_model(), enumerated(spatial(N), S)
    handler = add_entropy(model, spatial(N), S, x, eta)
    model.setObjective(eta, "maximize")
    model.optimize()
    assert_optimal(model, handler, points, entropies)
    model.freeTransform()
    before = model.getNConss()
    allowed = add_sides(model, x, points)
    model.optimize()
    assert_optimal(model, handler, points, np.where(allowed, entropies, -np.inf))
    model.freeTransform()
    for constraint in model.getConss()[before:]:
        model.delCons(constraint)
    model.optimize()
    assert_optimal(model, handler, points, entropies)


def test_two_covariances_share_one_eta():
    model, x, eta = new_model()
    handlers = [add_entropy(model, spatial(N, seed), S, x, eta) for seed in (1, 2)]
    model.setObjective(eta, "maximize")
    model.optimize()
    (points, first), (_, second) = enumerated(spatial(N, 1), S), enumerated(spatial(N, 2), S)
    assert_optimal(model, handlers[0], points, np.minimum(first, second))


@pytest.mark.parametrize(("n", "s"), [(1, 1), (5, 1), (5, 4), (5, 5)])
def test_the_extreme_sizes_with_labels(n, s):
    frame, (model, x, eta) = pd.DataFrame(spatial(n), columns=list("abcde")[:n]), new_model(n)
    handler = add_entropy(model, frame, s, x, eta)
    model.setObjective(eta, "maximize")
    model.optimize()
    assert handler.labels() == augfact.solve(frame, s).labels


def test_a_design_with_repeats_stands_for_the_covariance():
    instance, (model, x, eta) = (
        augfact.Instance.from_design(np.vander(np.linspace(-1, 1, 5), 3), 6, repeats=2),
        new_model(10),
    )
    handler = add_entropy(model, instance, None, x, eta)
    model.setObjective(eta, "maximize")
    model.optimize()
    assert (list(handler.subset()), handler.entropy()) == ([0, 0, 2, 2, 4, 4], pytest.approx(np.log(32)))


def test_a_level_above_the_optimum_is_infeasible():
    model, x, _ = new_model()
    handler = add_entropy(model, spatial(N), S, x, enumerated(spatial(N), S)[1].max() + 1e-4)
    model.optimize()
    with pytest.raises(augfact.Error, match="its status is infeasible"):
        handler.subset()


def test_bad_arguments_leave_the_model_alone():
    model, x, eta = new_model()
    for binaries, level, words in [(x[1:], eta, "14 variables"), ([eta, *x[1:]], eta, "binary"), (x, np.nan, "eta")]:
        with pytest.raises(augfact.InputError, match=words):
            add_entropy(model, spatial(N), S, binaries, level)
    assert model.getNConss() == 0


def test_an_eta_that_cannot_be_negative_draws_a_warning():
    model, x, _ = new_model()
    with pytest.warns(UserWarning, match="lb=None"):
        add_entropy(model, 0.01 * spatial(N), S, x, model.addVar())


def test_taming_a_cut_loses_nothing():
    random, points = np.random.default_rng(0), enumerated(np.eye(8), 3)[0]
    for _ in range(200):
        state = np.where(random.random(8) < 0.3, points[random.integers(len(points))], State.FREE).astype(np.int8)
        inside = points[((state == State.FREE) | (points == state)).all(axis=1)]
        cut = Cut(np.where(state == State.FREE, random.normal(size=8) * 10 ** random.uniform(0, 3, 8), 0), 1.0)
        row = tamed(cut, state, 3, upper=5.0)
        before, after = (np.minimum(each.constant + inside @ each.coefficients, 5.0) for each in (cut, row))
        assert after == pytest.approx(before, abs=1e-9)
