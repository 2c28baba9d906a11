"""Hands open nodes to the cluster and collects the reports."""

import math
import queue
import time
from dataclasses import dataclass

import dask
import numpy as np
from distributed import Client, Future

from .._codes import Outcome
from .._options import ProgressFunction
from .._results import Node, Progress
from ._ledger import Ledger
from ._log import ClusterLog
from ._problem import Problem
from ._task import Report, explore

_PAUSE = 0.2
# Most open nodes close at once, so a task takes several, or its cost would be all scheduling.
_LARGEST_BATCH = 256


@dataclass(frozen=True)
class Limits:
    node_budget: int
    retries: int
    nodes: int
    deadline: float
    progress: ProgressFunction | None

    def seconds_left(self) -> float:
        return max(self.deadline - time.monotonic(), 0.0)


def slots(client: Client) -> int:
    """How many tasks to keep in flight: two for each thread. More would start with staler lower bounds."""
    return 2 * max(1, sum(client.nthreads().values()))


def _hold(problem: Problem) -> Problem:
    return problem


def _share(client: Client, problem: Problem) -> Future[Problem]:
    """As a task, which the scheduler keeps and can run again when its workers die. Scattered data would be lost."""
    # Dask warns of a large task, since it expects that to be a mistake.
    with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 PB"}):
        return client.submit(_hold, problem, pure=False)


def _fetch(future: Future[Report], seconds: float) -> Report | None:
    """None if the report does not come in time. Its worker may have died since the task ended."""
    try:
        return future.result(timeout=seconds)
    except TimeoutError:
        if future.status == "error":
            raise
        return None


def _is_unchanged(nodes: list[Node], report: Report) -> bool:
    """A large node is bounded several times before it is split, so a small budget can give it back whole."""
    pairs = zip(nodes, report.open, strict=False)
    return len(nodes) == len(report.open) and all(np.array_equal(sent.state, back.state) for sent, back in pairs)


def drive(client: Client, problem: Problem, ledger: Ledger, limits: Limits, log: ClusterLog) -> Outcome | None:
    """Runs until no node is open, or gives the reason for stopping. The ledger is whole either way."""
    shared = _share(client, problem)
    running: dict[Future[Report], tuple[list[Node], int]] = {}
    finished: queue.SimpleQueue[Future[Report]] = queue.SimpleQueue()
    width, next_look, patience = 0, -math.inf, _PAUSE
    node_budget = limits.node_budget
    try:
        while True:
            now = time.monotonic()
            if now >= limits.deadline:
                return Outcome.TIME_LIMIT
            if now >= next_look:
                width, next_look = slots(client), now + _PAUSE
                upper = ledger.upper(node for nodes, _ in running.values() for node in nodes)
                log.row(progress := Progress(ledger.total.entropy, upper, ledger.total.nodes))
                if limits.progress and limits.progress(progress):
                    return Outcome.INTERRUPTED
            while len(running) < width:
                spare = limits.nodes - ledger.total.nodes - sum(budget for _, budget in running.values())
                budget = min(node_budget, spare)
                if budget <= 0 or not (nodes := ledger.take(min(len(ledger) // width + 1, budget, _LARGEST_BATCH))):
                    break
                arguments = shared, nodes, ledger.lower, budget, limits.deadline - now
                future = client.submit(explore, *arguments, pure=False, retries=limits.retries)
                running[future] = nodes, budget
                future.add_done_callback(finished.put)
            if not running:
                return Outcome.NODE_LIMIT if len(ledger) else None
            try:
                future = finished.get(timeout=min(_PAUSE, limits.deadline - now))
            except queue.Empty:
                continue
            if (report := _fetch(future, max(min(patience, limits.seconds_left()), 1e-3))) is None:
                # A report that still exists is only slow to arrive.
                patience *= 2 if future.status == "finished" else 1
                future.add_done_callback(finished.put)
                continue
            ledger.record(report)
            sent, budget = running.pop(future)
            if _is_unchanged(sent, report):
                node_budget = max(node_budget, 2 * budget)
    finally:
        ledger.record(Report([node for nodes, _ in running.values() for node in nodes]))
        if client.status == "running":
            client.cancel([*running, shared])
