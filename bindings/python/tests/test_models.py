"""The keywords of a model against the plain definitions and enumeration."""

import gc
import itertools
import os
import pickle
import weakref

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import LinearConstraint
from scipy.spatial.distance import cdist

import augfact
from augfact import Constraint, ErrorCode, InputError, InputWarning, Instance, Solver, Spacing, State
from definitions import PAIRS, Plain, assert_best_of, exponential, seeded_case
from support import spatial

SEEDS = range(int(os.environ.get("AUGFACT_MODELS", 100)) // 25)
N, NAMES = 9, list("abcdefghi")
C = spatial(N)
FRAME = pd.DataFrame(C, NAMES, NAMES)
SITES = np.random.default_rng(2).random((N + 3, 2))
KERNEL = exponential(SITES / 0.4, SITES / 0.4)


def one_reading_each(positions, noise=0.0):
    return {i: [(i, np.broadcast_to(noise, len(SITES))[i])] for i in positions}


@pytest.mark.parametrize(("kind", "criterion"), PAIRS)
def test_seeded_models_agree_with_the_definitions_and_enumeration(kind, criterion):
    for seed in SEEDS:
        case = seeded_case(kind, criterion, seed)
        for subset in list(case.values)[::7]:
            assert case.instance.value(subset) == pytest.approx(case.values[subset], abs=1e-6)
        result = augfact.solve(pickle.loads(pickle.dumps(case.instance)))
        assert_best_of(result, case.values)
        variances = case.plain.variances(result.subset)
        for each in result, pickle.loads(pickle.dumps(result)):
            assert each.variances() == pytest.approx(variances, abs=1e-7)
            assert each.variance == pytest.approx(np.average(variances, weights=case.plain.weights), abs=1e-7)

        costs = np.random.default_rng(seed).integers(1, 6, case.width)
        first, second, *_, last = case.plain.offers
        allowed = {
            subset: value
            for subset, value in case.values.items()
            if costs[list(subset)].sum() <= 9 and first in subset and not {second, last} <= set(subset)
        }
        options = {"constraints": LinearConstraint(costs, ub=9), "keep": first, "conflicts": [(second, last)]}
        assert_best_of(augfact.solve(case.instance, **options), allowed)


def test_observed_variables_leave_every_position_and_label_where_it_was():
    plain = Plain("entropy", one_reading_each([1, 2, 4, 5, 6, 7, 8]), [], observed=[(0, 0), (3, 0)], covariance=C)
    instance = Instance(FRAME, 3, observed=["a", "d"])
    costs = pd.Series(np.arange(N), NAMES)
    allowed = {each: value for each, value in plain.every(3).items() if sum(each) <= 12 and 4 in each and 1 not in each}
    for row in costs[::-1], costs.drop(["a", "d"])[::-1], costs.to_dict(), costs.to_numpy():
        result = augfact.solve(instance, keep="e", exclude=["a", "b"], constraints=Constraint(row, ub=12))
        assert_best_of(result, allowed)
        assert result.names == [NAMES[i] for i in result.subset]
    assert (instance.n, list(instance.positions)) == (7, list(plain.offers))
    assert instance.entropy(result.names) == instance.value(result.subset) == pytest.approx(result.value)
    with pytest.raises(InputError, match="'d', which is observed"):
        augfact.solve(instance, keep="d")


def test_a_reason_names_candidates_by_the_users_positions_and_labels():
    result = augfact.solve(Instance(FRAME, 3, observed=["a"]), keep=["c", "e"], conflicts=[("c", "e")])
    assert result.outcome.name == "INFEASIBLE"
    assert "2 ('c')" in result.reason
    assert "4 ('e')" in result.reason


def test_a_further_site_at_a_candidate_is_that_variable_nugget_included():
    sites = pd.DataFrame(SITES[:N], NAMES, ["x", "y"])
    further = pd.DataFrame(SITES[[2, N, N]], columns=["x", "y"])[["y", "x"]].assign(name="well")
    roles = {"criterion": "variance", "observed": further[:1], "targets": further}
    instance = Instance.from_sites(sites, 2, "exponential", 0.4, nugget=0.3, **roles)
    covariance = KERNEL + 0.3 * np.eye(len(SITES))
    plain = Plain("variance", one_reading_each(range(N)), [2, N, N], observed=[(2, 0)], covariance=covariance)
    assert instance.variances(["a", "b"]) == pytest.approx(plain.variances([0, 1]), abs=1e-9)
    assert_best_of(augfact.solve(instance), plain.every(2))


def test_mutual_information_passes_over_a_site_that_is_observed():
    instance = Instance.from_sites(SITES, 3, "exponential", 0.4, criterion="mutual", observed=SITES[:1])
    plain = Plain("mutual", one_reading_each(range(1, len(SITES))), [], observed=[(0, 0)], covariance=KERNEL)
    assert_best_of(augfact.solve(instance), plain.every(3))


def test_mutual_information_keeps_a_site_whose_readings_are_not_both_exact():
    def offered(**noise):
        return list(Instance.from_sites(SITES[:4], 1, criterion="mutual", observed=SITES[:2], **noise).positions)

    assert offered(observed_noise=[0, 0.5]) == [1, 2, 3]
    assert offered(observed_noise=0, noise={0: 0.5, 1: 0, 2: 0, 3: 0}) == [0, 2, 3]


def test_a_labelled_trend_is_aligned_beside_further_sites():
    sites = pd.DataFrame(SITES, [*NAMES, "x", "y", "z"])
    terms = pd.DataFrame({"one": 1, "height": np.arange(len(SITES)) ** 2}, sites.index)

    def variances(trend, observed=sites[N:]):
        instance = Instance.from_sites(sites[:N], 2, criterion="variance", observed=observed, trend=trend)
        return instance.variances([0, 4])

    expected = pytest.approx(variances(terms.to_numpy()))
    assert variances(terms[::-1]) == expected
    assert variances(terms.reset_index(drop=True)) == expected
    unlabelled = terms[N:].reset_index(drop=True)
    assert variances(pd.concat([terms[:N][::-1], unlabelled]), SITES[N:]) == expected
    twice = [*NAMES, "b", "x"]
    by_position = variances(terms.loc[twice].to_numpy(), sites.loc[["b", "x"]])
    assert variances(terms.loc[[*NAMES[::-1], "x", "b"]], sites.loc[["b", "x"]]) == pytest.approx(by_position)
    with pytest.raises(InputError, match="unknown label 'q'"):
        variances(terms.rename(index={"c": "q"}))
    with pytest.raises(InputError, match="rows 0 to 8, has the unknown label 'z'"):
        variances(terms[::-1], SITES[N:])


def test_a_trend_is_a_name_a_function_or_a_table_in_any_units():
    terms = np.column_stack([np.ones(len(SITES)), SITES])
    plain = Plain("variance", one_reading_each(range(N)), [N + 1, N + 2], None, [(N, 0)], KERNEL, terms)
    metres = 1000 * SITES + [500_000, 5_000_000]
    roles = {"criterion": "variance", "observed": metres[N : N + 1], "targets": metres[N + 1 :]}
    for trend in "linear", lambda sites: np.column_stack([np.ones(len(sites)), sites]), terms:
        instance = Instance.from_sites(metres[:N], 3, "exponential", 400, trend=trend, **roles)
        assert_best_of(augfact.solve(instance), plain.every(3))
    assert instance.value([0]) == -np.inf


def test_the_spherical_kernel():
    r = np.minimum(cdist(SITES, SITES) / 0.6, 1)
    plain = Plain("entropy", one_reading_each(range(len(SITES))), [], covariance=2 * (1 - 1.5 * r + 0.5 * r**3))
    assert_best_of(augfact.solve(Instance.from_sites(SITES, 4, "spherical", 0.6, 2)), plain.every(4))


@pytest.mark.parametrize("kind", ["named", "function", "covariance"])
def test_a_spacing_keeps_clear_of_the_observed(kind):
    observed = [N, N + 1, N + 2]
    if kind == "covariance":
        instance, spacing = Instance(KERNEL, 2, criterion="variance", observed=observed), Spacing(SITES, 0.2)
    else:
        kernel = exponential if kind == "function" else "exponential"
        instance = Instance.from_sites(SITES[:N], 2, kernel, 0.4, criterion="variance", observed=SITES[observed])
        spacing = 0.2
    plain = Plain("variance", one_reading_each(range(N)), list(range(N)), None, [(i, 0) for i in observed], KERNEL)
    close = (cdist(SITES, SITES) < 0.2) & ~np.eye(len(SITES), dtype=bool)
    values = plain.every(2)
    allowed = {each: value for each, value in values.items() if not close[np.ix_(each, [*each, *observed])].any()}
    assert -np.inf < max(allowed.values()) < max(values.values())
    assert_best_of(augfact.solve(instance, spacing=spacing), allowed)


@pytest.mark.parametrize("criterion", ["entropy", "variance"])
def test_a_budget_buys_the_same_mix_of_two_sensors_in_any_units(criterion):
    noise, price = {"cheap": 1.0, "good": 0.05}, {"cheap": 1, "good": 3}
    offers = list(itertools.product(NAMES[:5], noise))
    readings = {i: [(NAMES.index(site), noise[kind])] for i, (site, kind) in enumerate(offers)}
    values = Plain(criterion, readings, list(range(5)), covariance=C).every(5, at_most=True)
    allowed = {
        each: value
        for each, value in values.items()
        if sum(price[offers[i][1]] for i in each) <= 7 and len({offers[i][0] for i in each}) == len(each)
    }
    options = {
        "constraints": Constraint({offer: price[offer[1]] for offer in offers}, ub=7),
        "conflicts": [[(site, "cheap"), (site, "good")] for site in NAMES[:5]],
    }
    results = []
    for unit in 1, 1e-6:
        roles = {"groups": {offer: offer[0] for offer in offers}, "noise": [unit * noise[kind] for _, kind in offers]}
        results.append(augfact.solve(Instance(unit * FRAME, 5, criterion=criterion, at_most=True, **roles), **options))
    assert_best_of(results[0], allowed)
    assert results[0].names == results[1].names == [offers[i] for i in results[0].subset]


def test_groups_and_their_noise_in_every_form():
    groups = {"north": ["b", "a"], "east": ["c", "d", "e"], "south": ["f"], "west": ["g", "h", "i"]}
    noise = pd.Series(np.linspace(0.1, 0.9, N), NAMES)
    offers = {i: [(NAMES.index(name), noise[name]) for name in each] for i, each in enumerate(groups.values())}
    values = Plain("entropy", offers, [], covariance=C).every(2)
    by_variable = pd.Series({name: group for group, each in groups.items() for name in each})
    for given in groups, by_variable:
        result = augfact.solve(Instance(FRAME, 2, groups=given, noise=noise[::-1]))
        assert_best_of(result, values)
        assert result.names == [list(groups)[i] for i in result.subset]
    by_group = {group: noise[each].to_numpy() for group, each in groups.items()}
    assert_best_of(augfact.solve(Instance(FRAME, 2, groups=groups, noise=by_group)), values)
    assert_best_of(augfact.solve(Instance(FRAME, 2, groups=groups, noise=noise[::-1].to_dict())), values)
    with pytest.raises(InputError, match="no value for 'a'"):
        Instance(FRAME, 2, groups=groups, noise=noise[1:].to_dict())
    with pytest.raises(InputError, match="each variable or for each reading"):
        Instance(FRAME, 2, groups=groups, noise=noise.to_numpy())
    with pytest.warns(InputWarning, match="units"):
        Instance(FRAME, 2, groups=groups)


def test_a_dictionary_of_noise_is_refused_only_where_its_keys_leave_doubt():
    def value(groups, noise):
        return Instance(C, 1, groups=groups, noise=noise).value([0])

    assert value([[2], [3]], {0: 0.5, 1: 2}) == pytest.approx(np.log1p(C[2, 2] / 0.5))
    assert value([[2], [3]], {3: 0.5, 2: 2}) == pytest.approx(np.log1p(C[2, 2] / 2))
    assert value([[1], [0]], {0: [0.5], 1: [2]}) == pytest.approx(np.log1p(C[1, 1] / 0.5))
    with pytest.raises(InputError, match="groups or variables: give each group a list"):
        value([[1], [0]], {0: 0.5, 1: 2})


def test_noise_for_the_candidates_alone_is_warned_of():
    noise = pd.Series(np.linspace(0.1, 0.9, N), NAMES)
    with pytest.warns(InputWarning, match="taken as exact"):
        warned = Instance(FRAME, 2, observed=["a"], noise=noise)
    assert warned.value([1, 2]) == Instance(FRAME, 2, observed=["a"], noise=noise, observed_noise=0).value([1, 2])
    assert warned.value([1, 2]) < Instance(FRAME, 2, observed=["a"], noise=noise, observed_noise=noise).value([1, 2])


def test_targets_are_warned_of_under_a_criterion_that_was_not_named():
    with pytest.warns(InputWarning, match="criterion='variance'"):
        Instance(FRAME, 2, targets=["a"])
    with pytest.warns(InputWarning, match="criterion='I'"):
        Instance.from_design(SITES, 2, weights=np.arange(len(SITES)))
    assert len(Instance(FRAME, 2, targets=["a"], criterion="entropy").variances([1])) == 1


def test_a_design_refuses_exact_runs_and_more_runs_than_rows():
    with pytest.raises(InputError, match="above 0"):
        Instance.from_design(SITES, 2, noise=0)
    with pytest.raises(InputError, match="or allow repeats"):
        Instance.from_design(SITES, len(SITES) + 1)


def test_with_s_is_the_model_at_another_size():
    plain = Plain("variance", one_reading_each(range(N), 0.5), list(range(N)), covariance=C)
    instance = Instance(C, 1, criterion="variance", noise=0.5, repeats="any").with_s(3)
    assert instance.n == 3 * N
    assert_best_of(augfact.solve(instance), plain.every(3, repeats=3))


def test_a_short_incumbent_and_the_empty_subset_count_with_at_most():
    instance = Instance(C, 4, criterion="variance", at_most=True)
    result = Solver(instance, incumbent=[2, 5], heuristics=False, node_limit=0).solve()
    assert (result.names, result.value) == ([2, 5], pytest.approx(instance.entropy([2, 5])))
    result = augfact.solve(instance, state=[State.OUT] * N)
    assert (result.outcome.name, result.names, result.variance) == ("DONE", [], pytest.approx(C.diagonal().mean()))


def test_a_plain_result_gives_variances_without_keeping_its_instance_alive():
    instance = Instance(C, 3)
    result, alive = augfact.solve(instance), weakref.ref(instance)
    del instance
    gc.collect()
    assert alive() is None
    plain = Plain("entropy", one_reading_each(range(N)), list(range(N)), covariance=C)
    for each in pickle.loads(pickle.dumps(result)), result:
        assert each.variances() == pytest.approx(plain.variances(result.subset), abs=1e-9)


def test_a_large_plain_result_is_pickled_without_its_variances():
    result = Solver(Instance.from_sites(np.random.default_rng(0).random((3000, 2)), 2)).search("greedy")
    with pytest.raises(augfact.Error, match="pickled without its instance"):
        pickle.loads(pickle.dumps(result)).variances()


def test_a_result_without_a_subset_has_no_variances():
    result = augfact.solve(Instance(C, 3, criterion="variance"), exclude=range(N))
    assert result.variance == np.inf
    with pytest.raises(augfact.Error, match="no subset") as caught:
        result.variances()
    assert caught.value.code == ErrorCode.NO_RESULT


@pytest.mark.parametrize(
    ("roles", "words"),
    [
        ({"criterion": "A"}, "from_design"),
        ({"criterion": "kriging"}, "choose from entropy"),
        ({"noise": {name: -1 if name == "f" else 1 for name in NAMES}, "observed": "a"}, "'f'"),
        ({"noise": np.nan}, "noise"),
        ({"noise": [1, 2]}, "must hold 9 values"),
        ({"noise": {"a": 1}}, "no value for 'b'"),
        ({"noise": 1, "criterion": "inverse_trace"}, "nois"),
        ({"observed_noise": 1}, "nothing is observed"),
        ({"observed": ["z"]}, "'z'"),
        ({"weights": np.zeros(N), "criterion": "variance"}, "weight"),
        ({"groups": {"full": ["a"], "empty": [], "other": ["b"]}}, "'empty'"),
        ({"groups": ["x", "y"]}, "each of 9 variables"),
        ({"trend": "linear", "criterion": "variance"}, "without sites"),
        ({"trend": np.ones((N, 2)), "criterion": "variance"}, "term 1"),
        ({"repeats": 1.5, "noise": 1}, "no count"),
        ({"at_most": 3}, "True or False"),
        ({"at_most": True}, "noise"),
    ],
)
def test_a_bad_model_is_refused_with_the_place(roles, words):
    with pytest.raises(InputError, match=words):
        Instance(FRAME, 2, **roles)


@pytest.mark.parametrize(
    ("roles", "words"),
    [
        ({"observed": [3, 7]}, "not their labels or positions"),
        ({"observed": ["a"]}, "not their labels or positions"),
        ({"targets": np.ones((4, 3))}, "2 columns"),
        ({"targets": np.empty((0, 2))}, "empty"),
        ({"observed": [[0, np.nan]]}, "observed holds NaN"),
        ({"observed": [[0, 0]], "trend": np.ones(N)}, "then the observed"),
        ({"observed": SITES[:1], "trend": np.arange(N + 1)}, "one site"),
    ],
)
def test_bad_further_sites_are_refused(roles, words):
    with pytest.raises(InputError, match=words):
        Instance.from_sites(SITES[:N], 2, criterion="variance", **roles)


def test_a_keyword_in_the_wrong_place_is_sent_to_the_right_one():
    with pytest.raises(TypeError, match="keyword of Instance"):
        augfact.solve(C, 2, criterion="variance")
    with pytest.raises(TypeError, match="choose from criterion"):
        Instance(C, 2, target=[0])
