"""The benchmark matrices and reference tables, which are no part of the project."""

import csv
import functools
import os
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

FOLDER = Path(os.environ.get("SHARED") or "../shared")
MISSING = f"the matrices are not in {FOLDER / 'data'}: docs/benchmarks.md says where they come from; SHARED= moves them"

# The subset sizes of the paper's experiments.
SIZES = {
    "n63": range(2, 63),
    "n90": range(2, 90),
    "n124": range(2, 124),
    "ieee118_large": range(10, 106, 5),
    "ieee118_small": range(10, 106, 5),
    "ieee300_large": range(10, 291, 10),
    "ieee300_small": range(10, 291, 10),
}


def present() -> bool:
    return (FOLDER / "data").is_dir()


# The length, the nugget and the correlation at a distance of r lengths.
KERNELS: dict[str, tuple[float, float, Callable[[Floats], Floats]]] = {
    "exponential": (0.3, 0.0, lambda r: np.exp(-r)),
    "matern32": (0.2, 0.01, lambda r: (1 + np.sqrt(3) * r) * np.exp(-np.sqrt(3) * r)),
    "gaussian": (0.2, 1e-4, lambda r: np.exp(-0.5 * r * r)),
}
REGIONS = 5


def distances(n: int) -> Floats:
    sites = matrix("sites2000")[:n]
    return np.asarray(np.linalg.norm(sites[:, None] - sites, axis=2))


@functools.cache
def matrix(name: str) -> Floats:
    """A file; a kernel on the first sites, as in matern32-100; or the relationship matrix of the wheat lines."""
    kernel, _, n = name.partition("-")
    if kernel in KERNELS:
        length, nugget, correlation = KERNELS[kernel]
        return np.asarray(correlation(distances(int(n)) / length) + nugget * np.eye(int(n)))
    if name == "wheat599":
        centred = matrix("wheat599_markers") - matrix("wheat599_markers").mean(axis=0)
        return np.asarray(centred @ centred.T / centred.var(axis=0).sum() + 0.01 * np.eye(len(centred)))
    path = FOLDER / "data" / f"{name}.txt"
    return np.loadtxt(path if path.exists() else f"{path}.gz")


def sides(name: str, s: int, kind: str) -> list[tuple[Floats, float]]:
    """The rows `values @ x <= limit` of a named kind of constraint. A spacing has one for each close pair."""
    n = len(matrix(name))
    if kind == "rows":
        return [(line[:-1], float(line[-1])) for line in matrix(f"{name}_rows")]
    if kind == "budget":
        costs = 1 + 9 * matrix("sites2000")[-n:, 0]
        return [(costs, float(0.6 * s * costs.mean()))]
    if kind == "regions":
        return [(1.0 * (REGIONS * np.arange(n) // n == region), -(-s // REGIONS)) for region in range(REGIONS)]
    close = np.argwhere(np.triu(distances(n) < float(kind.removeprefix("spacing-")), 1))
    return [(1.0 * np.isin(np.arange(n), pair), 1.0) for pair in close]


def table(name: str) -> list[dict[str, str]]:
    with (FOLDER / "reference" / f"{name}.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def spatial(n: int) -> Floats:
    """An exponential kernel with a nugget and unequal variances, on random sites in the unit square."""
    random = np.random.default_rng(n)
    sites, scales = random.random((n, 2)), np.exp(0.25 * random.standard_normal(n))
    covariance = np.empty((n, n))
    for i, site in enumerate(sites):
        covariance[i] = np.exp(-np.hypot(*(sites - site).T) / 0.2) * (scales * scales[i])
    covariance[np.diag_indices(n)] *= 1.05
    return covariance
