"""The exceptions, each with the library's code and message, and the warning."""

import inspect
import warnings

from ._codes import ErrorCode


class Error(Exception):
    """A call has no answer. `str` gives the cause, and `code` its kind."""

    _has_raw_indices = False
    """Whether the message still counts as the library does."""

    def __init__(self, message: str, code: ErrorCode = ErrorCode.ARGUMENT) -> None:
        super().__init__(message)
        self.code = code


class InputError(Error, ValueError):
    """An argument is wrong: ARGUMENT, NOT_FINITE, NOT_SYMMETRIC, NOT_SEMIDEFINITE, RANK or TOO_LARGE."""


class NumericalError(Error, ArithmeticError):
    """There is no finite value, or none that double precision can give: SINGULAR or PRECISION."""


class OutOfMemoryError(Error, MemoryError):
    """The system refused memory or threads: MEMORY."""


class BusyError(Error, RuntimeError):
    """A solver was called while another call on it was running."""


class InputWarning(UserWarning):
    """An argument may not mean what was intended. The message says how it was read, and how to say otherwise."""


def warn(message: str) -> None:
    """Points at the user's own line, however deep in this package the doubt arose."""
    frame = inspect.currentframe()
    level = 1
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] == __package__:
        frame = frame.f_back
        level += 1
    warnings.warn(message, InputWarning, stacklevel=level)


_CLASSES: dict[ErrorCode, type[Error]] = {
    ErrorCode.ARGUMENT: InputError,
    ErrorCode.NOT_FINITE: InputError,
    ErrorCode.NOT_SYMMETRIC: InputError,
    ErrorCode.NOT_SEMIDEFINITE: InputError,
    ErrorCode.RANK: InputError,
    ErrorCode.TOO_LARGE: InputError,
    ErrorCode.SINGULAR: NumericalError,
    ErrorCode.PRECISION: NumericalError,
    ErrorCode.MEMORY: OutOfMemoryError,
}


def error_for(code: ErrorCode, message: str) -> Error:
    error = _CLASSES.get(code, Error)(message, code)
    error._has_raw_indices = True
    return error
