"""The header's constants."""

from enum import IntEnum
from typing import Self

MAX_N = 32768
MAX_CANDIDATES = 50_000_000
MAX_TERMS = 1024


class _Growing(IntEnum):
    """Codes that come from the library, which may be newer than this package."""

    @classmethod
    def _missing_(cls, value: object) -> Self | None:
        if not isinstance(value, int):
            return None
        member = int.__new__(cls, value)
        member._name_, member._value_ = f"UNKNOWN_{value}", value
        return member

    def __reduce_ex__(self, _protocol: object) -> tuple[type[Self], tuple[int]]:
        return type(self), (self.value,)


class State(IntEnum):
    """What a node says of one variable."""

    FREE = -1
    OUT = 0
    IN = 1


class Bound(IntEnum):
    """The upper bound that a solver uses. AUTO is the tightest that tuning finds."""

    AUTO = 0
    AUG_FACT = 1
    FACT = 2
    DDF_R = 3
    LINX = 4
    MIX_LF = 5
    FACT_COMPLEMENT = 6
    AUG_FACT_COMPLEMENT = 7
    AUG_FACT_DIAGONAL = 8
    LINX_DOUBLE = 9
    LINX_BLOCK = 10


class Kernel(IntEnum):
    """Correlation as a function of distance. The Matern and Gaussian kernels are scikit-learn's."""

    EXPONENTIAL = 0
    MATERN32 = 1
    MATERN52 = 2
    GAUSSIAN = 3
    SPHERICAL = 4


class Criterion(IntEnum):
    """What is maximised. For a design the first three are the D-, I- and A-criteria."""

    ENTROPY = 0
    VARIANCE = 1
    INVERSE_TRACE = 2
    MUTUAL = 3


class Method(IntEnum):
    """How a bound is maximised."""

    NEWTON = 0
    FRANK_WOLFE = 1


class Search(IntEnum):
    """The heuristics."""

    BEST = 0
    GREEDY = 1
    LOCAL = 2
    SAMPLING = 3


class Outcome(_Growing):
    """How a run ended. Its bounds are true in every case."""

    NONE = 0
    DONE = 1
    CUTOFF = 2
    INFEASIBLE = 3
    TIME_LIMIT = 4
    ITERATION_LIMIT = 5
    NODE_LIMIT = 6
    INTERRUPTED = 7
    STALLED = 8


class IndexKind(_Growing):
    """What an index in one of the library's messages counts."""

    VARIABLE = 0
    CANDIDATE = 1
    ROW = 2
    COLUMN = 3
    PLACE = 4


class ErrorCode(_Growing):
    """Why a call has no answer."""

    NULL = 1
    ARGUMENT = 2
    NOT_FINITE = 3
    NOT_SYMMETRIC = 4
    NOT_SEMIDEFINITE = 5
    RANK = 6
    SINGULAR = 7
    PRECISION = 8
    NO_RESULT = 9
    TOO_LARGE = 10
    MEMORY = 11
    INTERNAL = 12
    CALLBACK = 13
