"""The constraint "entropy >= eta" for a PySCIPOpt model. It needs the extra `augfact[scip]`."""

import itertools
import math
import numbers
from collections.abc import Iterable
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

try:
    from pyscipopt import Model, Variable, quicksum
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("augfact.scip needs PySCIPOpt: install the extra augfact[scip]") from error

from .._codes import Bound
from .._errors import InputError, warn
from .._instance import Instance
from .._solver import Solver, as_instance
from .._tables import ROWS, axis_labels, items_of
from ._constraint import Entropy
from ._handler import BoundBranching, EntropyHandler

__all__ = ["EntropyHandler", "add_entropy"]

_serial = itertools.count()
# SCIP's handlers that can refuse a point have a higher priority, so a point comes here only after they have seen it.
_LAST = -8_000_000
# Above SCIP's own branching rules.
_FIRST = 1_000_000


def add_entropy(
    model: Model,
    covariance: ArrayLike | Instance,
    s: SupportsIndex | None,
    x: Iterable[Variable],
    eta: Variable | float,
    *,
    bound: Bound | str = Bound.AUTO,
    use_rows: bool = True,
    branch: bool = True,
) -> EntropyHandler:
    """Requires that exactly s of the binaries x are 1, and that their covariance has log determinant at least eta.

    `eta` is a variable or a number. Create a variable with `lb=None`: PySCIPOpt's default is 0, and an entropy may be
    negative. The objective and the other constraints are the caller's. Symmetry handling and strong dual reductions are
    turned off, since they cannot see this constraint. An `Instance` may stand for the covariance, with None for s.
    Its criterion then takes the entropy's place, and with `at_most` the x may add up to less than s.

    With `use_rows`, the model's linear rows in x alone tighten the bound at each node. With `branch`, the bound chooses
    the variable to branch on, at the nodes where it is what limits the LP.

    The model can no longer be copied, solved concurrently or read back from a file: each of these fails.
    """
    instance = as_instance(covariance, s)
    binaries = _binaries(x, instance)
    if not isinstance(eta, Variable) and not (isinstance(eta, numbers.Real) and abs(eta) < model.infinity()):
        raise InputError(f"eta must be a variable or a finite number, not {eta!r}")
    # SCIP catches Ctrl-C itself, with a handler that Python would overwrite.
    by_variable = instance._by_variable()
    solver = Solver(by_variable, interruptible=False, bound=bound)
    # A bound that the matrix rules out is refused here. Its tuning waits for SCIP's root node and time limit.
    solver.clone().set(time_limit=0).relax()
    # The first bound on eta only has to keep the LP bounded.
    upper = instance.fix(np.full(instance.n, min(instance.s / instance.n, 1)), -math.inf).upper
    name = f"entropy{next(_serial)}"
    if not isinstance(eta, Variable):
        eta = model.addVar(f"{name}_level", lb=eta, ub=eta)
    elif upper < 0 == eta.getLbOriginal():
        warn("every entropy is below eta's lower bound of 0: create eta with lb=None")

    handler = EntropyHandler(
        instance, Entropy(model, name, by_variable, binaries, eta, upper), solver, use_rows, branch
    )
    model.includeConshdlr(handler, name, "entropy >= eta", enfopriority=_LAST, chckpriority=_LAST, sepafreq=1)
    if branch:
        rule = BoundBranching(handler)
        model.includeBranchrule(rule, name, "the entropy bound's choice", _FIRST, maxdepth=-1, maxbounddist=1.0)
    model.addPyCons(model.createCons(handler, name, propagate=False))
    size = quicksum(binaries)
    model.addCons(size <= instance.s if instance.at_most else size == instance.s, f"{name}_size")
    model.addCons(eta <= upper, f"{name}_upper")
    # SCIP keeps no local bounds for a variable that it has replaced by a sum.
    for variable in [*binaries, eta]:
        model.markDoNotMultaggrVar(variable)
    model.setParams({"misc/usesymmetry": 0, "misc/allowstrongdualreds": False})
    return handler


def _binaries(x: Iterable[Any], instance: Instance) -> list[Variable]:
    binaries = items_of(x)
    if (order := instance._candidates.variables.axis.order("x", axis_labels(x, ROWS))) is not None:
        binaries = [binaries[place] for place in order]
    if len(binaries) != instance.n:
        raise InputError(f"x must hold {instance.n} variables, not {len(binaries)}: one for each of instance.positions")
    for i, variable in enumerate(binaries):
        if not isinstance(variable, Variable):
            raise InputError(f"x[{i}] is {variable!r}, not a variable")
        if (
            variable.vtype() not in ("BINARY", "INTEGER")
            or variable.getLbOriginal() < 0
            or variable.getUbOriginal() > 1
        ):
            raise InputError(f"x[{i}], the variable {variable.name}, is not binary")
    return binaries
