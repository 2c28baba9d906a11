"""All that an instance is made from, but for s. It can be pickled, so that another process can make the same one."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from ._axis import Axis
from ._codes import IndexKind
from ._convert import Floats, Indices
from ._errors import InputError
from ._library import InstanceHandle, lib
from ._messages import Namers, naming
from ._model import Model
from ._part import Part
from ._sources import Design, Source


@dataclass(frozen=True, eq=False)
class Definition:
    source: Source
    checksum: int
    variables: Axis
    """The first variables of the source. Any others are further sites or rows: observed, or targets."""
    offered: Part
    """The candidates, among the variables or the groups."""
    model: Model | None = None
    places: Floats | None = None
    """Where each variable of the source lies, in the user's own coordinates."""

    def create(self, s: int) -> InstanceHandle:
        with self.source.calling(), naming(self.namers()):
            base = InstanceHandle()
            self.source.create(s if self.model is None else self.source.size_as_base(), base)
            base.own(lib.augfact_instance_free)
            if self.model is None:
                return base
            handle = InstanceHandle()
            self.model.create(base, s, handle, self.variables, self.namers())
            handle.own(lib.augfact_instance_free)
            return handle

    def namers(self) -> Namers:
        def variable(index: int) -> str:
            is_further = self.variables.count <= index < self.source.count()
            return f"{index} ({self._role_of(index)})" if is_further else self.variables.cite(index)

        namers: dict[IndexKind, Callable[[int], str]] = {IndexKind.VARIABLE: variable}
        namers[IndexKind.CANDIDATE] = self.offered.cite
        if isinstance(self.source, Design):
            namers[IndexKind.COLUMN] = self.source.columns.cite
        return namers

    def unchanged(self) -> Self:
        """For use before the source is read again: its arrays may be the user's own."""
        if self.source.checksum() != self.checksum:
            raise InputError("the array behind this Instance has been changed since: make the Instance again")
        return self

    def unlabelled(self) -> Self:
        """What another process needs to do the work."""
        offered = Part(Axis(self.offered.whole.count), self.offered.chosen)
        return dataclasses.replace(self, variables=Axis(self.variables.count), offered=offered, places=None)

    def target_variables(self) -> Indices:
        if self.model is None:
            return np.arange(self.variables.count)
        if self.model.targets is None:
            return np.unique(self.model.candidates.variables)
        return self.model.targets.variables

    def weights(self) -> Floats | None:
        return None if self.model is None or self.model.targets is None else self.model.targets.weights

    def _role_of(self, variable: int) -> str:
        if self.model is not None and self.model.observed is not None:
            for place in np.flatnonzero(self.model.observed.variables == variable):
                return f"observed[{place}]"
        return f"targets[{np.argmax(self.target_variables() == variable)}]"
