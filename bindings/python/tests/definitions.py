"""The criteria by their plain definitions in numpy, and seeded models to compare them on."""

import itertools
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial.distance import cdist

from augfact import Instance
from support import spatial


def log_det(matrix):
    eigenvalues = np.linalg.eigvalsh(matrix)
    return np.log(eigenvalues).sum() if np.all(eigenvalues > 1e-10) else -np.inf


@dataclass
class Plain:
    """A reading is (variable, noise). `offers` maps each candidate's position to its readings."""

    criterion: str
    offers: dict
    targets: list
    weights: object = None
    observed: list = field(default_factory=list)
    covariance: object = None
    trend: object = None
    rows: object = None
    prior: object = 0.0

    def readings(self, subset):
        return [reading for position in subset for reading in self.offers[position]]

    def information(self, subset):
        runs = self.observed + self.readings(subset)
        start = self.prior + np.zeros(2 * self.rows.shape[1:])
        return sum((np.outer(self.rows[row], self.rows[row]) / noise for row, noise in runs), start)

    def given(self, readings, variables):
        """The covariance of the errors there, by generalised least squares. None if there is no estimate."""
        read = [variable for variable, _ in readings]
        among = self.covariance[np.ix_(read, read)] + np.diag([noise for _, noise in readings])
        across = self.covariance[np.ix_(variables, read)]
        inverse = np.linalg.pinv(among, hermitian=True, rcond=1e-12)
        left = self.covariance[np.ix_(variables, variables)] - across @ inverse @ across.T
        if self.trend is None:
            return left
        information = self.trend[read].T @ inverse @ self.trend[read]
        if log_det(information) == -np.inf:
            return None
        unexplained = self.trend[variables] - across @ inverse @ self.trend[read]
        return left + unexplained @ np.linalg.solve(information, unexplained.T)

    def variances(self, subset):
        if self.rows is None:
            left = self.given(self.observed + self.readings(subset), self.targets)
        elif log_det(information := self.information(subset)) > -np.inf:
            left = self.rows[self.targets] @ np.linalg.solve(information, self.rows[self.targets].T)
        else:
            left = None
        return np.full(len(self.targets), np.inf) if left is None else left.diagonal()

    def matrix(self, subset):
        if self.rows is not None:
            return self.information(subset)
        readings = self.readings(subset)
        signal = self.given(self.observed, [variable for variable, _ in readings])
        return signal + np.diag([noise for _, noise in readings])

    def value(self, subset):
        if self.criterion == "variance":
            return -np.log(np.average(self.variances(subset), weights=self.weights))
        value = log_det(self.matrix(subset))
        if self.criterion == "mutual":
            rest = [position for position in self.offers if position not in subset]
            return value + log_det(self.matrix(rest)) - log_det(self.matrix(self.offers))
        if self.criterion == "inverse_trace":
            return value if value == -np.inf else -np.log(np.trace(np.linalg.inv(self.matrix(subset))))
        return value - sum(np.log(noise) for _, noise in self.readings(subset) if noise and self.rows is None)

    def every(self, s, repeats=1, at_most=False):
        """The value of each subset."""
        sizes = range(s + 1) if at_most else [s]
        subsets = (each for size in sizes for each in itertools.combinations_with_replacement(self.offers, size))
        return {each: self.value(each) for each in subsets if all(each.count(i) <= repeats for i in each)}


@dataclass
class Case:
    instance: Instance
    plain: Plain
    values: dict
    width: int
    """The number of positions."""


CRITERIA = ["entropy", "variance", "inverse_trace", "mutual"]
KINDS = ["covariance", "features", "samples", "sites", "function", "design"]
PAIRS = [(kind, criterion) for kind in KINDS for criterion in CRITERIA if (kind, criterion) != ("design", "mutual")]
N, OBSERVED, TARGETS, S = 8, 2, 3, 3


def exponential(first, second):
    return np.exp(-cdist(first, second))


