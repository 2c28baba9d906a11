"""How a user names variables: by position, by label, or with a pandas object that has to be aligned."""

import numbers
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _convert as convert
from ._convert import Floats, Indices, Labels, States
from ._errors import InputError

Selection = Iterable[Hashable] | Hashable | ArrayLike
_REPEATED = -1


def _is_integer(item: object) -> bool:
    return isinstance(item, numbers.Integral) and not isinstance(item, bool)


def _texts(labels: Iterable[Hashable]) -> list[str]:
    """Axes are compared as text, because `read_csv` gives numbers in the index and strings in the columns."""
    return list(map(str, labels))


def _merely_counts(labels: Sequence[Hashable]) -> bool:
    return all(_is_integer(label) and label == place for place, label in enumerate(labels))


def axis_labels(table: Any, axis: str) -> Labels | None:
    """The "index" or the "columns" of a pandas object."""
    return tuple(getattr(table, axis)) if hasattr(table, "iloc") and hasattr(table, axis) else None


def covariance_labels(frame: Any) -> Labels | None:
    """The names of a covariance frame's variables: its columns, or its index if the columns merely count."""
    if not hasattr(frame, "columns"):
        return None
    columns = tuple(frame.columns)
    index = tuple(getattr(frame, "index", columns))
    across, down = _texts(columns), _texts(index)
    if sorted(across) == sorted(down) or not (_merely_counts(columns) or _merely_counts(index)):
        shared = set(across) & set(down)
        for row, column in zip(down, across, strict=False):
            if row != column and row in shared:
                raise InputError(
                    f"covariance has its rows labelled in another order than its columns: {row!r} stands against "
                    f"{column!r}; put them in one order, as frame.loc[frame.columns] does"
                )
    return index if _merely_counts(columns) else columns


@dataclass(frozen=True)
class Variables:
    """The candidates of an instance, and their labels if they have any.

    Where a design's rows may be repeated, C has `copies` variables for each, side by side. Points and states are in
    those; all else is in candidates.
    """

    count: int
    labels: Labels | None = None
    copies: int = 1

    @property
    def n(self) -> int:
        return self.count * self.copies

    def order(self, name: str, index: Iterable[Hashable]) -> Indices | None:
        """Where each variable stands in a pandas axis, or None if that is to be read by position."""
        if self.labels is None:
            return None
        given = tuple(index)
        ours, theirs = _texts(self.labels), _texts(given)
        if ours == theirs:
            return None
        wanted, places = set(ours), {text: place for place, text in enumerate(theirs)}
        if places.keys() == wanted and len(wanted) == len(ours) == len(theirs):
            return np.array([places[text] for text in ours], np.intp)
        if _merely_counts(given) or wanted.isdisjoint(places):
            return None
        faults = [f"has the unknown label {text!r}" for text in theirs if text not in wanted][:1]
        faults += [f"lacks the label {text!r}" for text in ours if text not in places][:1]
        fault = " and ".join(faults) or "cannot be aligned, as a label is repeated"
        raise InputError(f"{name} {fault}: give it the variables' labels, or use to_numpy() to go by position")

    def aligned(self, name: str, values: Any) -> Any:
        """A series or a frame with its rows in the variables' order. Anything else is returned as it is."""
        order = self.order(name, values.index) if hasattr(values, "iloc") else None
        return values if order is None else values.iloc[order]

    def per_copy(self, name: str, values: Any) -> Any:
        """The same for n values. Copies have no labels of their own."""
        return self.aligned(name, values) if self.copies == 1 else values

    def every_copy(self, positions: Indices) -> Indices:
        return (self.copies * positions[:, None] + np.arange(self.copies)).ravel()

    def first_copies(self, name: str, positions: Indices) -> Indices:
        """As many copies of each candidate as the times that it is named."""
        if self.copies == 1:
            return positions
        ordered = np.sort(positions)
        earlier = np.arange(len(ordered)) - np.searchsorted(ordered, ordered)
        for position in ordered[earlier >= self.copies]:
            raise InputError(f"{name} holds {self.describe(position)} more than {self.copies} times: raise repeats")
        return np.asarray(self.copies * ordered + earlier)

    def point(self, name: str, values: ArrayLike) -> Floats:
        return convert.vector(name, self.per_copy(name, values), self.n)

    def state(self, values: ArrayLike) -> States:
        return convert.state(self.per_copy("state", values), self.n)

    def selection(self, name: str, values: Any) -> Indices:
        """The positions of one variable, of several, or of a boolean mask."""
        if not isinstance(values, Iterable) or isinstance(values, str) or self._is_label(values):
            values = [values]
        items = list(values)
        if items and all(isinstance(item, bool | np.bool_) for item in items):
            mask = self.aligned(name, values) if hasattr(values, "iloc") else items
            return np.flatnonzero(convert.vector(name, mask, self.count))
        return self.positions(name, items)

    def positions(self, name: str, items: Iterable[Any]) -> Indices:
        """An integer is a position, unless the labels are integers: then it is a label, as in pandas."""
        return np.array([self._position(name, place, item) for place, item in enumerate(items)], np.intp)

    def subset(self, name: str, values: Any, s: int) -> Indices:
        """s variables. Integers that can all be positions are positions, whatever the labels."""
        if self.labels is not None and isinstance(values, Iterable) and not isinstance(values, str):
            values = list(values)
            if not all(_is_integer(item) and 0 <= item < self.count for item in values):
                values = self.positions(name, values)
        return self.first_copies(name, convert.subset(name, values, s, self.count))

    def labels_of(self, subset: Indices | None) -> Labels | None:
        return None if subset is None or self.labels is None else tuple(self.labels[i] for i in subset)

    def describe(self, position: int) -> str:
        return f"variable {position}" if self.labels is None else repr(self.labels[position])

    @cached_property
    def _places(self) -> dict[Hashable, int]:
        places: dict[Hashable, int] = {}
        for place, label in enumerate(self.labels or ()):
            places[label] = _REPEATED if label in places else place
        return places

    @cached_property
    def _has_integer_labels(self) -> bool:
        return any(map(_is_integer, self.labels or ()))

    def _is_label(self, item: object) -> bool:
        try:
            return not isinstance(item, bool | np.bool_) and item in self._places
        except TypeError:
            return False

    def _position(self, name: str, place: int, item: Any) -> int:
        if self._is_label(item):
            if self._places[item] == _REPEATED:
                raise InputError(f"{name}[{place}] is {item!r}, the label of several variables: make the labels unique")
            return self._places[item]
        if _is_integer(item) and not self._has_integer_labels:
            if not 0 <= item < self.count:
                raise InputError(f"{name}[{place}] is {item}, outside 0 to {self.count - 1}")
            return int(item)
        if self.labels is None:
            raise InputError(f"{name}[{place}] is {item!r}, but the variables have no labels: give integer positions")
        examples = ", ".join(map(repr, self.labels[:3]))
        raise InputError(f"{name}[{place}] is {item!r}, which is no variable's label: they begin {examples}")
