"""Instances from sites, with the library's kernels, scikit-learn's, and any function."""

import gc
import signal

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, DotProduct, Matern, RationalQuadratic, WhiteKernel

import augfact
from augfact import ErrorCode, InputError, Instance, Solver
from support import allowed_by, assert_best, enumerated

N, S = 11, 4
SITES = np.random.default_rng(0).random((N, 2))
MANY = np.random.default_rng(1).random((20_000, 2))


def assert_same(instance, covariance):
    points, entropies = enumerated(covariance, instance.s)
    assert_best(augfact.solve(instance), points, entropies)
    for point, entropy in zip(points[::37], entropies[::37], strict=True):
        assert instance.entropy(np.flatnonzero(point)) == pytest.approx(entropy, abs=1e-7)


def exponential(first, second):
    return np.exp(-cdist(first, second))


@pytest.mark.parametrize(
    ("name", "nu"), [("exponential", 0.5), ("matern32", 1.5), ("matern52", 2.5), ("gaussian", np.inf)]
)
def test_the_named_kernels_are_scikit_learns(name, nu):
    instance = Instance.from_sites(SITES, S, name, [0.3, 0.5], variance=2, nugget=0.01)
    assert_same(instance, 2 * Matern([0.3, 0.5], nu=nu)(SITES) + 0.01 * np.eye(N))


def test_the_defaults_and_sites_on_a_line():
    assert_same(Instance.from_sites(SITES[:, 0], S), Matern(0.2)(SITES[:, :1]))


class Stretched(RBF):
    def __call__(self, first, second=None):
        return super().__call__(3 * first, None if second is None else 3 * second)


class Doubled(RBF):
    """It inherits a `diag` of ones."""

    def __call__(self, first, second=None):
        return 2 * super().__call__(first, second)


@pytest.mark.parametrize(
    ("kernel", "in_python"),
    [
        (RBF(0.3), False),
        (2.0 * Matern([0.3, 0.6], nu=2.5) * 1.5 + WhiteKernel(0.1) + 2.0 * WhiteKernel(0.05), False),
        (Matern(0.3, nu=1.0) + WhiteKernel(0.1), True),
        (RBF(0.3) * (RationalQuadratic() + WhiteKernel(0.2)), True),
        (RBF(0.3) + 1.0, True),
        (DotProduct() ** 2, True),
        (Stretched(0.5), True),
        (Doubled(0.5) * RBF(2) + WhiteKernel(0.1), True),
        (RBF(0.3) + WhiteKernel(np.linspace(0.1, 2, N)), True),
    ],
)
def test_a_scikit_learn_kernel_gives_its_own_matrix_noise_included(kernel, in_python):
    instance = Instance.from_sites(SITES, S, kernel, variance=3, nugget=0.02)
    assert_same(instance, 3 * kernel(SITES) + 0.02 * np.eye(N))
    assert instance._definition.source.calls_python == in_python


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_the_kernel_of_a_fitted_process():
    fitted = GaussianProcessRegressor(1.0 * Matern(0.3) + WhiteKernel(0.1)).fit(SITES, np.sin(5 * SITES[:, 0])).kernel_
    assert_same(Instance.from_sites(SITES, S, kernel=fitted), fitted(SITES))


def test_any_function_and_what_it_was_given_may_go_afterwards():
    sites = SITES.copy()
    instance = Instance.from_sites(sites, 2, lambda x, y: exponential(x, y), length=0.3, nugget=0.1).with_s(S)
    sites[:] = 0
    gc.collect()
    assert_same(instance, exponential(SITES / 0.3, SITES / 0.3) + 0.1 * np.eye(N))


def test_a_function_on_many_sites_is_never_asked_for_the_matrix():
    asked = []
    instance = Instance.from_sites(MANY, 8, lambda x, y: asked.append(len(x) * len(y)) or exponential(x, y), length=0.3)
    found, own = (
        Solver(each).search("greedy") for each in (instance, Instance.from_sites(MANY, 8, "exponential", 0.3))
    )
    assert found.entropy == pytest.approx(own.entropy)
    assert sum(asked) < len(MANY) ** 2 / 50


def test_an_exception_in_the_function_is_raised_and_the_instance_stays_usable():
    broken = []
    instance = Instance.from_sites(MANY, 3, lambda x, y: 1 / 0 if broken else exponential(x, y))
    broken.append(True)
    for call in lambda: instance.entropy([5, 6, 7]), Solver(instance, threads=2).solve:
        with pytest.raises(ZeroDivisionError):
            call()
    broken.clear()
    assert instance.entropy([5, 6, 7]) == pytest.approx(np.linalg.slogdet(exponential(MANY[5:8], MANY[5:8]))[1])


