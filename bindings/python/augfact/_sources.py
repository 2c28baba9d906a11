"""What an instance is made from. A source can be pickled, so that another process can make the same instance."""

import re
import zlib
from abc import ABC, abstractmethod
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, fields
from typing import ClassVar

import numpy as np

from ._codes import ErrorCode, Kernel
from ._convert import Floats, check_candidates, pointer
from ._errors import InputError
from ._library import InstanceHandle, lib
from ._tables import Labels


@dataclass(frozen=True, eq=False)
class Source(ABC):
    """Its arrays may be the user's own, which saves a copy."""

    calls_python: ClassVar[bool] = False

    @abstractmethod
    def create(self, s: int, handle: InstanceHandle) -> None:
        """Calls the C constructor."""

    def calling(self, *, signals: bool = True) -> AbstractContextManager[None]:
        """Goes round a C call that may read entries, and raises what Python raised meanwhile."""
        return nullcontext()

    def copies(self, s: int) -> int:
        """How many of C's variables stand for each of the user's."""
        return 1

    def dimension(self, s: int) -> int:
        """The order of the matrix whose log determinant is the entropy."""
        return s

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
        kernel = self.kernel, pointer(self.lengths), self.variance, self.nugget
        lib.augfact_instance_from_sites(*self.points.shape, pointer(self.points), *kernel, s, handle)

    def sites(self) -> Floats:
        return self.points


@dataclass(frozen=True, eq=False)
class Features(Source):
    features: Floats
    nugget: float

    def create(self, s: int, handle: InstanceHandle) -> None:
        lib.augfact_instance_from_features(*self.features.shape, pointer(self.features), self.nugget, s, handle)


@dataclass(frozen=True, eq=False)
class Design(Source):
    rows: Floats
    prior: Floats | None
    repeats: int
    columns: Labels | None

    def create(self, s: int, handle: InstanceHandle) -> None:
        check_candidates(len(self.rows) * (copies := self.copies(s)))
        rows = self.rows if copies == 1 else self.rows.repeat(copies, axis=0)
        prior = None if self.prior is None else pointer(self.prior)
        try:
            lib.augfact_instance_from_design(*rows.shape, pointer(rows), prior, s, handle)
        except InputError as error:
            if (labels := self.columns) is None:
                raise
            message = re.sub(r"\bcolumn (\d+)", lambda place: f"{place[0]} ({labels[int(place[1])]!r})", str(error))
            raise InputError(message, error.code) from None

    def copies(self, s: int) -> int:
        return max(1, min(self.repeats, s))

    def dimension(self, s: int) -> int:
        return int(self.rows.shape[1])
