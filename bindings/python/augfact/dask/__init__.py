"""A proof on a Dask cluster. It needs the extra `augfact[dask]`, and the same version of augfact on every worker."""

import time
from typing import SupportsIndex, Unpack

from numpy.typing import ArrayLike

try:
    from distributed import Client
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("augfact.dask needs Dask: install the extra augfact[dask]") from error

from .. import _convert as convert
from .._codes import Outcome
from .._errors import InputError
from .._instance import Instance
from .._options import DEFAULTS, Options
from .._results import Progress, Result
from .._solver import Solver, as_instance
from ._driver import Limits, drive, slots
from ._ledger import Ledger
from ._log import ClusterLog
from ._problem import Problem
from ._summary import summary
from ._task import report_of

__all__ = ["solve"]

# Enough nodes at the root for each task in flight to start with a few.
_ROOT_NODES_PER_SLOT = 16


def solve(
    client: Client,
    covariance: ArrayLike | Instance,
    s: SupportsIndex | None = None,
    *,
    node_budget: int = 500,
    retries: int = 3,
    **options: Unpack[Options],
) -> Result:
    """`augfact.solve` on the client's cluster, with the same options and result.

    The heuristics, the tuning and the first nodes run here. A task then bounds at most `node_budget` nodes, and returns
    those still open. The budget doubles where it is too small to split a node. Dask runs a task again if its worker
    dies, and up to `retries` times if it raises. When Dask gives up, its exception is raised here.
    """
    start = time.monotonic()
    if convert.count("node_budget", node_budget) == 0:
        raise InputError("node_budget must be at least 1")
    instance = as_instance(covariance, s)
    root = Solver(instance, **options)
    given = DEFAULTS | root._sent
    progress = root._notice() if root._progress is None else root._progress
    root.set(progress=progress)
    limits = Limits(
        node_budget=node_budget,
        retries=convert.count("retries", retries),
        nodes=given["node_limit"],
        deadline=start + given["time_limit"],
        progress=progress,
    )
    lower, tolerance = given["lower"], given["tolerance"]
    # The parts prune at half the tolerance, so that rounding cannot put the whole outside it.
    root.set(tolerance=tolerance / 2, node_limit=min(limits.nodes, node_budget, _ROOT_NODES_PER_SLOT * slots(client)))
    result = root.set(time_limit=limits.seconds_left()).solve()
    ledger = Ledger(lower)
    ledger.record(report_of(result, root.open_nodes(), lower, tolerance / 2))

    stop: Outcome | None = result.outcome if len(ledger) else None
    log, on_cluster = ClusterLog(root._log, start), stop == Outcome.NODE_LIMIT and result.nodes < limits.nodes
    if on_cluster:
        # `solve` tunes only as far as its own nodes need.
        stop = root.set(time_limit=limits.seconds_left(), log=None).tune()
        if stop not in (Outcome.TIME_LIMIT, Outcome.INTERRUPTED):
            log.begin(len(ledger))
            try:
                stop = drive(client, Problem.of(root), ledger, limits, log)
            except KeyboardInterrupt as interrupt:
                vars(interrupt)["result"] = summary(result, instance, ledger, tolerance, Outcome.INTERRUPTED)
                raise

    whole = summary(result, instance, ledger, tolerance, stop)
    if on_cluster:
        log.row(Progress(whole.entropy, whole.upper, whole.nodes), last=True)
        log.line(whole.reason)
    return whole
