"""Instances from features, samples and designs."""

import itertools

import numpy as np
import pandas as pd
import pytest

import augfact
from augfact import Constraint, ErrorCode, InputError, Instance, Outcome, Solver
from support import allowed_by, assert_best, enumerated, random_sides

TABLE = np.random.default_rng(0).normal(size=(10, 4))
NAMES = list("abcdefghij")
QUADRATIC = np.vander(np.linspace(-1, 1, 5), 3)
GRID = [[1, u, v, u * v, u * u, v * v] for u in (-1, 0, 1) for v in (-1, 0, 1)]


def designs(rows, s, prior=0, repeats=1):
    """Every design as the times that it uses each row, and its log determinant."""
    runs = itertools.combinations_with_replacement(range(len(rows)), s)
    counts = np.array([np.bincount(each, minlength=len(rows)) for each in runs])
    counts = counts[counts.max(axis=1) <= repeats]
    eigenvalues = np.linalg.eigvalsh(prior + np.einsum("ki,ia,ib->kab", counts, rows, rows))
    return counts, np.where(eigenvalues[:, 0] > 1e-10, np.log(eigenvalues.clip(1e-300)).sum(axis=1), -np.inf)


@pytest.mark.parametrize("seed", range(8))
def test_seeded_features_agree_with_enumeration(seed):
    features, (s, nugget) = np.random.default_rng(seed).normal(size=(10, 4)), [(3, 0), (4, 0), (6, 0.1)][seed % 3]
    (points, entropies), options = enumerated(features @ features.T + nugget * np.eye(10), s), random_sides(10, s, seed)
    instance = Instance.from_features(features, s, nugget)
    assert_best(augfact.solve(instance), points, entropies)
    assert_best(augfact.solve(instance, **options), points, np.where(allowed_by(points, **options), entropies, -np.inf))


def test_samples_give_the_frames_covariance_and_its_columns():
    samples = pd.DataFrame(TABLE.T + 1000, columns=NAMES).assign(a=0.1)
    result = augfact.solve(Instance.from_samples(samples, 3))
    assert result.entropy == pytest.approx(enumerated(samples.iloc[:, 1:].cov().to_numpy(), 3)[1].max())
    assert result.entropy == pytest.approx(np.linalg.slogdet(samples[result.names].cov())[1])
    assert Instance.from_samples(samples, 2).entropy(["a", "b"]) == -np.inf
    assert augfact.solve(Instance.from_features(pd.DataFrame(TABLE, NAMES), 1), keep="c").names == ["c"]


def test_monomials_whose_gram_matrix_is_beyond_doubles():
    features = np.vander(np.linspace(0, 1, 1001), 11, increasing=True)
    result = Solver(Instance.from_features(features, 11)).search("greedy")
    nodes = features[result.subset, 1]
    assert result.entropy == pytest.approx(
        2 * sum(np.log(b - a) for a, b in itertools.combinations(nodes, 2)), abs=1e-5
    )


def test_a_straight_line():
    result = augfact.solve(Instance.from_design([[1, 0], [1, 1], [1, 2], [1, 4]], 3))
    assert (result.names, result.entropy) == ([0, 1, 3], pytest.approx(np.log(26)))


def test_a_parabola_with_repeats():
    instance = Instance.from_design(pd.DataFrame(QUADRATIC, [-1, -0.5, 0, 0.5, 1]), 6, repeats=3)
    result = augfact.solve(instance)
    assert (list(result.subset), result.names) == ([0, 0, 2, 2, 4, 4], [-1, -1, 0, 0, 1, 1])
    assert result.entropy == instance.entropy(result.subset) == pytest.approx(np.log(32))
    with pytest.raises(InputError, match=r"subset: candidate 0 .* 4 times"):
        instance.entropy([0, 0, 0, 0, 2, 4])


def test_a_run_that_is_kept_three_times_needs_repeats():
    for keep in [2, 2, 2], {2: 3}:
        result = augfact.solve(Instance.from_design(QUADRATIC, 5, repeats=3), keep=keep)
        assert (result.names, result.entropy) == ([0, 2, 2, 2, 4], pytest.approx(2.484907, abs=1e-6))
    with pytest.raises(InputError, match="repeats"):
        augfact.solve(Instance.from_design(QUADRATIC, 5), keep=[2, 2, 2])


def test_zeros_and_ones_that_may_be_a_mask_or_repeats_are_refused():
    with pytest.raises(InputError, match="True and False"):
        augfact.solve(Instance.from_design(QUADRATIC, 7, repeats=3), keep=[1, 0, 0, 0, 1])


def test_repeats_beyond_s_cost_nothing_and_hold_for_another_s():
    instance = Instance.from_design(QUADRATIC, 3, repeats=10**9)
    assert instance.n == 15
    assert augfact.solve(instance, 12).names == [0] * 4 + [2] * 4 + [4] * 4


