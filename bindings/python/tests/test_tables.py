"""The tables and arrays of other packages, and labels that have been through a file."""

import datetime

import geopandas
import netCDF4
import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse
import xarray as xr

import augfact
from augfact import Constraint, ErrorCode, InputError, InputWarning, Instance, Spacing
from support import allowed_by, assert_best, enumerated, spatial

N, S = 8, 3
C, NAMES = spatial(N), list("abcdefgh")
POINTS, ENTROPIES = enumerated(C, S)
COSTS = 1.0 + 10 * POINTS[ENTROPIES.argmax()] + np.arange(N)
AFFORDABLE = np.where(POINTS @ COSTS <= 18, ENTROPIES, -np.inf)
SAMPLES = np.random.default_rng(0).normal(size=(30, N))
SITES = np.random.default_rng(1).random((N, 2))
CODES = [f"0{23000 + i}" for i in range(N)]

COVARIANCES = {
    "polars": pl.DataFrame(C, schema=NAMES, orient="row"),
    "xarray": xr.DataArray(C, {"first": NAMES, "second": NAMES}),
}
BUDGETS = {
    "polars frame": pl.DataFrame([COSTS[::-1].tolist()], schema=NAMES[::-1], orient="row"),
    "polars series": pl.Series(COSTS),
    "xarray": xr.DataArray(COSTS, {"station": NAMES})[::-1],
    "xarray rows": xr.DataArray([COSTS], {"row": ["cost"], "station": NAMES})[:, ::-1],
    "DOK": scipy.sparse.dok_array(COSTS[None]),
}


@pytest.mark.parametrize("budget", BUDGETS)
@pytest.mark.parametrize("covariance", COVARIANCES)
def test_polars_and_xarray_give_labels_and_are_aligned(covariance, budget):
    result = augfact.solve(COVARIANCES[covariance], S, constraints=Constraint(BUDGETS[budget], ub=18))
    assert_best(result, POINTS, AFFORDABLE)
    assert result.names == [NAMES[i] for i in result.subset]


@pytest.mark.parametrize(
    "samples",
    [
        pl.DataFrame(SAMPLES, schema=NAMES, orient="row"),
        xr.DataArray(SAMPLES, {"station": NAMES}, ["time", "station"]),
        xr.Dataset({name: ("time", column) for name, column in zip(NAMES, SAMPLES.T, strict=True)}),
    ],
    ids=["polars", "array", "dataset"],
)
def test_samples_from_polars_and_xarray_name_their_columns(samples):
    expected = augfact.solve(pd.DataFrame(SAMPLES, columns=NAMES).cov(), S)
    assert augfact.solve(Instance.from_samples(samples, S)).names == expected.names


def test_conflicts_are_the_rows_of_any_table():
    first, second, third = np.flatnonzero(POINTS[ENTROPIES.argmax()])
    pairs = [(first, second), (third, (third + 1) % N)]
    expected = np.where(allowed_by(POINTS, conflicts=pairs), ENTROPIES, -np.inf)
    named = [[NAMES[i] for i in pair] for pair in pairs]
    for conflicts in pl.DataFrame(named, orient="row"), xr.DataArray(named), xr.DataArray(pairs):
        assert_best(augfact.solve(COVARIANCES["polars"], S, conflicts=conflicts), POINTS, expected)


def test_a_column_of_dates_in_polars_is_refused():
    days = pl.Series([datetime.date(2020, 1, 1 + day) for day in range(30)])
    with pytest.raises(InputError, match="column 'day'"):
        Instance.from_samples(pl.DataFrame(SAMPLES, orient="row").with_columns(day=days), S)


@pytest.mark.parametrize(
    ("labels", "index"),
    [(range(1, N + 1), np.arange(1.0, N + 1)), (CODES, list(map(int, CODES))), (CODES, list(map(float, CODES)))],
)
def test_costs_are_aligned_when_a_file_has_changed_their_labels_type(labels, index):
    costs = pd.Series(COSTS, index)[::-1]
    result = augfact.solve(pd.DataFrame(C, labels, labels), S, constraints=Constraint(costs, ub=18))
    assert_best(result, POINTS, AFFORDABLE)


def test_a_covariance_whose_rows_lost_their_zeros_must_still_be_in_order():
    with pytest.raises(InputError, match="another order"):
        Instance(pd.DataFrame(C, list(map(int, CODES))[::-1], CODES), S)


