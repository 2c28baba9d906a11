"""Some of an axis: the candidates among the variables, say, or the targets."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _convert as convert
from ._axis import Axis
from ._convert import Floats, Indices
from ._errors import InputError
from ._tables import ROWS, reals

ABSENT = -1


@dataclass(frozen=True, eq=False)
class Part:
    """An argument may have a value for each of the part, or for each of the whole: the others are then passed over."""

    whole: Axis
    chosen: Indices | None = None
    """Positions in the whole; None for all of it."""

    @property
    def count(self) -> int:
        return self.whole.count if self.chosen is None else len(self.chosen)

    @cached_property
    def axis(self) -> Axis:
        if self.chosen is None:
            return self.whole
        return Axis(self.count, self.whole.labels_of(self.chosen), self.whole.noun)

    def in_whole(self, places: Indices) -> Indices:
        return places if self.chosen is None else self.chosen[places]

    def in_part(self, positions: Indices) -> Indices:
        """ABSENT for a position that is not in the part."""
        return positions if self.chosen is None else self._places[positions]

    def describe(self, place: int) -> str:
        return self.whole.describe(self._position(place))

    def cite(self, place: int) -> str:
        return self.whole.cite(self._position(place))

    def aligned(self, name: str, values: Any, axis: int = ROWS) -> NDArray[Any]:
        """The numbers of an argument, in the part's order along that axis of it."""
        if self.chosen is not None and self.count != self.whole.count:
            shape = reals(name, values).shape
            if shape and shape[axis] == self.whole.count:
                return self.whole.aligned(name, values, axis).take(self.chosen, axis)
        return self.axis.aligned(name, values, axis)

    def vector(self, name: str, values: Any) -> Floats:
        return convert.vector(name, self.aligned(name, values), self.count)

    def spread(self, name: str, values: Any) -> Floats:
        """One number for all, or one for each: in a vector or a dictionary."""
        if isinstance(values, Mapping):
            return convert.vector(name, self.looked_up(name, values), self.count)
        if reals(name, values).ndim == 0:
            return np.full(self.count, convert.real(name, values))
        return self.vector(name, values)

    def looked_up(self, name: str, values: Mapping[Any, Any]) -> list[Any]:
        """A dictionary's value for each of the part."""
        given = dict(zip(self.whole.positions(name, values).tolist(), values.values(), strict=True))
        positions = self.in_whole(np.arange(self.count)).tolist()
        for position in positions:
            if position not in given:
                raise InputError(f"{name} has no value for {self.whole.describe(position)}: give one for each")
        return [given[position] for position in positions]

    def _position(self, place: int) -> int:
        return int(place if self.chosen is None else self.chosen[place])

    @cached_property
    def _places(self) -> Indices:
        places = np.full(self.whole.count, ABSENT, np.intp)
        places[self.chosen] = np.arange(self.count)
        return places
