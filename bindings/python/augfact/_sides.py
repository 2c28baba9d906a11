"""Side constraints: the options `constraints`, `conflicts` and `spacing`, as C takes them."""

import dataclasses
import itertools
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from . import _convert as convert
from ._axis import Axis
from ._codes import ErrorCode
from ._convert import Floats, Indices, pointer
from ._errors import InputError
from ._instance import Instance
from ._library import SolverHandle, lib
from ._messages import prefixed
from ._part import ABSENT, Part
from ._spacing import Apart, read_spacing
from ._tables import ROWS, axis_labels, items_of

NAMES = ("constraints", "conflicts", "spacing")


class Constraint(NamedTuple):
    """lb <= A @ x <= ub, where x counts the times that each candidate is chosen.

    It is scipy's `LinearConstraint`, but keeps labels. `A` is one row or several: an array, a sparse matrix, a series,
    a frame with a column for each candidate, or a dictionary from candidates to their values.
    """

    A: Any
    lb: ArrayLike = -math.inf
    ub: ArrayLike = math.inf


class Entries(NamedTuple):
    """The nonzeros of a row, in the library's numbers for the candidates."""

    indices: Indices
    values: Floats


class Row(NamedTuple):
    name: str
    entries: Entries
    lower: float
    upper: float


@dataclass(frozen=True, eq=False)
class Sides:
    """It holds no label, and none of the user's arrays."""

    has_copies: bool
    constraints: tuple[Row, ...] = ()
    conflicts: Indices | None = None
    spacing: Apart | None = None

    def changed(self, instance: Instance, options: Mapping[str, Any]) -> Self:
        readers = {"constraints": _rows, "conflicts": _pairs, "spacing": read_spacing}
        changes: dict[str, Any] = {
            name: getattr(Sides, name) if options[name] is None else read(instance, options[name])
            for name, read in readers.items()
            if name in options
        }
        return dataclasses.replace(self, **changes)

    def bytes(self) -> int:
        arrays = [self.conflicts, self.spacing and self.spacing.points]
        arrays += [array for row in self.constraints for array in row.entries]
        return sum(array.nbytes for array in arrays if isinstance(array, np.ndarray))

    def send(self, handle: SolverHandle) -> None:
        """Replaces the solver's constraints."""
        add_row, add_conflicts = lib.augfact_solver_add_row, lib.augfact_solver_add_conflicts
        if self.has_copies:
            add_row, add_conflicts = lib.augfact_solver_add_candidate_row, lib.augfact_solver_add_candidate_conflicts
        lib.augfact_solver_clear_constraints(handle)
        for row in self.constraints:
            indices, values = row.entries
            with prefixed(row.name):
                add_row(handle, len(indices), pointer(indices), pointer(values), row.lower, row.upper)
        if self.conflicts is not None and len(self.conflicts):
            add_conflicts(handle, len(self.conflicts), pointer(self.conflicts))
        if self.spacing is not None:
            self.spacing.send(handle)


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
        rows += _rows_of(instance._candidates.offered, name, item)
    return tuple(rows)


def _rows_of(offered: Part, name: str, constraint: Constraint) -> Iterator[Row]:
    rows = _entries(offered, name, constraint.A)
    # The limits of a frame's rows may be a series.
    is_table = len(getattr(constraint.A, "shape", ())) == 2
    by_row = Axis(len(rows), axis_labels(constraint.A, ROWS) if is_table else None, "row")
    lower = by_row.spread(f"{name}.lb", constraint.lb)
    upper = by_row.spread(f"{name}.ub", constraint.ub)
    for k, entries in enumerate(rows):
        row = name if len(rows) == 1 else f"row {k} of {name}"
        for bad in np.flatnonzero(~np.isfinite(entries.values)):
            candidate = offered.describe(entries.indices[bad])
            raise InputError(
                f"{row} has the value {entries.values[bad]} for {candidate}: give a finite number",
                ErrorCode.NOT_FINITE,
            )
        yield Row(row, entries, float(lower[k]), float(upper[k]))


def _entries(offered: Part, name: str, matrix: Any) -> list[Entries]:
    if hasattr(matrix, "tocsr"):
        return _sparse_entries(offered, name, matrix)
    # scipy's DOK matrices are dictionaries too, and have been dealt with.
    if isinstance(matrix, Mapping):
        values = convert.vector(name, list(matrix.values()), None)
        return [_of_candidates(offered, offered.whole.positions(name, matrix), values)]
    dense = np.atleast_2d(offered.aligned(name, matrix, axis=-1))
    _check_width(offered, name, dense.shape)
    return [Entries(np.flatnonzero(row), row[row != 0].astype(np.float64)) for row in dense]


def _sparse_entries(offered: Part, name: str, matrix: Any) -> list[Entries]:
    sparse = (matrix.reshape(1, -1) if matrix.ndim == 1 else matrix).tocsr(copy=True)
    sparse.sum_duplicates()
    indices = sparse.indices.astype(np.intp)
    values = convert.vector(name, sparse.data, None)
    rows = [Entries(indices[start:end], values[start:end]) for start, end in itertools.pairwise(sparse.indptr)]
    if sparse.shape[1] == offered.whole.count:
        return [_of_candidates(offered, row.indices, row.values) for row in rows]
    _check_width(offered, name, sparse.shape)
    return rows


def _of_candidates(offered: Part, positions: Indices, values: Floats) -> Entries:
    """An observed variable is never chosen, so its value plays no part."""
    indices = offered.in_part(positions)
    return Entries(indices[indices != ABSENT], values[indices != ABSENT])


def _check_width(offered: Part, name: str, shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[1] != offered.count:
        whole = offered.whole
        raise InputError(f"{name} must have a column for each of {whole.count} {whole.noun}s, but its shape is {shape}")


def _pairs(instance: Instance, given: Any) -> Indices:
    if not isinstance(given, Iterable):
        raise InputError(f"conflicts must be a list of pairs of variables, not {given!r}")
    candidates = instance._candidates
    pairs = []
    for place, pair in enumerate(items_of(given)):
        name = f"conflicts[{place}]"
        items = items_of(pair) if isinstance(pair, Iterable) and not isinstance(pair, str) else []
        if len(items) != 2:
            raise InputError(f"{name} must be a pair of variables, not {pair!r:.60}")
        pairs.append(candidates.at(name, candidates.named.positions(name, items)))
    return np.array(pairs, np.intp).reshape(-1, 2)
