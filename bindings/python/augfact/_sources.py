"""Where the entries of a covariance come from, or the rows of a design. A source can be pickled."""

import zlib
from abc import ABC, abstractmethod
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, fields
from typing import ClassVar

import numpy as np

from ._axis import Axis
from ._codes import ErrorCode, Kernel
from ._convert import Floats, optional, pointer
from ._errors import InputError
from ._library import InstanceHandle, lib


@dataclass(frozen=True, eq=False)
class Source(ABC):
    """Its arrays may be the user's own, which saves a copy. The first has a row for each variable."""

    calls_python: ClassVar[bool] = False

    @abstractmethod
    def create(self, s: int, handle: InstanceHandle) -> None:
        """Calls the C constructor."""

    def count(self) -> int:
        return len(self.arrays()[0])

    def size_as_base(self) -> int:
        """The s that rules out no model."""
        return 1

    def calling(self, *, signals: bool = True) -> AbstractContextManager[None]:
        """Goes round a C call that may read entries, and raises what Python raised meanwhile."""
        return nullcontext()

    def sites(self) -> Floats | None:
        """The coordinates that the option `spacing` measures."""
        return None

    def arrays(self) -> list[Floats]:
        return [value for field in fields(self) if isinstance(value := getattr(self, field.name), np.ndarray)]

    def checksum(self) -> int:
        """Shows whether the user has since changed an array."""
        sums = (array.view(np.uint64).sum(axis) for array in self.arrays() for axis in range(array.ndim))
        return hash(tuple(zlib.crc32(each.tobytes()) for each in sums))


@dataclass(frozen=True, eq=False)
class Matrix(Source):
    covariance: Floats

    def create(self, s: int, handle: InstanceHandle) -> None:
        matrix = self.covariance
        try:
            lib.augfact_instance_new(len(matrix), pointer(matrix, strided=True), max(matrix.strides) // 8, s, handle)
        except InputError as error:
            if error.code not in (ErrorCode.NOT_FINITE, ErrorCode.NOT_SYMMETRIC) or matrix.strides[0] == 8:
                raise
        else:
            return
        # C read the transpose, which saves a copy but swaps row and column in the message.
        Matrix(matrix.copy(order="F")).create(s, handle)


@dataclass(frozen=True, eq=False)
class Sites(Source):
    points: Floats
    kernel: Kernel
    lengths: Floats
    variance: float
    nugget: float

    def create(self, s: int, handle: InstanceHandle) -> None:
        n, dimension = self.points.shape
        sites, lengths = pointer(self.points), pointer(self.lengths)
        lib.augfact_instance_from_sites(
            n, dimension, sites, self.kernel, lengths, self.variance, self.nugget, s, handle
        )

    def sites(self) -> Floats:
        return self.points


@dataclass(frozen=True, eq=False)
class Features(Source):
    features: Floats
    nugget: float

    def create(self, s: int, handle: InstanceHandle) -> None:
        lib.augfact_instance_from_features(*self.features.shape, pointer(self.features), self.nugget, s, handle)


@dataclass(frozen=True, eq=False)
class Samples(Source):
    by_variable: Floats
    nugget: float

    def create(self, s: int, handle: InstanceHandle) -> None:
        lib.augfact_instance_from_samples(*self.by_variable.shape, pointer(self.by_variable), self.nugget, s, handle)


@dataclass(frozen=True, eq=False)
class Design(Source):
    rows: Floats
    prior: Floats | None
    columns: Axis

    def create(self, s: int, handle: InstanceHandle) -> None:
        lib.augfact_instance_from_design(*self.rows.shape, pointer(self.rows), optional(self.prior), s, handle)

    def size_as_base(self) -> int:
        return len(self.rows)
