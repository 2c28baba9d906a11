"""Where each criterion puts its sites on one map, and the variance that they leave. The data are generated.

make criteria
"""

import itertools
import sys
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from stations import Floats, inland

import augfact

CRITERIA = ["entropy", "variance", "mutual", "inverse_trace"]
GRID_STEP = 5.0  # in km
STATIONS = 16
FIELD: dict[str, Any] = {"kernel": "matern32", "length": 25, "nugget": 0.02}
SECONDS = 5.0
# The other fields and sizes on which the worst variances are compared.
KERNELS, LENGTHS, SIZES = ["exponential", "matern32"], [15, 40], [8, 16, 32]


def island() -> Floats:
    """A grid of sites on land. Each is a candidate and a target."""
    east, north = np.meshgrid(np.arange(-70, 70, GRID_STEP), np.arange(-50, 50, GRID_STEP))
    grid = np.column_stack([east.ravel(), north.ravel()])
    return np.asarray(grid[inland(grid) > 0])


def on_coast(sites: Floats) -> int:
    """How many have the sea for a neighbour in the grid."""
    steps = GRID_STEP * np.array([[1, 0], [-1, 0], [0, 1], [0, -1]])
    return int(np.count_nonzero((inland(sites[:, None] + steps) <= 0).any(axis=1)))


def compare_on_one_map(sites: Floats, picture: str) -> None:
    figure, panels = plt.subplots(2, 2, figsize=(10, 7), layout="constrained")
    print("| criterion | on the coast | mean variance | worst variance | efficiency |")
    print("| --- | --- | --- | --- | --- |")
    largest = 0.0
    for criterion, panel in zip(CRITERIA, panels.flat, strict=True):
        instance = augfact.Instance.from_sites(sites, STATIONS, criterion=criterion, **FIELD)
        result = augfact.solve(instance, time_limit=SECONDS)
        worst = result.variances().max()
        coast = on_coast(sites[result.names])
        print(f"| {criterion} | {coast} | {result.variance:.3f} | {worst:.3f} | {result.efficiency:.3f} |")
        result.plot(panel).set(title=criterion, xticks=[], yticks=[])
        panel.get_legend().remove()
        largest = max(largest, worst)
    for panel in panels.flat:
        panel.collections[0].set_clim(0, largest)
    figure.savefig(picture, dpi=80)


def compare_worst_variances(sites: Floats) -> None:
    print("\n| kernel | length | s |", " | ".join(CRITERIA), "|")
    print("| --- " * (3 + len(CRITERIA)) + "|")
    for kernel, length, s in itertools.product(KERNELS, LENGTHS, SIZES):
        field: dict[str, Any] = FIELD | {"kernel": kernel, "length": length}
        instances = [augfact.Instance.from_sites(sites, s, criterion=criterion, **field) for criterion in CRITERIA]
        worst = [augfact.Solver(instance).search().variances().max() for instance in instances]
        print(f"| {kernel} | {length} | {s} |", " | ".join(f"{variance:.3f}" for variance in worst), "|")


def main(picture: str = "criteria.png") -> None:
    sites = island()
    print(f"{STATIONS} of {len(sites)} sites, of which {on_coast(sites)} are on the coast\n")
    compare_on_one_map(sites, picture)
    compare_worst_variances(sites)


if __name__ == "__main__":
    main(*sys.argv[1:])
