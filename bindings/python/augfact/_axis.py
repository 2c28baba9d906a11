"""Things that a user names by position or by label: variables, candidates, columns, the rows of a constraint."""

import numbers
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _convert as convert
from ._convert import Floats, Indices
from ._errors import InputError, warn
from ._tables import COLUMNS, ROWS, Labels, axis_labels, reals

_REPEATED = -1


class KnownLabels(tuple[Hashable, ...]):
    """A result's integer labels. The type tells them from positions when they are handed back."""


class KnownNames(list[Any]):
    """The same as a list."""


def is_integer(item: object) -> bool:
    return isinstance(item, numbers.Integral) and not isinstance(item, bool)


def merely_counts(labels: Sequence[Hashable]) -> bool:
    return all(is_integer(label) and label == place for place, label in enumerate(labels))


def _meaning(label: Hashable) -> Hashable:
    """What is left of a label after a round trip through a file, which may make 23000 or 23000.0 of "023000"."""
    if isinstance(label, tuple):
        return tuple(map(_meaning, label))
    text = str(label)
    try:
        number = Decimal(text)
    except InvalidOperation:
        return text
    return number if number.is_finite() else text


def reordering(ours: Sequence[Hashable], theirs: Sequence[Hashable]) -> Indices | None:
    """Where each of ours stands among theirs, if those are the same, once each."""
    places = {key: place for place, key in enumerate(theirs)}
    if len(places) == len(ours) == len(theirs) and places.keys() == set(ours):
        return np.array([places[key] for key in ours], np.intp)
    return None


@dataclass(frozen=True, eq=False)
class Axis:
    count: int
    labels: Labels | None = None
    noun: str = "variable"

    def order(self, name: str, given: Labels | None) -> Indices | None:
        """Where each of ours stands among the labels of an argument. None if that is to be read by position."""
        if given is None or given == self.labels:
            return None
        if self.labels is not None:
            order = reordering(list(map(str, self.labels)), list(map(str, given)))
            if order is not None:
                return order
        if merely_counts(given):
            return None
        theirs = list(map(_meaning, given))
        if self._by_meaning.keys().isdisjoint(theirs):
            if len(given) == self.count:
                warn(
                    f"{name} is read by position, as the {self.noun}s have none of its labels, such as {given[0]!r}: "
                    "give both the same labels, or pass a numpy array to say that the order is right"
                )
            return None
        ours = list(map(_meaning, self.labels or ()))
        if ours == theirs:
            return None
        order = reordering(ours, theirs)
        if order is None:
            raise InputError(
                f"{name} {self._mismatch(given)}: give it the {self.noun}s' labels, or use to_numpy() to go by position"
            )
        return order

    def aligned(self, name: str, values: Any, axis: int = ROWS) -> NDArray[Any]:
        """The numbers of an argument, in our order along that axis of it."""
        array = reals(name, values)
        order = self.order(name, axis_labels(values, axis))
        return array if order is None else array.take(order, axis)

    def vector(self, name: str, values: Any) -> Floats:
        """A number for each."""
        return convert.vector(name, self.aligned(name, values), self.count)

    def spread(self, name: str, values: Any) -> Floats:
        """A number for each, or one for all."""
        array = reals(name, values)
        return np.full(self.count, float(array.item())) if array.size == 1 else self.vector(name, values)

    def positions(self, name: str, items: Iterable[Any]) -> Indices:
        """An integer is a position, unless the labels are integers: then it is a label, as in pandas."""
        given = list(items)
        positions = np.array([self._position(name, place, item) for place, item in enumerate(given)], np.intp)
        if self.labels is not None:
            by_position = [item for item in given if is_integer(item) and not self.is_label(item)]
            if by_position and any(self.names_another(item) for item in given if is_integer(item)):
                warn(
                    f"{name} holds the integer {by_position[0]}, which is read as a position, though the labels look "
                    f"like numbers too: to go by label, write it as they are, such as {self.labels[0]!r}"
                )
        return positions

    def is_label(self, item: object) -> bool:
        try:
            return not isinstance(item, bool | np.bool_) and item in self._places
        except TypeError:
            return False

    def names_another(self, position: int) -> bool:
        """Whether this number is also the label of one that stands elsewhere."""
        return bool(self._by_meaning.get(_meaning(position), position) != position)

    def labels_of(self, positions: Indices | None) -> Labels | None:
        if positions is None or self.labels is None:
            return None
        labels = tuple(self.labels[position] for position in positions)
        could_mislead = self._has_integer_labels and list(labels) != positions.tolist()
        return KnownLabels(labels) if could_mislead else labels

    def describe(self, position: int) -> str:
        return f"{self.noun} {position}" if self.labels is None else repr(self.labels[position])

    def cite(self, position: int) -> str:
        """For a message in which a word such as "variable" stands before it."""
        if self.labels is None or (is_integer(label := self.labels[position]) and label == position):
            return str(position)
        return f"{position} ({label!r})"

    @cached_property
    def _places(self) -> dict[Hashable, int]:
        places: dict[Hashable, int] = {}
        for place, label in enumerate(self.labels or ()):
            places[label] = _REPEATED if label in places else place
        return places

    @cached_property
    def _by_meaning(self) -> dict[Hashable, int]:
        return {_meaning(label): place for place, label in enumerate(self.labels or ())}

    @cached_property
    def _has_integer_labels(self) -> bool:
        return any(map(is_integer, self.labels or ()))

    def _position(self, name: str, place: int, item: Any) -> int:
        if self.is_label(item):
            if self._places[item] == _REPEATED:
                raise InputError(
                    f"{name}[{place}] is {item!r}, the label of several {self.noun}s: make the labels unique"
                )
            return self._places[item]
        if is_integer(item) and not self._has_integer_labels:
            if not 0 <= item < self.count:
                raise InputError(f"{name}[{place}] is {item}, outside 0 to {self.count - 1}")
            return int(item)
        if self.labels is None:
            raise InputError(
                f"{name}[{place}] is {item!r:.60}, but the {self.noun}s have no labels: give integer positions"
            )
        examples = ", ".join(map(repr, self.labels[:3]))
        raise InputError(f"{name}[{place}] is {item!r:.60}, which is no {self.noun}'s label: they begin {examples}")

    def _mismatch(self, given: Labels) -> str:
        theirs = set(map(_meaning, given))
        unknown = [f"has the unknown label {label!r}" for label in given if _meaning(label) not in self._by_meaning]
        absent = [f"lacks the label {label!r}" for label in self.labels or () if _meaning(label) not in theirs]
        return " and ".join(unknown[:1] + absent[:1]) or "cannot be aligned, as a label is repeated"


def covariance_labels(frame: Any) -> Labels | None:
    """The names of a covariance's variables: its columns, or its index if the columns merely count."""
    columns = axis_labels(frame, COLUMNS)
    index = axis_labels(frame, ROWS)
    if columns is None or index is None:
        return columns or index
    across = list(map(_meaning, columns))
    down = list(map(_meaning, index))
    shared = set(across) & set(down)
    if set(across) == set(down) or not (merely_counts(columns) or merely_counts(index)):
        for place, (row, column) in enumerate(zip(down, across, strict=False)):
            if row != column and row in shared:
                raise InputError(
                    f"covariance has its rows labelled in another order than its columns: {index[place]!r} stands "
                    f"against {columns[place]!r}; put them in one order, as frame.loc[frame.columns] does in pandas"
                )
    return index if merely_counts(columns) else columns
