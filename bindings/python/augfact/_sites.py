"""Reads the arguments of `Instance.from_sites`."""

import dataclasses
from collections.abc import Mapping
from ctypes import c_size_t
from typing import Any

import numpy as np

from . import _geometry as geometry
from ._axis import Axis
from ._codes import Criterion
from ._convert import Floats, Indices, pointer
from ._definition import Definition
from ._further import Further, further_sites
from ._kernels import Covariance
from ._library import lib
from ._part import Part
from ._roles import Layout, Listed, criterion_of, define
from ._tables import ROWS, axis_labels
from ._trend import trend_of_sites


def from_sites(sites: Any, s: int, covariance: Covariance, lonlat: bool, roles: Mapping[str, Any]) -> Definition:
    places = geometry.coordinates("sites", sites, lonlat)
    geometry.check_orientation(places, s)
    coordinates = geometry.coordinate_axis("sites", sites, places, lonlat)
    candidates = Axis(len(places), axis_labels(sites, ROWS), "site")
    points = geometry.points("sites", places, lonlat)

    further: dict[str, Further] = {}
    for name in "observed", "targets":
        if name in roles and (more := further_sites(name, roles[name], coordinates, lonlat)) is not None:
            geometry.check_same_crs(name, roles[name], sites)
            further[name] = more

    parts = [candidates, *(more.axis for more in further.values())]
    numbers = np.arange(candidates.count)
    listed: dict[str, Listed] = {}
    for name, more in further.items():
        more_points = geometry.points(name, more.table, lonlat)
        variables = _number(points, more_points)
        listed[name] = Listed(variables, Part(more.axis))
        numbers = np.concatenate([numbers, variables])
        distinct, first_rows = np.unique(variables, return_index=True)
        new_rows = first_rows[distinct >= len(points)]
        places = np.vstack([places, more.table[new_rows]])
        points = np.vstack([points, more_points[new_rows]])

    layout = Layout(
        candidates,
        observed=listed.get("observed"),
        targets=listed.get("targets"),
        withdrawn=_withdrawn(candidates, listed.get("observed"), roles),
        trend=trend_of_sites(roles["trend"], parts, places, points, numbers) if "trend" in roles else None,
    )
    definition = define(covariance.source(points, coordinates, lonlat), layout, roles)
    return dataclasses.replace(definition, places=places)


def _number(points: Floats, further: Floats) -> Indices:
    """The variable of each further site: that of an earlier site at the same place, or else a new one."""
    variables = np.empty(len(further), np.intp)
    count, dimension = points.shape
    lib.augfact_number_sites(
        count, dimension, pointer(points), len(further), pointer(further), pointer(variables), c_size_t()
    )
    return variables


def _withdrawn(candidates: Axis, observed: Listed | None, roles: Mapping[str, Any]) -> Indices | None:
    """A site that is observed stays a candidate, unless a second exact reading would make the criterion singular."""
    if observed is None or "groups" in roles or criterion_of(roles, is_design=False) != Criterion.MUTUAL:
        return None
    observed_noise = observed.part.spread("observed_noise", roles.get("observed_noise", 0))
    noise = Part(candidates).spread("noise", roles.get("noise", 0))
    known: Indices = np.intersect1d(observed.variables[observed_noise == 0], np.flatnonzero(noise == 0))
    return known
