"""The prediction variance and the trace of the inverse, beside k-means and greedy variance reduction in numpy."""

from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy.cluster.vq import kmeans2
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from augfact import Instance, Solver

from . import data
from .data import Floats
from .measure import duration, heading, peak_bytes, row, timed

Indices = NDArray[np.intp]

TERMS = {"simple": 0, "constant": 1, "linear": 3}
LIMIT = 10.0
# The baselines work on this many of the sites.
SAMPLE = 2000
# In them a constant of this variance stands in for an unknown mean.
VAGUE = 30.0


def kernel_block(kernel: str, sites: Floats) -> Floats:
    length, nugget, correlation = data.KERNELS[kernel]
    return correlation(cdist(sites, sites) / length) + nugget * np.eye(len(sites))


def greedy(covariance: Floats, s: int) -> list[int]:
    """Adds the site that takes most off the summed variance, s times."""
    left, picks = covariance.copy(), []
    for _ in range(s):
        gains = np.einsum("ij,ij->j", left, left) / np.diag(left).clip(1e-12)
        picks.append(best := int(gains.argmax()))
        left -= np.outer(left[best], left[best] / left[best, best])
    return picks


def swaps(covariance: Floats, picks: list[int]) -> list[int]:
    """Moves each pick in turn to its best place given the others, until none moves."""
    squares, picks, unmoved = covariance @ covariance, list(picks), 0
    while unmoved < len(picks):
        last, rest = picks[0], picks[1:]
        weights = np.linalg.solve(covariance[np.ix_(rest, rest)], covariance[rest])
        variances = np.diag(covariance) - (weights * covariance[rest]).sum(axis=0)
        explained = (weights * (2 * squares[rest] - squares[np.ix_(rest, rest)] @ weights)).sum(axis=0)
        gains = (np.diag(squares) - explained) / variances.clip(1e-9)
        gains[rest] = 0
        moves = gains.max() > gains[last] * (1 + 1e-7)
        picks, unmoved = [*rest, int(gains.argmax()) if moves else last], 0 if moves else unmoved + 1
    return picks


def k_means(sites: Floats, s: int, seed: int) -> Indices:
    """The sites nearest to the centres."""
    centres, _ = kmeans2(sites, s, iter=100, minit="++", seed=seed)
    return np.asarray(KDTree(sites).query(centres)[1])


def variance(instance: Instance, subset: Indices | list[int]) -> float:
    return float(np.exp(-instance.value(subset)))


def on_matrix(name: str, s: int, kind: str) -> Instance:
    covariance = data.matrix(name)
    terms = np.c_[np.ones(len(covariance)), data.matrix("sites2000")[: len(covariance)]][:, : TERMS[kind]]
    return Instance(covariance, s, criterion="variance", trend=terms if terms.size else None)


def on_sites(kernel: str, sites: Floats, s: int) -> Instance:
    length, nugget, _ = data.KERNELS[kernel]
    return Instance.from_sites(
        sites, s, kernel=kernel, length=length, nugget=nugget, criterion="variance", trend="constant"
    )


def matrices() -> None:
    columns = "search", "over the best known", "over greedy", "relax", "efficiency", "reference", "proof"
    heading("The variance on matrices", "matrix", "s", "trend", *columns)
    for line in data.table("variance"):
        solver = Solver(on_matrix(line["matrix"], int(line["s"]), line["kind"]))
        found, search_time = timed(solver.search)
        relaxed, relax_time = timed(solver.relax)
        least = np.exp(-found.value)
        proof = duration(timed(solver.solve)[1]) if line["proven"] == "1" else ""
        ratios = (f"{least / float(line[column]):.5f}" for column in ("best", "greedy"))
        cells = duration(search_time), *ratios, duration(relax_time), f"{np.exp(found.value - relaxed.upper):.3f}"
        row(line["matrix"], line["s"], line["kind"], *cells, line["efficiency"], proof)


