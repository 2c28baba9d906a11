"""Proofs on local clusters."""

import contextlib
import ctypes
import functools
import os
import pickle
import warnings

import cloudpickle
import dask
import numpy as np
import pandas as pd
import pytest
from dask.sizeof import sizeof
from distributed import Client, Future, WorkerPlugin

import augfact
import augfact.dask
from augfact import Instance, Node, Outcome, Solver, State
from augfact._convert import pointer
from augfact.dask._driver import _share
from augfact.dask._problem import Problem
from augfact.dask._task import explore
from cluster import local_client
from definitions import PAIRS, Plain, assert_best_of, seeded_case
from support import KINDS, allowed_by, assert_best, endless, enumerated, random_sides, spatial

# The weakest bound and no heuristics make the workers, and not the root, find the optimum.
HARD = {"bound": "fact", "heuristics": False}


@pytest.fixture(scope="module")
def client():
    with local_client(processes=False) as client:
        yield client


@pytest.mark.parametrize("kind", KINDS)
def test_the_cluster_agrees_with_enumeration(client, kind):
    optimum = enumerated(kind(11), 4)[1].max()
    result = augfact.dask.solve(client, pd.DataFrame(kind(11), columns=list("abcdefghijk")), 4, node_budget=4, **HARD)
    assert result.outcome == Outcome.DONE
    assert result.entropy == pytest.approx(optimum, abs=1e-6)
    assert optimum <= result.upper <= result.entropy + 1e-6
    assert result.labels == tuple("abcdefghijk"[i] for i in result.subset)


def test_a_budget_too_small_to_split_a_node_grows(client):
    instance = Instance.from_sites(np.random.default_rng(0).random((2100, 2)), 30, "exponential", length=0.3)
    first = augfact.solve(instance, node_limit=1, heuristics=False)
    result = augfact.dask.solve(client, instance, node_budget=1, node_limit=16, heuristics=False)
    assert result.upper < first.upper - 0.05


def tuned_problem(instance, **options):
    root = Solver(instance, **HARD | options)
    root.tune()
    return Problem.of(root)


def test_a_task_accounts_for_every_subset():
    covariance = spatial(13)
    points, entropies = enumerated(covariance, 5)
    problem = tuned_problem(Instance(covariance, 5), tolerance=0.05)
    nodes, closed = [Node(np.full(13, State.FREE, np.int8), np.inf)], -np.inf
    best, rounds = -np.inf, 0
    while nodes:
        report = explore(problem, nodes, best, 3, np.inf)
        nodes, closed, best, rounds = report.open, max(closed, report.closed), max(best, report.entropy), rounds + 1
        bounds = np.full(len(points), closed)
        for state, upper in nodes:
            inside = ((state == State.FREE) | (points == state)).all(axis=1)
            bounds[inside] = np.maximum(bounds[inside], upper)
        assert report.nodes <= 3
        assert np.all(entropies <= bounds)
    assert rounds > 3


@pytest.mark.parametrize("options", [{"node_limit": 1}, {"node_limit": 9}, {"node_limit": 30}, {"tolerance": 0.3}])
def test_the_upper_bound_is_true_short_of_the_optimum(client, options):
    result = augfact.dask.solve(client, spatial(30), 10, node_budget=4, **HARD, **options)
    assert result.outcome == (Outcome.NODE_LIMIT if "node_limit" in options else Outcome.DONE)
    assert result.nodes <= options.get("node_limit", np.inf)
    assert result.upper >= augfact.solve(spatial(30), 10).entropy


def test_a_given_lower_bound_and_a_node_are_respected(client):
    covariance, state = spatial(20), [State.IN, State.IN] + [State.FREE] * 18
    optimum = augfact.solve(covariance, 6, state=state).entropy
    solve = functools.partial(augfact.dask.solve, client, covariance, 6, node_budget=2, **HARD)
    assert solve(state=state).entropy == pytest.approx(optimum)
    above = solve(state=state, lower=optimum + 0.01)
    assert above.outcome == Outcome.CUTOFF
    assert above.upper >= optimum
    assert solve(state=[State.OUT] * 20).outcome == Outcome.INFEASIBLE


