"""What the calls give back. All of it outlives the solver and can be pickled."""

import math
from dataclasses import InitVar, dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from numpy.typing import ArrayLike

from ._axis import KnownLabels, KnownNames
from ._codes import ErrorCode, Outcome
from ._convert import Floats, Indices, States
from ._errors import Error
from ._tables import Labels

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ._scores import Scores


class Evaluation(NamedTuple):
    """A bound at a point."""

    value: float
    subgradient: Floats


class Cut(NamedTuple):
    """value(y) <= constant + coefficients @ y, for the 0/1 vector y of any subset."""

    coefficients: Floats
    constant: float


class Node(NamedTuple):
    """A `State` for each variable, and a bound on the value of the subsets that agree with it."""

    state: States
    upper: float


class Children(NamedTuple):
    """For each variable, a bound on the node's subsets that hold it, and on those that do not."""

    upper_in: Floats
    upper_out: Floats


class DesignValues(NamedTuple):
    """A design's figures for each run, scaled as R's AlgDesign scales them. Smaller is better for `a` and `i`."""

    d: float
    a: float
    i: float
    g_efficiency: float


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
    """The node's fixings and the new ones, which lose no subset with a value of at least the option `lower`."""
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
    """Positions, ascending, with a candidate as often as it is used; None if no subset was found."""
    labels: Labels | None
    """The subset's labels, if the variables came from a data frame."""
    entropy: float
    """Another name for `value`."""
    upper: float
    """No subset of the node has a larger value; inf after `search`."""
    nodes: int
    evaluations: int
    bound_name: str
    efficiency: float = 0.0
    """How close to the best the subset is sure to be, from 0 to 1. It is 0 after `search`, which gives no bound."""
    reason: str = ""
    """The outcome's cause and remedy, in a sentence."""
    scores: InitVar["Scores | None"] = None

    def __post_init__(self, scores: "Scores | None") -> None:
        vars(self)["_scores"] = scores

    @property
    def value(self) -> float:
        """The criterion's value on the subset, where larger is better; -inf if there is none."""
        return self.entropy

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

    @property
    def variance(self) -> float:
        """The weighted mean of `variances()`; inf if there is no subset."""
        return math.inf if self.subset is None else self._figures().variance

    def variances(self) -> Floats:
        """The variance that the subset leaves at each target, whatever the criterion."""
        return self._figures().variances.copy()

    def design_values(self) -> DesignValues:
        """The usual figures of a design."""
        return self._figures().design_values

    def plot(self, ax: "Axes | None" = None, *, sites: ArrayLike | None = None) -> "Axes":
        """Draws the subset over the variance that it leaves. `sites` places variables that have no sites."""
        return cast("Axes", self._figures().plot(ax, sites))

    def _figures(self) -> "Scores":
        if (scores := vars(self).get("_scores")) is None:
            raise Error(f"this result has no subset to score. {self.reason}", ErrorCode.NO_RESULT)
        return cast("Scores", scores)
