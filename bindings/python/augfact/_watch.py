"""Carries progress out of a run, and Ctrl-C and other exceptions back through it."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from ._library import Callback, SolverHandle, lib
from ._options import ProgressFunction
from ._results import Progress
from ._signals import Kept, on_main_thread, signals_kept, strays_kept


@contextmanager
def watching(handle: SolverHandle, progress: ProgressFunction | None, signals: bool) -> Iterator[None]:
    """An exception stops the run at the next report, and is raised once C has returned."""
    kept = Kept()

    def report(_data: int | None, lower: float, upper: float, steps: int) -> bool:
        return bool(kept) or (progress is not None and kept.call(progress, Progress(lower, upper, steps)))

    signals = signals and on_main_thread()
    try:
        with ExitStack() as stack:
            if signals:
                stack.enter_context(signals_kept(kept))
            elif progress is not None and on_main_thread():
                stack.enter_context(strays_kept(kept, report))
            if signals or progress is not None:
                callback = Callback(report)
                stack.callback(lib.augfact_solver_set_progress, handle, Callback(), None)
                lib.augfact_solver_set_progress(handle, callback, None)
            yield
    finally:
        kept.release()
