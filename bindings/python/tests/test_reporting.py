"""The log, the reason and the efficiency."""

import re
import sys

import numpy as np
import pytest

import augfact
from augfact import Instance, Outcome, Solver
from support import endless, enumerated, spatial


def test_the_log_is_printed_or_handed_over_only_when_asked(capsys):
    lines = []
    result = augfact.solve(spatial(12), 4, log=lines.append)
    augfact.solve(spatial(12), 4, log=False)
    assert f"{result.entropy:.6f}" in "\n".join(lines)
    assert capsys.readouterr().out == ""
    augfact.solve(spatial(12), 4, log=True)
    assert capsys.readouterr().out.splitlines()[0] == lines[0]


def test_an_exception_in_the_log_stops_the_run_and_is_raised():
    solver = Solver(Instance(endless(), 75), log=lambda _: 1 / 0, time_limit=60)
    with pytest.raises(ZeroDivisionError):
        solver.solve()
    assert solver.result().outcome == Outcome.INTERRUPTED


@pytest.mark.parametrize(
    ("at_prompt", "options", "is_told"),
    [(True, {}, True), (False, {}, False), (True, {"time_limit": 60}, False), (True, {"log": False}, False)],
)
def test_only_a_person_who_waits_without_a_limit_is_told_how_to_stop(monkeypatch, capsys, at_prompt, options, is_told):
    monkeypatch.setattr("augfact._notice.FIRST_SECONDS", 0)
    if at_prompt:
        monkeypatch.setattr(sys, "ps1", ">>> ", raising=False)
    assert augfact.solve(spatial(12), 4, **options).outcome == Outcome.DONE
    printed = capsys.readouterr()
    assert (printed.out, printed.err.count("Ctrl-C"), "is working" in printed.err) == ("", is_told, is_told)


def test_sites_that_are_in_effect_independent_draw_a_warning():
    sites = np.random.default_rng(0).random((12, 2))
    for arguments in {"sites": 5000 * sites}, {"sites": 20 * sites, "lonlat": True, "noise": 1}:
        with pytest.warns(augfact.InputWarning, match="independent") as caught:
            Instance.from_sites(s=3, **arguments)
        assert [warning.filename for warning in caught] == [__file__]


def test_a_run_cut_short_says_why_and_how_good_it_is():
    result = augfact.solve(endless(40), 20, bound="fact", node_limit=1)
    assert "node limit" in result.reason
    assert 0 < result.efficiency == pytest.approx(np.exp(-result.gap / 20))
    assert result.efficiency < 1


def test_a_mask_given_as_the_state_points_to_keep():
    mask = np.arange(12) < 2
    result = augfact.solve(spatial(12), 4, state=mask)
    assert result.outcome == Outcome.INFEASIBLE
    assert re.search("2 IN and 10 OUT.*`keep`", result.reason)
    assert augfact.solve(spatial(12), 2, state=mask).names == [0, 1]


def test_larger_blocks_give_a_tighter_bound():
    solver = Solver(Instance(spatial(16), 8), bound="linx_block")
    small, large = (solver.set(block_size=size).relax().upper for size in (1, 8))
    assert enumerated(spatial(16), 8)[1].max() <= large < small - 1e-3


@pytest.mark.parametrize("seed", range(5))
def test_a_gram_matrix_in_half_precision_works_or_is_refused_with_a_nugget_that_does(seed):
    vectors = np.random.default_rng(seed).normal(size=(14, 6))
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    gram = (vectors @ vectors.T).astype(np.float16)
    try:
        result = augfact.solve(gram, 4)
    except augfact.InputError as error:
        gram = gram + float(re.search(r"nugget\D*(\d[\d.]*(e-?\d+)?)", str(error))[1].rstrip(".")) * np.eye(14)
        result = augfact.solve(gram, 4)
    assert result.entropy == pytest.approx(enumerated(gram.astype(float), 4)[1].max(), abs=1e-6)
