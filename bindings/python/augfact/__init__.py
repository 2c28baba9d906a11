"""Maximum-entropy sampling: choose s of n variables so that the log determinant of their covariance is largest.

`solve(covariance, s)` does the whole job. `Instance` and `Solver` give the bounds, cuts and fixings behind it.
`augfact.scip` puts them in a SCIP model, and `augfact.dask` spreads a proof over a cluster.
"""

from ._codes import MAX_CANDIDATES, MAX_N, Bound, ErrorCode, Kernel, Method, Outcome, Search, State
from ._errors import BusyError, Error, InputError, InputWarning, NumericalError, OutOfMemoryError
from ._instance import Instance
from ._library import lib as _lib
from ._options import Options
from ._results import Cut, Evaluation, Guarantees, Node, Progress, Relaxation, Result
from ._sides import Constraint, Spacing
from ._solver import Solver, solve

__version__: str = _lib.augfact_version().decode()

__all__ = [
    "MAX_CANDIDATES",
    "MAX_N",
    "Bound",
    "BusyError",
    "Constraint",
    "Cut",
    "Error",
    "ErrorCode",
    "Evaluation",
    "Guarantees",
    "InputError",
    "InputWarning",
    "Instance",
    "Kernel",
    "Method",
    "Node",
    "NumericalError",
    "Options",
    "OutOfMemoryError",
    "Outcome",
    "Progress",
    "Relaxation",
    "Result",
    "Search",
    "Solver",
    "Spacing",
    "State",
    "solve",
]
