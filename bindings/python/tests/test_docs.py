"""The manual's examples, and the map example."""

import contextlib
import importlib
import re

import matplotlib.image
import pytest
from scipy.spatial.distance import pdist

from cluster import local_client
from support import ROOT

MANUAL = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PAGES = [str(path.relative_to(ROOT)) for path in MANUAL if "```python" in path.read_text()]


@pytest.mark.parametrize("page", PAGES)
def test_each_example_prints_what_the_page_says(page, capsys):
    text = (ROOT / page).read_text()
    examples = re.findall(r"```python\n(.*?)```(?:\n\n```text\n(.*?)```)?", text, re.S)
    assert len(examples) == text.count("```python") > 0
    with local_client(processes=False) if "dask" in page else contextlib.nullcontext() as client:
        names = {"client": client}
        for code, output in examples:
            exec(code, names)
            assert capsys.readouterr().out == output


def test_the_map_example_proves_its_network_and_draws_it(tmp_path, monkeypatch, capsys):
    monkeypatch.syspath_prepend(ROOT / "examples")
    example = importlib.import_module("stations")
    # Fewer than its own, so that the proof is quick.
    monkeypatch.setattr(example, "CANDIDATES", 60)
    monkeypatch.setattr(example, "STATIONS", 12)
    example.main(str(tmp_path / "map.png"))
    fields = {line.split()[0]: line.split()[1:] for line in capsys.readouterr().out.splitlines()}
    chosen, (sites, costs) = list(map(int, fields["sites"])), example.candidates()
    assert (chosen[:3], fields["efficiency"]) == (example.EXISTING, ["1.0000"])
    assert costs[chosen].sum() <= example.BUDGET
    assert pdist(sites[chosen[2:]]).min() >= example.SPACING
    assert example.variance_left(sites[chosen], sites[chosen]).max() < example.NUGGET
    assert matplotlib.image.imread(tmp_path / "map.png").std() > 0.1


def test_the_comparison_of_criteria_sends_the_entropy_to_the_coast(tmp_path, monkeypatch, capsys):
    monkeypatch.syspath_prepend(ROOT / "examples")
    example = importlib.import_module("criteria")
    for name, value in {"GRID_STEP": 14.0, "STATIONS": 4, "LENGTHS": [40], "SIZES": [4], "SECONDS": 60}.items():
        monkeypatch.setattr(example, name, value)
    example.main(str(tmp_path / "criteria.png"))
    rows = [line.strip("| ").split(" | ") for line in capsys.readouterr().out.splitlines()]
    coast, mean = ({row[0]: float(row[k]) for row in rows if row[0] in example.CRITERIA} for k in (1, 2))
    assert coast["entropy"] > coast["variance"]
    assert min(mean, key=mean.get) == "variance"
    assert matplotlib.image.imread(tmp_path / "criteria.png").std() > 0.1
