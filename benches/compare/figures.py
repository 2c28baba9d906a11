"""Usage: python -m compare.figures FOLDER. Draws the paper's experiments for every bound."""

import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from os import cpu_count
from pathlib import Path
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import augfact
from augfact import Bound

from . import data
from .data import Floats
from .measure import figure, heading, row

# A family shares a colour: the paper's bound is dashed or dotted, and its strengthening is solid.
STYLES = {
    Bound.DDF_R: ("DDF-R", "#999999", "-"),
    Bound.FACT_COMPLEMENT: ("Fact, complement", "#CC79A7", ":"),
    Bound.AUG_FACT_COMPLEMENT: ("Aug-Fact, complement", "#CC79A7", "--"),
    Bound.LINX: ("linx", "#E69F00", "--"),
    Bound.LINX_DOUBLE: ("double-scaled linx", "#D55E00", "-"),
    Bound.MIX_LF: ("Mix-LF", "#009E73", "-."),
    Bound.FACT: ("Fact", "#56B4E9", ":"),
    Bound.AUG_FACT: ("Aug-Fact", "#0072B2", "--"),
    Bound.AUG_FACT_DIAGONAL: ("Aug-Fact, diagonal shift", "#0072B2", "-"),
    Bound.LINX_BLOCK: ("block linx", "#7A1FA2", "-"),
    Bound.AUTO: ("AUTO", "#000000", "-"),
}
# These can be a hundred times weaker than the rest, so they may leave the top of the linear plot.
WEAK = (Bound.DDF_R, Bound.FACT_COMPLEMENT, Bound.AUG_FACT_COMPLEMENT)
HEADLINE = (Bound.LINX, Bound.FACT, Bound.AUG_FACT, Bound.LINX_BLOCK, Bound.AUTO)

# For each bound, a row for each s: the gap to the best subset found, and the number of variables fixed.
Curves = dict[Bound, Floats]
Quantity = Literal["gap", "log gap", "fixed"]


def experiment(first: augfact.Instance, s: int) -> list[tuple[float, int]]:
    solver, cells = augfact.Solver(first.with_s(s)), []
    lower = solver.search().entropy
    for bound in STYLES:
        relaxation = solver.set(bound=bound, lower=lower).relax()
        assert relaxation.state is not None
        cells.append((relaxation.upper - lower, int(np.sum(relaxation.state != augfact.State.FREE))))
    return cells


def measure(name: str) -> Curves:
    sizes, rows = data.SIZES[name], []
    with ThreadPoolExecutor(cpu_count()) as pool:
        for cells in pool.map(partial(experiment, augfact.Instance(data.matrix(name), 1)), sizes):
            rows.append(cells)
            print(f"\r{name}: {len(rows)} of {len(sizes)} sizes", end="", file=sys.stderr, flush=True)
    print(file=sys.stderr)
    return dict(zip(STYLES, np.array(rows).transpose(1, 0, 2), strict=True))


def draw(axes: Axes, name: str, curves: Curves, quantity: Quantity) -> None:
    column = int(quantity == "fixed")
    for bound, values in curves.items():
        label, colour, dashes = STYLES[bound]
        dots = {"marker": "o", "markersize": 2.5, "linewidth": 0.8} if bound == Bound.AUTO else {"linewidth": 1.6}
        axes.plot(data.SIZES[name], values[:, column], label=label, color=colour, linestyle=dashes)[0].set(**dots)
    top = max(values[:, column].max() for bound, values in curves.items() if column == 1 or bound not in WEAK)
    axes.set(xlabel="s", ylabel=("gap to the best subset", "variables fixed")[column], ylim=(-0.02 * top, 1.1 * top))
    if quantity == "log gap":
        axes.set(
            ylabel="gap, logarithmic",
            ylim=(1e-4, 2 * max(values[:, 0].max() for values in curves.values())),
            yscale="log",
        )
    axes.set_title(name, loc="left")
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)


def save(path: Path, panels: list[tuple[str, Curves, Quantity]]) -> None:
    picture = Figure(figsize=(11, 3.9), layout="constrained")
    for place, panel in enumerate(panels, 1):
        draw(picture.add_subplot(1, len(panels), place), *panel)
    picture.legend(*picture.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=6, frameon=False)
    picture.savefig(path, dpi=90, metadata={"Software": None})


def main(folder: Path) -> None:
    if not data.present():
        sys.exit(data.MISSING)
    folder.mkdir(parents=True, exist_ok=True)
    measured = {name: measure(name) for name in data.SIZES}
    for name, curves in measured.items():
        save(folder / f"{name}.png", [(name, curves, "gap"), (name, curves, "log gap"), (name, curves, "fixed")])
    headline = {name: {bound: measured[name][bound] for bound in HEADLINE} for name in ("n63", "n90", "n124")}
    save(folder / "gaps.png", [(name, curves, "gap") for name, curves in headline.items()])
    heading("Mean gap, and mean share fixed", "bound", *measured)
    for bound, (label, _, _) in STYLES.items():
        means = [(curves[bound].mean(axis=0), len(data.matrix(name))) for name, curves in measured.items()]
        row(label, *(f"{figure(gap)}, {fixed / n:.0%}" for (gap, fixed), n in means))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
