"""Where to put weather stations on an island, under a budget and a least distance. The data are generated.

make stations
"""

import sys
import time
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

import augfact

Floats = NDArray[np.float64]

CANDIDATES, STATIONS, EXISTING = 250, 20, [0, 1, 2]
BUDGET, SPACING = 400, 15  # in thousands, and in km
LENGTH, NUGGET = 25, 0.02  # of the weather's covariance: in km, and as a share of its variance
ORANGE, BLUE = "#d95f02", "#1f5fa8"


def inland(places: Floats) -> Floats:
    """1 at the island's summit, 0 on its coast, and negative at sea."""
    east, north = places[..., 0] / 55, places[..., 1] / 40
    angle = np.arctan2(north, east)
    coast = 1 + 0.14 * np.sin(3 * angle + 1) + 0.08 * np.cos(5 * angle) + 0.04 * np.sin(9 * angle)
    return np.asarray(1 - np.hypot(east, north) / coast)


def price(places: Floats) -> Floats:
    """A station costs more up the mountain."""
    return 10 + 70 * inland(places)


def candidates() -> tuple[Floats, Floats]:
    """Sites on land, and what a station costs at each: nothing where one stands already."""
    places = np.random.default_rng(3).uniform([-70, -50], [70, 50], (10 * CANDIDATES, 2))
    sites = places[inland(places) > 0.03][:CANDIDATES]
    costs = np.round(price(sites))
    costs[EXISTING] = 0
    return sites, costs


def choose(sites: Floats, costs: Floats) -> tuple[augfact.Result, Floats]:
    """The best network, and rows of seconds, lower bound and upper bound."""
    start, history = time.process_time(), []
    result = augfact.solve(
        augfact.Instance.from_sites(sites, STATIONS, kernel="matern32", length=LENGTH, nugget=NUGGET),
        keep=EXISTING,
        constraints=augfact.Constraint(costs, ub=BUDGET),
        spacing=SPACING,
        time_limit=60,
        progress=lambda now: history.append((time.process_time() - start, now.lower, now.upper)),
    )
    return result, np.array([*history, (time.process_time() - start, result.entropy, result.upper)])


def variance_left(stations: Floats, places: Floats) -> Floats:
    """Kriging: the share of the weather's variance at each place that the stations do not explain."""

    def matern32(first: Floats) -> Floats:
        r = np.sqrt(3) * np.linalg.norm(first[..., None, :] - stations, axis=-1) / LENGTH
        return np.asarray((1 + r) * np.exp(-r))

    across, inverse = matern32(places), np.linalg.inv(matern32(stations) + NUGGET * np.eye(len(stations)))
    return np.asarray(1 - np.sum(across @ inverse * across, axis=-1))


def draw_island(axes: Axes, title: str) -> Floats:
    """Draws the coast, and gives the grid of places."""
    grid = np.stack(np.meshgrid(np.linspace(-70, 70, 420), np.linspace(-50, 50, 300)), axis=-1)
    axes.contour(*grid.T, inland(grid).T, [0], colors="0.3", linewidths=0.8)
    axes.set(title=title, aspect="equal", xlabel="km", ylabel="km")
    return grid


def draw_stations(axes: Axes, sites: Floats, chosen: list[int]) -> None:
    new = [site for site in chosen if site not in EXISTING]
    axes.plot(*sites[new].T, "o", color=ORANGE, markersize=8, markeredgecolor="white", label="new")
    axes.plot(*sites[EXISTING].T, "s", color="black", markersize=8, markeredgecolor="white", label="existing")


def draw(sites: Floats, result: augfact.Result, history: Floats, path: Path) -> None:
    figure, (choice, left, proof) = plt.subplots(1, 3, figsize=(14, 3.9), width_ratios=[5, 5, 4], layout="constrained")

    grid = draw_island(choice, f"{STATIONS} of {CANDIDATES} sites, under a budget and a spacing")
    prices = choice.contourf(*grid.T, np.ma.masked_where(inland(grid) < 0, price(grid)).T, 7, cmap="YlGn", alpha=0.6)
    figure.colorbar(prices, label="cost of a station", shrink=0.75)
    choice.scatter(*sites.T, s=7, c="0.3", label="candidate")
    draw_stations(choice, sites, result.names)
    figure.legend(loc="outside lower left", ncols=3, frameon=False)

    draw_island(left, "The variance that is left")
    variance = np.ma.masked_where(inland(grid) < 0, variance_left(sites[result.names], grid))
    figure.colorbar(left.contourf(*grid.T, variance.T, 10, cmap="Blues"), label="share of the variance", shrink=0.75)
    draw_stations(left, sites, result.names)

    seconds, lower, upper = history[np.isfinite(history).all(axis=1)].T
    proof.step(seconds, upper, where="post", color=BLUE, label="no network is above this")
    proof.step(seconds, lower, where="post", color=ORANGE, label="best network found")
    proof.set(title="The bound closes on the subset", xlabel="processor seconds", ylabel="entropy", xlim=0)
    # The first bound is a rough one, and would squeeze the rest into a line.
    top, bottom = upper[min(1, len(upper) - 1)], lower[0]
    margin = 0.1 * max(top - bottom, 0.1)
    proof.set_ylim(bottom - margin, top + 2 * margin)
    proof.legend(frameon=False, loc="upper right")
    figure.savefig(path, dpi=100)


def main(picture: str = "stations.png") -> None:
    sites, costs = candidates()
    result, history = choose(sites, costs)
    print(result.reason)
    if result.subset is None:
        sys.exit(1)
    print("sites     ", *result.names)
    print(f"cost       {costs[result.names].sum():.0f} of {BUDGET}")
    print(f"entropy    {result.entropy:.6f}")
    print(f"efficiency {result.efficiency:.4f}")
    draw(sites, result, history, Path(picture))
    print("picture   ", picture)


if __name__ == "__main__":
    main(*sys.argv[1:])
