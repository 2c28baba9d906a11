"""The manual's examples, and the map example."""

import contextlib
import re
import subprocess
import sys

import matplotlib.image
import pytest

from cluster import local_client
from support import ROOT

PAGES = sorted(path.name for path in (ROOT / "docs").glob("python*.md"))


@pytest.mark.parametrize("page", PAGES)
def test_each_example_prints_what_the_page_says(page, capsys):
    text = (ROOT / "docs" / page).read_text()
    examples = re.findall(r"```python\n(.*?)```\n\n```text\n(.*?)```", text, re.S)
    assert len(examples) == text.count("```python") > 0
    with local_client(processes=False) if "dask" in page else contextlib.nullcontext() as client:
        names = {"client": client}
        for code, output in examples:
            exec(code, names)
            assert capsys.readouterr().out == output


def test_the_map_example_proves_its_network_and_draws_it(tmp_path):
    command = [sys.executable, ROOT / "examples/stations.py", tmp_path / "map.png"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    fields = {line.split()[0]: line.split()[1:] for line in lines}
    assert (fields["sites"][:3], fields["efficiency"]) == (["0", "1", "2"], ["1.0000"])
    assert int(fields["cost"][0]) <= int(fields["cost"][2])
    assert matplotlib.image.imread(tmp_path / "map.png").std() > 0.1
