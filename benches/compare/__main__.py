"""Usage: python -m compare [PART ...]. Prints Markdown tables."""

import sys

import numpy as np
import threadpoolctl

from . import baseline, calls, data, designs, groups, hard, large, peers, proofs, scale, variance

PARTS = {
    "calls": calls.evaluations,
    "relax": calls.maximisations,
    "cuts": calls.concurrent_cuts,
    "jobs": scale.jobs,
    "growth": scale.growth,
    "tuned": proofs.tuned,
    "proofs": proofs.classics,
    "sizes": proofs.all_sizes,
    "hard": hard.networks,
    "unproven": hard.unproven,
    "few": hard.few_picks,
    "constrained": hard.constrained,
    "sides": hard.many_constraints,
    "baseline": baseline.compare,
    "sites": large.sites,
    "million": large.million,
    "tables": large.tables,
    "pnod": designs.pnod,
    "grids": designs.grids,
    "design-groups": designs.groups,
    "mutual": groups.mutual,
    "groups": groups.groups,
    "many-rows": designs.many_rows,
    "variance": variance.matrices,
    "trace": variance.traces,
    "kriging": variance.sites,
    "kriging-million": variance.million,
    "kriging-observed": variance.observed,
    "peers": peers.compare,
    "threads": proofs.threads,
    "optima": proofs.every_size,
    "open": proofs.open_problems,
}

chosen = sys.argv[1:] or [name for name in PARTS if name != "open"]
if unknown := set(chosen) - set(PARTS):
    sys.exit(f"no such part: {', '.join(unknown)}; choose from {', '.join(PARTS)}")
threadpoolctl.threadpool_limits(1)
for blas in threadpoolctl.threadpool_info():
    print(f"numpy {np.__version__}, {blas['internal_api']} {blas['version']}, kernel {blas.get('architecture')}")
for name in chosen:
    module = PARTS[name].__module__
    if module in (proofs.__name__, hard.__name__, peers.__name__) and not data.present():
        print(f"\nSKIPPED {name}: {data.MISSING}")
    elif (
        name in ("tuned", "optima", "variance", "trace")
        or module in (hard.__name__, baseline.__name__, groups.__name__)
    ) and not (data.FOLDER / "reference").is_dir():
        print(f"\nSKIPPED {name}: the reference tables are not in {data.FOLDER}")
    else:
        PARTS[name]()
