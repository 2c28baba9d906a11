"""Reads what the last run left in a solver."""

from collections.abc import Callable
from ctypes import c_double
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._codes import ErrorCode, Outcome
from ._convert import Indices, pointer
from ._errors import Error
from ._fixings import Fixings
from ._instance import Instance
from ._library import SolverHandle, lib
from ._messages import reworded
from ._results import Node, Relaxation, Result
from ._scores import Scores


@dataclass(frozen=True)
class Outputs:
    instance: Instance
    handle: SolverHandle
    fixings: Fixings

    def result(self) -> Result:
        handle = self.handle
        subset = self._subset()
        return Result(
            outcome=Outcome(lib.augfact_solver_outcome(handle)),
            subset=subset,
            labels=self.instance._candidates.named.labels_of(subset),
            entropy=lib.augfact_solver_lower(handle),
            upper=lib.augfact_solver_upper(handle),
            nodes=lib.augfact_solver_nodes(handle),
            evaluations=lib.augfact_solver_evaluations(handle),
            bound_name=lib.augfact_solver_bound_name(handle).decode(),
            efficiency=lib.augfact_solver_efficiency(handle),
            reason=self._reason(),
            scores=None if subset is None else Scores(self.instance, subset),
        )

    def relaxation(self) -> Relaxation:
        handle = self.handle
        branch = self._read(lib.augfact_solver_branch, np.empty(1, np.intp))
        return Relaxation(
            outcome=Outcome(lib.augfact_solver_outcome(handle)),
            upper=lib.augfact_solver_upper(handle),
            point=self._read(lib.augfact_solver_point, np.empty(self.instance.n)),
            state=self._read(lib.augfact_solver_state, np.empty(self.instance.n, np.int8)),
            evaluations=lib.augfact_solver_evaluations(handle),
            bound_name=lib.augfact_solver_bound_name(handle).decode(),
            branch=None if branch is None else branch.item(),
            reason=self._reason(),
        )

    def open_nodes(self) -> list[Node]:
        nodes = []
        for index in range(lib.augfact_solver_open_nodes(self.handle)):
            state, upper = np.empty(self.instance.n, np.int8), c_double()
            lib.augfact_solver_open_node(self.handle, index, pointer(state), upper)
            nodes.append(Node(state, upper.value))
        return nodes

    def _subset(self) -> Indices | None:
        padded = self._read(lib.augfact_solver_subset, np.empty(self.instance.s, np.intp))
        if padded is None:
            return None
        return self.instance._candidates.positions_of(padded[: lib.augfact_solver_subset_size(self.handle)])

    def _read(self, getter: Callable[..., None], array: NDArray[Any]) -> NDArray[Any] | None:
        try:
            getter(self.handle, pointer(array))
        except Error as error:
            if error.code != ErrorCode.NO_RESULT:
                raise
            return None
        return array

    def _reason(self) -> str:
        reason = reworded(lib.augfact_solver_reason(self.handle).decode(), self.instance._candidates.namers)
        infeasible = lib.augfact_solver_outcome(self.handle) == Outcome.INFEASIBLE
        advice = self.fixings.advice(self.instance.s) if infeasible else ""
        return reason.removesuffix(".") + "." + advice if advice else reason
