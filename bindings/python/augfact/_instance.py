"""A covariance matrix and a subset size."""

import copy
from ctypes import c_double
from typing import Self, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from . import _convert as convert
from ._codes import State
from ._convert import Floats, Labels, pointer
from ._library import InstanceHandle, lib
from ._results import Cut, Evaluation, Node
from ._sources import Matrix, Source
from ._variables import Selection, Variables, covariance_labels


class Instance:
    """A checked copy of a covariance, and a subset size s. Immutable: any number of threads may call it at once.

    The covariance is an array in any layout, a list of rows, a sparse matrix, or a pandas frame, which gives labels.
    Where a method takes `t`, None stands for the best value, `lambda_min`.
    """

    def __init__(self, covariance: ArrayLike, s: SupportsIndex) -> None:
        matrix = convert.matrix(covariance)
        self._create(Matrix(matrix), Variables(len(matrix), covariance_labels(covariance)), s)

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
        """The variables' names, if the covariance was a data frame."""
        return self._variables.labels

    def with_s(self, s: SupportsIndex) -> Self:
        """Another instance, which shares the matrix."""
        other, handle = copy.copy(self), InstanceHandle()
        lib.augfact_instance_with_s(self._handle, convert.count("s", s), handle)
        handle.own(lib.augfact_instance_free)
        other._handle = handle
        return other

    def entropy(self, subset: Selection) -> float:
        """The log determinant on s distinct variables; -inf where the submatrix is singular."""
        value = c_double()
        lib.augfact_entropy(self._handle, pointer(self._variables.subset("subset", subset, self.s)), value)
        return value.value

    def eval(self, x: ArrayLike, t: float | None = None) -> Evaluation:
        """Aug-Fact and a subgradient at x in [0, 1]^n."""
        value, subgradient = c_double(), np.empty(self.n)
        lib.augfact_eval(self._handle, pointer(self._point("x", x)), self._shift(t), value, pointer(subgradient))
        return Evaluation(value.value, subgradient)

    def cut(self, x: ArrayLike, t: float | None = None) -> Cut:
        """A finite cut that holds for every subset, and touches Aug-Fact at x unless x is nearly singular."""
        constant, coefficients = c_double(), np.empty(self.n)
        lib.augfact_cut(self._handle, pointer(self._point("x", x)), self._shift(t), pointer(coefficients), constant)
        return Cut(coefficients, constant.value)

    def fix(self, x: ArrayLike, lower: float, state: ArrayLike | None = None, t: float | None = None) -> Node:
        """Adds fixings to a copy of `state` (None: the root) with the cut at x, and bounds that node.

        No subset of the node with entropy at least `lower` is lost. An upper bound below `lower` means "prune".
        """
        fixed = self._variables.state(np.full(self.n, State.FREE) if state is None else state)
        point, upper = pointer(self._point("x", x)), c_double()
        lib.augfact_fix(self._handle, point, self._shift(t), convert.real("lower", lower), pointer(fixed), upper)
        return Node(fixed, upper.value)

    @classmethod
    def _of(cls, source: Source, variables: Variables, s: SupportsIndex) -> Self:
        instance = cls.__new__(cls)
        instance._create(source, variables, s)
        return instance

    def _create(self, source: Source, variables: Variables, s: SupportsIndex) -> None:
        self._source, self._variables, self._handle = source, variables, InstanceHandle()
        source.create(convert.count("s", s), self._handle)
        self._handle.own(lib.augfact_instance_free)
        self._checksum = source.checksum()

    def _by_position(self) -> Self:
        """The same instance for a caller that gives positions, which integer labels would be taken for."""
        other = copy.copy(self)
        other._variables = Variables(self.n)
        return other

    def _point(self, name: str, x: ArrayLike) -> Floats:
        return self._variables.point(name, x)

    def _shift(self, t: float | None) -> float:
        return self.lambda_min if t is None else convert.real("t", t)
