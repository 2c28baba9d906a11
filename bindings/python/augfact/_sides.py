"""Side constraints: the options `constraints`, `conflicts` and `spacing`, as C takes them."""

import dataclasses
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from . import _convert as convert
from . import _geometry as geometry
from ._axis import Axis
from ._codes import ErrorCode
from ._convert import Floats, Indices, pointer
from ._errors import InputError
from ._instance import Instance
from ._library import SolverHandle, lib
from ._tables import ROWS, axis_labels, items_of
from ._variables import Variables

NAMES = ("constraints", "conflicts", "spacing")


class Constraint(NamedTuple):
    """lb <= A @ x <= ub, where x is 1 for each variable chosen. It is scipy's `LinearConstraint`, but keeps labels.

    `A` is one row or several: an array, a sparse matrix, a series, a frame with a column for each variable, or a
    dictionary from variables to their values.
    """

    A: Any
    lb: ArrayLike = -math.inf
    ub: ArrayLike = math.inf


class Spacing(NamedTuple):
    """No two chosen sites are closer than `distance`, unless both are kept. `sites` has a row for each variable."""

    sites: ArrayLike
    distance: float
    lonlat: bool = False


class Row(NamedTuple):
    name: str
    indices: Indices
    values: Floats
    lower: float
    upper: float


@dataclass(frozen=True, eq=False)
class Sides:
    """It holds no label, and none of the user's arrays."""

    constraints: tuple[Row, ...] = ()
    conflicts: Indices | None = None
    spacing: tuple[Floats, float] | None = None
    repeated: Variables | None = None
    """The variables, if they have copies."""

    def changed(self, instance: Instance, options: Mapping[str, Any]) -> Self:
        readers = {"constraints": _rows, "conflicts": _pairs, "spacing": _spacing}
        changes: dict[str, Any] = {
            name: getattr(Sides, name) if options[name] is None else read(instance, options[name])
            for name, read in readers.items()
            if name in options
        }
        if (variables := instance._variables).copies > 1:
            changes["repeated"] = Variables(variables.count, copies=variables.copies)
        return dataclasses.replace(self, **changes)

    def bytes(self) -> int:
        arrays = [self.conflicts, *(self.spacing or ()), *(part for row in self.constraints for part in row)]
        return sum(array.nbytes for array in arrays if isinstance(array, np.ndarray))

    def send(self, handle: SolverHandle) -> None:
        """Replaces the solver's constraints."""
        lib.augfact_solver_clear_constraints(handle)
        for name, indices, values, lower, upper in self.constraints:
            try:
                lib.augfact_solver_add_row(handle, len(indices), pointer(indices), pointer(values), lower, upper)
            except InputError as error:
                raise InputError(f"{name}: {error}", error.code) from None
        if self.conflicts is not None and len(self.conflicts):
            lib.augfact_solver_add_conflicts(handle, len(self.conflicts), pointer(self.conflicts))
        if self.spacing is not None:
            sites, distance = self.spacing
            lib.augfact_solver_set_spacing(handle, sites.shape[1], pointer(sites), distance)
        if self.repeated is not None and (self.conflicts is not None or self.spacing is not None):
            _order_copies(handle, self.repeated)


def _order_copies(handle: SolverHandle, variables: Variables) -> None:
    """Among conflicts the solver does not exchange equal rows, and would try each set of copies. This leaves one."""
    difference = pointer(np.array([1.0, -1.0]))
    for later in range(variables.n):
        if later % variables.copies:
            lib.augfact_solver_add_row(handle, 2, pointer(np.array([later - 1, later], np.intp)), difference, 0, 1)


def _is_constraint(item: object) -> bool:
    return all(hasattr(item, field) for field in Constraint._fields)


def _rows(instance: Instance, given: Any) -> tuple[Row, ...]:
    if _is_constraint(given) or not isinstance(given, Iterable):
        given = [given]
    items = list(given)
    if isinstance(given, tuple) and items and not _is_constraint(items[0]) and not isinstance(items[0], tuple):
        items = [given]
    rows: list[Row] = []
    for place, item in enumerate(items):
        name = f"constraints[{place}]"
        if isinstance(item, tuple) and len(item) == len(Constraint._fields):
            item = Constraint(*item)
        if not _is_constraint(item):
            raise InputError(f"{name} must be a LinearConstraint, a Constraint or (A, lb, ub), not {item!r:.60}")
        rows += _rows_of(instance._variables, name, item)
    return tuple(rows)


