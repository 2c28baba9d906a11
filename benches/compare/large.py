"""Instances without a matrix, beside what their users run today."""

from functools import partial

import numpy as np
import scipy.linalg
from scipy.spatial.distance import cdist

from augfact import Instance, Solver

from . import data
from .data import Floats
from .measure import beside, duration, figure, heading, peak_bytes, row, seconds, timed

S, LIMIT = 50, 10.0


def on_sites(kernel: str, points: Floats) -> Instance:
    length, nugget, _ = data.KERNELS[kernel]
    return Instance.from_sites(points, S, kernel=kernel, length=length, nugget=nugget)


def greedy(instance: Instance) -> float:
    return Solver(instance).search("greedy").entropy


def pivoted_cholesky(kernel: str, scaled: Floats) -> float:
    """Greedy in numpy, a column at a time, on sites in units of the length."""
    _, nugget, correlation = data.KERNELS[kernel]
    factor, variances, entropy = np.empty((S, len(scaled))), np.full(len(scaled), 1 + nugget), 0.0
    for step, column in enumerate(factor):
        pick = variances.argmax()
        covariances = correlation(cdist(scaled[pick : pick + 1], scaled)[0])
        np.divide(covariances - factor[:step, pick] @ factor[:step], np.sqrt(variances[pick]), out=column)
        entropy += float(np.log(variances[pick]))
        variances -= np.square(column)
        variances[pick] = 0
    return entropy


def ten_seconds(solver: Solver) -> tuple[str, ...]:
    """The cells for greedy's entropy, the entropy, the bound, the efficiency and the peak memory."""
    first, peak = solver.search("greedy").entropy, peak_bytes(solver.set(time_limit=LIMIT).solve)
    result = solver.result()
    values = (f"{value:.3f}" for value in (first, result.entropy, result.upper))
    return *values, f"{result.efficiency:.4f}", f"{peak / 1e6:.0f} MB"


COLUMNS = "greedy's entropy", "after 10 s", "upper", "efficiency", "peak memory"


def sites() -> None:
    heading("100,000 sites, s = 50", "kernel", "greedy", "against numpy's", *COLUMNS)
    points = np.random.default_rng(0).random((100_000, 2))
    for kernel, (length, *_) in data.KERNELS.items():
        instance = on_sites(kernel, points)
        taken, ratio = beside(partial(greedy, instance), partial(pivoted_cholesky, kernel, points / length))
        row(kernel, duration(taken), f"{ratio:.2f}", *ten_seconds(Solver(instance)))
    if data.present():
        stations = Instance.from_sites(data.matrix("stations11918_sites"), S, "exponential", 500, nugget=0.05, lonlat=True)
        row("11,918 rain gauges, 100 km apart", "", "", *ten_seconds(Solver(stations, spacing=100)))


def million() -> None:
    heading("Ten times the sites", "work", "100,000", "1,000,000", "time", "memory")
    cells: dict[str, list[tuple[float, int]]] = {"greedy": [], "one pass of the certificate": []}
    for n in (100_000, 1_000_000):
        instance, x = on_sites("matern32", np.random.default_rng(0).random((n, 2))), np.zeros(n)
        x[:400] = S / 400
        for label, work in zip(cells, (partial(greedy, instance), partial(instance.cut, x)), strict=True):
            peak = peak_bytes(work)
            cells[label].append((float(np.median([seconds(work) for _ in range(5)])), peak))
    for label, (small, large) in cells.items():
        both = (f"{duration(taken)}, {peak / 1e6:.0f} MB" for taken, peak in (small, large))
        row(label, *both, figure(large[0] / small[0]), figure(large[1] / small[1]))


def greedy_from_buffer(features: Floats) -> float:
    return greedy(Instance.from_features(features, S))


def tables() -> None:
    heading("Tables of 100,000 normal rows", "instance", "greedy from the buffer", "against pivoted QR", *COLUMNS)
    features = np.random.default_rng(0).normal(size=(100_000, S))
    pivoted_qr = partial(scipy.linalg.qr, features.T, mode="r", pivoting=True, check_finite=False)
    taken, ratio = beside(partial(greedy_from_buffer, features), pivoted_qr, 5)
    row("50 features, s = 50", duration(taken), f"{ratio:.2f}", *ten_seconds(Solver(Instance.from_features(features, S))))
    design, made = timed(lambda: Instance.from_design(np.random.default_rng(0).normal(size=(100_000, 20)), 100))
    row("a design with p = 20, s = 100", duration(made + timed(partial(greedy, design))[1]), "", *ten_seconds(Solver(design)))
