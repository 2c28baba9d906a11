"""Keeps the exceptions that would be lost in a callback from C, and raises them once C has returned.

Python runs a signal's handler at its next instruction, which during a call is the first of a ctypes callback: before
any `try`. ctypes would print the KeyboardInterrupt and return rubbish to C. So for the length of the call each handler
is wrapped, and what it raises is kept.
"""

import ctypes
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

_SIGNALS = sorted(map(int, signal.valid_signals()))
_LIBC = ctypes.CDLL(None) if os.name == "posix" else None
# Room for C's `struct sigaction` on any system. It is only handed back, so its layout does not matter.
_Action = ctypes.c_uint64 * 64


class Kept:
    """The first exception of some callbacks. It is true once there is one."""

    def __init__(self) -> None:
        self._errors: list[BaseException] = []

    def __bool__(self) -> bool:
        return bool(self._errors)

    def call(self, function: Callable[..., object], *arguments: object) -> bool:
        """True if the function raises, or gives a true result."""
        try:
            return bool(function(*arguments))
        except BaseException as error:
            self._errors.append(error)
            return True

    def keep(self, error: BaseException) -> None:
        self._errors.append(error)

    def release(self) -> None:
        """Raises it, once."""
        errors, self._errors = self._errors, []
        if errors:
            raise errors[0]


def on_main_thread() -> bool:
    """Only there does Python run signal handlers."""
    return threading.current_thread() is threading.main_thread()


@contextmanager
def signals_kept(kept: Kept) -> Iterator[None]:
    with ExitStack() as stack:
        for number in _SIGNALS if on_main_thread() else ():
            if callable(handler := signal.getsignal(number)):
                wrapper = partial(kept.call, _handle, handler)
                stack.callback(_restore, number, wrapper, handler, _action(number))
                signal.signal(number, wrapper)
        yield


@contextmanager
def strays_kept(kept: Kept, *callbacks: Callable[..., object]) -> Iterator[None]:
    """Where the handlers may not be touched: takes what ctypes is about to print and drop for these callbacks."""
    before, codes = sys.unraisablehook, {callback.__code__ for callback in callbacks}

    def hook(stray: Any) -> None:
        if on_main_thread() and stray.exc_traceback and stray.exc_traceback.tb_frame.f_code in codes:
            kept.keep(stray.exc_value)
        else:
            before(stray)

    sys.unraisablehook = hook
    try:
        yield
    finally:
        sys.unraisablehook = before


def _action(number: int) -> object:
    """What the system knows of a handler. `signal.signal` resets its flags, SA_RESTART among them."""
    action = _Action()
    return action if _LIBC is not None and _LIBC.sigaction(number, None, action) == 0 else None


def _restore(number: int, wrapper: object, handler: Callable[..., object], action: object) -> None:
    # A handler may have installed another in its place.
    if signal.getsignal(number) is wrapper:
        signal.signal(number, handler)
        if _LIBC is not None and action is not None:
            _LIBC.sigaction(number, action, None)


def _handle(handler: Callable[..., object], *arguments: object) -> None:
    """The handler of `asyncio.run` raises nothing. It cancels a task, which cannot notice while C holds the loop."""
    before = _cancellations()
    handler(*arguments)
    if _cancellations() > before:
        raise sys.modules["asyncio"].CancelledError


def _cancellations() -> int:
    try:
        return sum(task.cancelling() for task in sys.modules["asyncio"].all_tasks())
    except (KeyError, AttributeError, RuntimeError):
        return 0