def test_tasks_get_the_roots_tuning_and_rising_lower_bounds(client, monkeypatch):
    submitted, submit = [], client.submit
    monkeypatch.setattr(client, "submit", lambda *call, **options: submitted.append(call) or submit(*call, **options))

    def lowers():
        return [call[3] for call in submitted[1:]]

    options = {"bound": "linx", "heuristics": False, "incumbent": range(7), "time_limit": 60, "node_budget": 3}
    result = augfact.dask.solve(client, endless(14), 7, progress=lambda _: len(set(lowers())) > 1, **options)
    root = Solver(Instance(endless(14), 7), bound="linx")
    root.tune()
    assert np.array_equal(submitted[0][1].options["tuning"], root.tuning())
    assert lowers() == sorted(lowers())
    assert root.instance.entropy(range(7)) <= lowers()[0] < lowers()[-1] <= result.entropy


def test_progress_and_the_time_limit_stop_the_cluster(client):
    result = augfact.dask.solve(client, endless(60), 30, node_budget=5, progress=lambda now: now.steps > 20, **HARD)
    assert result.outcome == Outcome.INTERRUPTED
    assert result.gap > 0.1
    result = augfact.dask.solve(client, endless(60), 30, node_budget=5, time_limit=0.5, **HARD)
    assert result.outcome == Outcome.TIME_LIMIT
    assert result.gap > 0.1


def test_a_task_that_raises_is_retried_or_reported(client, monkeypatch, tmp_path):
    marker = tmp_path / "first"

    def fail_once(*arguments):
        with contextlib.suppress(FileExistsError):
            marker.touch(exist_ok=False)
            raise OSError("a passing fault")
        return explore(*arguments)

    monkeypatch.setattr("augfact.dask._driver.explore", fail_once)
    with pytest.raises(OSError, match="a passing fault"):
        augfact.dask.solve(client, spatial(20), 6, node_budget=4, retries=0, **HARD)
    marker = tmp_path / "second"
    result = augfact.dask.solve(client, spatial(20), 6, node_budget=4, **HARD)
    assert marker.exists()
    assert result.entropy == pytest.approx(augfact.solve(spatial(20), 6).entropy)


def test_a_budget_of_nothing_is_refused(client):
    with pytest.raises(augfact.InputError, match="node_budget"):
        augfact.dask.solve(client, spatial(5), 2, node_budget=0)


def test_an_instance_with_labels_kept_and_excluded(client):
    instance = Instance(pd.DataFrame(spatial(13), columns=list("abcdefghijklm")), 5)
    points, entropies = enumerated(spatial(13), 5)
    result = augfact.dask.solve(client, instance, keep="c", exclude=["a", "b"], node_budget=2, tolerance=None, **HARD)
    assert result.entropy == pytest.approx(entropies[(points[:, :3] == [0, 0, 1]).all(axis=1)].max())
    assert "c" in result.names


@pytest.mark.parametrize("seed", range(6))
def test_side_constraints_reach_the_workers(client, seed):
    (points, entropies), options = enumerated(spatial(13, seed), 4), random_sides(13, 4, seed)
    result = augfact.dask.solve(client, spatial(13, seed), 4, node_budget=2, **HARD, **options)
    assert_best(result, points, np.where(allowed_by(points, **options), entropies, -np.inf))


def test_only_kept_sites_are_exempt_from_the_spacing_in_any_task():
    sites = np.random.default_rng(0).random((14, 2))
    sites[1] = sites[0]
    options, covariance = {"keep": [0, 1], "spacing": (sites, 0.25)}, spatial(14)
    points, entropies = enumerated(covariance, 6)
    allowed, problem = allowed_by(points, **options), tuned_problem(Instance(covariance, 6), tolerance=1e-6, **options)
    nodes, best = [Node(np.array([State.IN] * 2 + [State.FREE] * 12, np.int8), np.inf)], -np.inf
    while nodes:
        report = explore(problem, [nodes.pop()], best, 1, np.inf)
        nodes, best = nodes + report.open, max(best, report.entropy)
        assert report.subset is None or allowed[points[:, report.subset].all(axis=1)].item()
    assert best == pytest.approx(entropies[allowed].max())


