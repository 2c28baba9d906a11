"""Checks Python values and turns them into what C reads. C trusts every length, and ctypes wraps integers silently."""

import contextlib
import ctypes
import operator
from enum import IntEnum
from typing import Any, SupportsIndex, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._codes import MAX_CANDIDATES, MAX_N, ErrorCode
from ._errors import InputError
from ._tables import is_real, reals

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
States = NDArray[np.int8]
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
    if not array.flags.aligned:
        # An array that was unpickled may start at any byte. Those that C writes to are new, and so aligned.
        array = array.copy(order="K")
    return array.ctypes.data_as(_POINTERS[array.dtype])


def optional(array: NDArray[Any] | None) -> Any:
    return None if array is None else pointer(array)


def count(name: str, value: SupportsIndex, kind: Any = ctypes.c_size_t) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise InputError(f"{name} must be an integer, not {value!r}") from None
    if kind(number).value != number:
        raise InputError(f"{name} is {number}, which is {'negative' if number < 0 else 'too large'}")
    return number


def real(name: str, value: float) -> float:
    if is_real(value) and not np.ma.is_masked(value):
        with contextlib.suppress(TypeError, ValueError, OverflowError):
            return ctypes.c_double(value).value
    raise InputError(f"{name} must be a real number, not {value!r}")


def code(kind: type[Code], value: Code | str) -> Code:
    """A member, or its name in either case. A member of another enumeration is a mistake, whatever its number."""
    if isinstance(value, kind):
        return value
    if isinstance(value, str) and value.upper() in kind.__members__:
        return kind[value.upper()]
    raise InputError(f"{value!r} is no {kind.__name__}: choose from {', '.join(kind.__members__).lower()}")


def _row(name: str, values: ArrayLike, length: int | None) -> NDArray[Any]:
    array = reals(name, values)
    if array.ndim != 1 or length not in (None, len(array)):
        wanted = "be a vector" if length is None else f"hold {length} values"
        raise InputError(f"{name} must {wanted}, but its shape is {array.shape}")
    return array


def vector(name: str, values: ArrayLike, length: int | None) -> Floats:
    return np.array(_row(name, values, length), dtype=np.float64)


def check_size(values: Any) -> None:
    """For use before a table is copied."""
    if (n := max(getattr(values, "shape", ()), default=0)) > MAX_CANDIDATES:
        raise InputError(f"n = {n} is above the limit of {MAX_CANDIDATES}: thin the candidates", ErrorCode.TOO_LARGE)


def table(name: str, values: Any, *, transposed: bool = False) -> Floats:
    """A matrix with contiguous rows, copied only if it must be. A vector is one column."""
    check_size(values)
    array = reals(name, values)
    if array.ndim not in (1, 2) or array.size == 0:
        raise InputError(f"{name} must be a table with rows and columns, but its shape is {array.shape}")
    array = array.reshape(len(array), -1)
    return np.require(array.T if transposed else array, np.float64, ["C", "A"])


def check_finite(name: str, table: Floats, row_word: str, remedy: str) -> None:
    if not np.isfinite(table).all():
        row, column = np.argwhere(~np.isfinite(table))[0]
        value = "NaN" if np.isnan(table[row, column]) else table[row, column]
        raise InputError(f"{name} holds {value} at {row_word} {row}, column {column}: {remedy}", ErrorCode.NOT_FINITE)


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
