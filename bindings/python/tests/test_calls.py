"""Each call against enumeration."""

import copy
import gc
import pickle

import numpy as np
import pytest

import augfact
from augfact import Bound, ErrorCode, Instance, Outcome, Search, Solver, State
from support import KINDS, endless, enumerated, spatial

C, S = spatial(12), 4
POINTS, ENTROPIES = enumerated(C, S)
BEST, OPTIMUM = np.flatnonzero(POINTS[ENTROPIES.argmax()]), ENTROPIES.max()


@pytest.mark.parametrize("kind", KINDS)
def test_solve_finds_the_optimum(kind):
    result = augfact.solve(kind(12), S)
    assert result.outcome == Outcome.DONE
    assert result.entropy == pytest.approx(enumerated(kind(12), S)[1].max(), abs=1e-6)
    assert 0 <= result.gap <= 1e-6
    assert result.labels is None


def test_the_instance_evaluates_cuts_and_fixes():
    instance, x = Instance(C, S), np.full(12, S / 12)
    assert (instance.n, instance.s, instance.with_s(5).s) == (12, S, 5)
    assert instance.lambda_min == pytest.approx(np.linalg.eigvalsh(C)[0])
    assert instance.entropy(BEST) == pytest.approx(OPTIMUM)

    value, subgradient = instance.eval(x)
    assert value < instance.eval(x, t=0).value
    assert subgradient[0] == pytest.approx((instance.eval(x + 1e-6 * np.eye(12)[0]).value - value) / 1e-6, rel=1e-3)
    cut = instance.cut(x)
    assert cut.constant + cut.coefficients @ x == pytest.approx(value)
    assert np.all(cut.constant + POINTS @ cut.coefficients >= ENTROPIES)

    root = np.full(12, State.FREE, np.int8)
    node = instance.fix(Solver(instance, bound="aug_fact").relax().point, OPTIMUM - 1e-9, root)
    fixed = node.state != State.FREE
    assert node.upper >= OPTIMUM
    assert fixed.any()
    assert np.array_equal(node.state[fixed], POINTS[ENTROPIES.argmax()][fixed])
    assert np.all(root == State.FREE)


@pytest.mark.parametrize("bound", Bound)
def test_relax_and_cut_bound_a_node(bound):
    state = [State.IN, State.OUT] + [State.FREE] * 10
    inside = (POINTS[:, 0] == 1) & (POINTS[:, 1] == 0)
    solver = Solver(Instance(C, S), bound=bound, state=state)
    node = solver.relax()
    cut = solver.cut(node.point)
    assert (node.outcome, list(node.state), node.bound_name) == (Outcome.DONE, state, solver.bound_name())
    assert np.all(cut.constant + POINTS[inside] @ cut.coefficients >= ENTROPIES[inside])
    assert cut.constant + cut.coefficients @ node.point == pytest.approx(node.upper, abs=1e-4)
    assert solver.set(lower=node.upper + 1).relax().outcome == Outcome.CUTOFF


@pytest.mark.parametrize("heuristic", Search)
def test_search_gives_a_subset_and_no_proof(heuristic):
    result = Solver(Instance(C, S), seed=3).search(heuristic)
    assert result.entropy == pytest.approx(np.linalg.slogdet(C[np.ix_(result.subset, result.subset)])[1])
    assert result.upper == np.inf


def test_options_reach_the_library_and_none_restores_them():
    solver = Solver(Instance(C, S), bound="aug_fact")
    newton = solver.relax()
    assert solver.set(t=0).relax().upper > newton.upper + 1e-3
    assert solver.set(t=None, start=newton.point).relax().evaluations < newton.evaluations
    assert solver.set(start=None, method="frank_wolfe", iteration_limit=2).relax().outcome == Outcome.ITERATION_LIMIT
    assert solver.set(method="newton", iteration_limit=None).relax().upper == pytest.approx(newton.upper)
    assert solver.set(node_limit=0, heuristics=False).solve().subset is None
    assert list(solver.set(incumbent=BEST).solve().subset) == list(BEST)
    assert solver.set(node_limit=None, incumbent=None, threads=2).solve().entropy == pytest.approx(OPTIMUM)


