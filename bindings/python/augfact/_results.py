"""What the calls give back. All of it is plain data, which outlives the solver and can be pickled."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from ._axis import KnownLabels, KnownNames
from ._codes import Outcome
from ._convert import Floats, Indices, States
from ._tables import Labels


class Evaluation(NamedTuple):
    """Aug-Fact at a point."""

    value: float
    subgradient: Floats


class Cut(NamedTuple):
    """entropy(y) <= constant + coefficients @ y, for 0/1 vectors y with s ones."""

    coefficients: Floats
    constant: float


class Node(NamedTuple):
    """A `State` for each variable, and a bound on the entropy of the subsets that agree with it."""

    state: States
    upper: float


class Progress(NamedTuple):
    """A run's bounds so far. `steps` is nodes in `solve`, and otherwise iterations."""

    lower: float
    upper: float
    steps: int


class Guarantees(NamedTuple):
    """Fact and DDF-R exceed Aug-Fact by at least the first two. The heuristics lose at most the other two."""

    over_fact: float
    over_ddf_r: float
    sampling: float
    local_search: float


@dataclass(frozen=True, eq=False)
class Relaxation:
    """A bound maximised at a node. `point` and `state` are None if the node is INFEASIBLE."""

    outcome: Outcome
    upper: float
    point: Floats | None
    """The point whose cut certifies `upper`."""
    state: States | None
    """The node's fixings and the new ones, which lose no subset with entropy at least the option `lower`."""
    evaluations: int
    bound_name: str
    branch: int | None = None
    """The position of the free variable to branch on; None if there is none."""
    reason: str = ""
    """The outcome's cause and remedy, in a sentence."""


@dataclass(frozen=True, eq=False)
class Result:
    """The best subset found. After `solve`, the outcome DONE means that it is proven best, to the tolerance."""

    outcome: Outcome
    subset: Indices | None
    """Positions, ascending, with a row of a design as often as it is used; None if no subset was found."""
    labels: Labels | None
    """The subset's labels, if the variables came from a data frame."""
    entropy: float
    """The log determinant on the subset; -inf if there is none."""
    upper: float
    """No subset of the node has more entropy; inf after `search`."""
    nodes: int
    evaluations: int
    bound_name: str
    efficiency: float = 0.0
    """exp(-gap / s), or exp(-gap / p) for a design with p columns: from 0 to 1, where 1 is proven best."""
    reason: str = ""
    """The outcome's cause and remedy, in a sentence."""

    @property
    def names(self) -> list[Any]:
        """The subset's labels, or else its positions, as a list that can index a frame. Empty if there is no subset."""
        if self.labels is not None:
            return KnownNames(self.labels) if isinstance(self.labels, KnownLabels) else list(self.labels)
        return [] if self.subset is None else list(self.subset.tolist())

    @property
    def gap(self) -> float:
        """The most by which any subset of the node can be better."""
        return 0.0 if self.upper == -math.inf else self.upper - self.entropy
