"""The solver's options, and the C setter for each."""

import math
from collections.abc import Callable, Iterable
from ctypes import c_uint64
from functools import partial
from typing import Any, TypedDict, cast

import numpy as np
from numpy.typing import ArrayLike

from . import _convert as convert
from ._codes import Bound, Method
from ._convert import pointer
from ._errors import InputError
from ._instance import Instance
from ._library import SolverHandle, lib
from ._results import Progress
from ._selection import Selection
from ._spacing import Spacing
from ._warm import Warm

ProgressFunction = Callable[[Progress], object]
LogFunction = Callable[[str], object]


class Options(TypedDict, total=False):
    """The keywords of `Solver`, `Solver.set` and `solve`. None restores the default."""

    keep: Selection | None
    """Variables that every subset holds: labels, positions or a boolean mask."""
    exclude: Selection | None
    """Variables that no subset holds."""
    constraints: Any
    """Linear rows: scipy's `LinearConstraint`, a `Constraint`, or a list of them."""
    conflicts: Iterable[Any] | None
    """Pairs of variables. No subset holds both of a pair."""
    spacing: float | Spacing | tuple[ArrayLike, float] | None
    """The least distance between chosen sites: a number after `Instance.from_sites`, and otherwise a `Spacing`."""
    bound: Bound | str | None
    """Default: AUTO."""
    block_size: int | None
    """Of LINX_BLOCK, at most 24. Default: 0, for the solver's choice."""
    t: float | None
    """The shift of AUG_FACT and DDF_R. Default: each node's best."""
    method: Method | str | None
    """Default: NEWTON."""
    tolerance: float | None
    """The absolute gap at which a run is done. Default: 1e-6."""
    lower: float | None
    """The value below which a subset is of no use."""
    state: ArrayLike | None
    """The node: a `State` for each variable. Default: the root."""
    start: ArrayLike | None
    """The point from which `relax` and `solve` start."""
    warm: Warm | None
    """What `relax` starts from: `Solver.warm()` of an ancestor node."""
    incumbent: Selection | None
    """A subset from which `search` and `solve` start."""
    heuristics: bool | None
    """Whether `solve` uses them. Default: True."""
    time_limit: float | None
    """In seconds."""
    iteration_limit: int | None
    node_limit: int | None
    threads: int | None
    """For `solve`; 0 is one for each core. Default: 1."""
    seed: int | None
    tuning: ArrayLike | None
    """The chosen bound's parameters, from `Solver.tuning`. Default: the solver finds its own."""
    progress: ProgressFunction | None
    """Called a few times a second on the thread that started the run. A true result stops the run."""
    log: bool | LogFunction | None
    """True prints a log for people. A function gets each of its lines. False also silences a long run's notice."""


DEFAULTS: dict[str, Any] = {
    "bound": Bound.AUTO,
    "block_size": 0,
    "t": math.nan,
    "method": Method.NEWTON,
    "tolerance": 1e-6,
    "lower": -math.inf,
    "start": None,
    "warm": None,
    "incumbent": None,
    "heuristics": True,
    "time_limit": math.inf,
    "iteration_limit": 2**64 - 1,
    "node_limit": 2**64 - 1,
    "threads": 1,
    "seed": 0,
}
"""The options that have a C setter to themselves."""


def checked(instance: Instance, name: str, value: Any) -> Any:
    """The value of an option of `DEFAULTS`, as C takes it."""
    if value is None:
        return DEFAULTS[name]
    match name:
        case "start":
            return instance._candidates.point(name, value)
        case "incumbent":
            return instance._full_subset(name, value)
        case "warm":
            if not isinstance(value, Warm):
                raise InputError(f"warm must be what Solver.warm() gave, not {value!r:.60}")
            return value._handle
        case "bound":
            return convert.code(Bound, value)
        case "method":
            return convert.code(Method, value)
        case "heuristics":
            return bool(value)
        case "threads" | "block_size":
            return convert.count(name, value)
        case "iteration_limit" | "node_limit" | "seed":
            return convert.count(name, value, c_uint64)
    return convert.real(name, value)


def log_function(value: Any) -> LogFunction | None:
    if callable(value):
        return cast(LogFunction, value)
    if value not in (None, False, True):
        raise InputError(f"log must be True, False or a function, not {value!r}")
    return partial(print, flush=True) if value else None


def send(handle: SolverHandle, name: str, value: Any) -> None:
    getattr(lib, f"augfact_solver_set_{name}")(handle, pointer(value) if isinstance(value, np.ndarray) else value)
