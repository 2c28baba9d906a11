"""Proofs on kernels and real networks, with few picks, under constraints, and of designs."""

import importlib
import math
import statistics
import sys
from functools import partial
from types import ModuleType

import numpy as np

import augfact
from augfact import Constraint, Instance, Outcome, Spacing

from . import data, release
from .measure import cost, duration, figure, heading, peak_bytes, row, timed, unit

LIMIT = 60.0


def prototype(name: str) -> ModuleType:
    """A reference program in numpy or C, which lies beside the matrices."""
    sys.dont_write_bytecode = True
    sys.path.append(str(data.FOLDER / "prototype"))
    return importlib.import_module(name)


def left(gap: float) -> str:
    return f"gap {figure(gap)}"


def proof(case: dict[str, str], baseline_limit: float) -> None:
    covariance, s, best = data.matrix(case["matrix"]), int(case["s"]), float(case["best"])
    result, taken = timed(lambda: augfact.solve(covariance, s, time_limit=LIMIT))
    proven = result.outcome == Outcome.DONE
    assert result.upper >= best - 1e-6
    assert case["proven"] == "0" or abs(result.entropy - best) < 2e-6
    theirs, one = release.solve(covariance, s, baseline_limit) if baseline_limit else None, unit(covariance)
    before = "" if not theirs else cost(theirs.seconds / one) if theirs.proven else left(theirs.upper - theirs.entropy)
    listed = cost(float(case["prototype_cost"])) if case["prototype_proves"] == "1" else ""
    ours = cost(taken / one) if proven else left(result.gap)
    row(case["matrix"], s, f"{result.entropy:.6f}", f"{result.nodes:,}", duration(taken), ours, before, listed)


def proofs(title: str, known: bool) -> None:
    heading(title, "matrix", "s", "entropy", "nodes", "time", "cost", "the baseline's", "the prototype's")
    for case in data.table("hard"):
        by_release = float(case["released_gap_left"]) == 0
        if (by_release or case["prototype_proves"] == "1") == known:
            # The baseline runs where it is known to end, and where nothing does.
            proof(case, LIMIT if by_release or (case["matrix"] in ("nikkei225", "wheat599") and not known) else 0)


def networks() -> None:
    proofs("Kernels and real networks", True)


def unproven() -> None:
    proofs("Those that had no proof", False)


def few_picks() -> None:
    heading("Few picks, solve alone", "matrix", "s", "optimum", "time", "the reference search's")
    for case in data.table("few"):
        covariance, s = data.matrix(case["matrix"]), int(case["s"])
        instance, plain = Instance(covariance, s), partial(prototype("few").optimum, covariance, s)
        runs = [(timed(augfact.Solver(instance).solve), timed(plain)) for _ in range(3)]
        assert all(abs(ours[0].entropy - theirs[0]) < 2e-6 and ours[0].gap <= 1e-6 for ours, theirs in runs)
        times = (duration(statistics.median(run[side][1] for run in runs)) for side in (0, 1))
        row(case["matrix"], s, f"{runs[0][0][0].entropy:.6f}", *times)


def constrained() -> None:
    heading("Side constraints", "matrix", "s", "constraints", "optimum", "nodes", "time", "cost", "the prototype's")
    for case in data.table("constrained"):
        name, s, kind = case["matrix"], int(case["s"]), case["constraints"]
        covariance, options = data.matrix(name), augfact.Options()
        if kind.startswith("spacing"):
            options["spacing"] = Spacing(data.matrix("sites2000")[: len(covariance)], float(kind.partition("-")[2]))
        else:
            options["constraints"] = [Constraint(values, ub=limit) for values, limit in data.sides(name, s, kind)]
        result, taken = timed(partial(augfact.solve, covariance, s, **options))
        assert result.gap <= 1e-6
        assert math.isclose(result.entropy, float(case["best"]), abs_tol=2e-6)
        costs = cost(taken / unit(covariance)), cost(float(case["prototype_cost"]))
        row(name, s, kind, f"{result.entropy:.6f}", f"{result.nodes:,}", duration(taken), *costs)

    heading("A row that could bind and does not", "matrix", "s", "time", "against no row")
    for name, s in (("n90", 45), ("n124", 60), ("ozone67", 16), ("matern32-100", 25)):
        costs_of = data.sides(name, s, "budget")[0][0]
        plain = partial(augfact.solve, data.matrix(name), s)
        loose = partial(plain, constraints=Constraint(costs_of, ub=np.sort(costs_of)[-s:].sum() - 0.1))
        pairs = [(timed(loose)[1], timed(plain)[1]) for _ in range(5)]
        row(name, s, duration(statistics.median(a for a, _ in pairs)), f"{statistics.median(a / b for a, b in pairs):.2f}")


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


def best_design(rows: data.Floats, s: int) -> augfact.Result:
    return augfact.solve(Instance.from_design(rows, s))


def designs() -> None:
    heading("Designs, from the buffer", "n", "p", "s", "optimum", "nodes", "time", "the prototype's", "ratio")
    for case in data.table("designs"):
        n, p, s = (int(case[name]) for name in "nps")
        rows = np.random.default_rng(0).random((n, p))
        runs = [timed(partial(best_design, rows, s)) for _ in range(3)]
        result, taken = runs[0][0], statistics.median(run[1] for run in runs)
        (optimum, *_), theirs = timed(partial(prototype("design").solve, rows, s))
        assert result.outcome == Outcome.DONE
        assert abs(result.entropy - optimum) < 2e-6
        cells = duration(taken), duration(theirs), f"1/{theirs / taken:.0f}"
        row(n, p, s, f"{result.entropy:.6f}", f"{result.nodes:,}", *cells)
