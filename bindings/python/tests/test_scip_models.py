"""Every criterion and role in the constraint handler, against enumeration."""

import os

import numpy as np
import pytest
from pyscipopt import SCIP_PARAMSETTING

from augfact import Cut, Instance, Solver, State
from augfact.scip import add_entropy
from augfact.scip._rows import tamed
from definitions import PAIRS, seeded_case
from models import dot, new_model
from support import enumerated, spatial

SEEDS = range(int(os.environ.get("AUGFACT_MODELS", 100)) // 50)


@pytest.mark.parametrize(("kind", "criterion"), [pair for pair in PAIRS if pair[0] in ("covariance", "design")])
@pytest.mark.parametrize("goal", ["value", "value less cost", "least cost"])
def test_a_seeded_model_of_any_criterion(kind, criterion, goal):
    for seed in SEEDS:
        case = seeded_case(kind, criterion, 10 * seed + len(goal))
        model, x, eta = new_model(case.instance.n)
        costs = np.random.default_rng(seed).uniform(1, 5, case.width)
        spent = dot(costs[case.instance.positions], x)
        values = {subset: value for subset, value in case.values.items() if value > -np.inf}
        level = np.median(list(values.values())) - 1e-3
        handler = add_entropy(model, case.instance, None, x, level if goal == "least cost" else eta)
        bills = {subset: costs[list(subset)].sum() for subset in values}
        if goal == "value":
            budget = np.median(list(bills.values())) + 1e-3
            model.addCons(spent <= budget)
            model.setObjective(eta, "maximize")
            gains = {subset: value for subset, value in values.items() if bills[subset] <= budget}
        elif goal == "value less cost":
            model.setObjective(eta - 0.2 * spent, "maximize")
            gains = {subset: value - 0.2 * bills[subset] for subset, value in values.items()}
        else:
            model.setObjective(-spent, "maximize")
            gains = {subset: -bills[subset] for subset, value in values.items() if value >= level}
        if seed % 2:
            model.setPresolve(SCIP_PARAMSETTING.OFF)
        model.optimize()
        chosen = tuple(handler.subset())
        assert model.getStatus() == "optimal"
        assert (gains[chosen], model.getObjVal()) == pytest.approx((max(gains.values()),) * 2, abs=1e-5)
        assert handler.value() == pytest.approx(values[chosen], abs=1e-6)


@pytest.mark.parametrize("sense", ["maximize", "minimize"])
def test_warm_starts_and_the_childrens_bounds_lose_no_optimum(monkeypatch, sense):
    warmed, relax = [], Solver.relax
    monkeypatch.setattr(Solver, "relax", lambda self: warmed.append(self._sent.get("warm")) or relax(self))
    # Without the heuristics' subsets, the tree itself has to find the optimum.
    monkeypatch.setattr("augfact.scip._tree.Tree._offer", lambda *_: None)
    for seed in range(3):
        model, x, eta = new_model(16)
        handler = add_entropy(model, Instance(spatial(16, seed), 6), None, x, eta, bound="fact")
        model.setObjective(3 * eta + 50 if sense == "maximize" else 50 - 3 * eta, sense)
        model.optimize()
        assert handler.value() == pytest.approx(enumerated(spatial(16, seed), 6)[1].max())
    assert sum(warm is not None for warm in warmed) > len(warmed) / 2


def test_the_variance_under_a_budget_with_at_most_s_in_a_tree():
    instance = Instance(spatial(24), 9, criterion="variance", observed=[0], observed_noise=0, noise=0.1, at_most=True)
    costs = np.random.default_rng(0).integers(1, 6, 24)
    model, x, eta = new_model(instance.n)
    handler = add_entropy(model, instance, None, x, eta)
    model.addCons(dot(costs[instance.positions], x) <= 13)
    model.setObjective(eta, "maximize")
    model.optimize()
    assert list(handler.subset()) == Solver(instance, constraints=(costs, 0, 13)).solve().names


def test_taming_a_cut_loses_nothing_with_at_most_s():
    random = np.random.default_rng(0)
    points = np.vstack([np.zeros(8), *(enumerated(np.eye(8), size)[0] for size in (1, 2, 3))])
    for _ in range(200):
        state = np.where(random.random(8) < 0.5, points[random.integers(len(points))], State.FREE).astype(np.int8)
        inside = points[((state == State.FREE) | (points == state)).all(axis=1)]
        cut = Cut(np.where(state == State.FREE, random.normal(size=8) * 10 ** random.uniform(0, 3, 8), 0), 1.0)
        row = tamed(cut, state, 3, upper=5.0, at_most=True)
        before, after = (np.minimum(each.constant + inside @ each.coefficients, 5.0) for each in (cut, row))
        assert after == pytest.approx(before, abs=1e-9)
