"""Turns the `kernel` of `Instance.from_sites` into a source: a name, a scikit-learn kernel, or any function."""

import copy
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _convert as convert
from ._axis import Axis
from ._codes import Kernel
from ._convert import Floats
from ._errors import InputError
from ._function import Function, evaluate
from ._part import Part
from ._sources import Sites, Source
from ._tables import reals

KernelFunction = Callable[[Floats, Floats], ArrayLike]

_SCIKIT_LEARN = "sklearn.gaussian_process.kernels"
_DEFAULT_LENGTH = 0.2
_BY_SMOOTHNESS = {0.5: Kernel.EXPONENTIAL, 1.5: Kernel.MATERN32, 2.5: Kernel.MATERN52, math.inf: Kernel.GAUSSIAN}
# A function gives its diagonal only as part of a block. This size balances the waste against the cost of a call.
_DIAGONAL_BLOCK = 64
# Two ways to compute one entry may differ by this much, as in `float`.
_ROUNDING = 1e-5


@dataclass(frozen=True)
class Covariance:
    """variance * kernel(sites / length), plus the nugget on the diagonal, as the user gave them."""

    kernel: Any
    length: ArrayLike | None
    variance: float
    nugget: float

    def source(self, points: Floats, coordinates: Axis, lonlat: bool) -> Source:
        def lengths(given: ArrayLike) -> Floats:
            if isinstance(given, Mapping) and not lonlat:
                return Part(coordinates).spread("length", given)
            if not lonlat:
                return coordinates.spread("length", given)
            if reals("length", given).size != 1:
                raise InputError("with lonlat, a kernel has one length, in kilometres")
            return Axis(points.shape[1]).spread("length", given)

        if not callable(self.kernel):
            named = convert.code(Kernel, self.kernel)
            length = _DEFAULT_LENGTH if self.length is None else self.length
            return Sites(points, named, lengths(length), self.variance, self.nugget)

        units = lengths(1.0 if self.length is None else self.length)
        self._check_numbers(units)
        terms = [_Term.of(term) for term in _operands(self.kernel, "Sum")]
        white = sum((term.white_noise(len(points)) for term in terms if term.is_white()), np.zeros(1))
        nugget = self.nugget + self.variance * float(white.min())
        match [term for term in terms if not term.is_white()]:
            case [_Term(scale, [only])] if (own := _own_kernel(only)) is not None and np.ptp(white) == 0:
                return Sites(points, own, units * lengths(only.length_scale), self.variance * scale, nugget)
        # The user may fit it again.
        kernel = copy.deepcopy(self.kernel) if hasattr(self.kernel, "diag") else self.kernel
        variances = self.variance * _diagonal(kernel, points / units) + self.nugget
        return Function(points, kernel, units, self.variance, variances, nugget)

    def _check_numbers(self, lengths: Floats) -> None:
        """The library never sees these where Python computes the entries."""
        if not np.all(np.isfinite(lengths) & (lengths > 0)):
            raise InputError(f"length must be positive and finite, not {lengths}")
        if not 0 < self.variance < math.inf:
            raise InputError(f"variance must be positive and finite, not {self.variance}")
        if not 0 <= self.nugget < math.inf:
            raise InputError(f"nugget must be finite and at least 0, not {self.nugget}")


@dataclass(frozen=True)
class _Term:
    """A term of a sum of kernels: the product of its constant factors, and the other factors."""

    scale: float
    factors: list[Any]

    @classmethod
    def of(cls, kernel: Any) -> "_Term":
        factors = _operands(kernel, "Product")
        constants = [factor for factor in factors if _kind(factor) == "ConstantKernel"]
        others = [factor for factor in factors if _kind(factor) != "ConstantKernel"]
        scale = math.prod(convert.real("a ConstantKernel's value", factor.constant_value) for factor in constants)
        return cls(scale, others)

    def is_white(self) -> bool:
        return list(map(_kind, self.factors)) == ["WhiteKernel"]

    def white_noise(self, count: int) -> Floats:
        """One variance for all the sites, or one for each."""
        levels = np.ravel(reals("a WhiteKernel's noise_level", self.factors[0].noise_level))
        if len(levels) not in (1, count):
            raise InputError(f"a WhiteKernel has {len(levels)} noise levels for {count} sites: pass them as noise")
        return np.asarray(self.scale * levels, np.float64)


def _kind(kernel: object) -> str:
    """Its class in scikit-learn. A subclass may compute something else, so it is just a function."""
    return type(kernel).__name__ if type(kernel).__module__ == _SCIKIT_LEARN else ""


def _operands(kernel: Any, operator: str) -> list[Any]:
    if _kind(kernel) != operator:
        return [kernel]
    return _operands(kernel.k1, operator) + _operands(kernel.k2, operator)


def _own_kernel(kernel: Any) -> Kernel | None:
    """The library's kernel that is the same function, which needs no call back into Python."""
    if _kind(kernel) == "RBF":
        return Kernel.GAUSSIAN
    return _BY_SMOOTHNESS.get(kernel.nu) if _kind(kernel) == "Matern" else None


def _diagonal(kernel: Any, points: Floats) -> Floats:
    """That of the matrix kernel(points). Only scikit-learn's own `diag` is trusted to agree with it."""
    match _kind(kernel):
        case "Sum":
            return _diagonal(kernel.k1, points) + _diagonal(kernel.k2, points)
        case "Product":
            return _diagonal(kernel.k1, points) * _diagonal(kernel.k2, points)
        case "Exponentiation":
            return np.asarray(_diagonal(kernel.kernel, points) ** kernel.exponent)
        case "":
            starts = range(0, len(points), _DIAGONAL_BLOCK)
            return np.concatenate([_block_diagonal(kernel, points[at : at + _DIAGONAL_BLOCK]) for at in starts])
    return convert.vector("the kernel's diagonal", kernel.diag(points), len(points))


def _block_diagonal(kernel: Any, points: Floats) -> Floats:
    if any(kind.__module__ == _SCIKIT_LEARN for kind in type(kernel).__mro__):
        # There white noise is in kernel(X), and not in kernel(X, X).
        return evaluate(lambda first, _: kernel(first), points.copy(), points).diagonal().astype(float)
    diagonal = evaluate(kernel, points.copy(), points.copy()).diagonal().astype(float)
    if hasattr(kernel, "diag") and not np.allclose(kernel.diag(points.copy()), diagonal, rtol=_ROUNDING, atol=0):
        raise InputError("kernel.diag(X) is not the diagonal of kernel(X, X): mend it, and give white noise as nugget")
    return diagonal
