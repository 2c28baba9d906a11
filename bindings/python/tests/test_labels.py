"""Variables by label, pandas objects that need aligning, and `keep` and `exclude`."""

import pickle

import numpy as np
import pandas as pd
import pytest

import augfact
from augfact import InputError, InputWarning, Instance, Outcome, Solver, State
from support import enumerated, spatial

C, NAMES = spatial(8), list("abcdefgh")
FRAME = pd.DataFrame(C, NAMES, NAMES)
POINTS, ENTROPIES = enumerated(C, 3)
X = np.linspace(0.1, 0.6, 8)
STATE = np.array([State.IN, State.OUT] + [State.FREE] * 6)
# Variable 0 is in and 1 is out.
AT_STATE = ENTROPIES[(POINTS[:, 0] == 1) & (POINTS[:, 1] == 0)].max()

SERIES = {
    "in order": lambda values: pd.Series(values, NAMES),
    "reordered": lambda values: pd.Series(values, NAMES).iloc[[3, 0, 7, 1, 2, 6, 5, 4]],
    "the default range": pd.Series,
}


@pytest.mark.parametrize("series", SERIES.values(), ids=SERIES)
def test_a_series_is_aligned_or_read_by_position(series):
    instance = Instance(FRAME, 3)
    assert instance.eval(series(X)).value == instance.eval(X).value
    assert augfact.solve(instance, state=series(STATE)).entropy == pytest.approx(AT_STATE)
    assert augfact.solve(instance, keep=series(STATE == 1), exclude=series(STATE == 0)).entropy == pytest.approx(
        AT_STATE
    )


def test_a_series_with_none_of_the_labels_is_read_by_position_with_a_warning():
    instance = Instance(FRAME, 3)
    with pytest.warns(InputWarning, match="by position"):
        assert instance.eval(pd.Series(X, list("stuvwxyz"))).value == instance.eval(X).value


@pytest.mark.parametrize(
    ("index", "words"),
    [("abcdefgH", "unknown label 'H' and lacks the label 'h'"), ("abcdefga", "lacks the label 'h'"), ("ab", "'c'")],
)
def test_a_series_with_only_some_of_the_labels_is_refused(index, words):
    instance, series = Instance(FRAME, 3), pd.Series(0, list(index))
    for call in instance.eval, instance.cut, lambda values: Solver(instance, state=values):
        with pytest.raises(InputError, match=words):
            call(series)


def test_integer_labels_leave_the_default_range_to_position():
    instance = Instance(pd.DataFrame(C, columns=range(1, 9)), 3)
    assert instance.eval(pd.Series(X)).value == instance.eval(pd.Series(X, range(1, 9))[::-1]).value


@pytest.mark.parametrize("index", [NAMES[::-1], list("bacdefgH")])
def test_a_covariance_whose_rows_and_columns_disagree_is_refused(index):
    with pytest.raises(InputError, match="another order"):
        Instance(pd.DataFrame(C, index, NAMES), 3)


@pytest.mark.parametrize(
    ("labels", "keep", "exclude"),
    [
        (None, [0], np.array([1])),
        (None, 0, {1}),
        (NAMES, ["a"], pd.Index(["b"])),
        (NAMES, [0], "b"),
        (NAMES, STATE == 1, list(STATE == 0)),
        (None, (STATE == 1).astype(int), (STATE == 0).astype(float)),
        (NAMES, pd.Series(STATE == 1, NAMES, int)[::-1], [0, 1, 0, 0, 0, 0, 0, 0]),
        (NAMES, {"a": True, "b": False}, dict(zip(NAMES, (STATE == 0).astype(int), strict=True))),
        (None, dict(enumerate(STATE == 1)), iter(STATE == 0)),
        (range(7, -1, -1), [7], [6]),
        (range(100, 108), 100, pd.Series([101])),
        (pd.MultiIndex.from_product([["north", "south"], range(4)]), ("north", 0), [("north", 1)]),
    ],
)
def test_keep_and_exclude_agree_with_enumeration(labels, keep, exclude):
    frame = C if labels is None else pd.DataFrame(C, labels, labels)
    result = augfact.solve(frame, 3, keep=keep, exclude=exclude)
    assert result.entropy == pytest.approx(AT_STATE)
    assert ENTROPIES.max() > AT_STATE
    assert Instance(frame, 3).entropy(result.names) == result.entropy


def test_integer_labels_and_positions_both_name_a_results_subset():
    instance = Instance(pd.DataFrame(C, range(1, 9), range(1, 9)), 3)
    result = pickle.loads(pickle.dumps(augfact.solve(instance, exclude=[1, 8])))
    assert instance.entropy(result.names) == instance.entropy(result.labels) == result.entropy
    assert augfact.solve(instance, incumbent=result.names, heuristics=False, node_limit=0).names == result.names
    with pytest.warns(InputWarning, match="labels too"):
        assert instance.entropy(result.subset) == result.entropy


def test_names_index_the_frame_and_name_a_subset():
    result = augfact.solve(FRAME, 3)
    assert np.linalg.slogdet(FRAME[result.names].loc[result.names])[1] == pytest.approx(result.entropy)
    assert Instance(FRAME, 3).entropy(result.names) == result.entropy
    assert augfact.solve(FRAME, 3, incumbent=result.names, heuristics=False, node_limit=0).names == result.names
    assert augfact.solve(C, 3).names == list(result.subset)


def test_keep_outlasts_a_change_of_state():
    solver = Solver(Instance(FRAME, 3), keep="a")
    assert solver.set(state=np.where(STATE == 0, 0, -1)).solve().entropy == pytest.approx(AT_STATE)
    assert solver.set(keep=None, state=None).solve().entropy == pytest.approx(ENTROPIES.max())
    result = solver.set(keep=NAMES[:4]).solve()
    assert (result.outcome, result.names) == (Outcome.INFEASIBLE, [])


@pytest.mark.parametrize(
    ("labels", "options", "words"),
    [
        (NAMES, {"keep": ["a", "z"]}, r"keep\[1\] is 'z', which is no variable's label"),
        (NAMES, {"keep": [8]}, "outside 0 to 7"),
        (NAMES, {"exclude": [-1]}, "outside 0 to 7"),
        (NAMES, {"keep": [True, False]}, "must hold 8 values"),
        (NAMES, {"exclude": [0, 1, 0, 0]}, "must hold 8 values"),
        (NAMES, {"keep": pd.DataFrame(STATE == 1)}, "table"),
        (NAMES, {"keep": "a", "exclude": [0]}, "'a'.* kept and excluded"),
        (NAMES, {"keep": "b", "state": STATE}, "'b'.* kept"),
        (list("aacdefgh"), {"keep": "a"}, "several variables"),
        (range(100, 108), {"keep": [0]}, "no variable's label"),
        (None, {"keep": ["a"]}, "have no labels"),
        (None, {"keep": [0.5]}, "integer positions"),
    ],
)
def test_a_bad_choice_is_refused_and_leaves_the_solver_as_it_was(labels, options, words):
    solver = Solver(Instance(C if labels is None else pd.DataFrame(C, labels, labels), 3))
    with pytest.raises(InputError, match=words):
        solver.set(**options)
    assert solver.set(state=None).solve().entropy == pytest.approx(ENTROPIES.max())