def test_ctrl_c_inside_the_function_is_raised():
    armed = []
    instance = Instance.from_sites(
        MANY, 3, lambda x, y: (armed and signal.raise_signal(armed.pop())) or exponential(x, y)
    )
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        for call in lambda: instance.entropy([5, 6, 7]), Solver(instance, interruptible=False, time_limit=60).solve:
            armed.append(signal.SIGINT)
            with pytest.raises(KeyboardInterrupt):
                call()
    finally:
        signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize(
    ("function", "code"),
    [
        (lambda x, y: np.exp(cdist(x, y)), ErrorCode.NOT_SEMIDEFINITE),
        (lambda x, y: np.where(cdist(x, y) > 0.5, np.nan, exponential(x, y)), ErrorCode.NOT_FINITE),
        (lambda x, y: exponential(x, y) + 0j, ErrorCode.ARGUMENT),
        (lambda x, y: np.ones(len(x)), ErrorCode.ARGUMENT),
    ],
)
def test_a_function_that_is_no_covariance_is_refused(function, code):
    with pytest.raises(InputError) as caught:
        augfact.solve(Instance.from_sites(SITES, S, function))
    assert caught.value.code == code


def test_repeated_sites():
    sites = SITES[[0, 0, 1, 2, 2, 3, 4, 5]]
    for nugget in 0, 0.1:
        instance = Instance.from_sites(sites, S, "exponential", 1, nugget=nugget)
        assert_same(instance, exponential(sites, sites) + nugget * np.eye(8))


def test_metres_far_from_the_origin():
    near = np.round(30 * SITES, 1)
    far = near + np.array([500_000, 5_000_000])
    assert_same(Instance.from_sites(far, S, "gaussian", 10), RBF(10)(near))


@pytest.mark.parametrize("kernel", [{"kernel": "exponential", "length": 300}, {"kernel": exponential, "length": 300}])
def test_sites_either_side_of_the_date_line_with_labels_and_spacing(kernel):
    longitude, latitude = (176 + 8 * SITES[:, 0] + 180) % 360 - 180, -20 + 6 * SITES[:, 1]
    frame = pd.DataFrame({"lon": longitude, "lat": latitude}, list("abcdefghijk"))
    east, north = np.radians([longitude, latitude])
    haversine = np.sin((north[:, None] - north) / 2) ** 2
    haversine += np.outer(np.cos(north), np.cos(north)) * np.sin((east[:, None] - east) / 2) ** 2
    chords = 2 * 6371.0088 * np.sqrt(haversine)
    instance = Instance.from_sites(frame, S, lonlat=True, **kernel)
    assert_same(instance, np.exp(-chords / 300))

    points, entropies = enumerated(np.exp(-chords / 300), S)
    allowed = allowed_by(points, conflicts=np.argwhere(np.triu(chords < 250, 1)), keep=[3])
    result = augfact.solve(instance, spacing=250, keep="d")
    assert_best(result, points, np.where(allowed, entropies, -np.inf))
    assert list(frame.index[result.subset]) == result.names


def test_many_sites_give_a_spaced_subset_and_a_true_bound():
    instance = Instance.from_sites(MANY, 10, "matern32", 0.2, nugget=0.01)
    result = augfact.solve(instance, spacing=0.25, progress=lambda now: np.isfinite(now.upper - now.lower))
    chosen = MANY[result.subset]
    assert result.entropy == pytest.approx(np.linalg.slogdet(Matern(0.2)(chosen) + 0.01 * np.eye(10))[1])
    assert cdist(chosen, chosen)[np.triu_indices(10, 1)].min() >= 0.25
    assert 0 < result.efficiency <= 1


@pytest.mark.parametrize(
    ("sites", "options", "words"),
    [
        ([[0, 0], [1, np.nan]], {}, "NaN at site 1, column 1"),
        (SITES, {"length": 0}, "length"),
        (SITES, {"length": [1, -1]}, r"lengths?\[1\]"),
        (SITES, {"length": [1, 1, 1]}, "must hold 2 values"),
        (SITES, {"kernel": exponential, "length": -1}, "length"),
        (SITES, {"kernel": RBF(), "nugget": -1}, "nugget"),
        (SITES, {"kernel": RBF() + WhiteKernel(np.ones(3))}, "3 noise levels"),
        (SITES, {"variance": np.nan}, "variance"),
        (SITES, {"kernel": "cubic"}, "choose from exponential"),
        ([[0, 0], [10, 95]], {"lonlat": True}, "site 1 has latitude 95"),
        (np.ones((3, 3)), {"lonlat": True}, "two columns"),
        (SITES, {"lonlat": True, "kernel": RBF([1, 2])}, "one length"),
        (pd.DataFrame(SITES, columns=["Latitude", "Longitude"]), {"lonlat": True}, "longitude comes first"),
        (pd.DataFrame({"x": [0, 1], "name": ["a", "b"]}), {}, "column 'name'"),
        (np.empty((0, 2)), {}, "shape"),
        (np.broadcast_to(0.0, (10**10, 2)), {}, "limit"),
    ],
)
def test_bad_sites_and_kernels_are_refused_with_the_place(sites, options, words):
    with pytest.raises(InputError, match=words):
        Instance.from_sites(sites, 1, **options)
