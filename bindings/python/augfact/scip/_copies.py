"""Makes a copied or written model fail loudly.

PySCIPOpt cannot copy or write a constraint that is implemented in Python. SCIP then goes on without it, and reports the
best subset of what is left as optimal. Its own heuristics copy the model too, but they check what they find.
"""

from types import FrameType

from pyscipopt import Model, Variable
from pyscipopt.scip import PY_SCIP_STAGE as SCIP_STAGE

REFUSAL = (
    "a model with an entropy constraint cannot be copied, written or solved concurrently, as PySCIPOpt would drop the "
    "constraint: call optimize(), and build each further model with its own add_entropy"
)


class CopyGuard:
    def __init__(self, model: Model, name: str, variable: Variable) -> None:
        self._model, self._variable = model, variable
        # No file format allows this as a name, so reading a written model fails at this row.
        self._name = f"{name}\nA_model_with_an_entropy_constraint_cannot_be_read_from_a_file <= <=\n"
        self._caller: tuple[int, int] | None = None
        # Nothing meets it, for a writer that renames the rows. It is not checked, and goes before presolve.
        self._add_row(-1.0, enforce=False)

    def before_presolve(self) -> None:
        for constraint in self._model.getConss():
            if constraint.name == self._name:
                self._model.delCons(constraint)

    def after_presolve(self) -> None:
        """The presolved model gets the name alone, on a row that always holds: SCIP trusts its own copies' bounds."""
        self._add_row(2.0, enforce=True)

    def called_from(self, frame: FrameType | None) -> None:
        """Notes the line of Python from which SCIP is running."""
        self._caller = _line(frame)

    def is_scips_own(self, frame: FrameType | None) -> bool:
        """Whether the copy that this frame asked for is made inside a run, by a heuristic or a presolver."""
        model = self._model
        if model.getStage() == SCIP_STAGE.SOLVING:
            # A concurrent solve makes its copies before the first node.
            running = model.getNTotalNodes() > 0
        else:
            running = model.getStage() == SCIP_STAGE.PRESOLVING
        # The status is set as soon as a limit is reached, which may be a heuristic or two before the run returns.
        return bool(running and (model.getStatus() == "unknown" or _line(frame) == self._caller))

    def _add_row(self, at_most: float, enforce: bool) -> None:
        unused = dict.fromkeys(("initial", "separate", "check", "propagate"), False)
        self._model.addCons(self._variable <= at_most, self._name, enforce=enforce, **unused)


def _line(frame: FrameType | None) -> tuple[int, int] | None:
    return None if frame is None else (id(frame.f_code), frame.f_lasti)
