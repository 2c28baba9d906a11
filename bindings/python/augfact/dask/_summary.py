"""The result of the whole proof."""

import dataclasses
import math

from .._codes import Outcome
from .._instance import Instance
from .._library import lib
from .._results import Result
from .._scores import Scores
from ._ledger import Ledger

_REASONS = {
    Outcome.DONE: "The subset is proven best, to the tolerance.",
    Outcome.CUTOFF: "No subset is better than the given lower bound.",
    Outcome.INFEASIBLE: "No subset with a finite value meets the constraints: loosen them, or change s.",
    Outcome.TIME_LIMIT: "The time limit was reached: raise it, or add workers, to narrow the gap.",
    Outcome.NODE_LIMIT: "The node limit was reached: raise it to narrow the gap.",
    Outcome.INTERRUPTED: "The run was stopped: let it go on for longer to narrow the gap.",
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
    return dataclasses.replace(
        first,
        outcome=outcome,
        subset=total.subset,
        labels=instance._candidates.named.labels_of(total.subset),
        entropy=total.entropy,
        upper=upper,
        nodes=total.nodes,
        evaluations=total.evaluations,
        efficiency=lib.augfact_instance_efficiency(instance._handle, total.entropy, upper),
        reason=first.reason if as_first else _REASONS.get(outcome, first.reason),
        scores=None if total.subset is None else Scores(instance, total.subset),
    )
