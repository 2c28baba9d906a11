"""The option `spacing`."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _convert as convert
from . import _geometry as geometry
from ._axis import Axis
from ._convert import Floats, pointer
from ._errors import InputError
from ._instance import Instance
from ._library import SolverHandle, lib
from ._tables import ROWS, axis_labels


class Spacing(NamedTuple):
    """No two chosen sites are closer than `distance`, unless both are kept.

    `sites` has a row for each candidate. With a row for each variable, the observed too, it keeps clear of those.
    """

    sites: ArrayLike
    distance: float
    lonlat: bool = False


@dataclass(frozen=True, eq=False)
class Apart:
    """A spacing as C takes it."""

    points: Floats
    distance: float
    of_base: bool
    """Whether the points are those of the source's variables, or else of the instance's."""

    def send(self, handle: SolverHandle) -> None:
        setter = lib.augfact_solver_set_base_spacing if self.of_base else lib.augfact_solver_set_spacing
        setter(handle, self.points.shape[1], pointer(self.points), self.distance)


def read_spacing(instance: Instance, given: Any) -> Apart:
    definition = instance._definition
    if not (isinstance(given, tuple) and len(given) in (2, 3)):
        distance = convert.real("spacing", given)
        if (own := definition.source.sites()) is None:
            raise InputError("this instance has no sites to keep apart: pass spacing=Spacing(sites, distance)")
        return Apart(own, distance, of_base=definition.model is not None)

    spacing = Spacing(*given)
    distance = convert.real("spacing.distance", spacing.distance)
    offered, variables = definition.offered, definition.variables
    table = geometry.coordinates("spacing.sites", spacing.sites, spacing.lonlat)
    geometry.coordinate_axis("spacing.sites", spacing.sites, table, spacing.lonlat)

    def points_of(axis: Axis) -> Floats:
        order = axis.order("spacing.sites", axis_labels(spacing.sites, ROWS))
        return geometry.points("spacing.sites", table if order is None else table[order], spacing.lonlat)

    if len(table) != offered.count and len(table) == variables.count == definition.source.count():
        return Apart(points_of(variables), distance, of_base=True)
    if len(table) == offered.count:
        points = points_of(offered.axis)
    elif len(table) == offered.whole.count:
        points = points_of(offered.whole)[offered.in_whole(np.arange(offered.count))]
    else:
        raise InputError(f"spacing.sites must hold {offered.count} sites, not {len(table)}: {geometry.ONE_ROW_EACH}")
    candidate_of = instance._candidates.candidate_of
    return Apart(points if candidate_of is None else points[candidate_of], distance, of_base=False)
