"""The result of the whole proof."""

import dataclasses
import math

from .._codes import Outcome
from .._instance import Instance
from .._results import Result
from ._ledger import Ledger

_REASONS = {
    Outcome.DONE: "The subset is proven best, to the tolerance.",
    Outcome.CUTOFF: "No subset is better than the given lower bound.",
    Outcome.INFEASIBLE: "No subset with a finite entropy meets the constraints: loosen them, or change s.",
    Outcome.TIME_LIMIT: "The time limit was reached: raise it, or add workers, to narrow the gap.",
    Outcome.NODE_LIMIT: "The node limit was reached: raise it to narrow the gap.",
    Outcome.INTERRUPTED: "The progress function stopped the run.",
    Outcome.STALLED: "Every node is closed, and only rounding is left in the gap: raise the tolerance to accept it.",
}


def summary(first: Result, instance: Instance, ledger: Ledger, tolerance: float, stop: Outcome | None) -> Result:
    """`first` is the result of the nodes that ran in this process, and `stop` is why any are still open."""
    total, upper = ledger.total, ledger.upper()
    if upper == -math.inf:
        outcome = Outcome.INFEASIBLE
    elif upper - total.entropy <= tolerance:
        outcome = Outcome.DONE
    elif upper <= ledger.given_lower + tolerance:
        outcome = Outcome.CUTOFF
    else:
        outcome = Outcome.STALLED if stop is None else stop
    as_first = (outcome, total.nodes) == (first.outcome, first.nodes)
    gap = math.inf if total.subset is None else max(upper - total.entropy, 0.0)
    return dataclasses.replace(
        first,
        outcome=outcome,
        subset=total.subset,
        labels=instance._variables.labels_of(total.subset),
        entropy=total.entropy,
        upper=upper,
        nodes=total.nodes,
        evaluations=total.evaluations,
        efficiency=math.exp(-gap / instance._source.dimension(instance.s)),
        reason=first.reason if as_first else _REASONS.get(outcome, first.reason),
    )
