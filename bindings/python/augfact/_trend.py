"""The keyword `trend`, as a table with the terms of each variable in a row."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from . import _convert as convert
from ._axis import Axis, merely_counts, reordering
from ._convert import Floats, Indices
from ._errors import InputError
from ._tables import ROWS, Labels, axis_labels


def trend_of_variables(given: Any, variables: Axis) -> Floats:
    if isinstance(given, str) and given == "constant":
        return np.ones((variables.count, 1))
    if isinstance(given, str) or callable(given):
        raise InputError('without sites, trend must be "constant", or a table with the terms of each variable in a row')
    return _terms("trend", variables.aligned("trend", given), variables.count)


def trend_of_sites(given: Any, sites: list[Axis], places: Floats, points: Floats, numbers: Indices) -> Floats:
    """`places` and `points` hold each variable in the user's coordinates and in space.

    `sites` are the candidates, then any observed, then any targets. `numbers` is the variable of each of these sites.
    """
    if callable(given):
        return _terms("the result of trend", given(places.copy()), len(places))
    if isinstance(given, str):
        if given not in ("constant", "linear"):
            raise InputError(f'trend must be "constant", "linear", a function or a table, not {given!r}')
        ones = np.ones((len(points), 1))
        return ones if given == "constant" else np.hstack([ones, points])
    if len(sites) == 1:
        return trend_of_variables(given, sites[0])

    rows = _terms("trend, for the candidates, then the observed, then the targets,", given, len(numbers))
    order = _order(axis_labels(given, ROWS), sites)
    _, first_sites = np.unique(numbers, return_index=True)
    terms = rows[order[first_sites]]
    for site in np.flatnonzero((terms[numbers] != rows[order]).any(axis=1)):
        first = first_sites[numbers[site]]
        raise InputError(f"rows {order[first]} and {order[site]} of trend differ, though they are of one site")
    return terms


def _order(labels: Labels | None, sites: list[Axis]) -> Indices:
    """The table's row for each site. Rows may stand anywhere if all sites have labels of their own."""
    order = np.arange(sum(part.count for part in sites))
    if labels is None:
        return order
    ours: list[Hashable] = [label for part in sites for label in part.labels or ()]
    if (whole := reordering(list(map(str, ours)), list(map(str, labels)))) is not None:
        return whole
    if merely_counts(labels):
        return order
    start = 0
    for part in sites:
        end = start + part.count
        within = part.order(f"trend, in its rows {start} to {end - 1},", labels[start:end])
        if within is not None:
            order[start:end] = start + within
        start = end
    return order


def _terms(name: str, values: Any, count: int) -> Floats:
    table = np.array(convert.table(name, values))
    if len(table) != count:
        raise InputError(f"{name} must have {count} rows, and a column for each term, but its shape is {table.shape}")
    convert.check_finite(name, table, "row", "give each term a value everywhere")
    return table
