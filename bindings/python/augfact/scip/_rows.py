"""Makes cuts fit for an LP solver."""

import numpy as np

from .._codes import State
from .._convert import States
from .._results import Cut

# Beyond this, SCIP's tolerance on x moves a row by more than the differences that it must tell apart.
_LARGEST = 1e5


def tamed(cut: Cut, state: States, s: int, upper: float, at_most: bool = False) -> Cut | None:
    """A cut that holds wherever this one and entropy <= upper do, with smaller coefficients. None if they stay large.

    The cut has the coefficient 0 for each variable that the state fixes.
    """
    free = state == State.FREE
    wanted = s - np.count_nonzero(state == State.IN)
    if wanted <= 0 or (wanted > np.count_nonzero(free) and not at_most):
        return Cut(np.zeros(len(state)), cut.constant)
    smallest = np.sort(cut.coefficients[free])[:wanted]
    if at_most:
        pivot = 0.0
        least = cut.constant + smallest[smallest < 0].sum()
    else:
        # The free x sum to `wanted`, so their coefficients may all be measured from the pivot.
        pivot = smallest[-1]
        least = cut.constant + smallest.sum()
    # A subset that holds i has a right side of at least least + coefficient, and what exceeds `upper` says nothing.
    coefficients = np.where(free, np.minimum(cut.coefficients - pivot, max(upper - least, 0.0)), 0.0)
    return Cut(coefficients, cut.constant + wanted * pivot) if np.abs(coefficients).max() < _LARGEST else None
