"""Rows, conflicts and spacing against enumeration."""

import os

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from scipy.optimize import LinearConstraint

import augfact
from augfact import Bound, Constraint, InputError, Instance, Outcome, Solver, Spacing, State
from support import KINDS, allowed_by, assert_best, duplicates, enumerated, random_sides, spatial

N, S = 10, 4
C, NAMES = spatial(N), list("abcdefghij")
FRAME = pd.DataFrame(C, NAMES, NAMES)
POINTS, ENTROPIES = enumerated(C, S)
BEST = POINTS[ENTROPIES.argmax()]
COSTS = 1.0 + np.arange(N) + 10 * BEST
SITES = np.random.default_rng(5).random((N, 2))


@pytest.mark.parametrize("bound", [Bound.AUTO, Bound.AUG_FACT, Bound.LINX_BLOCK])
def test_seeded_constraints_agree_with_enumeration(bound):
    outcomes = set()
    for seed in range(int(os.environ.get("AUGFACT_MODELS", 30))):
        covariance, options = KINDS[seed % len(KINDS)](N, seed), random_sides(N, S, seed)
        points, entropies = enumerated(covariance, S)
        result = augfact.solve(covariance, S, bound=bound, **options)
        assert_best(result, points, np.where(allowed_by(points, **options), entropies, -np.inf))
        outcomes.add(result.outcome)
    assert outcomes == {Outcome.DONE, Outcome.INFEASIBLE}


BUDGETS = {
    "scipy's": LinearConstraint(COSTS, ub=30),
    "a list": [LinearConstraint(-COSTS, lb=-30)],
    "a tuple": (COSTS, 0, 30),
    "sparse": LinearConstraint(scipy.sparse.csr_array(np.vstack([COSTS, 0 * COSTS])), ub=[30, 0]),
    "sparse, with repeated entries": Constraint(
        scipy.sparse.coo_array((np.tile(COSTS / 2, 2), ([0] * 2 * N, [*range(N)] * 2))), ub=30
    ),
    "a reordered series": Constraint(pd.Series(COSTS, NAMES)[::-1], ub=30),
    "a reordered frame": Constraint(
        pd.DataFrame([COSTS, np.ones(N)], ["cost", "count"], NAMES).iloc[:, ::-1],
        ub=pd.Series({"count": S, "cost": 30}),
    ),
    "a dictionary": Constraint(dict(zip(NAMES, COSTS, strict=True)), ub=30),
    "in millions, beside a count": [Constraint(1e6 * COSTS, ub=3e7), Constraint(np.ones(N, bool), S, S)],
    "repeated, and an empty row": [Constraint(COSTS, ub=30)] * 2 + [Constraint({}, 0, 0)],
}


@pytest.mark.parametrize("form", BUDGETS)
def test_every_form_of_a_budget_gives_the_same_subset(form):
    assert BEST @ COSTS > 30
    result = augfact.solve(FRAME, S, constraints=BUDGETS[form])
    assert_best(result, POINTS, np.where(POINTS @ COSTS <= 30, ENTROPIES, -np.inf))


def test_costs_that_meet_the_budget_but_for_rounding():
    result = augfact.solve(np.diag([3.0, 2, 1]), 2, constraints=LinearConstraint([0.1, 0.2, 0.05], ub=0.3))
    assert result.names == [0, 1]


def test_an_equation_with_a_negative_value():
    values = np.where(BEST == 1, -1.0, 2.0)
    result = augfact.solve(C, S, constraints=LinearConstraint(values, 2, 2))
    assert_best(result, POINTS, np.where(POINTS @ values == 2, ENTROPIES, -np.inf))


@pytest.mark.parametrize("impossible", [Constraint({0: 2, 1: 2, 2: 2}, 3, 3), Constraint(COSTS, ub=1)])
def test_the_reason_names_the_row_that_no_subset_meets(impossible):
    result = augfact.solve(C, S, constraints=[Constraint(COSTS, ub=1000), impossible])
    assert (result.outcome, result.subset) == (Outcome.INFEASIBLE, None)
    assert "row 1" in result.reason


@pytest.mark.parametrize(("dear", "cheap"), [(0, 6), (6, 0)])
def test_twins_that_differ_in_cost_both_stay_candidates(dear, cheap):
    rules = [Constraint({dear: 5, cheap: 1}, 1, 2)]
    assert cheap in augfact.solve(duplicates(N), S, constraints=rules).names


def test_the_one_subset_that_no_heuristic_would_pick_is_found():
    weights, worst = 2.0 ** np.arange(N), POINTS[ENTROPIES.argmin()]
    result = augfact.solve(C, S, constraints=LinearConstraint(weights, worst @ weights, worst @ weights))
    assert (result.outcome, result.names) == (Outcome.DONE, list(np.flatnonzero(worst)))


