"""The constraint handler: SCIP's callbacks, and what the user reads afterwards."""

import sys
from collections.abc import Callable
from typing import Any

from pyscipopt import Branchrule, Conshdlr
from pyscipopt.scip import PY_SCIP_RESULT as SCIP_RESULT

from .._codes import ErrorCode
from .._convert import Indices
from .._errors import Error
from .._instance import Instance
from .._signals import Kept
from .._solver import Solver
from .._tables import Labels
from ._constraint import Entropy
from ._copies import REFUSAL, CopyGuard
from ._model_rows import read_rows
from ._tree import Tree

Answer = dict[str, Any]

_PSEUDO_OBJECTIVE = "propagating/pseudoobj/freq"


class EntropyHandler(Conshdlr):
    """What `add_entropy` puts in a model."""

    def __init__(self, instance: Instance, entropy: Entropy, solver: Solver, use_rows: bool, branch: bool) -> None:
        self.instance = instance
        self._entropy, self._solver, self._kept = entropy, solver, Kept()
        self._use_rows, self._branch = use_rows, branch
        self._guard = CopyGuard(entropy.model, entropy.name, entropy.x[0])
        self._pseudo_objective: int | None = None

    @property
    def cuts(self) -> int:
        """The number of cuts that it has added, bounds on eta included."""
        return self._entropy.cuts

    def subset(self) -> Indices:
        """The positions that the model's best solution chooses.

        An exception inside the handler interrupts SCIP, and the next call of this raises it.
        """
        return self.instance._candidates.positions_of(self._best_variables())

    def labels(self) -> Labels | None:
        """That subset's labels, if the candidates have any."""
        return self.instance._candidates.named.labels_of(self.subset())

    def value(self) -> float:
        """That subset's value, computed afresh. eta is only a lower bound on it, to SCIP's tolerance."""
        return self._entropy.instance.entropy(self._best_variables())

    def entropy(self) -> float:
        """Another name for `value`."""
        return self.value()

    def _best_variables(self) -> Indices:
        self._kept.release()
        model = self.model
        x, eta = self._entropy.values(model.getBestSol()) if model.getNSols() else (None, 0.0)
        subset = None if x is None else self._entropy.subset_at(x)
        if subset is None:
            raise Error(f"the model has no solution: its status is {model.getStatus()}", ErrorCode.NO_RESULT)
        # SCIP may move eta by its relative tolerance when it undoes presolve.
        if not self._entropy.allows(
            self._entropy.instance.entropy(subset), eta - 10 * model.feastol() * max(1, abs(eta))
        ):
            raise Error(f"the model's best solution breaks the entropy constraint; {REFUSAL}", ErrorCode.NO_RESULT)
        return subset

    def constrans(self, sourceconstraint: Any) -> Answer:
        # By default PySCIPOpt shares one Python object between both constraints, and releases it twice.
        return {"targetcons": self.model.createCons(self, sourceconstraint.name, propagate=False)}

    def conscopy(self) -> None:
        if not self._guard.is_scips_own(sys._getframe().f_back):
            self._refuse()

    def consprint(self, constraint: Any) -> None:
        """A writer that renames the constraints would also rename the row that makes its file unreadable."""
        if constraint.name != self.name:
            self._refuse()

    def conslock(self, constraint: Any, locktype: int, nlockspos: int, nlocksneg: int) -> None:
        both = nlockspos + nlocksneg
        for variable in [*self._entropy.x, self._entropy.eta]:
            self.model.addVarLocksType(variable, locktype, both, both)

    def consinit(self, constraints: Any) -> None:
        self._kept = Kept()
        # Without an LP, this propagator of SCIP 10.0 can lose the optimum of any model with a continuous objective.
        if self.model.getParam("lp/solvefreq") == -1:
            self._pseudo_objective = self.model.getParam(_PSEUDO_OBJECTIVE)
            self.model.setParam(_PSEUDO_OBJECTIVE, -1)

    def consexit(self, constraints: Any) -> None:
        if self._pseudo_objective not in (None, -1):
            self.model.setParam(_PSEUDO_OBJECTIVE, self._pseudo_objective)
        self._pseudo_objective = None

    def consinitpre(self, constraints: Any) -> None:
        self._guard.called_from(sys._getframe().f_back)
        self._guard.before_presolve()

    def consexitpre(self, constraints: Any) -> None:
        self._guard.after_presolve()

    def consinitsol(self, constraints: Any) -> None:
        """Called again after each restart."""
        if self._use_rows:
            rows = read_rows(self._entropy)
            self._solver.set(constraints=rows.constraints, conflicts=rows.conflicts)
        sees_all = self._use_rows and rows.whole
        self._tree = Tree(self.model, self._entropy, self._solver, sees_all, self._branch)

    def conscheck(
        self,
        constraints: Any,
        solution: Any,
        checkintegrality: Any,
        checklprows: Any,
        printreason: Any,
        completely: Any,
    ) -> Answer:
        return self._answer(
            lambda: SCIP_RESULT.FEASIBLE if self._entropy.holds(solution) else SCIP_RESULT.INFEASIBLE,
            lambda: SCIP_RESULT.INFEASIBLE,
        )

    def consenfolp(self, constraints: Any, nusefulconss: Any, solinfeasible: Any) -> Answer:
        return self._answer(lambda: self._tree.enforce(None, has_lp=True), self._tree.branch)

    def consenfops(self, constraints: Any, nusefulconss: Any, solinfeasible: Any, objinfeasible: Any) -> Answer:
        return self._answer(lambda: self._tree.enforce(None, has_lp=False), self._tree.branch)

    def consenforelax(self, solution: Any, constraints: Any, nusefulconss: Any, solinfeasible: Any) -> Answer:
        return self._answer(lambda: self._tree.enforce(solution, has_lp=False), self._tree.branch)

    def conssepalp(self, constraints: Any, nusefulconss: Any) -> Answer:
        return self._answer(self._tree.separate, lambda: SCIP_RESULT.DIDNOTRUN)

    def _refuse(self) -> None:
        """PySCIPOpt prints this exception, and the user's call raises SCIP's own error."""
        raise Error(REFUSAL)

    def _answer(self, work: Callable[[], Any], safely: Callable[[], Any]) -> Answer:
        """PySCIPOpt would drop an exception. This keeps it, stops SCIP, and gives a result that loses no solution."""
        try:
            self._guard.called_from(sys._getframe(1).f_back)
            return {"result": work()}
        except BaseException as error:
            self._kept.keep(error)
            self.model.interruptSolve()
            if (result := safely()) is None:
                raise
            return {"result": result}


class BoundBranching(Branchrule):
    """Branches on the variable that the node's relaxation names. Where there is none, SCIP's own rules follow."""

    def __init__(self, handler: EntropyHandler) -> None:
        self._handler = handler

    def branchexeclp(self, allowaddcons: Any) -> Answer:
        return self._handler._answer(self._handler._tree.follow_bound, lambda: SCIP_RESULT.DIDNOTRUN)

    def branchexecext(self, allowaddcons: Any) -> Answer:
        return {"result": SCIP_RESULT.DIDNOTRUN}

    def branchexecps(self, allowaddcons: Any) -> Answer:
        return {"result": SCIP_RESULT.DIDNOTRUN}
