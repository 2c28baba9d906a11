"""Options, runs and results."""

import copy
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from ctypes import c_double, c_size_t
from typing import Any, Self, SupportsIndex, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _convert as convert
from . import _fixings, _sides
from ._access import Access
from ._codes import ErrorCode, Outcome, Search
from ._convert import Floats, pointer
from ._errors import Error, InputError
from ._instance import Instance
from ._library import SolverHandle, lib
from ._options import DEFAULTS, LogFunction, Options, ProgressFunction, checked, log_function, send
from ._results import Cut, Guarantees, Node, Relaxation, Result
from ._watch import watching


def _new_handle(create: Callable[..., None], source: object) -> SolverHandle:
    handle = SolverHandle()
    create(source, handle)
    handle.own(lib.augfact_solver_free)
    return handle


class Solver:
    """Bounds, heuristics and proofs for one instance, with the keywords of `Options`.

    One call at a time: a second, from another thread or from `progress`, raises `BusyError`. Clone it for each thread.

    Ctrl-C stops a run and raises KeyboardInterrupt, after which `result` has the best so far. That takes a signal
    handler during each run. Inside a host that installs its own from C, as SCIP does, pass `interruptible=False`.
    """

    def __init__(self, instance: Instance, *, interruptible: bool = True, **options: Unpack[Options]) -> None:
        if not isinstance(instance, Instance):
            raise TypeError(f"a Solver takes an Instance(covariance, s), not {type(instance).__name__}")
        self._instance, self._interruptible = instance, interruptible
        self._progress: ProgressFunction | None = None
        self._log: LogFunction | None = None
        self._fixings, self._sides, self._tuning_given = _fixings.Fixings(), _sides.Sides(), False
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
            raise TypeError(f"{name!r} is no option: choose from {', '.join(Options.__annotations__)}")
        progress = given.get("progress", self._progress)
        if progress is not None and not callable(progress):
            raise InputError(f"progress must be a function or None, not {progress!r}")
        log = log_function(given.get("log", self._log))
        with self._alone(), self._instance._source.calling():
            if not given.keys().isdisjoint(_sides.NAMES):
                self._constrain(self._sides.changed(self._instance, given))
            if not given.keys().isdisjoint(_fixings.NAMES):
                fixings = self._fixings.changed(self._instance._variables, given)
                self._send("state", fixings.joined(self._instance._variables))
                self._fixings = fixings
            for name, value in given.items():
                if name in DEFAULTS:
                    self._send(name, checked(self._instance, name, value))
            # A tuning belongs to the bound and the constraints that it finds, so it goes last.
            if "tuning" in given:
                self._set_tuning(given["tuning"])
            self._progress, self._log = progress, log
        return self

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
        with self._alone() as handle:
            self._run(lib.augfact_solver_relax)
            branch = self._read(lib.augfact_solver_branch, np.empty(1, np.intp))
            return Relaxation(
                outcome=Outcome(lib.augfact_solver_outcome(handle)),
                upper=lib.augfact_solver_upper(handle),
                point=self._read(lib.augfact_solver_point, np.empty(self._instance.n)),
                state=self._read(lib.augfact_solver_state, np.empty(self._instance.n, np.int8)),
                evaluations=lib.augfact_solver_evaluations(handle),
                bound_name=lib.augfact_solver_bound_name(handle).decode(),
                branch=None if branch is None else branch.item(),
                reason=self._reason(),
            )

    def search(self, heuristic: Search | str = Search.BEST) -> Result:
        """Finds a good subset of the node, without a proof."""
        with self._alone():
            self._run(lib.augfact_solver_search, convert.code(Search, heuristic))
            return self._result()

    def solve(self) -> Result:
        """Proves a best subset of the node. A limit is an outcome, not an error, and the bounds are still true."""
        with self._alone():
            self._run(lib.augfact_solver_solve)
            return self._result()

    def cut(self, x: ArrayLike) -> Cut:
        """The chosen bound's cut at x, valid for the subsets of the node. The last run's results stay."""
        point, coefficients, constant = self._instance._point("x", x), np.empty(self._instance.n), c_double()
        with self._alone():
            self._run(lib.augfact_solver_cut, pointer(point), pointer(coefficients), constant)
        return Cut(coefficients, constant.value)

    def result(self) -> Result:
        """The last run's result, also when an exception ended it."""
        with self._alone():
            return self._result()

    def open_nodes(self) -> list[Node]:
        """After `solve` stopped early: the nodes left, by falling bound. Solving each finishes the proof."""
        nodes = []
        with self._alone() as handle:
            for index in range(lib.augfact_solver_open_nodes(handle)):
                state, upper = np.empty(self._instance.n, np.int8), c_double()
                lib.augfact_solver_open_node(handle, index, pointer(state), upper)
                nodes.append(Node(state, upper.value))
        return nodes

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
        with self._alone() as handle, self._instance._source.calling():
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
        with self._access():
            yield self._handle

    def _run(self, function: Callable[..., None], *arguments: object) -> None:
        # A signal that raised on the way into a kernel function would leave C with entries that were never written.
        source = self._instance._source
        signals = self._interruptible or source.calls_python
        with watching(self._handle, self._progress, self._log, signals), source.calling(signals=False):
            function(self._handle, *arguments)

    def _read(self, getter: Callable[..., None], array: NDArray[Any]) -> NDArray[Any] | None:
        try:
            getter(self._handle, pointer(array))
        except Error as error:
            if error.code != ErrorCode.NO_RESULT:
                raise
            return None
        return array

    def _result(self) -> Result:
        handle = self._handle
        subset = self._read(lib.augfact_solver_subset, np.empty(self._instance.s, np.intp))
        subset = None if subset is None else subset // self._instance._variables.copies
        return Result(
            outcome=Outcome(lib.augfact_solver_outcome(handle)),
            subset=subset,
            labels=self._instance._variables.labels_of(subset),
            entropy=lib.augfact_solver_lower(handle),
            upper=lib.augfact_solver_upper(handle),
            nodes=lib.augfact_solver_nodes(handle),
            evaluations=lib.augfact_solver_evaluations(handle),
            bound_name=lib.augfact_solver_bound_name(handle).decode(),
            efficiency=lib.augfact_solver_efficiency(handle),
            reason=self._reason(),
        )

    def _reason(self) -> str:
        reason = str(lib.augfact_solver_reason(self._handle).decode())
        infeasible = lib.augfact_solver_outcome(self._handle) == Outcome.INFEASIBLE
        advice = self._fixings.advice(self._instance.s) if infeasible else ""
        return reason.removesuffix(".") + "." + advice if advice else reason


def as_instance(covariance: ArrayLike | Instance, s: SupportsIndex | None) -> Instance:
    if isinstance(covariance, Instance):
        return covariance if s is None else covariance.with_s(s)
    if s is None:
        raise TypeError("a covariance needs the subset size s")
    return Instance(covariance, s)


def solve(covariance: ArrayLike | Instance, s: SupportsIndex | None = None, **options: Unpack[Options]) -> Result:
    """Chooses the s variables whose covariance has the largest log determinant, and proves it.

    An `Instance` may stand for both arguments. A proof can take exponential time: with `time_limit` the result is the
    best subset found and a true upper bound.
    """
    return Solver(as_instance(covariance, s), **options).solve()
