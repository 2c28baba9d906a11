"""Tells a person who is waiting for a run without a limit that it is working, and how to stop it."""

import math
import sys
import time
from collections.abc import Mapping
from typing import Any

from ._options import DEFAULTS, ProgressFunction
from ._results import Progress

FIRST_SECONDS = 3.0
_LIMITS = ("time_limit", "node_limit", "iteration_limit")


def notice_for(options: Mapping[str, Any]) -> ProgressFunction | None:
    """A progress function, if the run has no limit and someone is there to read it."""
    if any(options.get(name, DEFAULTS[name]) != DEFAULTS[name] for name in _LIMITS) or sys.stderr is None:
        return None
    return _Notice() if _at_prompt() or _on_terminal() else None


def _at_prompt() -> bool:
    """IPython and Jupyter set `ps1` too."""
    return hasattr(sys, "ps1")


def _on_terminal() -> bool:
    try:
        return sys.stderr.isatty()
    except (AttributeError, ValueError):
        return False


class _Notice:
    """Writes a line after a few seconds, and again whenever the time has doubled."""

    def __init__(self) -> None:
        self._start = time.monotonic()
        self._next_seconds = FIRST_SECONDS
        self._is_first = True

    def __call__(self, progress: Progress) -> None:
        seconds = time.monotonic() - self._start
        if seconds < self._next_seconds:
            return
        self._next_seconds = 2 * seconds
        line = f"augfact is working: {seconds:.0f} s"
        if math.isfinite(progress.lower):
            line += f", best value {progress.lower:.6g}"
        if math.isfinite(progress.upper):
            line += f", none above {progress.upper:.6g}"
        print(line, file=sys.stderr, flush=True)
        if self._is_first:
            self._is_first = False
            stop = "Ctrl-C stops it."
            if _at_prompt():
                stop = "Ctrl-C or an interrupt stops it, and leaves the best so far in sys.last_value.result."
            print(f"A proof can take very long. {stop} Or pass time_limit.", file=sys.stderr, flush=True)
