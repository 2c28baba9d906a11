"""Proofs on kernels and real networks, with few picks, and under constraints."""

import math
import statistics
from functools import partial

import numpy as np

import augfact
from augfact import Constraint, Instance, Outcome, Spacing

from . import data
from .measure import cost, duration, figure, heading, peak_bytes, row, timed, unit

LIMIT = 60.0


def left(gap: float) -> str:
    return f"gap {figure(gap)}"


def proof(case: dict[str, str]) -> None:
    covariance, s, best = data.matrix(case["matrix"]), int(case["s"]), float(case["best"])
    result, taken = timed(lambda: augfact.solve(covariance, s, time_limit=LIMIT))
    assert result.upper >= best - 1e-6
    assert case.get("proven") == "0" or abs(result.entropy - best) < 2e-6
    effort = cost(taken / unit(covariance)) if result.outcome == Outcome.DONE else left(result.gap)
    row(case["matrix"], s, f"{result.entropy:.6f}", f"{result.nodes:,}", duration(taken), effort)


def proofs(title: str, cases: list[dict[str, str]]) -> None:
    heading(title, "matrix", "s", "entropy", "nodes", "time", "cost")
    for case in cases:
        proof(case)


def networks() -> None:
    proofs("Kernels and real networks", [case for case in data.table("hard") if case["proven"] == "1"])


def unproven() -> None:
    proofs("The hardest, for at most a minute", [case for case in data.table("hard") if case["proven"] == "0"])


def few_picks() -> None:
    proofs("Few picks", [{**case, "best": case["optimum"]} for case in data.table("few")])


def constraints(name: str, s: int, kind: str) -> augfact.Options:
    """The options for a named kind of constraint, or for none."""
    if not kind:
        return augfact.Options()
    if kind.startswith("spacing"):
        sites = data.matrix("sites2000")[: len(data.matrix(name))]
        return augfact.Options(spacing=Spacing(sites, float(kind.removeprefix("spacing-"))))
    return augfact.Options(constraints=[Constraint(values, ub=limit) for values, limit in data.sides(name, s, kind)])


def constrained() -> None:
    heading("Side constraints", "matrix", "s", "constraints", "optimum", "nodes", "time", "cost")
    for case in data.table("constrained"):
        name, s, kind = case["matrix"], int(case["s"]), case["constraints"]
        covariance = data.matrix(name)
        result, taken = timed(partial(augfact.solve, covariance, s, **constraints(name, s, kind)))
        assert result.gap <= 1e-6
        assert math.isclose(result.entropy, float(case["best"]), abs_tol=2e-6)
        effort = cost(taken / unit(covariance))
        row(name, s, kind, f"{result.entropy:.6f}", f"{result.nodes:,}", duration(taken), effort)

    heading("A row that could bind and does not", "matrix", "s", "time", "against no row")
    for name, s in (("n90", 45), ("n124", 60), ("ozone67", 16), ("matern32-100", 25)):
        costs_of = data.sides(name, s, "budget")[0][0]
        plain = partial(augfact.solve, data.matrix(name), s)
        loose = partial(plain, constraints=Constraint(costs_of, ub=np.sort(costs_of)[-s:].sum() - 0.1))
        pairs = [(timed(loose)[1], timed(plain)[1]) for _ in range(5)]
        row(
            name,
            s,
            duration(statistics.median(a for a, _ in pairs)),
            f"{statistics.median(a / b for a, b in pairs):.2f}",
        )


def many_constraints() -> None:
    heading("exponential-2000, s = 50, for 10 s", "constraints", "entropy", "upper", "time", "peak memory")
    random, n = np.random.default_rng(0), 2000
    values = np.zeros((1000, n))
    for line in values:
        line[random.choice(n, 20, replace=False)] = random.uniform(0.5, 1.5, 20)
    pairs = random.integers(n, size=(100_500, 2))
    cases = {
        "1,000 rows of 20": augfact.Options(constraints=Constraint(values, ub=1.5)),
        "100,000 conflicts": augfact.Options(conflicts=pairs[pairs[:, 0] != pairs[:, 1]][:100_000]),
    }
    for label, options in cases.items():
        solver = augfact.Solver(Instance(data.matrix("exponential-2000"), 50), **options).set(time_limit=10)
        peak, taken = timed(partial(peak_bytes, solver.solve))
        result = solver.result()
        row(label, f"{result.entropy:.3f}", f"{result.upper:.3f}", duration(taken), f"{peak / 1e6:.0f} MB")