@pytest.mark.parametrize("covariance", [C, pd.DataFrame(C, NAMES, NAMES)], ids=["array", "frame"])
def test_labels_that_match_nothing_go_by_position_with_a_warning(covariance):
    with pytest.warns(InputWarning, match="by position") as caught:
        result = augfact.solve(covariance, S, constraints=Constraint(pd.Series(COSTS, range(N)[::-1]), ub=18))
    assert_best(result, POINTS, AFFORDABLE)
    assert caught[0].filename == __file__


def test_an_integer_that_spells_a_label_draws_a_warning():
    labels = list("12345678")
    with pytest.warns(InputWarning, match="as a position"):
        assert "4" in augfact.solve(pd.DataFrame(C, labels, labels), S, keep=[3]).names


def test_lengths_are_aligned_with_the_coordinates():
    frame = pd.DataFrame(SITES, columns=["x", "y"])
    expected = Instance.from_sites(SITES, S, length=[0.1, 2]).entropy([0, 1, 2])
    for length in {"y": 2.0, "x": 0.1}, pd.Series({"y": 2.0, "x": 0.1}):
        assert Instance.from_sites(frame, S, length=length).entropy([0, 1, 2]) == expected


MASKED = np.ma.masked_array(SAMPLES, SAMPLES > 2)


@pytest.mark.parametrize(
    "samples",
    [
        list(MASKED),
        [list(row) for row in MASKED],
        xr.DataArray(MASKED.filled(-999), attrs={"_FillValue": -999.0}),
    ],
    ids=["rows", "entries", "fill value"],
)
def test_masked_entries_are_refused_in_any_wrapping(samples):
    with pytest.raises(InputError, match="masked") as caught:
        Instance.from_samples(samples, S)
    assert caught.value.code == ErrorCode.NOT_FINITE


def test_a_netcdf_variable_is_read_unless_it_has_fill_values(tmp_path):
    with netCDF4.Dataset(tmp_path / "readings.nc", "w") as file:
        file.createDimension("time", len(SAMPLES))
        file.createDimension("station", N)
        variable = file.createVariable("ozone", "f8", ("time", "station"))
        variable[:] = SAMPLES
        assert augfact.solve(Instance.from_samples(variable, S)).names == augfact.solve(np.cov(SAMPLES.T), S).names
        variable[:] = MASKED
        with pytest.raises(InputError, match="fill values"):
            Instance.from_samples(variable, S)


@pytest.mark.parametrize(
    "columns", [["decimalLatitude", "b"], ["station_lat", "b"], ["y", "x"], ["XLAT", "XLONG"], ["a", "POINT_X"]]
)
def test_latitude_first_is_refused_under_any_usual_name(columns):
    for frame in pd.DataFrame(SITES, columns=columns), pl.DataFrame(SITES, schema=columns, orient="row"):
        with pytest.raises(InputError, match="longitude comes first"):
            Instance.from_sites(frame, S, length=50, lonlat=True)
        with pytest.raises(InputError, match="longitude comes first"):
            augfact.solve(C, S, spacing=Spacing(frame, 1, lonlat=True))
    assert Instance.from_sites(pd.DataFrame(SITES, columns=columns[::-1]), S, length=50, lonlat=True).n == N


def test_sites_as_a_pair_get_the_remedy():
    for sites in tuple(SITES.T), np.meshgrid(*SITES.T):
        with pytest.raises(InputError, match="column_stack"):
            Instance.from_sites(sites, S)
    with pytest.warns(InputWarning, match="column_stack"):
        Instance.from_sites(tuple(SITES.T), 2, length=1)


def test_a_geodataframe_gives_its_points_in_the_units_of_its_crs():
    frame = geopandas.GeoDataFrame({"depth": COSTS}, NAMES, geometry=geopandas.points_from_xy(*SITES.T), crs=4326)
    result = augfact.solve(Instance.from_sites(frame, S, length=50, lonlat=True))
    expected = augfact.solve(Instance.from_sites(SITES, S, length=50, lonlat=True))
    assert result.names == [NAMES[i] for i in expected.subset]
    projected = frame.to_crs(3857)
    assert augfact.solve(Instance.from_sites(projected, S, length=50_000)).names == result.names
    for sites, lonlat, words in (frame, False, "lonlat=True"), (projected, True, "projected"):
        with pytest.raises(InputError, match=words):
            Instance.from_sites(sites, S, lonlat=lonlat)
    with pytest.raises(InputError, match="centroids"):
        Instance.from_sites(projected.buffer(1), S)