def traces() -> None:
    columns = "root efficiency", "reference", "solve", "nodes", "efficiency", "trace over the best known"
    heading("The trace of the inverse, in 60 s at most", "matrix", "s", *columns)
    for line in data.table("inverse_trace"):
        solver = Solver(Instance(data.matrix(line["matrix"]), int(line["s"]), criterion="inverse_trace"))
        root = solver.relax().upper
        found, taken = timed(solver.set(time_limit=60).solve)
        cells = duration(taken), f"{found.nodes:,}", f"{found.efficiency:.4f}"
        ratio = np.exp(-found.value) / float(line["best"])
        row(line["matrix"], line["s"], f"{np.exp(found.value - root):.3f}", line["efficiency"], *cells, f"{ratio:.5f}")


def beside_baselines(kernel: str, n: int, s: int, limit: float) -> None:
    sites = np.random.default_rng(0).random((n, 2))
    instance, made = timed(partial(on_sites, kernel, sites, s))
    solver = Solver(instance).set(time_limit=limit - made)
    peak = peak_bytes(solver.solve)
    found = solver.result()

    clustered = min(variance(instance, k_means(sites, s, seed)) for seed in range(5))
    block = kernel_block(kernel, sites[:SAMPLE]) + VAGUE
    first = greedy(block, s)
    baselines = clustered, variance(instance, first), variance(instance, swaps(block, first))
    ratios = (f"{np.exp(-found.value) / baseline:.4f}" for baseline in baselines)
    row(f"{n:,}", s, kernel, duration(limit), *ratios, f"{found.efficiency:.3f}", f"{peak / 1e6:.0f} MB")


def sites() -> None:
    columns = "over the best of five k-means", "over greedy on a sample", "over swaps on it", "efficiency", "memory"
    heading("The variance among many sites, with a constant trend", "sites", "s", "kernel", "limit", *columns)
    for n, s, limit in (3000, 20, 1.0), (100_000, 50, LIMIT):
        for kernel in data.KERNELS:
            beside_baselines(kernel, n, s, limit)


def first_subset(sites: Floats) -> None:
    Solver(on_sites("exponential", sites, 50)).search("greedy")


def million() -> None:
    heading("The variance's first subset, s = 50", "sites", "time", "memory")
    for n in 100_000, 1_000_000:
        points = np.random.default_rng(0).random((n, 2))
        peak, taken = timed(partial(peak_bytes, partial(first_subset, points)))
        row(f"{n:,}", duration(taken), f"{peak / 1e6:.0f} MB")


def beside_stations(kernel: str, stations: Floats, points: Floats) -> None:
    length, nugget, _ = data.KERNELS[kernel]
    solvers: list[Solver] = []

    def make_and_solve() -> None:
        make = partial(Instance.from_sites, points, 20, kernel=kernel, length=length, nugget=nugget)
        instance, made = timed(partial(make, criterion="variance", observed=stations))
        solvers.append(Solver(instance).set(time_limit=max(LIMIT - made, 0)))
        solvers[0].solve()

    peak = peak_bytes(make_and_solve)
    joint, count = kernel_block(kernel, np.vstack([stations, points[:SAMPLE]])), len(stations)
    explained = joint[count:, :count] @ np.linalg.solve(joint[:count, :count], joint[:count, count:])
    baseline = variance(solvers[0].instance, greedy(joint[count:, count:] - explained, 20))
    found = solvers[0].result()
    row(kernel, f"{np.exp(-found.value) / baseline:.4f}", f"{found.efficiency:.3f}", f"{peak / 1e6:.0f} MB")


def observed() -> None:
    title = "The variance of 20 more beside 1,000 observed, among 100,000, in 10 s"
    heading(title, "kernel", "over greedy on a sample", "efficiency", "memory")
    random = np.random.default_rng(0)
    stations, points = random.random((1000, 2)), random.random((100_000, 2))
    for kernel in data.KERNELS:
        beside_stations(kernel, stations, points)
