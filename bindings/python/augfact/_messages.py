"""Rewrites the indices in the library's messages as the user's own positions and labels."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from ctypes import c_int32, c_size_t

from ._codes import IndexKind
from ._errors import Error
from ._library import lib

Namers = Mapping[IndexKind, Callable[[int], str]]
"""The text to stand for each kind of index. The other kinds are left as they are."""


def reworded(message: str, namers: Namers) -> str:
    text = message.encode()
    start, length, kind, index = c_size_t(), c_size_t(), c_int32(), c_size_t()
    pieces = []
    copied = 0
    for k in range(len(text)):
        try:
            lib.augfact_message_index(text, k, start, length, kind, index)
        except Error:
            break
        if namer := namers.get(IndexKind(kind.value)):
            # The message may be about the very index that is out of range.
            with suppress(IndexError, OverflowError):
                pieces += [text[copied : start.value].decode(), namer(index.value)]
                copied = start.value + length.value
    return "".join(pieces) + text[copied:].decode()


@contextmanager
def naming(namers: Namers) -> Iterator[None]:
    """Rewords an error from the C calls inside."""
    try:
        yield
    except Error as error:
        if error._has_raw_indices:
            error.args = (reworded(str(error), namers),)
            error._has_raw_indices = False
        raise


@contextmanager
def prefixed(name: str) -> Iterator[None]:
    """Says which argument an error is about, where the library cannot know."""
    try:
        yield
    except Error as error:
        error.args = (f"{name}: {error}",)
        raise