def seeded_case(kind, criterion, seed):
    """A random mix of the roles that this kind and criterion allow."""
    random = np.random.default_rng([seed, PAIRS.index((kind, criterion))])

    def now_and_then():
        return bool(random.integers(2))

    is_design, has_further = kind == "design", kind in ("sites", "function", "design")
    roles = {"criterion": criterion}
    table = random.random((N + OBSERVED + TARGETS, 3 if is_design else 2))
    observed = list(range(N, N + OBSERVED)) if has_further else [1, 4]
    observed = observed if now_and_then() else []
    observed_noise = random.uniform(0.1, 1, len(observed))
    roles |= {"observed": table[observed] if has_further else observed, "observed_noise": observed_noise}

    members = {i: [i] for i in range(N) if i not in observed}
    width = N
    if now_and_then():
        free = random.permutation(list(members)).tolist()
        members = dict(enumerate([free[:2], free[2:4], *([i] for i in free[4:])]))
        if not is_design and criterion in ("entropy", "inverse_trace"):
            members = dict(enumerate([free[0:2], free[2:4], free[4:6], [free[0], free[5]]]))
        roles["groups"], width = list(members.values()), len(members)
    is_noisy = (is_design or criterion != "inverse_trace") and now_and_then()
    noise = random.uniform(0.1, 1, width) if is_noisy else np.full(width, float(is_design))
    if is_noisy:
        roles["noise"] = dict(enumerate(noise)) if "groups" in roles else noise
    if (is_noisy or is_design) and criterion != "mutual" and now_and_then():
        roles["repeats"] = 2
    if is_design or criterion in ("variance", "mutual") or is_noisy:
        roles["at_most"] = now_and_then()

    targets = sorted({i for each in members.values() for i in each})
    if now_and_then():
        targets = list(range(N + OBSERVED, len(table))) if has_further else [7, 4, 0, 2, 5, 6, 3]
        roles["targets"] = table[targets] if has_further else targets
    if now_and_then():
        roles["weights"] = random.uniform(0.1, 1, len(targets))

    offers = {position: [(i, noise[position]) for i in each] for position, each in members.items()}
    plain = Plain(criterion, offers, targets, roles.get("weights"), list(zip(observed, observed_noise, strict=True)))
    if not is_design and (observed or criterion == "variance") and now_and_then():
        roles["trend"], plain.trend = "constant", np.ones((len(table), 1))
    # Three of four pairs would leave nothing to predict.
    s = 2 if "groups" in roles and not is_design else S
    instance = _instance(kind, table, s, roles, plain, random)
    return Case(instance, plain, plain.every(s, roles.get("repeats", 1), roles.get("at_most")), width)


def _instance(kind, table, s, roles, plain, random):
    """It also gives `plain` its numbers."""
    if kind == "design":
        plain.rows, plain.prior = table, 0.1 * np.eye(3) * random.integers(2)
        return Instance.from_design(table[:N], s, plain.prior if plain.prior.any() else None, **roles)
    if kind == "covariance":
        plain.covariance = spatial(N, random.integers(1000))
        return Instance(plain.covariance, s, **roles)
    if kind in ("sites", "function"):
        plain.covariance = exponential(table / 0.5, table / 0.5) + 0.05 * np.eye(len(table))
        kernel = "exponential" if kind == "sites" else exponential
        return Instance.from_sites(table[:N], s, kernel, 0.5, nugget=0.05, **roles)
    features = random.normal(size=(N, 5))
    if kind == "features":
        plain.covariance = features @ features.T + 0.2 * np.eye(N)
        return Instance.from_features(features, s, 0.2, **roles)
    plain.covariance = np.cov(features) + 0.2 * np.eye(N)
    return Instance.from_samples(features.T, s, 0.2, **roles)


def assert_best_of(result, values):
    """`values` holds the subsets that are allowed."""
    best = max(values.values(), default=-np.inf)
    if best == -np.inf:
        assert (result.outcome.name, result.subset) == ("INFEASIBLE", None)
        return
    assert result.outcome.name == "DONE"
    np.testing.assert_allclose([values[tuple(result.subset)], result.value], best, rtol=0, atol=2e-6)
    assert result.upper >= best - 1e-9
