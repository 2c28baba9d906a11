"""The rows of the log while the cluster works. The library writes those of the first nodes."""

import time

from .._options import LogFunction
from .._results import Progress

_SECONDS_BETWEEN_ROWS = 5.0


class ClusterLog:
    def __init__(self, write: LogFunction | None, start: float) -> None:
        self._write, self._start, self._next_row = write, start, 0.0

    def line(self, text: str) -> None:
        if self._write is not None:
            self._write(text)

    def begin(self, open_nodes: int) -> None:
        self.line(f"The cluster takes over {open_nodes:,} open nodes.")
        self.line(f"{'time':>9} {'nodes':>13} {'lower':>15} {'upper':>15} {'gap':>10}")

    def row(self, progress: Progress, *, last: bool = False) -> None:
        seconds, (lower, upper, nodes) = time.monotonic() - self._start, progress
        if last or seconds >= self._next_row:
            self._next_row = seconds + _SECONDS_BETWEEN_ROWS
            gap = upper - lower if upper > lower else 0.0
            self.line(f"{seconds:8.1f}s {nodes:13,} {lower:15.6f} {upper:15.6f} {gap:10.3g}")
