"""Reads the arguments of the constructors of `Instance` that take a covariance, features, samples or a design."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _convert as convert
from ._axis import Axis, covariance_labels, merely_counts
from ._convert import Floats
from ._definition import Definition
from ._errors import InputError
from ._further import further_rows
from ._groups import Groups
from ._part import Part
from ._roles import Layout, Listed, define
from ._selection import selection
from ._sources import Design, Features, Matrix, Samples, Source
from ._tables import COLUMNS, ROWS, axis_labels, reals
from ._trend import trend_of_variables


def from_covariance(covariance: Any, roles: Mapping[str, Any]) -> Definition:
    matrix = convert.matrix(covariance)
    return _with_named_roles(Matrix(matrix), Axis(len(matrix), covariance_labels(covariance)), roles)


def from_features(features: Any, nugget: float, roles: Mapping[str, Any]) -> Definition:
    table = convert.table("features", features)
    source = Features(table, convert.real("nugget", nugget))
    return _with_named_roles(source, Axis(len(table), axis_labels(features, ROWS)), roles)


def from_samples(samples: Any, nugget: float, roles: Mapping[str, Any]) -> Definition:
    by_variable = convert.table("samples", samples, transposed=True)
    source = Samples(by_variable, convert.real("nugget", nugget))
    return _with_named_roles(source, Axis(len(by_variable), axis_labels(samples, COLUMNS)), roles)


def from_design(rows: Any, prior: Any, roles: Mapping[str, Any]) -> Definition:
    if "trend" in roles:
        raise InputError("a design has no trend: make its terms columns of the rows")
    convert.check_size(rows)
    array = reals("rows", rows)
    labels = axis_labels(rows, ROWS)
    if array.ndim == 3:
        table = convert.table("rows", array.reshape(len(array) * array.shape[1], array.shape[2]))
        variables = Axis(len(table), noun="row")
        groups = Groups.side_by_side(Axis(len(array), labels, "candidate"), array.shape[1])
    else:
        table = convert.table("rows", array)
        variables = Axis(len(table), labels, "row")
        groups = None
    convert.check_finite("rows", table, "row", "drop that row, or fill in its value")
    columns = Axis(table.shape[1], axis_labels(rows, -1) if array.ndim > 1 else None, "column")

    listed: dict[str, Listed] = {}
    for name in "observed", "targets":
        if name in roles and (further := further_rows(name, roles[name], columns)) is not None:
            listed[name] = Listed(len(table) + np.arange(len(further.table)), Part(further.axis))
            table = np.vstack([table, further.table])
    source = Design(table, None if prior is None else _prior(prior, columns), columns)
    return define(source, Layout(variables, listed.get("observed"), listed.get("targets"), groups=groups), roles)


def _with_named_roles(source: Source, variables: Axis, roles: Mapping[str, Any]) -> Definition:
    """Where `observed` and `targets` name variables."""

    def listed(name: str) -> Listed:
        positions = selection(variables, name, roles[name])
        return Listed(positions, Part(variables, positions))

    observed = listed("observed") if "observed" in roles else None
    if observed is not None and len(observed.variables) == 0:
        observed = None
    layout = Layout(
        variables,
        observed=observed,
        targets=listed("targets") if "targets" in roles else None,
        withdrawn=None if observed is None else observed.variables,
        trend=trend_of_variables(roles["trend"], variables) if "trend" in roles else None,
    )
    return define(source, layout, roles)


def _prior(prior: Any, columns: Axis) -> Floats:
    """By columns, as C reads it."""
    matrix = convert.table("prior", columns.aligned("prior", prior, COLUMNS))
    if matrix.shape != (p := columns.count, p):
        raise InputError(f"prior must be {p} by {p}, as the rows have {p} columns, not {matrix.shape}")
    down = axis_labels(prior, ROWS)
    if down is None or merely_counts(down):
        # A frame that labels its columns alone has its rows in their order.
        down = axis_labels(prior, COLUMNS)
    order = columns.order("prior", down)
    return (matrix if order is None else matrix[order]).T.copy()