@pytest.mark.parametrize("sides", [{}, {"constraints": Constraint(np.arange(9), ub=50)}, {"conflicts": [(1, 3)]}])
def test_repeats_do_not_multiply_the_tree(sides):
    assert augfact.solve(Instance.from_design(GRID, 13, repeats=6), node_limit=2000, **sides).outcome == Outcome.DONE


def test_a_spacing_allows_one_run_at_a_site():
    result = augfact.solve(
        Instance.from_design(QUADRATIC, 3, np.diag([9, 0, 9]), repeats=3), spacing=(QUADRATIC[:, 1], 0.6)
    )
    assert result.names == [0, 2, 4]


def test_a_full_quadratic_model_on_a_grid():
    assert augfact.solve(Instance.from_design(GRID, 6)).entropy == pytest.approx(5.545177, abs=1e-6)


def test_the_units_of_a_column_do_not_matter():
    plain, scaled = (augfact.solve(Instance.from_design(TABLE * units, 6)) for units in (1, [1e6, 1e-6, 1, 1]))
    assert (scaled.names, scaled.entropy) == (plain.names, pytest.approx(plain.entropy))


def test_an_intercept_with_every_dummy_is_refused_with_a_column():
    rows = pd.get_dummies(pd.Series(list("xyzxyz"))).assign(intercept=1)
    with pytest.raises(InputError, match=r"column \d \('(x|y|z|intercept)'\)") as caught:
        Instance.from_design(rows, 5)
    assert caught.value.code == ErrorCode.RANK


@pytest.mark.parametrize("seed", range(8))
def test_seeded_designs_with_repeats_and_constraints_agree_with_enumeration(seed):
    random = np.random.default_rng(seed)
    rows, costs, repeats = random.normal(size=(7, 3)), random.integers(1, 6, 7), 1 + seed % 3
    prior = np.diag(random.random(3)) if seed % 2 else None
    instance = Instance.from_design(rows, 5, prior, repeats)
    counts, values = designs(rows, 5, 0 if prior is None else prior, repeats)
    allowed = (counts @ costs <= 17) & (counts[:, 0] >= min(repeats, 2)) & (counts[:, 1] == 0)
    allowed &= counts[:, 2] * counts[:, 3] == 0
    sides = {"constraints": Constraint(costs, ub=17), "keep": [0, 0], "exclude": 1, "conflicts": [(2, 3)]}
    if repeats == 1:
        sides["keep"] = [0]
    for options, expected in ({}, values), (sides, np.where(allowed, values, -np.inf)):
        result = augfact.solve(instance, **options)
        assert result.entropy == pytest.approx(expected.max())
        if result.outcome != Outcome.INFEASIBLE:
            chosen = (counts == np.bincount(result.subset, minlength=7)).all(axis=1)
            assert expected[chosen].item() == pytest.approx(result.entropy)


def test_a_prior_is_aligned_with_the_columns():
    rows, prior = (
        pd.DataFrame(TABLE, columns=list("wxyz")),
        pd.DataFrame(np.diag([9, 1, 0.1, 4]), list("wxyz"), list("wxyz")),
    )
    result = augfact.solve(Instance.from_design(rows, 2, prior.iloc[::-1, [1, 0, 3, 2]]))
    assert result.entropy == pytest.approx(designs(TABLE, 2, prior.to_numpy())[1].max())


def with_nan(row, column):
    table = TABLE.copy()
    table[row, column] = np.nan
    return table


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Instance.from_features(with_nan(7, 2), 2), r"\b7\b.*\b2\b|\b2\b.*\b7\b"),
        (lambda: Instance.from_features(TABLE, 5), "design"),
        (lambda: Instance.from_samples(with_nan(7, 2), 2), "variable 2 .* sample 7.* complete"),
        (
            lambda: Instance.from_samples(np.where(np.eye(4), np.nan, TABLE[:4]), 2),
            "only 0 of 4 samples",
        ),
        (lambda: Instance.from_samples(TABLE[:1], 1), "2 samples"),
        (lambda: Instance.from_design(with_nan(7, 2), 5, repeats=2), "row 7, column 2"),
        (lambda: Instance.from_design(TABLE, 5, repeats=0), "repeats"),
        (lambda: Instance.from_design(TABLE, 10**8, repeats=10**8), "limit"),
        (lambda: Instance.from_design(TABLE, 5, np.eye(3)), "4 by 4"),
        (lambda: Instance.from_design(TABLE, 5, -np.eye(4)), "prior"),
    ],
)
def test_a_bad_table_is_refused_with_the_place(make, words):
    with pytest.raises(InputError, match=words):
        make()
