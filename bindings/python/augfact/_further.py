"""`observed` and `targets` where they are further sites, or further rows of a design."""

from dataclasses import dataclass
from typing import Any

from . import _convert as convert
from . import _geometry as geometry
from ._axis import Axis, merely_counts
from ._convert import Floats
from ._errors import InputError
from ._tables import ROWS, Labels, axis_labels, reals


@dataclass(frozen=True, eq=False)
class Further:
    table: Floats
    axis: Axis


def further_rows(name: str, given: Any, columns: Axis) -> Further | None:
    """None if nothing is observed."""
    if _is_empty(name, given):
        return None
    _check_is_table(name, given, columns, "row")
    given = _only(columns, given)
    array = reals(name, given)
    has_groups = array.ndim == 3
    table = convert.table(name, array.reshape(-1, array.shape[-1]) if has_groups else array)
    convert.check_finite(name, table, "row", "drop that row, or fill in its value")
    table = _in_columns(name, table, axis_labels(given, -1) if array.ndim > 1 else None, columns)
    return Further(table, Axis(len(table), None if has_groups else axis_labels(given, ROWS), "row"))


def further_sites(name: str, given: Any, coordinates: Axis, lonlat: bool) -> Further | None:
    """In the user's own units. None if nothing is observed."""
    if _is_empty(name, given):
        return None
    _check_is_table(name, given, coordinates, "site")
    given = _only(coordinates, given)
    table = geometry.coordinates(name, given, lonlat)
    columns = geometry.coordinate_names(given)
    if lonlat and not any(map(coordinates.is_label, columns or ())):
        geometry.check_degrees(name, table, columns)
    table = _in_columns(name, table, columns, coordinates)
    return Further(table, Axis(len(table), axis_labels(given, ROWS), "site"))


def _is_empty(name: str, given: Any) -> bool:
    shape = getattr(given, "shape", (len(given),) if isinstance(given, list | tuple) else ())
    if not shape or shape[0] > 0:
        return False
    if name == "targets":
        raise InputError("targets is empty: give some, or None for the candidates")
    return True


def _check_is_table(name: str, given: Any, columns: Axis, noun: str) -> None:
    """A list of labels or positions must not pass for the numbers of one site."""
    if geometry.geometry_of(given) is not None:
        return
    if isinstance(given, list | tuple):
        first = given[0]
        is_flat = isinstance(first, str) or not hasattr(first, "__len__")
    else:
        is_flat = len(getattr(given, "shape", ())) < 2
    if is_flat and (columns.count > 1 or isinstance(given, str)):
        raise InputError(
            f"{name} must be a table of further {noun}s, with {columns.count} columns: "
            f"for some of the candidates, give their {noun}s, and not their labels or positions"
        )


def _only(columns: Axis, given: Any) -> Any:
    """A frame of stations or of earlier runs often has further columns, such as names and readings."""
    theirs = getattr(given, "columns", None)
    if columns.labels is None or theirs is None or len(theirs) <= columns.count or merely_counts(columns.labels):
        return given
    return given[list(columns.labels)] if all(label in theirs for label in columns.labels) else given


def _in_columns(name: str, table: Floats, labels: Labels | None, columns: Axis) -> Floats:
    if columns.labels is not None and (order := columns.order(name, labels)) is not None:
        return table.take(order, axis=1)
    if table.shape[1] != columns.count:
        raise InputError(
            f"{name} must have {columns.count} columns, as the candidates do, but its shape is {table.shape}"
        )
    return table
