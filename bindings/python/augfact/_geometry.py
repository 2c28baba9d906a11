"""Coordinates of sites, in a space where distance is Euclidean."""

from typing import Any

import numpy as np

from . import _convert as convert
from ._convert import Floats
from ._errors import InputError

EARTH_RADIUS = 6371.0
"""In kilometres."""


def points(name: str, sites: Any, lonlat: bool) -> Floats:
    """A copy, one row a site. Degrees become kilometres in three dimensions, so that distance is the chord."""
    array = np.array(convert.table(name, sites))
    convert.check_finite(name, array, "site", "drop that site, or fill in its coordinate")
    if not lonlat:
        return array
    if array.shape[1] != 2:
        raise InputError(f"with lonlat, {name} must have two columns, longitude then latitude, not {array.shape[1]}")
    first, second = (str(column).lower() for column in getattr(sites, "columns", "  "))
    if first.startswith("lat") or second.startswith(("lon", "lng")):
        raise InputError(f"with lonlat, longitude comes first, but the columns are {first!r}, {second!r}: swap them")
    for column, word, limit in (1, "latitude", 90), (0, "longitude", 360):
        for site in np.flatnonzero(np.abs(array[:, column]) > limit):
            raise InputError(
                f"site {site} has {word} {array[site, column]:g}, outside -{limit} to {limit}: "
                "give degrees, longitude first"
            )
    longitude, latitude = np.radians(array.T)
    radius = EARTH_RADIUS * np.cos(latitude)
    return np.column_stack([radius * np.cos(longitude), radius * np.sin(longitude), EARTH_RADIUS * np.sin(latitude)])
