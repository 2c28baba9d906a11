"""Keeps two calls off one solver. It refuses where a lock would wait, since a callback would wait for ever."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from ._errors import BusyError


class Access:
    """Admits one call, or any number that only read."""

    def __init__(self) -> None:
        self._mutex = threading.RLock()
        self._calls: dict[object, bool] = {}

    @contextmanager
    def __call__(self, *, shared: bool = False) -> Iterator[None]:
        call = object()
        try:
            with self._mutex:
                if self._calls and not (shared and all(self._calls.values())):
                    raise BusyError("this solver is in use by another call: give each thread its own clone")
                self._calls[call] = shared
            yield
        finally:
            with self._mutex:
                self._calls.pop(call, None)