def test_the_log_the_reason_and_the_efficiency_are_those_of_the_whole(client):
    lines, options = [], {"bound": "linx_block", "block_size": 2, "heuristics": False}
    result = augfact.dask.solve(client, endless(30), 15, node_budget=2, node_limit=12, log=lines.append, **options)
    assert (result.outcome, result.nodes > 2) == (Outcome.NODE_LIMIT, True)
    assert result.efficiency == pytest.approx(np.exp(-result.gap / 15))
    assert (lines[-1], lines[-2].split()[1]) == (result.reason, str(result.nodes))


@pytest.mark.parametrize(
    "make",
    [
        lambda table: Instance.from_sites(30 * table[:, :2], 5, "exponential", 2000, lonlat=True),
        lambda table: Instance.from_sites(table, 5, lambda x, y: (1 + x @ y.T) ** 3, nugget=0.1),
        lambda table: Instance.from_samples(table.T, 5, nugget=0.1),
        lambda table: Instance.from_design(table, 5, prior=0.1 * np.eye(3), repeats=2),
    ],
    ids=["sites", "function", "samples", "design"],
)
def test_every_source_reaches_the_workers(client, make):
    instance = make(np.random.default_rng(0).random((14, 3)))
    options = {"keep": [3], "conflicts": [(0, 1)], "heuristics": False}
    result, expected = (
        augfact.dask.solve(client, instance, node_budget=1, **options),
        augfact.solve(instance, **options),
    )
    assert (result.outcome, result.names) == (Outcome.DONE, expected.names)
    copied = cloudpickle.loads(cloudpickle.dumps(tuned_problem(instance, tolerance=1e-6, conflicts=[(0, 1)])))
    assert copied.solver.set(keep=[3]).solve().names == expected.names


@pytest.mark.parametrize(
    ("kind", "criterion"), [pair for pair in PAIRS if pair[1] in ("entropy", "mutual") or "design" in pair]
)
def test_a_model_reaches_the_workers(client, kind, criterion):
    case = seeded_case(kind, criterion, seed=7)
    result = augfact.dask.solve(client, case.instance, node_budget=1, heuristics=False)
    assert_best_of(result, case.values)
    assert result.efficiency == pytest.approx(1, abs=1e-5)
    assert result.variances() == pytest.approx(case.plain.variances(result.subset), abs=1e-7)


@pytest.mark.parametrize("criterion", ["variance", "inverse_trace"])
def test_a_model_too_large_for_plain_search_is_proven_by_the_workers(client, criterion):
    instance = Instance(spatial(26), 10, criterion=criterion, observed=[0, 5])
    result = augfact.dask.solve(client, instance, node_budget=2, heuristics=False)
    assert (result.outcome, result.names) == (Outcome.DONE, augfact.solve(instance).names)
    assert result.nodes > 2


def test_a_symmetric_design_with_a_kept_run_loses_no_optimum(client):
    grid = [[1, u, v, u * v, u * u, v * v] for u in (-1, 0, 1) for v in (-1, 0, 1)]
    values = Plain("entropy", {i: [(i, 1)] for i in range(9)}, [], rows=np.array(grid)).every(7, repeats=2)
    instance = Instance.from_design(grid, 7, repeats=2)
    result = augfact.dask.solve(client, instance, keep=[1, 1], node_budget=1, heuristics=False)
    assert_best_of(result, {subset: value for subset, value in values.items() if subset.count(1) == 2})


def test_a_small_node_budget_proves_few_picks_among_many_sites(client):
    instance = Instance.from_sites(np.random.default_rng(0).random((2100, 2)), 3, "exponential", 0.5)
    result = augfact.dask.solve(client, instance, node_budget=8, node_limit=2000)
    assert (result.outcome, result.names) == (Outcome.DONE, augfact.solve(instance).names)


