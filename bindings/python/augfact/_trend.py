"""The keyword `trend`, as a table with the terms of each variable in a row."""

from typing import Any

import numpy as np

from . import _convert as convert
from ._axis import Axis
from ._convert import Floats, Indices
from ._errors import InputError


def trend_of_variables(given: Any, variables: Axis) -> Floats:
    if isinstance(given, str) and given == "constant":
        return np.ones((variables.count, 1))
    if isinstance(given, str) or callable(given):
        raise InputError('without sites, trend must be "constant", or a table with the terms of each variable in a row')
    return _terms("trend", variables.aligned("trend", given), variables.count)


def trend_of_sites(given: Any, candidates: Axis, places: Floats, points: Floats, numbers: Indices) -> Floats:
    """`places` and `points` hold each variable in the user's coordinates and in space.

    `numbers` is the variable of each site as given: the candidates, then the observed, then the targets.
    """
    if callable(given):
        return _terms("the result of trend", given(places.copy()), len(places))
    if isinstance(given, str):
        if given not in ("constant", "linear"):
            raise InputError(f'trend must be "constant", "linear", a function or a table, not {given!r}')
        ones = np.ones((len(points), 1))
        return ones if given == "constant" else np.hstack([ones, points])
    if len(numbers) == candidates.count:
        return trend_of_variables(given, candidates)

    rows = _terms("trend, for the candidates, then the observed, then the targets,", given, len(numbers))
    _, first_rows = np.unique(numbers, return_index=True)
    terms = rows[first_rows]
    for row in np.flatnonzero((terms[numbers] != rows).any(axis=1)):
        raise InputError(f"rows {first_rows[numbers[row]]} and {row} of trend differ, though they are of one site")
    return terms


def _terms(name: str, values: Any, count: int) -> Floats:
    table = np.array(convert.table(name, values))
    if len(table) != count:
        raise InputError(f"{name} must have {count} rows, and a column for each term, but its shape is {table.shape}")
    convert.check_finite(name, table, "row", "give each term a value everywhere")
    return table
