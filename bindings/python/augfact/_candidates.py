"""Translates between what the user names and the variables of the C instance.

The user's positions are those of the whole input, observed variables included, or of the groups. The library numbers
only the candidates, and makes a candidate with repeats into several variables. Points and states are in variables.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from . import _convert as convert
from . import _selection
from ._axis import Axis
from ._codes import IndexKind
from ._convert import Floats, Indices, States, pointer
from ._errors import InputError
from ._library import InstanceHandle, lib
from ._messages import Namers, naming, prefixed
from ._part import ABSENT, Part


@dataclass(frozen=True, eq=False)
class Candidates:
    handle: InstanceHandle
    offered: Part
    candidate_of: Indices | None = None
    """Each variable's candidate; None where the two are the same."""

    @classmethod
    def of(cls, handle: InstanceHandle, offered: Part, repeats: bool) -> Self:
        if repeats:
            candidate_of = np.empty(lib.augfact_instance_n(handle), np.intp)
            lib.augfact_instance_candidate_of(handle, pointer(candidate_of))
            if not np.array_equal(candidate_of, np.arange(offered.count)):
                return cls(handle, offered, candidate_of)
        return cls(handle, offered)

    @property
    def named(self) -> Axis:
        return self.offered.whole

    @property
    def has_copies(self) -> bool:
        return self.candidate_of is not None

    @cached_property
    def variables(self) -> Part:
        """What a point or a state has a value for. Copies have no labels of their own."""
        return self.offered if self.candidate_of is None else Part(Axis(len(self.candidate_of)))

    @cached_property
    def namers(self) -> Namers:
        offered = self.offered
        candidate_of = self.candidate_of

        def variable(index: int) -> str:
            return offered.cite(index if candidate_of is None else candidate_of[index])

        return {IndexKind.CANDIDATE: offered.cite, IndexKind.VARIABLE: variable}

    def positions_of(self, variables: Indices) -> Indices:
        return self.offered.in_whole(variables if self.candidate_of is None else self.candidate_of[variables])

    def at(self, name: str, positions: Indices) -> Indices:
        """The library's numbers for the candidates at these positions."""
        candidates = self.offered.in_part(positions)
        for position in positions[candidates == ABSENT]:
            raise InputError(
                f"{name} holds {self.named.describe(position)}, which is observed and so no candidate: leave it out"
            )
        return candidates

    def variables_at(self, name: str, positions: Indices) -> Indices:
        """As many copies of each candidate as the times that it is named."""
        candidates = self.at(name, positions)
        if self.candidate_of is None:
            return candidates
        variables = np.empty(len(candidates), np.intp)
        with naming(self.namers), prefixed(name):
            lib.augfact_instance_variables_of(self.handle, len(candidates), pointer(candidates), pointer(variables))
        return variables

    def selection(self, name: str, values: Any) -> Indices:
        """The user's positions for `keep` or `exclude`."""
        return _selection.selection(self.named, name, values, repeats=self.has_copies)

    def subset(self, name: str, values: Any) -> Indices:
        """The variables of a subset of any size."""
        return self.variables_at(name, _selection.subset(self.named, name, values, repeats=self.has_copies))

    def point(self, name: str, values: Any) -> Floats:
        return self.variables.vector(name, values)

    def state(self, values: Any) -> States:
        return convert.state(self.variables.aligned("state", values), self.variables.count)
