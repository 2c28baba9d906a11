"""A covariance and a subset size."""

import copy
import dataclasses
from collections.abc import Callable
from ctypes import c_double
from typing import Self, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from . import _convert as convert
from . import _geometry as geometry
from ._axis import Axis, covariance_labels, merely_counts
from ._codes import Kernel, State
from ._convert import Floats, pointer
from ._errors import InputError
from ._kernels import Covariance, KernelFunction
from ._library import InstanceHandle, lib
from ._results import Cut, Evaluation, Node
from ._selection import Selection
from ._sources import Design, Features, Matrix, Source
from ._tables import COLUMNS, ROWS, Labels, axis_labels
from ._variables import Variables


class Instance:
    """A checked copy of a covariance, and a subset size s. Immutable: any number of threads may call it at once.

    The covariance is an array in any layout, a list of rows, a sparse matrix, or a pandas frame, which gives labels.
    The `from_` constructors never form it, and take millions of variables.
    Where a method takes `t`, None stands for the best value, `lambda_min`.
    """

    def __init__(self, covariance: ArrayLike, s: SupportsIndex) -> None:
        matrix = convert.matrix(covariance)
        self._create(Matrix(matrix), Variables(len(matrix), covariance_labels(covariance)), s)

    @classmethod
    def from_sites(
        cls,
        sites: ArrayLike,
        s: SupportsIndex,
        kernel: Kernel | str | KernelFunction = "matern32",
        length: ArrayLike | None = None,
        variance: float = 1.0,
        nugget: float = 0.0,
        lonlat: bool = False,
    ) -> Self:
        """The covariance variance * kernel(sites / length), plus the nugget on its diagonal. One row is one site.

        `kernel` is a name, a scikit-learn kernel, or any function (X, Y) -> array that is semidefinite. `length` is one
        number or one for each coordinate; by default 0.2 for a name, and otherwise 1.

        With `lonlat` the sites are longitude and latitude in degrees. Lengths and spacing are then kilometres along the
        chord through the globe, and a function gets three coordinates in kilometres.
        """
        table = geometry.coordinates("sites", sites, lonlat)
        geometry.check_orientation(table, convert.count("s", s))
        coordinates = geometry.coordinate_axis("sites", sites, table, lonlat)
        points = geometry.points(table, lonlat)
        covariance = Covariance(kernel, length, convert.real("variance", variance), convert.real("nugget", nugget))
        source = covariance.source(points, coordinates, lonlat)
        return cls._of(source, Variables(len(points), axis_labels(sites, ROWS)), s)

    @classmethod
    def from_features(cls, features: ArrayLike, s: SupportsIndex, nugget: float = 0.0) -> Self:
        """The covariance features @ features.T, plus the nugget on its diagonal. One row is one variable."""
        table = convert.table("features", features)
        source = Features(table, convert.real("nugget", nugget))
        return cls._of(source, Variables(len(table), axis_labels(features, ROWS)), s)

    @classmethod
    def from_samples(cls, samples: ArrayLike, s: SupportsIndex, nugget: float = 0.0) -> Self:
        """The sample covariance, as `DataFrame.cov` gives it, plus the nugget. One column is one variable."""
        table = convert.table("samples", samples)
        remedy = "keep the complete rows, as dropna() does, or fill in the gaps"
        if np.count_nonzero(np.isfinite(table).all(axis=1)) < 2:
            remedy = "too few rows are complete, so fill in the gaps, as the manual's recipe for samples with gaps does"
        convert.check_finite("samples", table, "row", remedy)
        if len(table) < 2:
            raise InputError("a covariance needs at least 2 samples, one in each row")
        # Taking off the first sample leaves exactly 0 of a variable that never varies.
        features = np.subtract(table.T, table[0][:, None], order="C")
        features -= features.mean(axis=1, keepdims=True)
        features /= np.sqrt(len(table) - 1)
        source = Features(features, convert.real("nugget", nugget))
        return cls._of(source, Variables(len(features), axis_labels(samples, COLUMNS)), s)

    @classmethod
    def from_design(
        cls, rows: ArrayLike, s: SupportsIndex, prior: ArrayLike | None = None, repeats: SupportsIndex = 1
    ) -> Self:
        """D-optimal design: the entropy of s runs X is log det(prior + X.T @ X). One row is one candidate run.

        A row may be used up to `repeats` times, and then stands that often in a subset. Points, cuts and states have
        min(repeats, s) variables for each row, side by side.
        """
        table, labels = convert.table("rows", rows), axis_labels(rows, COLUMNS)
        convert.check_finite("rows", table, "row", "drop that row, or fill in its value")
        if (most := convert.count("repeats", repeats)) == 0:
            raise InputError("repeats must be at least 1")
        columns, information = Axis(p := table.shape[1], labels, "column"), None
        if prior is not None:
            # A frame that labels its columns alone has its rows in their order.
            across = axis_labels(prior, COLUMNS)
            down = axis_labels(prior, ROWS)
            if down is None or merely_counts(down):
                down = across
            prior = columns.aligned("prior", prior, COLUMNS)
            if (order := columns.order("prior", down)) is not None and len(prior) == p:
                prior = prior[order]
            # C reads it by columns.
            if (information := convert.table("prior", prior).T.copy()).shape != (p, p):
                raise InputError(f"prior must be {p} by {p}, as the rows have {p} columns, not {information.T.shape}")
        return cls._of(Design(table, information, most, labels), Variables(len(table), axis_labels(rows, ROWS)), s)

    def __repr__(self) -> str:
        return f"Instance(n={self.n}, s={self.s})"

    @property
    def n(self) -> int:
        """The number of variables."""
        return int(lib.augfact_instance_n(self._handle))

    @property
    def s(self) -> int:
        """The subset size."""
        return int(lib.augfact_instance_s(self._handle))

    @property
    def lambda_min(self) -> float:
        """A certified underestimate of the smallest eigenvalue, or 0 for a singular matrix."""
        return float(lib.augfact_instance_lambda_min(self._handle))

    @property
    def labels(self) -> Labels | None:
        """The variables' names, if they came from a data frame."""
        return self._variables.labels

    def with_s(self, s: SupportsIndex) -> Self:
        """Another instance, which shares the matrix."""
        if self._source.copies(size := convert.count("s", s)) != self._variables.copies:
            return self._of(self._unchanged_source(), self._variables, size)
        other, handle = copy.copy(self), InstanceHandle()
        self._call(lib.augfact_instance_with_s, size, handle)
        handle.own(lib.augfact_instance_free)
        other._handle = handle
        return other

    def entropy(self, subset: Selection) -> float:
        """The log determinant on s distinct variables; -inf where the submatrix is singular."""
        value = c_double()
        self._call(lib.augfact_entropy, pointer(self._variables.subset("subset", subset, self.s)), value)
        return value.value

    def eval(self, x: ArrayLike, t: float | None = None) -> Evaluation:
        """Aug-Fact and a subgradient at x in [0, 1]^n."""
        value, subgradient = c_double(), np.empty(self.n)
        self._call(lib.augfact_eval, pointer(self._point("x", x)), self._shift(t), value, pointer(subgradient))
        return Evaluation(value.value, subgradient)

    def cut(self, x: ArrayLike, t: float | None = None) -> Cut:
        """A finite cut that holds for every subset, and touches Aug-Fact at x unless x is nearly singular."""
        constant, coefficients = c_double(), np.empty(self.n)
        self._call(lib.augfact_cut, pointer(self._point("x", x)), self._shift(t), pointer(coefficients), constant)
        return Cut(coefficients, constant.value)

    def fix(self, x: ArrayLike, lower: float, state: ArrayLike | None = None, t: float | None = None) -> Node:
        """Adds fixings to a copy of `state` (None: the root) with the cut at x, and bounds that node.

        No subset of the node with entropy at least `lower` is lost. An upper bound below `lower` means "prune".
        """
        fixed = self._variables.state(np.full(self.n, State.FREE) if state is None else state)
        point, upper = pointer(self._point("x", x)), c_double()
        self._call(lib.augfact_fix, point, self._shift(t), convert.real("lower", lower), pointer(fixed), upper)
        return Node(fixed, upper.value)

    @classmethod
    def _of(cls, source: Source, variables: Variables, s: SupportsIndex) -> Self:
        instance = cls.__new__(cls)
        instance._create(source, variables, s)
        return instance

    def _create(self, source: Source, variables: Variables, s: SupportsIndex) -> None:
        size = convert.count("s", s)
        self._source, self._handle = source, InstanceHandle()
        self._variables = dataclasses.replace(variables, copies=source.copies(size))
        with source.calling():
            source.create(size, self._handle)
            self._handle.own(lib.augfact_instance_free)
        self._checksum = source.checksum()

    def _unchanged_source(self) -> Source:
        if self._source.checksum() != self._checksum:
            raise InputError("the array behind this Instance has been changed since: make the Instance again")
        return self._source

    def _call(self, function: Callable[..., None], *arguments: object) -> None:
        with self._source.calling():
            function(self._handle, *arguments)

    def _by_position(self) -> Self:
        """The same instance for a caller that gives positions, which integer labels would be taken for."""
        other = copy.copy(self)
        other._variables = Variables(self.n)
        return other

    def _point(self, name: str, x: ArrayLike) -> Floats:
        return self._variables.point(name, x)

    def _shift(self, t: float | None) -> float:
        return self.lambda_min if t is None else convert.real("t", t)
