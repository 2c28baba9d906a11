"""Carries progress and the log out of a run, and Ctrl-C and other exceptions back through it."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from ._library import Callback, LogCallback, SolverHandle, lib
from ._options import LogFunction, ProgressFunction
from ._results import Progress
from ._signals import Kept, on_main_thread, signals_kept, strays_kept


@contextmanager
def watching(
    handle: SolverHandle, progress: ProgressFunction | None, log: LogFunction | None, signals: bool
) -> Iterator[None]:
    """An exception stops the run at the next report, and is raised once C has returned."""
    kept = Kept()

    def report(_data: int | None, lower: float, upper: float, steps: int) -> bool:
        return bool(kept) or (progress is not None and kept.call(progress, Progress(lower, upper, steps)))

    def write(_data: int | None, line: bytes) -> None:
        if log is not None:
            kept.call(log, line.decode(errors="replace"))

    listening = progress is not None or log is not None
    signals = signals and on_main_thread()
    try:
        with ExitStack() as stack:
            if signals:
                stack.enter_context(signals_kept(kept))
            elif listening and on_main_thread():
                stack.enter_context(strays_kept(kept, report, write))
            if signals or listening:
                callback = Callback(report)
                stack.callback(lib.augfact_solver_set_progress, handle, Callback(), None)
                lib.augfact_solver_set_progress(handle, callback, None)
            if log is not None:
                log_callback = LogCallback(write)
                stack.callback(lib.augfact_solver_set_log, handle, LogCallback(), None)
                lib.augfact_solver_set_log(handle, log_callback, None)
            yield
    finally:
        kept.release()
