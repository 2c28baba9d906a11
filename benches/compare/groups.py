"""Candidates with several readings, and the mutual information."""

from functools import partial

import numpy as np

import augfact
from augfact import Instance, Outcome

from . import data
from .measure import duration, figure, heading, row, timed

LIMIT = 60.0


def ending(result: augfact.Result) -> str:
    return "proven" if result.outcome == Outcome.DONE else f"gap {figure(result.gap)}"


def mutual_row(name: str, s: int, limit: float) -> augfact.Result:
    """The time includes the inverse."""
    covariance = data.matrix(name)
    instance, making = timed(partial(Instance, covariance, s, criterion="mutual"))
    result, taken = timed(partial(augfact.solve, instance, time_limit=max(limit - making, 0)))
    greedy = augfact.Solver(instance).search("greedy").value
    row(name, s, f"{greedy:.6f}", f"{result.value:.6f}", f"{result.nodes:,}", duration(making + taken), ending(result))
    return result


def mutual() -> None:
    heading("Mutual information, for at most a minute", "matrix", "s", "greedy", "value", "nodes", "time", "end")
    for case in data.table("mutual"):
        result, best = mutual_row(case["matrix"], int(case["s"]), LIMIT), float(case["best"])
        assert result.upper >= best - 1e-6
        assert case["proven"] == "0" or abs(result.value - best) < 2e-6
    mutual_row("exponential-400", 40, LIMIT)
    mutual_row("exponential-2000", 50, 10.0)


def side_by_side(n: int, size: int) -> list[list[int]]:
    return [list(range(size * i, size * (i + 1))) for i in range(n)]


def triples(n: int, s: int) -> Instance:
    """Road detectors that are bought in threes."""
    return Instance(data.matrix("traffic207"), s, groups=side_by_side(n, 3))


def pollutants(n: int, s: int) -> Instance:
    """Each station measures two pollutants, which mix a wide field and a local one."""
    sites = np.random.default_rng(0).random((n, 2))
    distances = np.linalg.norm(sites[:, None] - sites, axis=2)
    matern = data.KERNELS["matern32"][2]
    wide = np.kron(matern(distances / 0.3), [[1, 0.6], [0.6, 0.5]])
    local = np.kron(matern(distances / 0.1), [[0.1, 0], [0, 0.6]])
    return Instance(wide + local, s, groups=side_by_side(n, 2), noise=0.05)


KINDS = {"triples": triples, "pollutants": pollutants}


def groups() -> None:
    """The table's other cases are designs."""
    heading("Groups", "case", "s", "value in 1 s", "efficiency in 1 s", "value", "time", "end")
    for case in data.table("groups"):
        kind, n = case["name"].split("-")
        if kind not in KINDS:
            continue
        instance = KINDS[kind](int(n), int(case["s"]))
        quick = augfact.solve(instance, time_limit=1)
        result, taken = timed(partial(augfact.solve, instance, time_limit=LIMIT))
        assert result.upper >= float(case["search"]) - 1e-6
        early = f"{quick.value:.6f}", f"{quick.efficiency:.3f}"
        row(case["name"], case["s"], *early, f"{result.value:.6f}", duration(taken), ending(result))
