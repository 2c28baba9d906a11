"""What the package accepts, and how it refuses the rest."""

import pickle

import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import augfact
from augfact import ErrorCode, InputError, Instance, Solver
from augfact._errors import error_for
from support import spatial

C = spatial(8)
NAMES = list("abcdefgh")


def in_larger(order, step):
    larger = np.full((20, 20), np.nan, order=order)
    block = larger[2 : 2 + 8 * step : step, 3 : 3 + 8 * step : step]
    block[:] = C
    return block


LAYOUTS = {
    "rows": C,
    "columns": np.asfortranarray(C),
    "block of rows": in_larger("C", 1),
    "block of columns": in_larger("F", 1),
    "strided": in_larger("C", 2),
    "reversed": C[::-1, ::-1].copy()[::-1, ::-1],
    "big-endian": C.astype(">f8"),
    "unaligned": np.frombuffer(b"." + C.tobytes(), offset=1).reshape(8, 8),
    "lists": C.tolist(),
    "frame": pd.DataFrame(C),
    "nullable frame": pd.DataFrame(C, dtype="Float64"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_answer(layout):
    result, expected = augfact.solve(LAYOUTS[layout], np.int32(3)), augfact.solve(C, 3)
    assert (list(result.subset), result.entropy) == (list(expected.subset), expected.entropy)


@pytest.mark.parametrize("dtype", [np.int64, np.float32])
def test_other_number_types_are_converted(dtype):
    assert augfact.solve(np.diag([1, 5, 3]).astype(dtype), 2).entropy == pytest.approx(np.log(15))


def test_strided_vectors_are_read_in_order():
    instance, x = Instance(C, 3), np.linspace(0.1, 0.6, 16)
    assert instance.eval(x[::-2]).value == instance.eval(list(x[::-2])).value
    assert instance.entropy(np.arange(8, dtype=np.uint8)[::3]) == instance.entropy([0, 3, 6])


@pytest.mark.parametrize("axes", [{"index": NAMES, "columns": NAMES}, {"columns": NAMES}, {"index": NAMES}])
def test_a_frame_gives_its_labels_back(axes):
    result = Solver(Instance(pd.DataFrame(C, **axes), 2).with_s(3)).solve()
    assert result.labels == tuple(NAMES[i] for i in augfact.solve(C, 3).subset)


@pytest.mark.parametrize("form", [scipy.sparse.csr_array, scipy.sparse.coo_matrix])
def test_a_sparse_matrix_works(form):
    assert augfact.solve(form(C), 3).entropy == augfact.solve(C, 3).entropy


@pytest.mark.parametrize("text", [NAMES, list("12345678"), pd.date_range("2020", periods=8)])
def test_a_column_that_holds_no_numbers_is_named(text):
    with pytest.raises(InputError, match="column 'station'"):
        Instance(pd.DataFrame(C).assign(station=text), 3)


@pytest.mark.parametrize("number", [0.1j, np.complex64(0.1j), np.array(0.1j)])
def test_a_complex_number_is_never_made_real(number):
    objects = np.eye(2).astype(object)
    objects[0, 1] = objects[1, 0] = number
    instance = Instance(np.eye(2), 1)
    for call in lambda: Instance(objects, 1), lambda: instance.eval(objects[0]), lambda: Solver(instance, lower=number):
        with pytest.raises(InputError, match="real number"):
            call()


@pytest.mark.parametrize("option", augfact.Options.__annotations__)
def test_none_is_the_default_of_every_option(option):
    result, expected = augfact.solve(C, 3, **{option: None}), augfact.solve(C, 3)
    assert (result.entropy, result.nodes, result.evaluations) == (
        expected.entropy,
        expected.nodes,
        expected.evaluations,
    )


def test_none_takes_back_what_was_set():
    solver = Solver(Instance(C, 3), bound="linx_double", keep=[0], heuristics=False, node_limit=0)
    assert solver.set(heuristics=None).solve().subset is not None
    solver.tune()
    tuned, poor = solver.relax().upper, solver.set(tuning=solver.tuning() + np.linspace(0, 1, len(solver.tuning())))
    assert poor.relax().upper > tuned + 1e-3
    assert solver.set(tuning=None).relax().upper == pytest.approx(tuned, abs=1e-4)
    assert solver.set(bound=None).bound_name() == Solver(solver.instance).bound_name()


def test_a_code_from_a_newer_library_is_passed_on():
    error = error_for(ErrorCode(99), "a new fault")
    assert (type(error), pickle.loads(pickle.dumps(error)).code) == (augfact.Error, 99)
    assert pickle.loads(pickle.dumps(augfact.Outcome(99))).name == "UNKNOWN_99"


@pytest.mark.parametrize("order", "CF")
def test_the_librarys_message_names_row_then_column(order):
    matrix = np.array(C, order=order)
    matrix[2, 5] = np.nan
    with pytest.raises(InputError, match=r"\(2,5\)") as caught:
        Instance(matrix, 3)
    assert caught.value.code == ErrorCode.NOT_FINITE


@pytest.mark.parametrize(
    ("covariance", "s", "code", "words"),
    [
        ([[1, 0.5], [0.1, 1]], 1, ErrorCode.NOT_SYMMETRIC, "not symmetric"),
        ([[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]], 1, ErrorCode.NOT_SEMIDEFINITE, "-0.8"),
        ([[2, 2], [2, 2]], 2, ErrorCode.RANK, "rank"),
        (np.full((2, 2), np.nan)[:1, :1], 1, ErrorCode.NOT_FINITE, "NaN"),
        (np.ma.masked_equal(np.eye(2), 0), 1, ErrorCode.NOT_FINITE, "masked"),
        (np.broadcast_to(1.0, (10**6, 10**6)), 1, ErrorCode.TOO_LARGE, "limit"),
        (scipy.sparse.eye_array(10**6), 1, ErrorCode.TOO_LARGE, "from_sites"),
        (pd.DataFrame([[1, None], [0, 1]], dtype="Float64"), 1, ErrorCode.NOT_FINITE, r"\(0,1\)"),
        (np.ones((2, 3)), 1, ErrorCode.ARGUMENT, "square"),
        (np.empty((0, 0)), 1, ErrorCode.ARGUMENT, "n = 0"),
        ([[1, 0], [0]], 1, ErrorCode.ARGUMENT, "not an array"),
        (np.eye(2, dtype=complex), 1, ErrorCode.ARGUMENT, "real numbers"),
        ("covariance.txt", 1, ErrorCode.ARGUMENT, "real numbers"),
        (C, 9, ErrorCode.ARGUMENT, "9"),
        (C, -1, ErrorCode.ARGUMENT, "negative"),
        (C, 2**64 + 1, ErrorCode.ARGUMENT, "too large"),
        (C, 2.5, ErrorCode.ARGUMENT, "integer"),
    ],
)
def test_a_bad_problem_is_refused_with_its_cause(covariance, s, code, words):
    with pytest.raises(ValueError, match=words) as caught:
        augfact.solve(covariance, s)
    assert pickle.loads(pickle.dumps(caught.value)).code == code


CALLS = {
    "entropy": (3, lambda solver, values: solver.instance.entropy(values)),
    "eval": (8, lambda solver, values: solver.instance.eval(values)),
    "cut": (8, lambda solver, values: solver.instance.cut(values)),
    "fix x": (8, lambda solver, values: solver.instance.fix(values, 0)),
    "fix state": (8, lambda solver, values: solver.instance.fix([0.4] * 8, 0, values)),
    "solver cut": (8, lambda solver, values: solver.cut(values)),
    "state": (8, lambda solver, values: solver.set(state=values)),
    "start": (8, lambda solver, values: solver.set(start=values)),
    "incumbent": (3, lambda solver, values: solver.set(incumbent=values)),
}


@pytest.mark.parametrize("call", CALLS)
def test_every_length_is_checked(call):
    length, function = CALLS[call]
    for shape in [length - 1, length + 1, 0, (length, 1), ()]:
        with pytest.raises(InputError, match=f"must hold {length} values"):
            function(Solver(Instance(C, 3)), np.zeros(shape, dtype=int))


@pytest.mark.parametrize(
    ("option", "value", "words"),
    [
        ("state", [255] * 8, r"state\[0\] is 255"),
        ("state", [0.5] * 8, r"state\[0\] is 0.5"),
        ("incumbent", [0, 1, -1], r"incumbent\[2\] is -1"),
        ("incumbent", [0, 1, 2.5], "integer positions"),
        ("node_limit", -1, "negative"),
        ("seed", 2**64, "too large"),
        ("tolerance", "small", "real number"),
        ("time_limit", -1, "-1"),
        ("bound", "best", "choose from auto"),
        ("bound", augfact.Method.FRANK_WOLFE, "no Bound"),
        ("tuning", [1.0], "tuning"),
        ("progress", True, "function"),
        ("log", "run.log", "function"),
        ("block_size", 25, "24"),
    ],
)
def test_a_bad_option_is_refused_and_the_solver_stays_usable(option, value, words):
    solver = Solver(Instance(C, 3))
    with pytest.raises(InputError, match=words):
        solver.set(**{option: value})
    assert solver.solve().entropy == augfact.solve(C, 3).entropy


def test_a_misspelt_option_is_refused():
    with pytest.raises(TypeError, match="'timelimit' is no option"):
        augfact.solve(C, 3, timelimit=1)
