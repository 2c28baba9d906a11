"""Sensor placement and optimal design: choose s of n candidates, and prove how good the choice is.

An `Instance` states the problem, and `solve` does the whole job. `Solver` gives the bounds, cuts and fixings behind it.
`augfact.scip` puts them in a SCIP model, and `augfact.dask` spreads a proof over a cluster.
"""

from ._codes import (
    MAX_CANDIDATES,
    MAX_N,
    MAX_TERMS,
    Bound,
    Criterion,
    ErrorCode,
    Kernel,
    Method,
    Outcome,
    Search,
    State,
)
from ._errors import BusyError, Error, InputError, InputWarning, NumericalError, OutOfMemoryError
from ._instance import Instance
from ._library import lib as _lib
from ._options import Options
from ._results import Children, Cut, DesignValues, Evaluation, Guarantees, Node, Progress, Relaxation, Result
from ._roles import Roles
from ._sides import Constraint
from ._solver import Solver, solve
from ._spacing import Spacing
from ._warm import Warm

__version__: str = _lib.augfact_version().decode()

__all__ = [
    "MAX_CANDIDATES",
    "MAX_N",
    "MAX_TERMS",
    "Bound",
    "BusyError",
    "Children",
    "Constraint",
    "Criterion",
    "Cut",
    "DesignValues",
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
    "Roles",
    "Search",
    "Solver",
    "Spacing",
    "State",
    "Warm",
    "solve",
]
