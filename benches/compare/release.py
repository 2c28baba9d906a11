"""An earlier build of the library, as a baseline in the same run. BASELINE names its checkout, already built."""

import ctypes
import functools
import math
import os
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .data import Floats

DONE = 1


class Run(NamedTuple):
    seconds: float
    entropy: float
    upper: float
    proven: bool


@functools.cache
def library() -> ctypes.CDLL | None:
    if not (folder := os.environ.get("BASELINE")):
        return None
    loaded = ctypes.CDLL(str(Path(folder) / "target/release/libaugfact.so"))
    loaded.augfact_solver_lower.restype = loaded.augfact_solver_upper.restype = ctypes.c_double
    return loaded


def solve(covariance: Floats, s: int, limit: float = math.inf) -> Run | None:
    """A proof from the buffer with the default options, or None without a baseline."""
    if (lib := library()) is None:
        return None
    entries, n = np.ascontiguousarray(covariance), ctypes.c_size_t(len(covariance))
    instance, solver, start = ctypes.c_void_p(), ctypes.c_void_p(), time.perf_counter()
    failed = (
        lib.augfact_instance_new(n, entries.ctypes.data_as(ctypes.c_void_p), n, ctypes.c_size_t(s), ctypes.byref(instance))
        or lib.augfact_solver_new(instance, ctypes.byref(solver))
        or lib.augfact_solver_set_time_limit(solver, ctypes.c_double(limit))
        or lib.augfact_solver_solve(solver)
    )
    if failed:
        raise RuntimeError(f"the baseline failed with code {failed}")
    bounds = lib.augfact_solver_lower(solver), lib.augfact_solver_upper(solver)
    run = Run(time.perf_counter() - start, *bounds, lib.augfact_solver_outcome(solver) == DONE)
    lib.augfact_solver_free(solver)
    lib.augfact_instance_free(instance)
    return run
