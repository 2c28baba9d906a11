"""Tells the ways to name some variables apart: labels, positions, masks and dictionaries."""

import numbers
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._axis import Axis, KnownLabels, KnownNames, is_integer
from ._codes import MAX_CANDIDATES
from ._convert import Indices
from ._errors import InputError, warn
from ._tables import items_of

Selection = Iterable[Hashable] | Hashable | ArrayLike

# A longer list of zeros and ones repeats a position.
_MOST_DISTINCT_FLAGS = 2


def is_boolean(item: object) -> bool:
    return isinstance(item, bool | np.bool_)


def _is_flag(item: object) -> bool:
    return is_boolean(item) or (isinstance(item, numbers.Real) and item in (0, 1))


def _items(axis: Axis, name: str, values: Any) -> list[Any]:
    if not isinstance(values, Iterable) or isinstance(values, str) or axis.is_label(values):
        return [values]
    if len(shape := getattr(values, "shape", ())) > 1:
        raise InputError(f"{name} must be a list of {axis.noun}s or a mask, but it is a table with the shape {shape}")
    return items_of(values)


def _from_mask(axis: Axis, name: str, values: Any, items: list[Any]) -> Indices:
    # An iterator has been used up, and only its items are left.
    return np.flatnonzero(axis.vector(name, values if hasattr(values, "shape") else items))


def _from_dictionary(axis: Axis, name: str, values: Mapping[Any, Any], repeats: bool) -> Indices:
    """Its values say whether, or with repeats how often. Any others leave it a collection of its keys."""
    positions = axis.positions(name, values)
    times = list(values.values())
    are_counts = repeats and all(is_integer(time) and 0 <= time <= MAX_CANDIDATES for time in times)
    if are_counts or all(map(_is_flag, times)):
        return positions.repeat(np.array(times, np.intp))
    return positions


def selection(axis: Axis, name: str, values: Any, *, repeats: bool = False) -> Indices:
    """The positions of one variable or several. With `repeats`, a list may well name one several times."""
    if isinstance(values, Mapping):
        return _from_dictionary(axis, name, values, repeats)
    items = _items(axis, name, values)
    if not items or isinstance(values, KnownLabels | KnownNames) or not all(map(_is_flag, items)):
        return axis.positions(name, items)
    if all(map(is_boolean, items)):
        return _from_mask(axis, name, values, items)

    if len(items) <= _MOST_DISTINCT_FLAGS and len(set(items)) == len(items):
        if len(items) == axis.count == _MOST_DISTINCT_FLAGS:
            warn(f"{name} is read as the {axis.noun}s 0 and 1: if it is a mask, give True and False")
        return axis.positions(name, items)
    if len(items) == axis.count:
        if repeats:
            raise InputError(
                f"{name} holds a 0 or a 1 for each {axis.noun}, so it may be a mask, or repeats of the first two: "
                "give True and False for a mask, or a dictionary of counts such as {0: 3, 1: 2}"
            )
        return _from_mask(axis, name, values, items)
    if len(items) > _MOST_DISTINCT_FLAGS and not repeats:
        raise InputError(f"{name} looks like a mask of zeros and ones, and must hold {axis.count} values as one")
    return axis.positions(name, items)


def subset(axis: Axis, name: str, values: Any, *, repeats: bool = False) -> Indices:
    """The same for a subset to be valued. Integers that can all be positions are positions, whatever the labels.

    So a result's `subset` can be handed back. Its `names` can too, since their type marks them as labels.
    """
    if isinstance(values, Mapping | KnownLabels | KnownNames):
        return selection(axis, name, values, repeats=repeats)
    items = _items(axis, name, values)
    are_positions = all(is_integer(item) and 0 <= item < axis.count for item in items)
    could_be_mask = len(items) == axis.count and all(map(_is_flag, items))
    if not are_positions or (could_be_mask and not repeats and len(set(items)) < len(items)):
        return selection(axis, name, values if hasattr(values, "shape") else items, repeats=repeats)

    positions = np.array(items, np.intp)
    if could_be_mask and len(set(items)) < len(items):
        warn(f"{name} is read as repeats of the {axis.noun}s 0 and 1: if it is a mask, give True and False")
    elif all(map(axis.is_label, items)) and sorted(axis.positions(name, items)) != sorted(items):
        warn(
            f"{name} is read as positions, though its integers are labels too: "
            "to go by label, pass a result's names as they are, or a boolean mask"
        )
    return positions
