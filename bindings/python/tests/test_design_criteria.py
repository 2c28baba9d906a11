"""D-, A- and I-optimal designs against published values and the definitions."""

import itertools

import numpy as np
import pandas as pd
import pytest

import augfact
from augfact import InputError, Instance
from definitions import Plain, assert_best_of


def quadratic(x, y):
    return [1, x, y, x * x, y * y, x * y]


GRID = np.array([quadratic(x, y) for x, y in itertools.product([-1, 0, 1], repeat=2)], float)


@pytest.mark.parametrize(("s", "determinant", "trace"), [(6, 256, 5), (9, 5184, 2.138889), (12, 30320, 1.527132)])
def test_a_full_quadratic_with_any_repeats(s, determinant, trace):
    d, a = (augfact.solve(Instance.from_design(GRID, s, repeats="any", criterion=name)) for name in "DA")
    assert (np.exp(d.value), np.exp(-a.value)) == pytest.approx((determinant, trace), rel=1e-6)


def test_the_mean_variance_over_the_square():
    # Gauss-Legendre's three points integrate the variance, a quartic, exactly.
    nodes, weights = np.polynomial.legendre.leggauss(3)
    targets = np.array([quadratic(x, y) for x, y in itertools.product(nodes, repeat=2)])[:, :5]
    roles = {"criterion": "I", "targets": targets, "weights": np.outer(weights, weights).ravel()}
    result = augfact.solve(Instance.from_design(GRID[:, :5], 8, repeats=np.inf, **roles))
    assert result.variance == pytest.approx(0.463889, abs=1e-6)


def test_a_designs_figures_are_those_for_each_run():
    instance = Instance.from_design(GRID, 8, repeats=2)
    result = augfact.solve(instance)
    for subset, figures in (result.subset, result.design_values()), (range(9), instance.design_values(range(9))):
        runs = GRID[subset]
        inverse = np.linalg.inv(runs.T @ runs / len(runs))
        variances = np.sum(GRID @ inverse * GRID, axis=1)
        expected = np.linalg.det(inverse) ** (-1 / 6), np.trace(inverse) / 6, variances.mean(), 6 / variances.max()
        assert figures == pytest.approx(expected)
    with pytest.raises(InputError, match="design"):
        Instance(np.eye(3), 2).design_values([0, 1])


@pytest.mark.parametrize(("name", "criterion"), [("D", "entropy"), ("A", "inverse_trace"), ("I", "variance")])
def test_runs_with_several_readings_after_earlier_ones(name, criterion):
    random = np.random.default_rng(0)
    rows, earlier, noise = random.normal(size=(6, 2, 4)), random.normal(size=(1, 2, 4)), random.uniform(0.5, 2, (6, 2))
    offers = {i: [(2 * i + k, noise[i, k]) for k in range(2)] for i in range(6)}
    plain = Plain(criterion, offers, list(range(12)), observed=[(12, 1), (13, 1)])
    plain.rows = np.vstack([*rows, *earlier])
    most = [1, 3, 2, 1, 1, 2]
    values = {each: value for each, value in plain.every(4, 3).items() if all(each.count(i) <= most[i] for i in each)}
    instance = Instance.from_design(rows, 4, criterion=name, observed=earlier, noise=noise, repeats=most)
    assert_best_of(augfact.solve(instance), values)


def test_earlier_runs_are_aligned_with_the_columns_and_may_supply_the_rank():
    frame = pd.DataFrame(GRID, columns=["1", "x", "y", "xx", "yy", "xy"])
    result = augfact.solve(Instance.from_design(frame[:6], 2, observed=frame.iloc[4:, ::-1]))
    plain = Plain("entropy", {i: [(i, 1)] for i in range(6)}, [], observed=[(i, 1) for i in range(4, 9)], rows=GRID)
    assert_best_of(result, plain.every(2))


@pytest.mark.parametrize(
    ("roles", "words"),
    [({"criterion": "G"}, "choose from D, A, I"), ({"trend": "constant"}, "no trend"), ({"observed": [0]}, "table")],
)
def test_what_a_design_cannot_have_is_refused(roles, words):
    with pytest.raises(InputError, match=words):
        Instance.from_design(GRID, 6, **roles)
