"""Matrices, and enumeration in plain numpy."""

import itertools
import os
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[3]


def shared_file(name):
    """A benchmark matrix. They are no part of the project, so the test is skipped without them, except in CI."""
    path = ROOT.parent / "shared" / "data" / f"{name}.txt"
    if not path.exists():
        if "CI" in os.environ:
            pytest.fail("../shared is missing, and no test may be skipped in CI")
        pytest.skip("it needs the data in ../shared")
    return path


def spatial(n, seed=0):
    random = np.random.default_rng(seed)
    sites, deviations = random.random((n, 2)), random.uniform(0.7, 1.4, n)
    return np.exp(-np.linalg.norm(sites[:, None] - sites, axis=2) / 0.4) * np.outer(deviations, deviations)


def duplicates(n, seed=0):
    copies = np.r_[np.arange(n - 4), 0, 0, 1, 2]
    return spatial(n - 4, seed)[np.ix_(copies, copies)]


def nearly_singular(n, seed=0):
    return duplicates(n, seed) + 1e-10 * np.eye(n)


def low_rank(n, seed=0):
    factor = np.random.default_rng(seed).normal(size=(n, 5))
    return factor @ factor.T


def mixed_units(n, seed=0):
    units = 10 ** np.random.default_rng(seed).uniform(-6, 6, n)
    return spatial(n, seed) * np.outer(units, units)


def ties(n, seed=0):
    return 0.7 * np.eye(n) + 0.3


KINDS = [spatial, duplicates, nearly_singular, low_rank, mixed_units, ties]


def endless(n=150):
    """With s = n/2, no test will see the end of its proof."""
    factor = np.random.default_rng(0).normal(size=(n, n + 10))
    return np.corrcoef(factor)


def enumerated(covariance, s):
    """Every subset as a 0/1 row, and its entropy."""
    subsets = np.array(list(itertools.combinations(range(len(covariance)), s)))
    deviations = np.sqrt(np.diag(covariance))
    blocks = (covariance / np.outer(deviations, deviations))[subsets[:, :, None], subsets[:, None, :]]
    eigenvalues = np.linalg.eigvalsh(blocks)
    entropies = np.log(eigenvalues.clip(1e-300)).sum(axis=1) + 2 * np.log(deviations)[subsets].sum(axis=1)
    points = np.zeros((len(subsets), len(covariance)))
    np.put_along_axis(points, subsets, 1, axis=1)
    return points, np.where(eigenvalues[:, 0] > 1e-14, entropies, -np.inf)


def random_sides(n, s, seed):
    """Options with rows of either sign and any scale, and now and then conflicts, a spacing and kept variables."""
    random = np.random.default_rng(seed)
    matrix = random.integers(-3, 8, (2, n)) * 10.0 ** random.integers(-3, 7, (2, 1))
    middle = matrix[:, random.permutation(n)[:s]].sum(axis=1)
    options = {"constraints": (matrix, np.where(random.random(2) < 0.2, middle, -np.inf), middle)}
    if seed % 2:
        options["conflicts"] = [random.permutation(n)[:2] for _ in range(4)]
    if seed % 3:
        options |= {"spacing": (random.random((n, 2)), 0.3), "keep": random.permutation(n)[: seed % 4 % 3]}
    return options


def allowed_by(points, constraints=None, conflicts=(), spacing=None, keep=()):
    """Which of the 0/1 rows meet those options."""
    allowed, pairs = points[:, list(keep)].all(axis=1), list(conflicts)
    if constraints is not None:
        matrix, lower, upper = constraints
        slack = 1e-9 * np.abs(matrix).max(axis=1).clip(1)
        allowed &= ((points @ matrix.T >= lower - slack) & (points @ matrix.T <= upper + slack)).all(axis=1)
    if spacing is not None:
        sites, distance = spacing
        close = np.argwhere(np.triu(np.linalg.norm(sites[:, None] - sites, axis=2) < distance, 1))
        pairs += [pair for pair in close if not set(pair) <= set(keep)]
    for first, second in pairs:
        allowed &= points[:, first] + points[:, second] < 2
    return allowed


def assert_best(result, points, entropies):
    """`entropies` is -inf for a subset that is not allowed."""
    if entropies.max() == -np.inf:
        assert (result.outcome.name, result.subset) == ("INFEASIBLE", None)
        return
    assert result.outcome.name == "DONE"
    assert entropies[points[:, result.subset].all(axis=1)].item() == pytest.approx(entropies.max(), abs=1e-5)
    assert result.entropy == pytest.approx(entropies.max(), abs=1e-5)
