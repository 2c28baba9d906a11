"""The chosen sites over the variance that is left."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import augfact
from augfact import InputError, Instance
from support import spatial

SITES = np.random.default_rng(0).random((30, 2))


def marked(axes):
    return {line.get_label(): line.get_xydata().tolist() for line in axes.lines}


def test_the_map_shows_targets_observed_and_chosen_in_the_users_coordinates():
    roles = {"criterion": "variance", "observed": SITES[10:12], "targets": SITES[12:], "noise": 0.5, "repeats": 2}
    result = augfact.solve(Instance.from_sites(SITES[:10], 3, length=40, lonlat=True, observed_noise=0, **roles))
    axes = result.plot(Figure().subplots())
    (dots,) = axes.collections
    assert dots.get_offsets().tolist() == SITES[12:].tolist()
    assert dots.get_array().tolist() == result.variances().tolist()
    assert marked(axes) == {"observed": SITES[10:12].tolist(), "chosen": SITES[result.subset].tolist()}


def test_sites_on_a_line_give_a_curve():
    instance = Instance.from_sites(SITES[:, 0], 3)
    curve = instance.plot([4, 5], Figure().subplots()).lines[0]
    assert curve.get_ydata().tolist() == instance.variances([4, 5])[SITES[:, 0].argsort()].tolist()


def test_a_covariance_is_drawn_where_its_sites_are_given():
    names = list("abcdef")
    instance = Instance(pd.DataFrame(spatial(6), names, names), 1, groups={"x": ["a", "b"], "y": ["e", "c"]})
    axes = instance.plot(["y"], Figure().subplots(), sites=pd.DataFrame(SITES[:6], names)[::-1])
    assert marked(axes) == {"chosen": SITES[[4, 2]].tolist()}
    with pytest.raises(InputError, match="pass them as sites"):
        instance.plot(["y"])