def _rows_of(variables: Variables, name: str, constraint: Constraint) -> Iterator[Row]:
    entries = _entries(variables, name, constraint.A)
    # The limits of a frame's rows may be a series.
    is_table = len(getattr(constraint.A, "shape", ())) == 2
    by_row = Axis(len(entries), axis_labels(constraint.A, ROWS) if is_table else None, "row")
    lower = by_row.spread(f"{name}.lb", constraint.lb)
    upper = by_row.spread(f"{name}.ub", constraint.ub)
    for k, (indices, values) in enumerate(entries):
        row = name if len(entries) == 1 else f"row {k} of {name}"
        for bad in np.flatnonzero(~np.isfinite(values)):
            raise InputError(
                f"{row} has the value {values[bad]} for {variables.describe(indices[bad])}: "
                "give a finite number, or exclude that variable",
                ErrorCode.NOT_FINITE,
            )
        yield Row(row, variables.every_copy(indices), values.repeat(variables.copies), float(lower[k]), float(upper[k]))


def _entries(variables: Variables, name: str, matrix: Any) -> list[tuple[Indices, Floats]]:
    """The nonzeros of each row."""
    if hasattr(matrix, "tocsr"):
        sparse = (matrix.reshape(1, -1) if matrix.ndim == 1 else matrix).tocsr(copy=True)
        _check_width(variables, name, sparse.shape)
        sparse.sum_duplicates()
        indices, values = sparse.indices.astype(np.intp), convert.vector(name, sparse.data, None)
        return [(indices[a:b], values[a:b]) for a, b in zip(sparse.indptr[:-1], sparse.indptr[1:], strict=True)]
    # scipy's DOK matrices are dictionaries too, and have been dealt with.
    if isinstance(matrix, Mapping):
        return [(variables.positions(name, matrix), convert.vector(name, list(matrix.values()), None))]
    dense = np.atleast_2d(variables.aligned(name, matrix, axis=-1))
    _check_width(variables, name, dense.shape)
    return [(np.flatnonzero(row), row[row != 0].astype(np.float64)) for row in dense]


def _check_width(variables: Variables, name: str, shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[1] != variables.count:
        raise InputError(f"{name} must have a column for each of {variables.count} variables, but its shape is {shape}")


def _pairs(instance: Instance, given: Any) -> Indices:
    if not isinstance(given, Iterable):
        raise InputError(f"conflicts must be a list of pairs of variables, not {given!r}")
    pairs = []
    for place, pair in enumerate(items_of(given)):
        name = f"conflicts[{place}]"
        items = items_of(pair) if isinstance(pair, Iterable) and not isinstance(pair, str) else []
        if len(items) != 2:
            raise InputError(f"{name} must be a pair of variables, not {pair!r:.60}")
        pairs.append(instance._variables.positions(name, items))
    copies = instance._variables.copies
    offsets = np.indices((copies, copies)).reshape(2, -1).T
    return np.add(copies * np.array(pairs, np.intp).reshape(-1, 1, 2), offsets, order="C").reshape(-1, 2)


def _spacing(instance: Instance, given: Any) -> tuple[Floats, float]:
    if isinstance(given, tuple) and len(given) in (2, 3):
        spacing, variables = Spacing(*given), instance._variables
        table = geometry.coordinates("spacing.sites", spacing.sites, spacing.lonlat)
        geometry.coordinate_axis("spacing.sites", spacing.sites, table, spacing.lonlat)
        order = variables.order("spacing.sites", axis_labels(spacing.sites, ROWS))
        sites = geometry.points(table if order is None else table[order], spacing.lonlat)
        if len(sites) != variables.count:
            raise InputError(
                f"spacing.sites must hold {variables.count} sites, not {len(sites)}: {geometry.ONE_ROW_EACH}"
            )
        return sites.repeat(variables.copies, axis=0), convert.real("spacing.distance", spacing.distance)
    distance = convert.real("spacing", given)
    if (own := instance._source.sites()) is None:
        raise InputError("this instance has no sites to keep apart: pass spacing=Spacing(sites, distance)")
    return own, distance
