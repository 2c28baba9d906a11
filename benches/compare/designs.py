"""D-, A- and I-optimal designs: published benchmarks, factorial grids, repeats, groups and very many rows.

Times are processor times, and include making the instance.
"""

import itertools
import time
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

import augfact
from augfact import Instance, Solver

from . import data
from .data import Floats
from .measure import duration, heading, row

PROOF_LIMIT = 60.0
# The limit where no proof is in reach.
SHORT_LIMIT = 1.0
COMPARED_NODES = 1000
# The published values have six decimals.
DIGITS = 2e-6


class Run(NamedTuple):
    result: augfact.Result
    seconds: float

    def against(self, published: float) -> str:
        excess = self.result.value - published
        return "the same" if abs(excess) <= DIGITS else f"{excess:+.6f}"

    def proof(self) -> str:
        is_proven = self.result.upper - self.result.value <= DIGITS
        return "proven" if is_proven else f"efficiency {self.result.efficiency:.4f}"


def run(make: Callable[[], Instance], **options: Any) -> Run:
    start = time.process_time()
    result = augfact.solve(make(), **options)
    return Run(result, time.process_time() - start)


def is_skipped(part: str) -> bool:
    if not (data.FOLDER / "reference").is_dir():
        print(f"\nSKIPPED {part}: the reference tables are not in {data.FOLDER}")
    return not (data.FOLDER / "reference").is_dir()


def on_table(criterion: Any, name: str, s: int) -> Instance:
    """Each line of the file has the most runs of its row, and then the row."""
    table = np.loadtxt(data.FOLDER / "data" / "pnod" / f"{name}.csv", delimiter=",")
    return Instance.from_design(table[:, 1:], s, criterion=criterion, repeats=table[:, 0].astype(int))


def pnod() -> None:
    if is_skipped("pnod"):
        return
    columns = "criterion", "rows", "s", "against the published value", "", "nodes", "share of PNOD's", "time"
    heading("The benchmark of PNOD", *columns)
    for case in data.table("pnod"):
        criterion, name, s = case["criterion"], case["rows"], int(case["s"])
        found = run(partial(on_table, criterion, name, s), time_limit=PROOF_LIMIT)
        nodes = found.result.nodes
        share = f"{nodes / int(case['pnod_nodes']):.3f}"
        value = found.against(float(case["best"]))
        row(criterion, name, s, value, found.proof(), f"{nodes:,}", share, duration(found.seconds))


def on_grid(criterion: Any, name: str, s: int, repeats: int) -> Instance:
    """linear-F has the main effects of F factors on two levels, and quadratic-F the full quadratic on three."""
    terms, factors = name.split("-")
    levels = [-1.0, 1.0] if terms == "linear" else [-1.0, 0.0, 1.0]
    points = np.array(list(itertools.product(levels, repeat=int(factors))))
    columns = [np.ones(len(points)), *points.T]
    if terms == "quadratic":
        columns += [first * second for first, second in itertools.combinations_with_replacement(points.T, 2)]
    return Instance.from_design(np.column_stack(columns), s, criterion=criterion, repeats=repeats)


def grids() -> None:
    if is_skipped("grids"):
        return
    columns = "criterion", "model", "s", "against the table", "", "nodes", "time"
    heading("Factorial grids with any repeats", *columns, "a node, against 3 repeats")
    for case in data.table("grids"):
        criterion, name, s = case["criterion"], case["rows"], int(case["s"])
        make = partial(on_grid, criterion, name, s)
        found = run(partial(make, s), time_limit=SHORT_LIMIT if name == "quadratic-5" else PROOF_LIMIT)
        with_any, with_three = (run(partial(make, repeats), node_limit=COMPARED_NODES) for repeats in (s, 3))
        ratio = (with_any.seconds / with_any.result.nodes) / (with_three.seconds / with_three.result.nodes)
        value = found.against(float(case["best"]))
        nodes = f"{found.result.nodes:,}"
        row(criterion, name, s, value, found.proof(), nodes, duration(found.seconds), f"{ratio:.2f}")


