"""Candidates that give several readings."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from . import _convert as convert
from ._axis import Axis
from ._convert import Floats, Indices
from ._errors import InputError
from ._part import Part
from ._selection import selection
from ._tables import ROWS, Labels, axis_labels, is_missing, items_of, reals


@dataclass(frozen=True, eq=False)
class Groups:
    """Group i reads `variables[starts[i]:starts[i + 1]]`."""

    axis: Axis
    starts: Indices
    variables: Indices

    @classmethod
    def side_by_side(cls, axis: Axis, size: int) -> Self:
        return cls(axis, size * np.arange(axis.count + 1), np.arange(axis.count * size))

    @classmethod
    def read(cls, variables: Axis, given: Any) -> Self:
        if not isinstance(given, Iterable) or isinstance(given, str):
            raise InputError(f"groups must be a dictionary or a list of the variables in each, not {given!r}")
        names: Labels | None
        if isinstance(given, Mapping):
            names, members = tuple(given), list(given.values())
        else:
            names, members = axis_labels(given, ROWS), items_of(given)
            if not any(isinstance(each, Iterable) and not isinstance(each, str) for each in members):
                return cls._from_names(variables, given, members)
        lists = [
            selection(variables, f"groups[{name!r}]", each, repeats=_is_short(each, variables))
            for name, each in zip(names or range(len(members)), members, strict=True)
        ]
        return cls._from_lists(Axis(len(lists), names, "group"), lists)

    @classmethod
    def _from_names(cls, variables: Axis, given: Any, names: list[Any]) -> Self:
        """From the name of each variable's group. Groups stand in the order of their first variables."""
        if len(names) != variables.count:
            raise InputError(
                f"groups must list the variables of each group, or name a group for each of {variables.count} variables"
            )
        if (order := variables.order("groups", axis_labels(given, ROWS))) is not None:
            names = [names[place] for place in order]
        members: dict[Any, list[int]] = {}
        for variable, name in enumerate(names):
            if is_missing(name):
                raise InputError(f"groups names no group for {variables.describe(variable)}: give it one")
            members.setdefault(name.item() if isinstance(name, np.number | np.str_) else name, []).append(variable)
        return cls._from_lists(Axis(len(members), tuple(members), "group"), list(map(np.array, members.values())))

    @classmethod
    def _from_lists(cls, axis: Axis, lists: list[Indices]) -> Self:
        if not lists:
            raise InputError("groups is empty: give at least s of them")
        return cls(axis, np.cumsum([0, *map(len, lists)], dtype=np.intp), np.concatenate(lists))

    def spread(self, name: str, values: Any, variables: Axis) -> Floats:
        """A number for each reading: from one for all, or one for each group, each variable or each reading."""
        sizes = np.diff(self.starts)
        if isinstance(values, Mapping):
            return self._from_dictionary(name, values, variables)
        array = reals(name, values)
        if array.ndim == 0:
            return np.full(len(self.variables), convert.real(name, values))
        if array.ndim == 2 and len(array) == self.axis.count and np.all(sizes == array.shape[1]):
            return np.array(self.axis.aligned(name, values), np.float64).ravel()

        readings = Axis(len(self.variables), noun="reading")
        places = {
            self.axis: np.arange(self.axis.count).repeat(sizes),
            variables: self.variables,
            readings: np.arange(readings.count),
        }
        fitting = [axis for axis in places if array.shape == (axis.count,)]
        labels = axis_labels(values, ROWS) or ()
        fitting = [axis for axis in fitting if any(map(axis.is_label, labels))] or fitting
        meanings: list[Floats] = [axis.vector(name, values)[places[axis]] for axis in fitting]
        if not meanings:
            raise InputError(
                f"{name} must be one number, or hold one for each of {self.axis.count} groups, {variables.count} "
                f"variables or {readings.count} readings, but its shape is {array.shape}"
            )
        if not all(np.array_equal(meanings[0], other, equal_nan=True) for other in meanings):
            raise InputError(
                f"{name} may have a value for each {fitting[0].noun} or for each {fitting[-1].noun}: "
                "give a dictionary from each group to its value, or to a list of them"
            )
        return meanings[0]

    def _from_dictionary(self, name: str, values: Mapping[Any, Any], variables: Axis) -> Floats:
        """Its keys are groups or variables. Labels count before positions, and only a group can have a list."""
        has_lists = any(np.ndim(value) > 0 for value in values.values())
        axes = [self.axis] if has_lists else [self.axis, variables]
        axes = [axis for axis in axes if any(map(axis.is_label, values))] or axes
        meanings: list[Floats] = []
        refusals: list[InputError] = []
        for axis in axes:
            try:
                meanings.append(self._looked_up(name, values, axis))
            except InputError as refusal:
                refusals.append(refusal)
        if not meanings:
            raise refusals[0]
        if not np.array_equal(meanings[0], meanings[-1], equal_nan=True):
            raise InputError(
                f"the keys of {name} may be groups or variables: give each group a list, with a value for each reading"
            )
        return meanings[0]

    def _looked_up(self, name: str, values: Mapping[Any, Any], keys: Axis) -> Floats:
        if keys is not self.axis:
            return Part(keys, self.variables).spread(name, values)
        sizes = np.diff(self.starts).tolist()
        each_group = Part(keys).looked_up(name, values)
        return np.concatenate([Axis(size).spread(name, value) for size, value in zip(sizes, each_group, strict=True)])


def _is_short(members: Any, variables: Axis) -> bool:
    """Too short for a mask, so that a variable that is named twice is read twice."""
    return isinstance(members, list | tuple) and len(members) != variables.count
