"""Turns the `kernel` of `Instance.from_sites` into a source: a name, a scikit-learn kernel, or any function."""

import copy
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _convert as convert
from ._codes import Kernel
from ._convert import Floats
from ._errors import InputError
from ._function import Function, evaluate
from ._sources import Sites, Source

KernelFunction = Callable[[Floats, Floats], ArrayLike]

_DEFAULT_LENGTH = 0.2
_BY_SMOOTHNESS = {0.5: Kernel.EXPONENTIAL, 1.5: Kernel.MATERN32, 2.5: Kernel.MATERN52, math.inf: Kernel.GAUSSIAN}
# A function gives its diagonal only as part of a block. This size balances the waste against the cost of a call.
_DIAGONAL_BLOCK = 64


def source_for(
    points: Floats, kernel: Any, length: ArrayLike | None, variance: float, nugget: float, lonlat: bool
) -> Source:
    def lengths(given: ArrayLike) -> Floats:
        if lonlat and np.size(given) != 1:
            raise InputError("with lonlat, a kernel has one length, in kilometres")
        return convert.spread("length", given, points.shape[1])

    if not callable(kernel):
        named = convert.code(Kernel, kernel)
        return Sites(points, named, lengths(_DEFAULT_LENGTH if length is None else length), variance, nugget)

    units = lengths(1.0 if length is None else length)
    for name, values in ("length", units), ("variance", variance):
        if not np.all(np.isfinite(values) & np.greater(values, 0)):
            raise InputError(f"{name} must be positive and finite, not {values}")
    if not 0 <= nugget < math.inf:
        raise InputError(f"nugget must be finite and at least 0, not {nugget}")
    terms = [_factors(term) for term in _operands(kernel, "Sum")]
    noise = variance * sum(scale * rest[0].noise_level for scale, rest in terms if _kinds(rest) == ["WhiteKernel"])
    match [(scale, rest) for scale, rest in terms if _kinds(rest) != ["WhiteKernel"]]:
        case [(scale, [only])] if (own := _own_kernel(only)) is not None:
            return Sites(points, own, units * lengths(only.length_scale), variance * scale, nugget + noise)
    if hasattr(kernel, "diag"):
        # The user may fit it again.
        kernel = copy.deepcopy(kernel)
    variances = variance * _diagonal(kernel, points / units) + nugget
    return Function(points, kernel, units, variance, variances, nugget + noise)


def _kind(kernel: object) -> str:
    """Its class in scikit-learn. A subclass may compute something else, so it is just a function."""
    return type(kernel).__name__ if type(kernel).__module__ == "sklearn.gaussian_process.kernels" else ""


def _kinds(kernels: list[Any]) -> list[str]:
    return list(map(_kind, kernels))


def _operands(kernel: Any, operator: str) -> list[Any]:
    return _operands(kernel.k1, operator) + _operands(kernel.k2, operator) if _kind(kernel) == operator else [kernel]


def _factors(kernel: Any) -> tuple[float, list[Any]]:
    """The product of its constant factors, and the others."""
    factors = _operands(kernel, "Product")
    scale = math.prod(float(factor.constant_value) for factor in factors if _kind(factor) == "ConstantKernel")
    return scale, [factor for factor in factors if _kind(factor) != "ConstantKernel"]


def _own_kernel(kernel: Any) -> Kernel | None:
    """The library's kernel that is the same function, which needs no call back into Python."""
    if _kind(kernel) == "RBF":
        return Kernel.GAUSSIAN
    return _BY_SMOOTHNESS.get(kernel.nu) if _kind(kernel) == "Matern" else None


def _diagonal(kernel: Any, points: Floats) -> Floats:
    # scikit-learn's white noise is in `diag`, and not in kernel(X, Y).
    if hasattr(kernel, "diag"):
        return convert.vector("the kernel's diagonal", kernel.diag(points), len(points))
    blocks = (points[start : start + _DIAGONAL_BLOCK] for start in range(0, len(points), _DIAGONAL_BLOCK))
    return np.concatenate([evaluate(kernel, block.copy(), block.copy()).diagonal().astype(float) for block in blocks])
