"""Copies, files, limits and exceptions: a SCIP model solves rightly or fails loudly."""

import sys

import numpy as np
import pytest
from pyscipopt import SCIP_PARAMSETTING, Model

import augfact
from augfact import Solver
from augfact.scip import add_entropy
from support import endless, enumerated, spatial

CHAIN = 0.9 ** np.abs(np.subtract.outer(range(6), range(6)))


def maximising(covariance=CHAIN, s=2):
    model = Model()
    model.hideOutput()
    x, eta = [model.addVar(vtype="B") for _ in covariance], model.addVar(lb=None)
    handler = add_entropy(model, covariance, s, x, eta)
    model.setObjective(eta, "maximize")
    return model, handler


@pytest.fixture
def printed(monkeypatch):
    """The exceptions that PySCIPOpt prints."""
    messages = []
    monkeypatch.setattr(sys, "unraisablehook", lambda stray: messages.append(str(stray.exc_value)))
    return messages


COPIES = {
    "concurrent": Model.solveConcurrent,
    "original": lambda model: Model(sourceModel=model, origcopy=True),
    "transformed": lambda model: Model(sourceModel=model),
}


@pytest.mark.parametrize("copy", COPIES)
def test_a_copy_is_refused_and_the_model_still_solves(copy, printed):
    model, handler = maximising()
    with pytest.raises(Exception, match="SCIP"):
        COPIES[copy](model)
    assert "cannot be copied" in printed[0]
    model.optimize()
    assert (list(handler.subset()), handler.entropy()) == ([0, 5], pytest.approx(-0.428752, abs=1e-6))
    assert model.checkSol(model.getBestSol(), original=True)


def test_a_copy_of_a_model_that_a_limit_stopped_is_refused(printed):
    model, _ = maximising(endless(40), 20)
    model.setParam("limits/nodes", 1)
    model.optimize()
    assert model.getStatus() == "nodelimit"
    with pytest.raises(Exception, match="SCIP"):
        Model(sourceModel=model)


def test_scips_own_heuristics_may_copy_the_model(monkeypatch):
    model, handler = maximising(spatial(14), 4)
    copies, check = [], handler.conscopy
    monkeypatch.setattr(handler, "conscopy", lambda: copies.append(check()))
    model.setHeuristics(SCIP_PARAMSETTING.AGGRESSIVE)
    model.setParams({"separating/maxrounds": 0, "separating/maxroundsroot": 0, "heuristics/zeroobj/freq": 0})
    model.optimize()
    assert copies
    assert handler.entropy() == pytest.approx(enumerated(spatial(14), 4)[1].max())


@pytest.mark.parametrize("presolved", [False, True])
@pytest.mark.parametrize("kind", ["cip", "lp", "rlp", "mps"])
def test_a_written_model_cannot_be_read_back(tmp_path, kind, presolved, printed):
    def write_and_read():
        model.writeProblem(path := str(tmp_path / f"model.{kind}"), trans=presolved, verbose=False)
        Model().readProblem(path)

    model, _ = maximising()
    if presolved:
        model.presolve()
    with pytest.raises(Exception, match="SCIP"):
        write_and_read()


def test_a_file_without_names_has_no_solution(tmp_path):
    maximising()[0].writeProblem(path := str(tmp_path / "model.mps"), genericnames=True, verbose=False)
    model = Model()
    model.readProblem(path)
    model.optimize()
    assert model.getStatus() == "infeasible"


@pytest.mark.parametrize(("owner", "method"), [(Solver, "relax"), (augfact.Instance, "entropy")])
def test_an_exception_in_the_handler_stops_scip_and_is_raised_by_subset(monkeypatch, owner, method):
    def fail(*_):
        monkeypatch.undo()
        raise augfact.OutOfMemoryError("no room")

    model, handler = maximising(spatial(14), 4)
    monkeypatch.setattr(owner, method, fail)
    model.optimize()
    assert model.getStatus() == "userinterrupt"
    with pytest.raises(augfact.OutOfMemoryError):
        handler.subset()
    model.optimize()
    assert handler.entropy() == pytest.approx(enumerated(spatial(14), 4)[1].max())


def test_scips_time_limit_reaches_every_run_of_the_handler(monkeypatch):
    model, _ = maximising(spatial(14), 4)
    limits, run = [], Solver._run
    monkeypatch.setattr(Solver, "_run", lambda self, *call: limits.append(self._sent["time_limit"]) or run(self, *call))
    model.setParam("limits/time", 500)
    model.optimize()
    assert 0 < min(limits) < max(limits) < 500


def test_reoptimisation_and_counting():
    entropies = enumerated(CHAIN, 2)[1]
    model = Model()
    model.hideOutput()
    add_entropy(model, CHAIN, 2, [model.addVar(vtype="B") for _ in CHAIN], -0.8)
    model.setParamsCountsols()
    model.count()
    assert model.getNCountedSols() == np.count_nonzero(entropies >= -0.8)

    model = Model()
    model.hideOutput()
    model.enableReoptimization()
    x, eta = [model.addVar(vtype="B") for _ in CHAIN], model.addVar(lb=None)
    handler = add_entropy(model, CHAIN, 2, x, eta)
    model.setObjective(eta, "maximize")
    model.optimize()
    model.freeReoptSolve()
    model.chgReoptObjective(eta + x[2], "maximize")
    model.optimize()
    assert list(handler.subset()) == [2, 5]
