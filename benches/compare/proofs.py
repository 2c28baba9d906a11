"""Tuning, heuristics and proofs on the benchmark matrices."""

import statistics

import augfact

from . import data
from .measure import cost, duration, heading, row, seconds, timed, unit

CLASSICS = [("n63", 27), ("n90", 45), ("n124", 60), ("n2000", 20), ("n2000", 40), ("n2000", 60), ("n2000", 80)]
PER_LINE = 8


def prove(name: str, s: int, threads: int = 1, limit: float | None = None) -> tuple[augfact.Result, float]:
    """The result and its seconds, from the buffer."""
    covariance = data.matrix(name)
    return timed(lambda: augfact.solve(covariance, s, threads=threads, time_limit=limit))


def tuned() -> None:
    heading(
        "AUTO and SEARCH_BEST, over the reference rows",
        *("matrix", "AUTO's gap, against Aug-Fact's", "against linx's", "AUTO at most", "SEARCH_BEST at most"),
    )
    for name in data.SIZES:
        rows = [entry for entry in data.table("tuned") if entry["matrix"] == name]
        gaps, costs = [], []
        for entry in rows:
            instance, best = augfact.Instance(data.matrix(name), int(entry["s"])), float(entry["best_subset"])
            relaxing, searching = augfact.Solver(instance), augfact.Solver(instance)
            costs.append([seconds(run, 0) / unit(data.matrix(name)) for run in (relaxing.relax, searching.search)])
            assert searching.result().entropy >= best - 1e-6
            uppers = (relaxing.result().upper, float(entry["aug_fact"]), float(entry["linx"] or "nan"))
            gaps.append([upper - best for upper in uppers])
        auto, *others = map(sum, zip(*gaps, strict=True))
        relax_cost, search_cost = map(max, zip(*costs, strict=True))
        ratios = [f"{auto / other:.3f}" if other > 1e-4 else "" for other in others]
        row(name, *ratios, cost(relax_cost), cost(search_cost))


def classics() -> None:
    heading("Proofs from the buffer", "matrix", "s", "optimum", "nodes", "time", "cost")
    for name, s in CLASSICS:
        runs = [prove(name, s) for _ in range(3)]
        result, taken = runs[0][0], statistics.median(taken for _, taken in runs)
        assert result.outcome == augfact.Outcome.DONE
        effort = cost(taken / unit(data.matrix(name)))
        row(name, s, f"{result.entropy:.6f}", f"{result.nodes:,}", duration(taken), effort)


def all_sizes() -> None:
    heading("Every s, one after another", "matrix", "time")
    for name in ("n63", "n90", "n124"):
        runs = [prove(name, s) for s in range(1, len(data.matrix(name)) + 1)]
        assert all(result.outcome == augfact.Outcome.DONE for result, _ in runs)
        row(name, duration(sum(taken for _, taken in runs)))


def threads() -> None:
    heading("Proofs on two threads", "matrix", "s", "time", "speed-up")
    for name, s in (("exponential-100", 20), ("traffic207", 51), ("n2000", 100)):
        runs = [(prove(name, s), prove(name, s, 2)) for _ in range(3)]
        assert all(abs(one[0].entropy - two[0].entropy) < 1e-6 for one, two in runs)
        taken = statistics.median(two[1] for _, two in runs)
        row(name, s, duration(taken), f"{statistics.median(one[1] / two[1] for one, two in runs):.2f}")


def every_size() -> None:
    """Proves every size of the paper, and checks each optimum against the reference tables."""
    known = {
        (entry["matrix"], int(entry["s"])): entry["optimum"]
        for name in ("optima", "nodes")
        for entry in data.table(name)
    }
    for name, sizes in data.SIZES.items():
        optima = []
        for s in sizes:
            result, listed = prove(name, s)[0], known.get((name, s))
            assert result.outcome == augfact.Outcome.DONE
            assert listed is None or abs(result.entropy - float(listed)) < max(2e-6, 10.0 ** -len(listed.split(".")[1]))
            optima.append(f"{result.entropy:.6f}")
        print(f"\n## {name}\n\n```text")
        for first in range(0, len(sizes), PER_LINE):
            print(f"{sizes[first]:>3}:", *(f"{optimum:>12}" for optimum in optima[first : first + PER_LINE]))
        print("```")


def open_problems() -> None:
    heading("n2000 on two threads, for at most ten minutes", "s", "best", "upper", "gap", "nodes", "time")
    for s in (100, 120, 140, 160, 180):
        result, taken = prove("n2000", s, 2, 600)
        row(
            s,
            *(f"{value:.6f}" for value in (result.entropy, result.upper, result.gap)),
            f"{result.nodes:,}",
            duration(taken),
        )