def test_arrays_that_arrive_misaligned_reach_the_library_aligned():
    problem = tuned_problem(Instance(spatial(9), 3), tolerance=1e-6, constraints=(np.arange(9), 0, 9))
    buffers = []
    frame = pickle.dumps(problem, protocol=5, buffer_callback=buffers.append)
    copied = pickle.loads(frame, buffers=[memoryview(b"." + bytes(buffer.raw()))[1:] for buffer in buffers])
    (covariance,) = copied.definition.source.arrays()
    assert not covariance.flags.aligned
    assert ctypes.addressof(pointer(covariance).contents) % 8 == 0
    assert copied.solver.solve().names == problem.solver.solve().names


def test_an_array_that_changed_behind_an_instance_is_not_sent(client):
    instance = Instance(covariance := spatial(20), 6)
    covariance[:] = covariance[::-1, ::-1].copy()
    with pytest.raises(augfact.InputError, match="changed"):
        augfact.dask.solve(client, instance, node_budget=2, **HARD)


def test_dask_knows_a_problems_size_and_does_not_warn_of_it(client):
    problem = tuned_problem(Instance(spatial(60), 2), tolerance=1e-6)
    assert sizeof(problem) >= spatial(60).nbytes
    with dask.config.set({"distributed.admin.large-graph-warning-threshold": "10 kB"}), warnings.catch_warnings():
        warnings.simplefilter("error")
        assert _share(client, problem).result().s == 2


def test_a_client_that_closes_does_not_hide_the_cause(client):
    def close(progress):
        if progress.steps > 20:
            other.close()
            raise LookupError("the cause")

    with Client(client.scheduler.address, set_as_default=False) as other, pytest.raises(LookupError):
        augfact.dask.solve(other, endless(60), 30, node_budget=5, progress=close, **HARD)


def test_a_report_lost_with_the_last_worker_is_not_waited_for(monkeypatch):
    fetch, lost = Future.result, []

    def lose_the_workers_first(future, timeout=None):
        assert timeout is not None
        if not lost:
            lost.append(future)
            for worker in list(client.cluster.workers.values()):
                client.sync(worker.close)
        return fetch(future, timeout)

    def stop(progress):
        return lost and (lost.append(progress) or len(lost) > 3)

    with local_client(processes=False) as client:
        monkeypatch.setattr(Future, "result", lose_the_workers_first)
        result = augfact.dask.solve(client, endless(60), 30, node_budget=5, progress=stop, **HARD)
    assert result.outcome == Outcome.INTERRUPTED
    assert result.gap > 0.1


def test_a_worker_that_dies_loses_no_node(tmp_path):
    marker = str(tmp_path / "lost")

    class DieOnce(WorkerPlugin):
        """Ends the first worker to start on some nodes."""

        def transition(self, key, start, finish, **_):
            if finish == "executing" and key.startswith("explore"):
                with contextlib.suppress(FileExistsError):
                    with open(marker, "x") as file:
                        file.write(key)
                    os._exit(1)

    class Witness(WorkerPlugin):
        def setup(self, worker):
            worker.finished_keys = self.keys = set()

        def transition(self, key, start, finish, **_):
            if finish == "memory":
                self.keys.add(key)

    with local_client(processes=True) as client:
        client.register_plugin(DieOnce())
        client.register_plugin(Witness())
        result = augfact.dask.solve(client, spatial(24), 8, node_budget=5, time_limit=120, **HARD)
        finished = client.run(lambda dask_worker: getattr(dask_worker, "finished_keys", set()))
    assert (tmp_path / "lost").read_text() in set().union(*finished.values())
    expected = augfact.solve(spatial(24), 8)
    assert (result.outcome, list(result.subset)) == (Outcome.DONE, list(expected.subset))
    assert expected.entropy <= result.upper <= expected.entropy + 1e-6
