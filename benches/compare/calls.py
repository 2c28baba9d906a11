"""Single calls and the maximisation of Aug-Fact, beside the plain definition on LAPACK."""

import ctypes
import os
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

import augfact

from . import data
from .data import Floats
from .measure import Work, beside, cost, duration, eigendecomposition, figure, heading, row


def cases() -> list[tuple[str, Floats]]:
    if data.present():
        return [(name, data.matrix(name)) for name in ("n63", "n124", "ieee300_small")]
    return [(f"spatial {n}", data.spatial(n)) for n in (63, 124, 299)]


def plain(factor: Floats, s: int, x: Floats, t: float) -> tuple[float, Floats]:
    """Aug-Fact and its subgradient by the definition, given C - tI = AᵀA: form A Diag(x) Aᵀ, dsyevd, one product."""
    values, vectors = np.linalg.eigh((factor * x) @ factor.T)
    values = values[::-1]
    means = np.cumsum(values[::-1])[::-1][:s] / np.arange(s, 0, -1)
    reached = means >= values[:s]
    k = int(np.argmax(reached)) if reached.any() else s - 1
    levels = np.where(np.arange(len(x)) < k, values, means[k]) + t
    return float(np.log(levels[:s]).sum()), (1 / levels[::-1]) @ (vectors.T @ factor) ** 2


def bare(instance: augfact.Instance, name: str, x: Floats) -> Work:
    """augfact_eval or augfact_cut with its arguments converted once, as the package's checks would be timed too."""
    function = getattr(ctypes.CDLL(os.environ["AUGFACT_LIBRARY"]), f"augfact_{name}")
    arrays = [np.ctypeslib.as_ctypes(array) for array in (x, np.empty(len(x)), np.empty(len(x)))]
    call = partial(function, instance._handle, arrays[0], ctypes.c_double(instance.lambda_min), *arrays[1:])
    assert call() == 0
    return call


def interior(n: int, s: int) -> Floats:
    wobble = np.random.default_rng(0).uniform(-0.4, 0.4, n)
    return s / n + (wobble - float(wobble.mean())) * (min(s, n - s) / n)


def evaluations() -> None:
    heading("Calls, s = n/2", "matrix", "call", "time", "against LAPACK at that point")
    for name, covariance in cases():
        n, s = len(covariance), len(covariance) // 2
        instance = augfact.Instance(covariance, s)
        values, vectors = np.linalg.eigh(covariance)
        factor = np.sqrt(np.maximum(values - instance.lambda_min, 0))[:, None] * vectors.T
        vertex = (np.random.default_rng(0).permutation(n) < s).astype(float)
        for label, call, x in (
            ("`eval`, every x > 0", "eval", interior(n, s)),
            ("`eval`, 0/1 point", "eval", vertex),
            ("`cut`, 0/1 point", "cut", vertex),
        ):
            baseline = partial(plain, factor, s, x, instance.lambda_min)
            assert np.allclose(instance.eval(x).subgradient, baseline()[1], rtol=1e-6)
            taken, ratio = beside(bare(instance, call, x), baseline)
            row(name, label, duration(taken), figure(ratio))


def relax(covariance: Floats, s: int, bound: augfact.Bound) -> augfact.Relaxation:
    relaxation = augfact.Solver(augfact.Instance(covariance, s), interruptible=False, bound=bound).relax()
    assert relaxation.outcome == augfact.Outcome.DONE
    return relaxation


def maximisations() -> None:
    heading("Aug-Fact to 1e-6 from the buffer, s = n/2", "matrix", "E(n)", "evaluations", "time", "cost")
    for name, covariance in cases():
        work = partial(relax, covariance, len(covariance) // 2, augfact.Bound.AUG_FACT)
        taken, ratio = beside(work, eigendecomposition(covariance))
        row(name, duration(taken / ratio), work().evaluations, duration(taken), cost(ratio))


def concurrent_cuts() -> None:
    def rate(calls: list[Work]) -> float:
        def count(call: Work) -> int:
            end, done = time.perf_counter() + 0.3, 0
            while time.perf_counter() < end:
                call()
                done += 1
            return done

        with ThreadPoolExecutor(len(calls)) as pool:
            return sum(pool.map(count, calls)) / 0.3

    heading("Cuts from two threads", "matrix", "on one instance", "on an instance each")
    for name, covariance in cases()[1:]:
        n, s = len(covariance), len(covariance) // 2
        one, other = augfact.Instance(covariance, s), augfact.Instance(covariance, s)
        first, second, apart = (bare(instance, "cut", interior(n, s)) for instance in (one, one, other))
        rates = np.array([[rate(calls) for calls in ([first], [first, second], [first, apart])] for _ in range(7)])
        row(name, *(f"{ratio:.2f}" for ratio in np.median(rates[:, 1:] / rates[:, :1], axis=0)))
    print(f"\nOne thread makes {figure(np.median(rates[:, 0]))} cuts a second on the last matrix.")
