"""Checks Python values and turns them into what C reads. C trusts every length, and ctypes wraps integers silently."""

import contextlib
import ctypes
import operator
import sys
from collections.abc import Hashable
from enum import IntEnum
from typing import Any, SupportsIndex, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._codes import MAX_CANDIDATES, MAX_N, ErrorCode
from ._errors import InputError

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
States = NDArray[np.int8]
Labels = tuple[Hashable, ...]
Code = TypeVar("Code", bound=IntEnum)

_POINTERS: dict[np.dtype[Any], Any] = {
    np.dtype(np.float64): ctypes.POINTER(ctypes.c_double),
    np.dtype(np.intp): ctypes.POINTER(ctypes.c_size_t),
    np.dtype(np.int8): ctypes.POINTER(ctypes.c_int8),
}


def pointer(array: NDArray[Any], *, strided: bool = False) -> Any:
    """A typed pointer, which keeps the array alive. Unless C is told the strides, it reads row after row."""
    if not (strided or array.flags.c_contiguous):
        raise TypeError("C would misread an array that is not contiguous by rows")
    return array.ctypes.data_as(_POINTERS[array.dtype])


def count(name: str, value: SupportsIndex, kind: Any = ctypes.c_size_t) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise InputError(f"{name} must be an integer, not {value!r}") from None
    if kind(number).value != number:
        raise InputError(f"{name} is {number}, which is {'negative' if number < 0 else 'too large'}")
    return number


def real(name: str, value: float) -> float:
    if _is_real(value):
        with contextlib.suppress(TypeError, OverflowError):
            return ctypes.c_double(value).value
    raise InputError(f"{name} must be a real number, not {value!r}")


def code(kind: type[Code], value: Code | str) -> Code:
    """A member, or its name in either case. A member of another enumeration is a mistake, whatever its number."""
    if isinstance(value, kind):
        return value
    if isinstance(value, str) and value.upper() in kind.__members__:
        return kind[value.upper()]
    raise InputError(f"{value!r} is no {kind.__name__}: choose from {', '.join(kind.__members__).lower()}")


def _is_real(item: object) -> bool:
    """`float` alone would parse text, and drop the imaginary part of numpy's complex numbers."""
    return not isinstance(item, str | bytes | complex | np.complexfloating | np.datetime64 | np.timedelta64) and (
        hasattr(item, "__float__") or hasattr(item, "__index__")
    )


def _from_objects(name: str, objects: NDArray[Any], columns: Any) -> Floats:
    """The nullable columns of pandas arrive as objects, and so does a frame with a column of text."""
    missing = (None, getattr(sys.modules.get("pandas"), "NA", None))
    numbers = np.full(objects.shape, np.nan)
    for place, item in np.ndenumerate(objects):
        if isinstance(item, np.ndarray) and item.ndim == 0:
            item = item.item()
        if _is_real(item):
            numbers[place] = item
        elif not any(item is marker for marker in missing):
            if columns is None:
                raise InputError(f"{name} must hold real numbers, but {name}{list(place)} is {item!r}")
            raise InputError(
                f"{name} must hold real numbers, but its column {columns[place[1]]!r} holds {item!r}: "
                "drop that column, convert it, or make it the index"
            )
    return numbers


def reals(name: str, values: Any) -> NDArray[Any]:
    """An array of any shape and any real type, without a copy where it is one already."""
    if isinstance(values, np.ma.MaskedArray) and np.any(values.mask):
        raise InputError(f"{name} has masked entries", ErrorCode.NOT_FINITE)
    try:
        array = np.asarray(values.toarray() if hasattr(values, "toarray") else values)
        if array.dtype.kind == "O":
            array = _from_objects(name, array, getattr(values, "columns", None))
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} is not an array of real numbers: {error}") from None
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name} must hold real numbers, not {array.dtype}")
    return array


def _row(name: str, values: ArrayLike, length: int | None) -> NDArray[Any]:
    array = reals(name, values)
    if array.ndim != 1 or length not in (None, len(array)):
        wanted = "be a vector" if length is None else f"hold {length} values"
        raise InputError(f"{name} must {wanted}, but its shape is {array.shape}")
    return array


def vector(name: str, values: ArrayLike, length: int | None) -> Floats:
    return np.array(_row(name, values, length), dtype=np.float64)


def spread(name: str, values: ArrayLike, length: int) -> Floats:
    """A vector, or one number that stands for each of its values."""
    array = reals(name, values)
    return vector(name, np.full(length, array.item()) if array.size == 1 else array, length)


def check_candidates(n: int) -> None:
    """For use before anything of that size is copied."""
    if n > MAX_CANDIDATES:
        raise InputError(f"n = {n} is above the limit of {MAX_CANDIDATES}: thin the candidates", ErrorCode.TOO_LARGE)


def table(name: str, values: Any) -> Floats:
    """A matrix with contiguous rows, copied only if it must be. A vector is one column."""
    check_candidates(max(getattr(values, "shape", ()), default=0))
    array = reals(name, values)
    if array.ndim not in (1, 2) or array.size == 0:
        raise InputError(f"{name} must be a table with rows and columns, but its shape is {array.shape}")
    return np.require(array.reshape(len(array), -1), np.float64, ["C", "A"])


def check_finite(name: str, table: Floats, row_word: str, remedy: str) -> None:
    if not np.isfinite(table).all():
        row, column = np.argwhere(~np.isfinite(table))[0]
        value = "NaN" if np.isnan(table[row, column]) else table[row, column]
        raise InputError(f"{name} holds {value} at {row_word} {row}, column {column}: {remedy}", ErrorCode.NOT_FINITE)


def subset(name: str, values: ArrayLike, s: int, n: int) -> Indices:
    array = _row(name, values, s)
    if array.dtype.kind not in "iu":
        raise InputError(f"{name} must hold integer positions, not {array.dtype}")
    for place in np.flatnonzero((array < 0) | (array >= n)):
        raise InputError(f"{name}[{place}] is {array[place]}, outside 0 to {n - 1}")
    return np.array(array, dtype=np.intp)


def state(values: ArrayLike, n: int) -> States:
    array = _row("state", values, n)
    for place in np.flatnonzero((array != -1) & (array != 0) & (array != 1)):
        raise InputError(f"state[{place}] is {array[place]}, not FREE (-1), OUT (0) or IN (1)")
    return np.array(array, dtype=np.int8)


def matrix(values: ArrayLike) -> Floats:
    """A square array whose rows or columns are contiguous. It is copied only if it must be."""
    # Before a sparse matrix is filled in.
    shape = getattr(values, "shape", ())
    if len(shape) == 2 and (n := min(shape)) > MAX_N:
        raise InputError(
            f"n = {n} is above the limit of {MAX_N} for a matrix: use Instance.from_sites or Instance.from_features",
            ErrorCode.TOO_LARGE,
        )
    array = reals("covariance", values)
    if array.ndim != 2 or array.shape[0] != array.shape[1]:
        raise InputError(f"covariance must be a square matrix, but its shape is {array.shape}")
    n = len(array)
    inner, outer = sorted(array.strides)
    if array.dtype == np.float64 and array.flags.aligned and inner == 8 and outer >= 8 * n and outer % 8 == 0:
        return array
    return np.array(array, dtype=np.float64, order="F")
