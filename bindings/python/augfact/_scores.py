"""The figures of a result's subset that are computed only when asked for."""

import contextlib
import weakref
from functools import cached_property
from typing import Any

import numpy as np

from . import _plot
from ._codes import ErrorCode
from ._convert import Floats, Indices
from ._definition import Definition
from ._errors import Error
from ._instance import Instance
from ._results import DesignValues
from ._sources import Design

# A result that is pickled takes its figures along, unless they would cost more multiplications than this,
_MOST_WORK_TO_PICKLE = 1e10
# or a plain instance with more variables than this, which may have to be made again.
_MOST_PLAIN_VARIABLES = 500


class Scores:
    def __init__(self, instance: Instance, positions: Indices) -> None:
        self._positions = positions.copy()
        self._definition: Definition | None = instance._definition
        self._s = instance.s
        self._weights = instance._definition.weights()
        # Many results must not keep many factorized matrices alive, so a plain instance is made again if it has gone.
        self._alive = weakref.ref(instance)
        self._held = None if instance._definition.model is None else instance

    @cached_property
    def variances(self) -> Floats:
        instance = self._instance()
        return instance._variances(self._variables(instance))

    @property
    def variance(self) -> float:
        weights = self._weights
        if weights is None:
            return float(self.variances.mean())
        # A target without weight may have an infinite variance.
        return float(np.average(self.variances[weights > 0], weights=weights[weights > 0]))

    @cached_property
    def design_values(self) -> DesignValues:
        instance = self._instance()
        return instance._design_values(self._variables(instance))

    def plot(self, ax: Any, sites: Any) -> Any:
        instance = self._instance()
        return _plot.draw(instance, self._variables(instance), ax, sites)

    def __getstate__(self) -> dict[str, Any]:
        figures = "variances", "design_values"
        if self._is_cheap():
            has_design_values = self._definition is not None and isinstance(self._definition.source, Design)
            for name in figures if has_design_values else ["variances"]:
                # The result itself is still worth having.
                with contextlib.suppress(Error):
                    getattr(self, name)
        state = {"_definition": None, "_weights": self._weights}
        return state | {name: vars(self)[name] for name in figures if name in vars(self)}

    def _is_cheap(self) -> bool:
        if self._definition is None:
            return False
        count = self._definition.source.count()
        if self._definition.model is None:
            return count <= _MOST_PLAIN_VARIABLES
        return count * self._s**2 <= _MOST_WORK_TO_PICKLE

    def _instance(self) -> Instance:
        if self._definition is None:
            raise Error(
                "this result was pickled without its instance: hand its names to the Instance's method of that name",
                ErrorCode.NO_RESULT,
            )
        return self._held or self._alive() or Instance._of(self._definition.unchanged(), self._s)

    def _variables(self, instance: Instance) -> Indices:
        return instance._candidates.variables_at("subset", self._positions)
