"""Coordinates of sites, in a space where distance is Euclidean."""

import re
from collections.abc import Hashable
from typing import Any

import numpy as np

from . import _convert as convert
from ._axis import Axis
from ._convert import Floats, pointer
from ._errors import InputError, warn
from ._library import lib
from ._messages import naming, prefixed
from ._tables import COLUMNS, Labels, axis_labels

ONE_ROW_EACH = "give one row for each site, as np.column_stack([x, y]) does"
_MOST_USUAL_DIMENSION = 3
# These match a whole word of a column's name.
_LATITUDE = re.compile(r"lat.*|.*latitud.*|.{1,3}lats?|y|ycoord.*|north(ing)?")
_LONGITUDE = re.compile(r"lon.*|.*longitud.*|.{1,3}lon[gs]?|lng|x|xcoord.*|east(ing)?")


def geometry_of(sites: Any) -> Any:
    """The points of a GeoDataFrame or a GeoSeries, or None."""
    geometry = getattr(sites, "geometry", None)
    return geometry if hasattr(geometry, "geom_type") and hasattr(geometry, "crs") else None


def coordinate_names(sites: Any) -> Labels | None:
    return axis_labels(sites, COLUMNS) if geometry_of(sites) is None else None


def coordinates(name: str, sites: Any, lonlat: bool) -> Floats:
    """A copy in the user's own units, one row a site."""
    if (geometry := geometry_of(sites)) is not None:
        sites = _from_geometry(name, geometry, lonlat)
    elif isinstance(sites, tuple | list) and len(sites) > 0 and getattr(sites[0], "ndim", 0) > 1:
        raise InputError(f"{name} is a list of grids: flatten each with ravel(), and {ONE_ROW_EACH}")
    array = convert.table(name, sites).copy()
    convert.check_finite(name, array, "site", "drop that site, or fill in its coordinate")
    return array


def looks_transposed(table: Floats) -> bool:
    """As a pair (x, y) does: two or three sites, in very many dimensions."""
    count, dimension = table.shape
    return bool(1 < count <= _MOST_USUAL_DIMENSION < dimension)


def check_orientation(table: Floats, s: int) -> None:
    if looks_transposed(table):
        message = f"sites is read as {len(table)} sites in {table.shape[1]} dimensions: if those are coordinates, "
        if s > len(table):
            raise InputError(message + ONE_ROW_EACH)
        warn(message + ONE_ROW_EACH)


def check_degrees(name: str, table: Floats, columns: Labels | None) -> None:
    if table.shape[1] != 2:
        remedy = f": {ONE_ROW_EACH}" if len(table) == 2 else ""
        raise InputError(
            f"with lonlat, {name} must have two columns, longitude then latitude, not {table.shape[1]}{remedy}"
        )
    if columns is None:
        return
    first, second = columns
    if _names_only(first, _LATITUDE, _LONGITUDE) or _names_only(second, _LONGITUDE, _LATITUDE):
        raise InputError(f"with lonlat, longitude comes first, but the columns are {first!r}, {second!r}: swap them")


def points(name: str, table: Floats, lonlat: bool) -> Floats:
    """Degrees become kilometres in three dimensions, so that distance is the chord."""
    if not lonlat:
        return table
    in_space = np.empty((len(table), 3))
    # A message counts the rows of this table, which need not be an instance's variables.
    with prefixed(name), naming({}):
        lib.augfact_sites_from_lonlat(len(table), pointer(table), pointer(in_space))
    return in_space


def check_same_crs(name: str, further: Any, sites: Any) -> None:
    theirs, ours = (getattr(geometry_of(each), "crs", None) for each in (further, sites))
    if theirs is not None and ours is not None and theirs != ours:
        raise InputError(f"{name} is in {theirs.name}, and sites in {ours.name}: convert it with to_crs")


def coordinate_axis(name: str, sites: Any, table: Floats, lonlat: bool) -> Axis:
    """The columns of the sites, which lengths and further sites are aligned with."""
    columns = coordinate_names(sites)
    if lonlat:
        check_degrees(name, table, columns)
    return Axis(table.shape[1], columns, "coordinate")


def _names_only(column: Hashable, wanted: re.Pattern[str], other: re.Pattern[str]) -> bool:
    """Whether the name, such as decimalLatitude or station_lat, has a word of the one kind and none of the other."""
    words = [word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", str(column))]
    return any(map(wanted.fullmatch, words)) and not any(map(other.fullmatch, words))


def _from_geometry(name: str, geometry: Any, lonlat: bool) -> Floats:
    for label, kind in geometry.geom_type.items():
        if kind != "Point":
            raise InputError(f"{name} must hold points, but {label!r} is {kind}: drop it, or pass the centroids")
    if geometry.crs is not None and geometry.crs.is_geographic != lonlat:
        if lonlat:
            raise InputError(f"{name} is projected, in {geometry.crs.name}, and holds no degrees: leave out lonlat")
        raise InputError(f"{name} is in degrees, in {geometry.crs.name}: pass lonlat=True, or project it with to_crs")
    return np.column_stack([geometry.x, geometry.y])
