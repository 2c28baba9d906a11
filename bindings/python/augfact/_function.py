"""A source whose entries come from a Python function, which C calls back."""

import dataclasses
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._codes import ErrorCode
from ._convert import Floats, pointer
from ._errors import Error, InputError
from ._library import BlockCallback, InstanceHandle, lib
from ._signals import Kept, signals_kept
from ._sources import Source
from ._tables import reals


def evaluate(function: Callable[..., Any], first: Floats, second: Floats) -> NDArray[Any]:
    block = reals("the kernel's result", function(first, second))
    if block.shape != (wanted := (len(first), len(second))):
        raise InputError(f"kernel(X, Y) must have the shape (len(X), len(Y)), here {wanted}, but it has {block.shape}")
    return block


@dataclass(frozen=True, eq=False)
class Function(Source):
    """`scale` times the function of `points / lengths`, with `variances` on the diagonal."""

    points: Floats
    function: Callable[..., Any]
    lengths: Floats
    scale: float
    variances: Floats
    nugget: float

    calls_python = True

    def create(self, s: int, handle: InstanceHandle) -> None:
        variances, block = self.variances, self._callback[0]
        lib.augfact_instance_from_function(len(variances), pointer(variances), block, None, self.nugget, s, handle)

    def sites(self) -> Floats:
        return self.points

    @contextmanager
    def calling(self, *, signals: bool = True) -> Iterator[None]:
        interrupts = Kept()
        try:
            with signals_kept(interrupts) if signals else nullcontext():
                yield
        except Error as error:
            if error.code == ErrorCode.CALLBACK:
                self._callback[1].release()
            raise
        finally:
            interrupts.release()

    @cached_property
    def _callback(self) -> tuple[Any, Kept]:
        """It lives as long as the source, which every instance and solver holds. It does not hold the source."""
        points, function, lengths, scale, variances = (
            self.points,
            self.function,
            self.lengths,
            self.scale,
            self.variances,
        )
        kept = Kept()

        def fill(row_count: int, rows: Any, column_count: int, columns: Any, out: Any) -> None:
            if row_count and column_count:
                down = np.ctypeslib.as_array(rows, (row_count,))
                across = np.ctypeslib.as_array(columns, (column_count,))
                block = np.ctypeslib.as_array(out, (column_count, row_count)).T
                block[:] = evaluate(function, points[down] / lengths, points[across] / lengths)
                block *= scale
                i, j = np.nonzero(down[:, None] == across)
                block[i, j] = variances[down[i]]

        return BlockCallback(lambda _data, *arguments: kept.call(fill, *arguments)), kept

    def __reduce__(self) -> tuple[Any, ...]:
        return Function, tuple(getattr(self, field.name) for field in dataclasses.fields(self))