def test_conflicts_and_spacing_by_label():
    first, second = np.flatnonzero(BEST)[:2]
    expected = np.where(allowed_by(POINTS, conflicts=[(first, second)], spacing=(SITES, 0.3)), ENTROPIES, -np.inf)
    spacing = Spacing(pd.DataFrame(SITES, NAMES)[::-1], 0.3)
    for conflicts in [(NAMES[first], NAMES[second])], pd.DataFrame([[NAMES[first], NAMES[second]]]), [[first, second]]:
        assert_best(augfact.solve(FRAME, S, conflicts=conflicts, spacing=spacing), POINTS, expected)


def test_kept_stations_may_be_close_to_each_other_but_not_to_new_ones():
    line = np.array([0, 1, 2, 10, 11, 20])
    result = augfact.solve(np.diag([1.0, 1, 9, 8, 7, 1]), 4, keep=[0, 1], spacing=(line, 5))
    assert result.names == [0, 1, 3, 5]


def test_spacing_on_the_globe_is_in_kilometres():
    # One degree of the equator is 111.2 km.
    sites, covariance = [(179.5, 0), (-179.5, 0), (0, 0)], np.diag([3.0, 2, 1])
    assert augfact.solve(covariance, 2, spacing=Spacing(sites, 111, lonlat=True)).names == [0, 1]
    assert augfact.solve(covariance, 2, spacing=Spacing(sites, 112, lonlat=True)).names == [0, 2]


def test_each_option_replaces_only_its_own_kind_and_a_clone_keeps_them():
    solver = Solver(Instance(C, S), constraints=Constraint(COSTS, ub=1), spacing=(SITES, 0.3))
    clone = solver.set(constraints=Constraint(COSTS, ub=35)).clone()
    spaced = allowed_by(POINTS, spacing=(SITES, 0.3))
    assert_best(solver.set(constraints=None).solve(), POINTS, np.where(spaced, ENTROPIES, -np.inf))
    assert_best(clone.solve(), POINTS, np.where(spaced & (POINTS @ COSTS <= 35), ENTROPIES, -np.inf))
    assert_best(solver.set(spacing=None).solve(), POINTS, ENTROPIES)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"constraints": Constraint(np.where(np.arange(N) == 2, np.nan, 1), ub=1)}, "nan for 'c'"),
        ({"constraints": [Constraint(COSTS, ub=1), Constraint(COSTS, ub=np.nan)]}, r"constraints\[1\]"),
        ({"constraints": Constraint(COSTS[1:], ub=1)}, "each of 10 variables"),
        ({"constraints": Constraint(np.eye(N), ub=[1, 1])}, "must hold 10 values"),
        ({"constraints": Constraint({"z": 1}, ub=1)}, "'z'"),
        ({"constraints": Constraint(pd.Series(COSTS, list("abcdefghiJ")), ub=1)}, "'J'"),
        ({"constraints": [COSTS]}, "must be a LinearConstraint"),
        ({"conflicts": [("a", "z")]}, r"conflicts\[0\]\[1\] is 'z'"),
        ({"conflicts": ("a", "b")}, "must be a pair"),
        ({"conflicts": [(0, N)]}, "outside 0 to 9"),
        ({"spacing": 0.1}, r"Spacing\(sites, distance\)"),
        ({"spacing": (SITES, -1)}, "-1"),
        ({"spacing": (SITES[1:], 1)}, "10 sites"),
        ({"spacing": (np.where(SITES[3, 1] == SITES, np.nan, SITES), 1)}, "NaN at site 3"),
        ({"spacing": Spacing(SITES + 95, 1, lonlat=True)}, "site 0 has latitude 95"),
    ],
)
def test_a_bad_constraint_is_refused_and_leaves_the_solver_as_it_was(options, words):
    solver = Solver(Instance(FRAME, S), constraints=Constraint(COSTS, ub=30))
    with pytest.raises(InputError, match=words):
        solver.set(**options)
    assert_best(solver.solve(), POINTS, np.where(POINTS @ COSTS <= 30, ENTROPIES, -np.inf))


def test_a_search_on_relax_and_its_branching_variable_finds_the_optimum():
    solver, values = Solver(Instance(C, S), constraints=Constraint(COSTS, ub=30)), ENTROPIES[POINTS @ COSTS <= 30]
    best, nodes = -np.inf, [np.full(N, State.FREE)]
    while nodes:
        node = solver.set(state=nodes.pop(), lower=best).relax()
        if node.outcome in (Outcome.CUTOFF, Outcome.INFEASIBLE):
            continue
        if node.branch is None:
            best = max(best, solver.instance.entropy(np.flatnonzero(node.state == State.IN)))
        else:
            assert node.state[node.branch] == State.FREE
            nodes += [np.where(np.arange(N) == node.branch, value, node.state) for value in (State.OUT, State.IN)]
    assert best == pytest.approx(values.max())
