"""What an instance is made from. A source can be pickled, so that another process can make the same instance."""

import zlib
from abc import ABC, abstractmethod
from dataclasses import dataclass, fields

import numpy as np

from ._codes import ErrorCode
from ._convert import Floats, pointer
from ._errors import InputError
from ._library import InstanceHandle, lib


@dataclass(frozen=True, eq=False)
class Source(ABC):
    """Its arrays may be the user's own, which saves a copy."""

    @abstractmethod
    def create(self, s: int, handle: InstanceHandle) -> None:
        """Calls the C constructor."""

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
            lib.augfact_instance_new(len(matrix), pointer(matrix), max(matrix.strides) // 8, s, handle)
        except InputError as error:
            if error.code not in (ErrorCode.NOT_FINITE, ErrorCode.NOT_SYMMETRIC) or matrix.strides[0] == 8:
                raise
        else:
            return
        # C read the transpose, which saves a copy but swaps row and column in the message.
        Matrix(matrix.copy(order="F")).create(s, handle)
