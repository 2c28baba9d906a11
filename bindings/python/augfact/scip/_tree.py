"""The work at SCIP's nodes: bounds, cuts, fixings, branching and incumbents."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from pyscipopt import Model
from pyscipopt.scip import PY_SCIP_RESULT as SCIP_RESULT

from .._codes import ErrorCode, Outcome, Search, State
from .._convert import Floats, Indices, States
from .._errors import Error, InputError
from .._results import Children, Cut, Relaxation
from .._solver import Solver
from ._columns import Columns, strongest
from ._constraint import Entropy
from ._proposals import Proposals
from ._rows import tamed
from ._warm_starts import Inheritance, WarmStarts

_VIOLATION = 1e-6
# A node is relaxed to this share of the gap that it inherits, as in the C handler.
_SHARE_OF_GAP = 0.3
_FINEST_TOLERANCE = 1e-4
# How far below the relaxation's bound the LP's eta may be while that bound still counts as its limit.
_LP_SLACK = 1e-3
# Cuts at the LP's own point. They matter when side constraints or costs keep it far from the bound's maximiser.
_ROUNDS_AT_ROOT, _ROUNDS_AT_NODE = 20, 3


@dataclass
class _Visit:
    """What has been done at the current node."""

    number: int
    rounds: int = 0
    relaxation: Relaxation | None = None
    children: Children | None = None
    subsets_cut_off: set[bytes] = field(default_factory=set)

    def has_bounded(self, state: States) -> bool:
        return self.relaxation is not None and bool(np.all(state == self.relaxation.state))


class Tree:
    """Lasts for one of SCIP's runs: a restart changes the presolved variables and renumbers the nodes."""

    def __init__(self, model: Model, entropy: Entropy, solver: Solver, sees_all: bool, branches: bool) -> None:
        self._model, self._entropy, self._solver, self._branches = model, entropy, solver, branches
        self._columns = Columns(model, entropy.x, entropy.eta)
        self._proposals = Proposals(model, entropy.x, entropy.eta)
        self._last_visit = _Visit(-1)
        self._warm_starts = WarmStarts()
        # Where the solver knows the whole model, no row could add to its bound, and the LP's point says nothing.
        self._needs_rows = not (branches and sees_all and self._proposals.wants_entropy_alone())

    def separate(self) -> Any:
        visit, state = self._visit(), self._columns.state()
        x, eta = self._columns.lp_point()
        if not visit.has_bounded(state):
            result = self._bound_node(state, x, eta)
            if result != SCIP_RESULT.DIDNOTFIND:
                return result
        visit.rounds += 1
        if not self._needs_rows or visit.rounds > (_ROUNDS_AT_NODE if self._model.getDepth() else _ROUNDS_AT_ROOT):
            return SCIP_RESULT.DIDNOTFIND
        solver, point = self._in_time().set(state=state), x.clip(0, 1)
        if (
            self._proposals.rewards_entropy()
            and visit.relaxation is not None
            and (centre := visit.relaxation.point) is not None
        ):
            # The LP's point swings from corner to corner. A cut halfway to the bound's maximiser steadies it.
            result = self._add_cut(solver.cut((point + centre) / 2), state, x, eta)
            if result != SCIP_RESULT.DIDNOTFIND:
                return result
        return self._add_cut(solver.cut(point), state, x, eta)

    def enforce(self, solution: Any, has_lp: bool) -> Any:
        """Each subset gets one row at each node. If it comes back, the LP is blind to that row: branch."""
        visit, instance = self._visit(), self._entropy.instance
        x, eta = self._entropy.values(solution)
        subset = self._entropy.subset_at(x)
        if subset is None:
            return self.branch(np.minimum(x, 1 - x)) or SCIP_RESULT.CUTOFF
        entropy, (floor, ceiling) = instance.entropy(subset), self._columns.eta_range()
        if self._entropy.allows(entropy, min(eta, ceiling)):
            return SCIP_RESULT.FEASIBLE
        if has_lp and not self._needs_rows and self.follow_bound() == SCIP_RESULT.BRANCHED:
            return SCIP_RESULT.BRANCHED
        if has_lp and subset.tobytes() not in visit.subsets_cut_off:
            visit.subsets_cut_off.add(subset.tobytes())
            if entropy > self._lower():
                self._proposals.offer(subset, entropy)
            root, point = np.full(len(x), State.FREE, np.int8), x.round()
            if entropy == -math.inf:
                # With at most s, a larger subset may be regular where this one is not.
                on_x = 2 * point - 1 if instance.at_most else point
                return self._add_row(on_x, 0.0, len(subset) - 1, local=False)
            if (result := self._add_cut(instance.cut(point), root, x, eta)) != SCIP_RESULT.DIDNOTFIND:
                return result
        free = self._columns.state() == State.FREE
        if np.any(free[subset]) or (len(subset) < instance.s and np.any(free)):
            return self.branch(x)
        if entropy == -math.inf or not self._entropy.allows(entropy, floor):
            return SCIP_RESULT.CUTOFF
        result = self._columns.cap_eta(entropy)
        return SCIP_RESULT.FEASIBLE if result == SCIP_RESULT.DIDNOTFIND else result

    def follow_bound(self) -> Any:
        """Branches on the relaxation's variable, unless something that it cannot see holds eta down in the LP."""
        visit = self._visit()
        node = visit.relaxation
        if not self._branches or node is None or node.branch is None:
            return SCIP_RESULT.DIDNOTRUN
        if self._columns.state()[node.branch] != State.FREE:
            return SCIP_RESULT.DIDNOTRUN
        if self._needs_rows and self._columns.lp_point()[1] < node.upper - _LP_SLACK:
            return SCIP_RESULT.DIDNOTRUN
        if visit.children is None:
            return self._columns.branch(node.branch)
        upper_in = visit.children.upper_in[node.branch]
        upper_out = visit.children.upper_out[node.branch]
        return self._columns.branch_with_bounds(node.branch, upper_in, upper_out, self._proposals.wants_entropy_alone())

    def branch(self, scores: Floats | None = None) -> Any:
        """Branches on the free variable with the highest score, or on any. None if no variable is free."""
        free = np.flatnonzero(self._columns.state() == State.FREE)
        if len(free) == 0:
            return None
        return self._columns.branch(free[0 if scores is None else scores[free].argmax()])

    def _bound_node(self, state: States, x: Floats, eta: float) -> Any:
        """Prunes the node, or fixes variables and adds the row that brings its LP down to the relaxation."""
        visit = self._visit()
        self._solver.set(state=state)
        if visit.relaxation is None and self._model.getDepth() == 0:
            self._offer(Search.BEST, None)
        node = self._relax()
        if node.outcome in (Outcome.CUTOFF, Outcome.INFEASIBLE):
            return SCIP_RESULT.CUTOFF
        if node.point is None or node.state is None:
            return SCIP_RESULT.DIDNOTRUN
        self._hand_down(visit, node)
        result = SCIP_RESULT.DIDNOTFIND
        if node.upper < eta - _VIOLATION:
            # The flat cut, which SCIP would turn into this bound.
            self._entropy.cuts += 1
            result = self._columns.cap_eta(node.upper)
        if self._needs_rows and result != SCIP_RESULT.CUTOFF:
            result = strongest(result, self._add_cut(self._in_time().cut(node.point), state, x, eta))
        self._offer(Search.LOCAL, np.argsort(-node.point, kind="stable")[: self._entropy.instance.s])
        visit.relaxation = node
        for i in np.flatnonzero(node.state != state).tolist():
            if result != SCIP_RESULT.CUTOFF:
                result = strongest(result, self._columns.fix(i, node.state[i]))
        return result

    def _relax(self) -> Relaxation:
        """From the ancestors' warm start, and the more roughly the further the node is from being pruned."""
        lower = self._lower()
        inherited = self._warm_starts.take(self._model.getCurrentNode())
        # Where the solver does not know the whole model, its gap says little of how exact the bound must be.
        gap = math.inf if inherited is None or self._needs_rows else inherited.upper - lower
        tolerance = max(_SHARE_OF_GAP * gap, _FINEST_TOLERANCE) if math.isfinite(gap) else _FINEST_TOLERANCE
        warm = None if inherited is None else inherited.warm
        return self._in_time().set(lower=lower, warm=warm, tolerance=tolerance).relax()

    def _hand_down(self, visit: _Visit, node: Relaxation) -> None:
        try:
            visit.children = self._solver.children()
            self._warm_starts.keep(visit.number, Inheritance(self._solver.warm(), node.upper))
        except Error as error:
            # A run that a limit has cut short may have neither.
            if error.code != ErrorCode.NO_RESULT:
                raise

    def _add_cut(self, cut: Cut, state: States, x: Floats, eta: float) -> Any:
        """Adds a cut that holds in this state, if (x, eta) violates it."""
        instance = self._entropy.instance
        row = tamed(cut, state, instance.s, self._entropy.upper, instance.at_most)
        if row is None or eta <= row.constant + row.coefficients @ x + _VIOLATION:
            return SCIP_RESULT.DIDNOTFIND
        return self._add_row(-row.coefficients, 1.0, row.constant, local=bool(np.any(state != State.FREE)))

    def _add_row(self, on_x: Floats, on_eta: float, at_most: float, local: bool) -> Any:
        self._entropy.cuts += 1
        return self._columns.add_row(f"{self._entropy.name}_cut{self._entropy.cuts}", on_x, on_eta, at_most, local)

    def _offer(self, heuristic: Search, start: Indices | None) -> None:
        try:
            found = self._in_time().set(incumbent=start).search(heuristic)
        except InputError:
            # The start breaks one of the model's rows.
            found = self._solver.set(incumbent=None).search(heuristic)
        finally:
            self._solver.set(incumbent=None)
        if found.subset is not None and found.entropy > self._lower() + _VIOLATION:
            self._proposals.offer(found.subset, found.entropy)

    def _lower(self) -> float:
        """The entropy below which a subset is of no use at this node. It comes from SCIP, never from a heuristic."""
        return float(max(self._columns.eta_range()[0] - self._model.feastol(), self._proposals.entropy_needed()))

    def _in_time(self) -> Solver:
        """The solver, with what is left of SCIP's time limit."""
        left = float(self._model.getParam("limits/time")) - self._model.getSolvingTime()
        return self._solver.set(time_limit=max(left, 0.0) if left < 1e9 else None)

    def _visit(self) -> _Visit:
        node = self._model.getCurrentNode()
        number = 0 if node is None else node.getNumber()
        if number != self._last_visit.number:
            self._last_visit = _Visit(number)
        return self._last_visit
