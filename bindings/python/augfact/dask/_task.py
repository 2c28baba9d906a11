"""What runs on a worker. A task changes nothing outside itself, so Dask may run it again or twice."""

import math
import time
from dataclasses import dataclass, field

from .._convert import Indices
from .._results import Node, Result
from ._problem import Problem


@dataclass
class Report:
    """Accounts for every subset of some nodes: it is in a node of `open`, or its entropy is at most `closed`."""

    open: list[Node] = field(default_factory=list)
    closed: float = -math.inf
    entropy: float = -math.inf
    subset: Indices | None = None
    nodes: int = 0
    evaluations: int = 0

    def add(self, other: "Report") -> None:
        self.open += other.open
        self.closed = max(self.closed, other.closed)
        if other.entropy > self.entropy:
            self.entropy, self.subset = other.entropy, other.subset
        self.nodes += other.nodes
        self.evaluations += other.evaluations


def report_of(result: Result, left: list[Node], lower: float, tolerance: float, upper: float = math.inf) -> Report:
    """The report of one run with this `lower` and `tolerance`, on a node that was known to be below `upper`."""
    closed = result.upper
    if left and left[0].upper >= closed:
        # The run's bound is that of its best open node. What it pruned was below its cutoff, which ties can raise.
        closed = max(result.entropy, lower) + max(tolerance, 1e-8)
    left = [Node(node.state, min(node.upper, upper)) for node in left]
    return Report(left, min(closed, upper), result.entropy, result.subset, result.nodes, result.evaluations)


def explore(problem: Problem, nodes: list[Node], lower: float, budget: int, seconds: float) -> Report:
    """Solves the nodes in turn until the budget or the time is spent."""
    deadline = time.monotonic() + seconds
    solver, report, tolerance = problem.solver.clone(), Report(), problem.options["tolerance"] or 0.0
    for node in nodes:
        seconds, lower = deadline - time.monotonic(), max(lower, report.entropy)
        if node.upper <= lower + tolerance:
            report.add(Report(closed=node.upper))
        elif report.nodes >= budget or seconds <= 0:
            report.open.append(node)
        else:
            solver.set(state=node.state, lower=lower, node_limit=budget - report.nodes, time_limit=seconds)
            report.add(report_of(solver.solve(), solver.open_nodes(), lower, tolerance, node.upper))
    return report
