"""Options, runs and results."""

import copy
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from ctypes import c_double, c_size_t
from typing import Any, Self, SupportsIndex, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _convert as convert
from . import _fixings, _sides
from ._access import Access
from ._codes import Outcome, Search
from ._convert import Floats, pointer
from ._errors import InputError
from ._instance import Instance
from ._library import SolverHandle, lib
from ._messages import naming
from ._notice import notice_for
from ._options import DEFAULTS, LogFunction, Options, ProgressFunction, checked, log_function, send
from ._outputs import Outputs
from ._results import Children, Cut, Guarantees, Node, Relaxation, Result
from ._roles import Roles
from ._signals import on_main_thread
from ._warm import Warm
from ._watch import watching


def _new_handle(create: Callable[..., None], source: object) -> SolverHandle:
    handle = SolverHandle()
    create(source, handle)
    handle.own(lib.augfact_solver_free)
    return handle


class Solver:
    """Bounds, heuristics and proofs for one instance, with the keywords of `Options`.

    One call at a time: a second, from another thread or from `progress`, raises `BusyError`. Clone it for each thread.

    Ctrl-C stops a run and raises KeyboardInterrupt, after which `result()` has the best so far, as has the exception's
    `result`. That takes a signal handler during each run. Inside a host that installs its own from C, as SCIP does,
    pass `interruptible=False`.
    """

    def __init__(self, instance: Instance, *, interruptible: bool = True, **options: Unpack[Options]) -> None:
        if not isinstance(instance, Instance):
            raise TypeError(f"a Solver takes an Instance(covariance, s), not {type(instance).__name__}")
        self._instance, self._interruptible = instance, interruptible
        self._progress: ProgressFunction | None = None
        self._log: LogFunction | None = None
        self._quiet = False
        self._fixings = _fixings.Fixings()
        self._sides = _sides.Sides(instance._candidates.has_copies)
        self._tuning_given = False
        self._sent: dict[str, Any] = {}
        self._handle, self._access = _new_handle(lib.augfact_solver_new, instance._handle), Access()
        self.set(**options)

    @property
    def instance(self) -> Instance:
        """The instance that it solves."""
        return self._instance

    def set(self, **options: Unpack[Options]) -> Self:
        """Changes options for the next runs. One that is refused stays as it was, and others may be set."""
        given: dict[str, Any] = dict(options)
        for name in given.keys() - Options.__annotations__.keys():
            if name in Roles.__annotations__:
                raise TypeError(f"{name!r} is no option, but a keyword of Instance: make one, and solve that")
            raise TypeError(f"{name!r} is no option: choose from {', '.join(Options.__annotations__)}")
        progress = given.get("progress", self._progress)
        if progress is not None and not callable(progress):
            raise InputError(f"progress must be a function or None, not {progress!r}")
        log = log_function(given.get("log", self._log))
        with self._alone(), self._instance._definition.source.calling():
            if not given.keys().isdisjoint(_sides.NAMES):
                self._constrain(self._sides.changed(self._instance, given))
            if not given.keys().isdisjoint(_fixings.NAMES):
                fixings = self._fixings.changed(self._instance._candidates, given)
                self._send("state", fixings.joined(self._instance._candidates))
                self._fixings = fixings
            for name, value in given.items():
                if name in DEFAULTS:
                    self._send(name, checked(self._instance, name, value))
            # A tuning belongs to the bound and the constraints that it finds, so it goes last.
            if "tuning" in given:
                self._set_tuning(given["tuning"])
            self._progress, self._log = progress, log
            if "log" in given:
                self._quiet = given["log"] is False
        return self

    def set_warm(self, warm: Warm | None) -> Self:
        """The same as `set(warm=warm)`."""
        return self.set(warm=warm)

    def clone(self) -> Self:
        """A solver with the same options and tuning, and no results. Many threads may clone an idle solver at once."""
        with self._access(shared=True):
            other = copy.copy(self)
            other._handle, other._access = _new_handle(lib.augfact_solver_clone, self._handle), Access()
            return other

    def tune(self) -> Outcome:
        """Chooses the bound's parameters at the root. The first run that needs them does this too."""
        with self._alone() as handle:
            self._run(lib.augfact_solver_tune)
            return Outcome(lib.augfact_solver_outcome(handle))

    def relax(self) -> Relaxation:
        """Maximises the bound at the node. CUTOFF means that it is below the option `lower`."""
        with self._alone():
            self._run(lib.augfact_solver_relax)
            return self._outputs().relaxation()

    def children(self) -> Children:
        """After `relax`: the bounds that branching on each variable would start from."""
        children = Children(np.empty(self._instance.n), np.empty(self._instance.n))
        with self._alone() as handle, self._instance._definition.source.calling():
            lib.augfact_solver_children(handle, pointer(children.upper_in), pointer(children.upper_out))
        return children

    def warm(self) -> Warm:
        """After `relax`: what a descendant of the node can start from, in this solver or any clone of it."""
        with self._alone() as handle:
            return Warm(handle)

    def search(self, heuristic: Search | str = Search.BEST) -> Result:
        """Finds a good subset of the node, without a proof."""
        return self._find(lib.augfact_solver_search, convert.code(Search, heuristic))

    def solve(self) -> Result:
        """Proves a best subset of the node. A limit is an outcome, not an error, and the bounds are still true."""
        return self._find(lib.augfact_solver_solve)

    def cut(self, x: ArrayLike) -> Cut:
        """The chosen bound's cut at x, valid for the subsets of the node. The last run's results stay."""
        point = self._instance._candidates.point("x", x)
        coefficients, constant = np.empty(self._instance.n), c_double()
        with self._alone():
            self._run(lib.augfact_solver_cut, pointer(point), pointer(coefficients), constant)
        return Cut(coefficients, constant.value)

    def result(self) -> Result:
        """The last run's result, also when an exception ended it."""
        with self._alone():
            return self._outputs().result()

    def open_nodes(self) -> list[Node]:
        """After `solve` stopped early: the nodes left, by falling bound. Solving each finishes the proof."""
        with self._alone():
            return self._outputs().open_nodes()

    def tuning(self) -> Floats:
        """The chosen bound's parameters, for the option `tuning` of a solver in another process."""
        length = c_size_t()
        with self._alone() as handle:
            lib.augfact_solver_tuning(handle, None, 0, length)
            values = np.empty(length.value)
            lib.augfact_solver_tuning(handle, pointer(values), len(values), length)
        return values

    def bound_name(self) -> str:
        """The chosen bound in words; for AUTO, what it chose."""
        with self._alone() as handle:
            return str(lib.augfact_solver_bound_name(handle).decode())

    def guarantees(self) -> Guarantees:
        """The paper's guarantees, after `relax` with AUG_FACT at the root and the best t."""
        values = [c_double() for _ in Guarantees._fields]
        with self._alone() as handle, self._instance._definition.source.calling():
            lib.augfact_solver_guarantees(handle, *values)
        return Guarantees(*(value.value for value in values))

    def _send(self, name: str, value: Any) -> None:
        send(self._handle, name, value)
        self._sent = {**self._sent, name: value}

    def _constrain(self, sides: _sides.Sides) -> None:
        try:
            sides.send(self._handle)
        except BaseException:
            self._sides.send(self._handle)
            raise
        self._sides = sides

    def _set_tuning(self, tuning: ArrayLike | None) -> None:
        if tuning is not None:
            values = convert.vector("tuning", tuning, None)
            lib.augfact_solver_set_tuning(self._handle, pointer(values), len(values))
        elif self._tuning_given:
            # C has no call that forgets a tuning.
            handle = _new_handle(lib.augfact_solver_new, self._instance._handle)
            for name, value in self._sent.items():
                send(handle, name, value)
            self._sides.send(handle)
            self._handle = handle
        self._tuning_given = tuning is not None

    @contextmanager
    def _alone(self) -> Iterator[SolverHandle]:
        with self._access(), naming(self._instance._candidates.namers):
            yield self._handle

    def _run(self, function: Callable[..., None], *arguments: object) -> None:
        # A signal that raised on the way into a kernel function would leave C with entries that were never written.
        source = self._instance._definition.source
        signals = self._interruptible or source.calls_python
        progress = self._notice() if self._progress is None else self._progress
        with watching(self._handle, progress, self._log, signals), source.calling(signals=False):
            function(self._handle, *arguments)

    def _find(self, function: Callable[..., None], *arguments: object) -> Result:
        with self._alone():
            try:
                self._run(function, *arguments)
            except KeyboardInterrupt as interrupt:
                # The caller of `augfact.solve` has no solver to ask.
                vars(interrupt)["result"] = self._outputs().result()
                raise
            return self._outputs().result()

    def _notice(self) -> ProgressFunction | None:
        is_unwatched = self._log is None and not self._quiet
        return notice_for(self._sent) if is_unwatched and self._interruptible and on_main_thread() else None

    def _outputs(self) -> Outputs:
        return Outputs(self._instance, self._handle, self._fixings)


def as_instance(covariance: ArrayLike | Instance, s: SupportsIndex | None) -> Instance:
    if isinstance(covariance, Instance):
        return covariance if s is None else covariance.with_s(s)
    if s is None:
        raise TypeError("a covariance needs the subset size s")
    return Instance(covariance, s)


def solve(covariance: ArrayLike | Instance, s: SupportsIndex | None = None, **options: Unpack[Options]) -> Result:
    """Chooses the s variables whose covariance has the largest log determinant, and proves it.

    An `Instance` may stand for both arguments, and may have another criterion. A proof can take exponential time: with
    `time_limit` the result is the best subset found and a true upper bound.
    """
    return Solver(as_instance(covariance, s), **options).solve()
