"""Timing against a baseline in the same run, peak memory, and Markdown tables."""

import ctypes
import statistics
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import numpy as np

from .data import Floats

Work = Callable[[], object]
Value = TypeVar("Value")


def seconds(work: Work, at_least: float = 0.02) -> float:
    """The time of one call, averaged over as many as fill `at_least`."""
    start, calls = time.perf_counter(), 0
    while calls == 0 or time.perf_counter() - start < at_least:
        work()
        calls += 1
    return (time.perf_counter() - start) / calls


def beside(work: Work, baseline: Work, rounds: int = 9) -> tuple[float, float]:
    """The median seconds of `work`, and its median ratio to the baseline, with the two taking turns."""
    pairs = [(seconds(work), seconds(baseline)) for _ in range(rounds)]
    return statistics.median(ours for ours, _ in pairs), statistics.median(ours / theirs for ours, theirs in pairs)


def eigendecomposition(covariance: Floats) -> Work:
    """E(n): numpy calls dsyevd."""
    return lambda: np.linalg.eigh(covariance)


def peak_bytes(work: Work) -> int:
    """How far the resident memory rises during `work`. Linux and glibc only."""

    def status(field: str) -> int:
        lines = Path("/proc/self/status").read_text().splitlines()
        return 1024 * int(next(line for line in lines if line.startswith(field)).split()[1])

    # Memory that malloc holds in reserve would hide the rise.
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")
    before = status("VmRSS")
    work()
    return status("VmHWM") - before


def duration(time: float) -> str:
    scale, unit = (1e6, "µs") if time < 1e-3 else (1e3, "ms") if time < 1 else (1, "s")
    return f"{figure(time * scale)} {unit}"


def figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.1f}" if value >= 10 else f"{value:.2g}"


def cost(ratio: float) -> str:
    return f"{figure(ratio)} E(n)"


def timed(work: Callable[[], Value]) -> tuple[Value, float]:
    """What one call gives, and its seconds."""
    start = time.perf_counter()
    return work(), time.perf_counter() - start


def unit(covariance: Floats) -> float:
    """E(n) in seconds."""
    return statistics.median(seconds(eigendecomposition(covariance)) for _ in range(3))


def heading(title: str, *columns: str) -> None:
    print(f"\n### {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
