"""Large matrices: time and peak memory."""

from functools import partial

import numpy as np

import augfact

from . import data
from .calls import bare, relax
from .data import Floats
from .measure import Work, beside, cost, duration, eigendecomposition, heading, peak_bytes, row, seconds


def search_bound_and_fix(instance: augfact.Instance) -> augfact.Relaxation:
    solver = augfact.Solver(instance)
    relaxation = solver.set(lower=solver.search("local").entropy).relax()
    assert relaxation.outcome == augfact.Outcome.DONE
    return relaxation


def whole_job(covariance: Floats, s: int) -> None:
    search_bound_and_fix(augfact.Instance(covariance, s))


def jobs() -> None:
    heading("Large jobs from the buffer", "matrix", "s", "work", "peak memory", "time", "cost")
    spatial, job = data.spatial(3000), "local search, bound and fixings"
    cases: list[tuple[str, Floats, int, str, Work]] = [
        ("spatial 3000", spatial, 50, job, partial(whole_job, spatial, 50))
    ]
    if data.present():
        n2000 = data.matrix("n2000")
        cases.append(("n2000", n2000, 100, job, partial(whole_job, n2000, 100)))
        cases.append(("n2000", n2000, 100, "Fact", partial(relax, n2000, 100, augfact.Bound.FACT)))
    for name, covariance, s, label, work in cases:
        copies = peak_bytes(work) / covariance.nbytes
        taken, ratio = beside(work, eigendecomposition(covariance), 3)
        row(name, s, label, f"{copies:.1f} copies", duration(taken), cost(ratio))


def growth() -> None:
    def cells(taken: float, peak: int) -> str:
        return f"{duration(taken)}, {peak / 1e6:,.0f} MB"

    heading("Spatial covariances, s = 50", "n", "matrix", "create", "0/1 cut", "local search, bound and fixings")
    for n in (1000, 3000, 10000):
        covariance, vertex = data.spatial(n), (np.arange(n) < 50).astype(float)
        create = partial(augfact.Instance, covariance, 50)
        creation, instance = cells(seconds(create), peak_bytes(create)), create()
        cut_peak, job = peak_bytes(partial(instance.cut, vertex)), partial(search_bound_and_fix, instance)
        job_peak = peak_bytes(job)
        cut = cells(seconds(bare(instance, "cut", vertex)), cut_peak)
        row(f"{n:,}", f"{covariance.nbytes / 1e6:,.0f} MB", creation, cut, cells(seconds(job), job_peak))
