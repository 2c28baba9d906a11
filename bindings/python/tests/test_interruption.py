"""Progress, signals and threads."""

import asyncio
import ctypes
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import augfact
from augfact import BusyError, Instance, Outcome, Solver
from augfact._library import lib
from support import ROOT, endless, spatial

# Only a failing test runs into this.
PATIENCE = 60


@pytest.fixture
def solver():
    return Solver(Instance(endless(), 75), bound="linx", time_limit=PATIENCE)


def test_progress_is_reported_and_can_stop_the_run(solver):
    seen = []
    result = solver.set(progress=lambda progress: seen.append(progress) or progress.steps > 0).solve()
    assert result.outcome == Outcome.INTERRUPTED
    assert seen[-1].lower <= result.entropy < result.upper <= seen[-1].upper


def test_an_exception_in_progress_stops_the_run_and_is_raised(solver):
    with pytest.raises(ZeroDivisionError):
        solver.set(progress=lambda _: 1 / 0).solve()
    assert solver.result().outcome == Outcome.INTERRUPTED
    assert solver.set(progress=None).search("greedy").outcome == Outcome.DONE


def test_a_call_from_progress_is_refused(solver):
    with pytest.raises(BusyError):
        solver.set(progress=lambda _: solver.relax()).solve()


def test_a_second_thread_is_refused_while_a_clone_works(solver):
    started, stop, clone = threading.Event(), threading.Event(), solver.clone()
    solver.set(progress=lambda _: started.set() or stop.is_set())
    with ThreadPoolExecutor() as pool:
        run = pool.submit(solver.solve)
        try:
            assert started.wait(PATIENCE)
            for call in solver.relax, solver.result, solver.clone, solver.set, solver.tuning, solver.open_nodes:
                with pytest.raises(BusyError):
                    call()
            assert clone.search("greedy").outcome == Outcome.DONE
        finally:
            stop.set()
        assert run.result().outcome == Outcome.INTERRUPTED


def test_many_threads_clone_one_solver_at_once(monkeypatch):
    solver, together, clone = Solver(Instance(spatial(20), 6)), threading.Barrier(4), lib.augfact_solver_clone
    solver.tune()
    monkeypatch.setattr(lib, "augfact_solver_clone", lambda *call: (together.wait(PATIENCE), clone(*call)))
    with ThreadPoolExecutor(4) as pool:
        uppers = list(pool.map(lambda _: solver.clone().relax().upper, range(8)))
    assert uppers == [solver.relax().upper] * 8


def test_threads_share_an_instance():
    instance, points = Instance(spatial(40), 10), np.random.default_rng(0).random((200, 40))
    with ThreadPoolExecutor(4) as pool:
        cuts = list(pool.map(instance.cut, points))
    assert [cut.constant for cut in cuts] == [instance.cut(x).constant for x in points]


def when_inside_c(action):
    """Runs `action` once the main thread is in the library with no Python above it, which needs the GIL released."""

    def wait():
        pause = threading.Event()
        while sys._current_frames()[threading.main_thread().ident].f_code.co_name != "_run":
            pause.wait(0.05)
        action()

    thread = threading.Thread(target=wait, daemon=True)
    thread.start()
    return thread


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGXCPU, signal.SIGQUIT])
def test_a_signal_during_a_run_raises_and_leaves_the_best_so_far(solver, number):
    before = signal.signal(number, signal.default_int_handler)
    try:
        thread = when_inside_c(lambda: signal.raise_signal(number))
        with pytest.raises(KeyboardInterrupt) as caught:
            solver.solve()
        thread.join()
        assert caught.value.result.names == solver.result().names
        assert signal.getsignal(number) is signal.default_int_handler
    finally:
        signal.signal(number, before)
    assert solver.result().outcome == Outcome.INTERRUPTED
    assert solver.result().entropy < solver.result().upper < np.inf


def test_a_signal_is_not_lost_where_the_handlers_are_left_alone(solver):
    solver = Solver(solver.instance, interruptible=False, progress=lambda _: False, time_limit=PATIENCE)
    before, hook = signal.signal(signal.SIGINT, signal.default_int_handler), sys.unraisablehook
    try:
        when_inside_c(lambda: signal.raise_signal(signal.SIGINT))
        with pytest.raises(KeyboardInterrupt):
            solver.solve()
    finally:
        signal.signal(signal.SIGINT, before)
    assert (solver.result().outcome, sys.unraisablehook) == (Outcome.INTERRUPTED, hook)


def test_the_first_ctrl_c_stops_a_run_under_asyncio(solver):
    async def main():
        when_inside_c(lambda: signal.raise_signal(signal.SIGINT))
        solver.solve()

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            asyncio.run(main())
    finally:
        signal.signal(signal.SIGINT, before)
    assert solver.result().outcome == Outcome.INTERRUPTED


def test_a_handler_that_does_not_raise_runs_and_the_run_goes_on():
    calls = []
    before = signal.signal(signal.SIGINT, lambda *_: calls.append("handler") or True)
    try:
        result = augfact.solve(spatial(12), 4, progress=lambda _: signal.raise_signal(signal.SIGINT))
    finally:
        signal.signal(signal.SIGINT, before)
    assert calls
    assert result.outcome == Outcome.DONE


@pytest.mark.skipif(sys.platform != "linux", reason="it reads Linux's struct sigaction")
def test_a_run_leaves_system_calls_restarting_after_a_signal():
    def flags():
        action = (ctypes.c_int * 64)()
        ctypes.CDLL(None).sigaction(signal.SIGUSR1, None, action)
        # They follow the handler and a mask of 1,024 bits.
        return action[34]

    before = signal.signal(signal.SIGUSR1, lambda *_: None)
    try:
        interrupting = flags()
        signal.siginterrupt(signal.SIGUSR1, False)
        restarting = flags()
        augfact.solve(spatial(6), 2)
        assert flags() == restarting != interrupting
    finally:
        signal.signal(signal.SIGUSR1, before)


def test_ctrl_c_ends_a_script():
    script = f"""
import signal, augfact, support
signal.signal(signal.SIGINT, signal.default_int_handler)
augfact.solve(support.endless(), 75, threads=2, time_limit={PATIENCE}, progress=lambda _: print(flush=True))
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], cwd=ROOT / "bindings/python/tests", **pipes) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        _, errors = process.communicate()
    assert process.returncode == -signal.SIGINT
    assert errors.endswith("KeyboardInterrupt\n")
    assert "Exception ignored" not in errors