def test_an_infeasible_node_has_no_subset_and_no_point():
    solver = Solver(Instance(C, S), state=[State.OUT] * 12)
    result = solver.solve()
    assert (result.outcome, result.subset, result.upper, result.gap) == (Outcome.INFEASIBLE, None, -np.inf, 0)
    assert solver.relax().point is None


def test_a_time_limit_is_an_outcome():
    result = augfact.solve(endless(), 75, time_limit=0.1)
    assert result.outcome == Outcome.TIME_LIMIT
    assert result.entropy < result.upper < np.inf


def test_the_open_nodes_finish_the_proof():
    solver = Solver(Instance(C, S), heuristics=False, node_limit=2)
    first, nodes = solver.solve(), solver.open_nodes()
    assert first.outcome == Outcome.NODE_LIMIT
    rest = [solver.set(state=node.state, node_limit=None).solve().entropy for node in nodes]
    assert max(first.entropy, *rest) == pytest.approx(OPTIMUM)


def test_a_tuning_carries_over_to_a_clone_and_to_another_solver():
    solver = Solver(Instance(C, S), bound=Bound.LINX_DOUBLE)
    with pytest.raises(augfact.Error) as caught:
        solver.tuning()
    assert caught.value.code == ErrorCode.NO_RESULT
    assert solver.tune() == Outcome.DONE
    for other in solver.clone(), Solver(solver.instance, tuning=solver.tuning(), bound=Bound.LINX_DOUBLE):
        assert np.array_equal(other.tuning(), solver.tuning())
        assert other.relax().upper == pytest.approx(solver.relax().upper, abs=1e-5)


def test_the_guarantees_hold():
    solver = Solver(Instance(C, S), bound="aug_fact")
    upper, guarantees = solver.relax().upper, solver.guarantees()
    assert 0 < guarantees.over_fact <= solver.set(bound="fact").relax().upper - upper + 1e-6
    assert 0 < guarantees.over_ddf_r <= solver.set(bound="ddf_r").relax().upper - upper + 1e-6
    assert OPTIMUM - solver.search("local").entropy <= guarantees.local_search


def test_a_singular_point_raises_the_librarys_error():
    with pytest.raises(augfact.NumericalError) as caught:
        Instance([[1, 1, 0], [1, 1, 0], [0, 0, 1]], 2).eval([1, 1, 0])
    assert caught.value.code == ErrorCode.SINGULAR


def test_a_handle_lives_as_long_as_any_copy_and_only_an_instance_is_pickled():
    solver = copy.copy(Solver(copy.copy(Instance(C, S))))
    gc.collect()
    assert solver.solve().entropy == pytest.approx(OPTIMUM)
    with pytest.raises(TypeError, match="cannot be pickled"):
        pickle.dumps(solver)
    assert pickle.loads(pickle.dumps(solver.instance)).entropy(BEST) == pytest.approx(OPTIMUM)


def test_the_children_bound_the_subsets_with_each_variable_and_without_it():
    solver = Solver(Instance(C, S))
    node = solver.relax()
    upper_in, upper_out = solver.children()
    assert np.all(upper_in >= [ENTROPIES[column == 1].max() for column in POINTS.T])
    assert np.all(upper_out >= [ENTROPIES[column == 0].max() for column in POINTS.T])
    assert upper_in.min() < node.upper - 0.01


def test_a_warm_start_saves_evaluations_and_one_from_elsewhere_does_no_harm():
    solver = Solver(Instance(spatial(40), 10), bound="fact")
    root, warm = solver.relax(), solver.warm()
    solver.set(state=np.where(np.arange(40) == root.branch, State.OUT, State.FREE))
    cold = solver.relax()
    warmed = solver.clone().set_warm(warm).relax()
    assert warm.nbytes > 0
    assert warmed.upper == pytest.approx(cold.upper, abs=1e-4)
    assert warmed.evaluations < cold.evaluations
    assert Solver(Instance(C, S), warm=warm).relax().upper >= OPTIMUM