def triaxial(sites: Floats, s: int, random: np.random.Generator) -> Instance:
    """A structure with 12 modes, each a plane wave on each of three axes, and a sensor with those axes."""
    frequencies = 5 * random.standard_normal((2, 3, 12))
    phases = 6.3 * random.random((3, 12))
    amplitudes = random.random((3, 12))
    shapes = amplitudes * np.cos(np.tensordot(sites, frequencies, 1) + phases)
    return Instance.from_design(shapes, s, prior=0.01 * np.eye(12))


def buses(sites: Floats, s: int, _: np.random.Generator) -> Instance:
    """Each bus has lines to its three nearest. A unit at a bus reads its angle, and the flow on each of its lines."""
    distances = cdist(sites, sites)
    nearest = np.argsort(distances)[:, 1:4]
    lines = sorted({tuple(sorted((bus, other))) for bus, others in enumerate(nearest) for other in others})
    angles = np.eye(len(sites))
    flows = [0.05 * (angles[start] - angles[end]) / distances[start, end] for start, end in lines]
    groups = [[bus] for bus in range(len(sites))]
    for number, line in enumerate(lines, len(sites)):
        for bus in line:
            groups[bus].append(number)
    return Instance.from_design(np.vstack([angles, flows]), s, prior=angles, groups=groups, noise=0.04)


def groups() -> None:
    if is_skipped("design-groups"):
        return
    columns = "problem", "s", "limit", "against the table", "", "the table's efficiency", "nodes", "time"
    heading("Designs with several rows for each candidate", *columns)
    makers = {"triaxial": triaxial, "buses": buses}
    for case in data.table("groups"):
        kind, n = case["name"].split("-")
        if kind not in makers:
            continue
        sites = np.random.default_rng(int(case["seed"])).random((int(n), 2))
        for limit in (SHORT_LIMIT, PROOF_LIMIT) if kind == "triaxial" else (SHORT_LIMIT,):
            random = np.random.default_rng(int(case["seed"]))
            found = run(partial(makers[kind], sites, int(case["s"]), random), time_limit=limit)
            cells = found.against(float(case["search"])), found.proof(), case["efficiency"], f"{found.result.nodes:,}"
            row(case["name"], case["s"], duration(limit), *cells, duration(found.seconds))


def greedy_in_numpy(rows: Floats, s: int) -> None:
    """Greedy with the prior I, in single precision."""
    single = rows.astype(np.float32)
    inverse = np.eye(single.shape[1], dtype=np.float32)
    variances = np.einsum("ia,ia->i", single, single)
    for _ in range(s):
        pick = variances.argmax()
        solved = inverse @ single[pick] / np.sqrt(1 + variances[pick])
        inverse -= np.outer(solved, solved)
        variances -= np.square(single @ solved)
        variances[pick] = -1


def many_rows() -> None:
    random = np.random.default_rng(0)
    heading("500 runs from 2,000 x 6 rows with any repeats, for 1 s", "criterion", "efficiency")
    rows = random.standard_normal((2000, 6))
    criteria: list[Any] = ["D", "A", "I"]
    for criterion in criteria:
        found = run(partial(Instance.from_design, rows, 500, criterion=criterion, repeats=500), time_limit=SHORT_LIMIT)
        row(criterion, f"{found.result.efficiency:.6f}")

    columns = "as", "making the instance", "greedy", "greedy against numpy's", "greedy's value", "gap after 10 s"
    heading("1,000 of 200,000 rows of 64", *columns)
    rows = random.standard_normal((200_000, 64))
    start = time.process_time()
    greedy_in_numpy(rows, 1000)
    in_numpy = time.process_time() - start
    makers = {
        "a design with the prior I": partial(Instance.from_design, rows, 1000, prior=np.eye(64)),
        "features with nugget 1": partial(Instance.from_features, rows, 1000, nugget=1.0),
    }
    for name, make in makers.items():
        start = time.process_time()
        instance = make()
        made = time.process_time()
        value = Solver(instance).search("greedy").value
        in_greedy = time.process_time() - made
        result = augfact.solve(instance, time_limit=10)
        times = duration(made - start), duration(in_greedy), f"{in_greedy / in_numpy:.2f}"
        row(name, *times, f"{value:.4f}", f"{result.upper - result.value:.4f}")
