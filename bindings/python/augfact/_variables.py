"""The candidates of an instance, and the variables that stand for them in C."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _convert as convert
from . import _selection
from ._axis import Axis
from ._convert import Floats, Indices, States
from ._errors import InputError


@dataclass(frozen=True, eq=False)
class Variables(Axis):
    """Where a design's rows may be repeated, C has `copies` variables for each, side by side.

    Points and states are in those; all else is in candidates.
    """

    copies: int = 1

    @property
    def n(self) -> int:
        return self.count * self.copies

    @property
    def of_points(self) -> Axis:
        """Copies have no labels of their own."""
        return self if self.copies == 1 else Axis(self.n)

    def every_copy(self, positions: Indices) -> Indices:
        return (self.copies * positions[:, None] + np.arange(self.copies)).ravel()

    def first_copies(self, name: str, positions: Indices) -> Indices:
        """As many copies of each candidate as the times that it is named."""
        ordered = np.sort(positions)
        earlier = np.arange(len(ordered)) - np.searchsorted(ordered, ordered)
        for position in ordered[earlier >= self.copies]:
            times = "once" if self.copies == 1 else f"{self.copies} times"
            raise InputError(f"{name} holds {self.describe(position)} more than {times}, which is all that it allows")
        return np.asarray(self.copies * ordered + earlier)

    def point(self, name: str, values: ArrayLike) -> Floats:
        return self.of_points.vector(name, values)

    def state(self, values: ArrayLike) -> States:
        return convert.state(self.of_points.aligned("state", values), self.n)

    def selection(self, name: str, values: Any) -> Indices:
        return _selection.selection(self, name, values, repeats=self.copies > 1)

    def subset(self, name: str, values: Any, s: int) -> Indices:
        positions = _selection.subset(self, name, values, repeats=self.copies > 1)
        if len(positions) != s:
            raise InputError(f"{name} must hold {s} values, not {len(positions)}")
        return self.first_copies(name, positions)
