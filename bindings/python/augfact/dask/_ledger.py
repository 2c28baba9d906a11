"""The client's account of the proof. Bounding, pruning and branching are left to the library, in the tasks."""

import heapq
import itertools
from collections.abc import Iterable

from .._results import Node
from ._task import Report

# Nodes are taken best first until this many wait, and then newest first, which bounds the memory.
_MOST_BEST_FIRST = 100_000


class Ledger:
    """Every subset is in a waiting node, in a node that was taken and not yet reported on, or below `total.closed`."""

    def __init__(self, lower: float) -> None:
        self.total, self.given_lower = Report(), lower
        self._waiting: list[tuple[bool, float, int, Node]] = []
        self._order = itertools.count()

    def __len__(self) -> int:
        return len(self._waiting)

    @property
    def lower(self) -> float:
        return max(self.given_lower, self.total.entropy)

    def upper(self, taken: Iterable[Node] = ()) -> float:
        nodes = itertools.chain((entry[-1] for entry in self._waiting), taken)
        return max([self.total.closed, *(node.upper for node in nodes)])

    def record(self, report: Report) -> None:
        self.total.add(report)
        while self.total.open:
            node, order = self.total.open.pop(), next(self._order)
            by_bound = len(self) < _MOST_BEST_FIRST
            heapq.heappush(self._waiting, (by_bound, -node.upper if by_bound else -order, order, node))

    def take(self, count: int) -> list[Node]:
        return [heapq.heappop(self._waiting)[-1] for _ in range(min(count, len(self)))]
