"""Reads the arrays and tables of other packages: numpy, scipy, pandas, polars, xarray and netCDF. It imports none."""

import sys
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._codes import ErrorCode
from ._errors import InputError

Labels = tuple[Hashable, ...]

ROWS = 0
COLUMNS = 1


def _is(values: object, package: str, kind: str) -> bool:
    """A package that has not been imported has made no object."""
    return isinstance(values, getattr(sys.modules.get(package), kind, ()))


def _is_pandas(values: object) -> bool:
    return hasattr(values, "iloc") and hasattr(values, "axes")


def _unwrapped(values: Any) -> Any:
    """An xarray dataset along one dimension is a data frame."""
    if _is(values, "xarray", "Dataset") and len(values.sizes) == 1:
        return values.to_pandas()[list(values.data_vars)]
    return values


def axis_labels(values: Any, axis: int) -> Labels | None:
    """The labels along one axis, if it has any. A negative axis counts from the last."""
    values = _unwrapped(values)
    if _is_pandas(values):
        axes = values.axes
    elif _is(values, "xarray", "DataArray"):
        axes = [values.indexes.get(dimension) for dimension in values.dims]
    elif _is(values, "polars", "DataFrame"):
        axes = [None, values.columns]
    elif _is(values, "pyarrow", "Table"):
        axes = [None, values.column_names]
    else:
        return None
    if not -len(axes) <= axis < len(axes) or axes[axis] is None:
        return None
    return tuple(axes[axis])


def items_of(values: Iterable[Any]) -> list[Any]:
    """The items of a vector, or the rows of a table. A frame would iterate over its columns."""
    table: Any = _unwrapped(values)
    if hasattr(table, "itertuples"):
        return list(table.itertuples(index=False, name=None))
    if hasattr(table, "iter_rows"):
        return list(table.iter_rows())
    if _is(table, "xarray", "DataArray"):
        table = table.to_numpy()
    if isinstance(table, np.ndarray):
        return list(np.atleast_1d(table))
    return list(table)


def is_real(item: object) -> bool:
    """`float` alone would parse text, and drop the imaginary part of numpy's complex numbers."""
    if isinstance(item, str | bytes | complex | np.complexfloating | np.datetime64 | np.timedelta64):
        return False
    return hasattr(item, "__float__") or hasattr(item, "__index__")


def is_missing(item: Any) -> bool:
    if item is None or item is getattr(sys.modules.get("pandas"), "NA", None):
        return True
    return isinstance(item, float | np.floating) and bool(np.isnan(item))


def reals(name: str, values: Any) -> NDArray[Any]:
    """An array of any shape and any real type, without a copy where it is one already."""
    values = _unwrapped(values)
    if _is(values, "polars", "DataFrame"):
        _check_polars_columns(name, values)
    try:
        array = _as_array(name, values)
        if array.dtype.kind == "O":
            array = _from_objects(name, array, axis_labels(values, COLUMNS))
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError, NotImplementedError) as error:
        raise InputError(f"{name} is not an array of real numbers: {error}") from None
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name} must hold real numbers, not {array.dtype}")
    return array


def _as_array(name: str, values: Any) -> NDArray[Any]:
    """numpy drops a mask in silence, and leaves the number that lay under it."""
    if _holds_masked(values):
        raise _masked_entries(name)
    if hasattr(values, "toarray"):
        return np.asarray(values.toarray())
    # A netCDF variable gives a masked array.
    array = np.asanyarray(values)
    if _holds_masked(array):
        raise _masked_entries(name)
    # One that was read without masking names its fill value.
    fill = getattr(values, "_FillValue", None)
    if np.isscalar(fill) and np.any(np.asarray(array) == fill):
        raise _masked_entries(name)
    return np.asarray(array)


def _holds_masked(values: object) -> bool:
    if isinstance(values, np.ma.MaskedArray):
        return bool(np.ma.is_masked(values))
    if not isinstance(values, list | tuple):
        return False
    kinds = set(map(type, values))
    if not any(issubclass(kind, list | tuple | np.ma.MaskedArray) for kind in kinds):
        return False
    return any(map(_holds_masked, values))


def _masked_entries(name: str) -> InputError:
    return InputError(f"{name} has masked entries or fill values: drop them, or fill them in", ErrorCode.NOT_FINITE)


def _check_polars_columns(name: str, frame: Any) -> None:
    """polars would turn dates into counts of days."""
    for column, kind in frame.schema.items():
        if not (kind.is_numeric() or kind.to_python() is bool):
            raise InputError(
                f"{name} must hold real numbers, but its column {column!r} holds {kind}: drop or convert that column"
            )


def _from_objects(name: str, objects: NDArray[Any], columns: Labels | None) -> NDArray[np.float64]:
    """The nullable columns of pandas arrive as objects, and so does a frame with a column of text."""
    numbers = np.full(objects.shape, np.nan)
    for place, item in np.ndenumerate(objects):
        if _holds_masked(item):
            raise _masked_entries(name)
        if isinstance(item, np.ndarray) and item.ndim == 0:
            item = item.item()
        if is_real(item):
            numbers[place] = item
        elif is_missing(item):
            continue
        elif columns is None:
            raise InputError(f"{name} must hold real numbers, but {name}{list(place)} is {item!r:.60}")
        else:
            raise InputError(
                f"{name} must hold real numbers, but its column {columns[place[COLUMNS]]!r} holds {item!r:.60}: "
                "drop that column, convert it, or make it the index"
            )
    return numbers
