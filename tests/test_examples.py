import re
import subprocess
import sys

import nbclient
import nbformat
import pytest
from helpers import ROOT


@pytest.mark.slow
@pytest.mark.parametrize("name", ["fleet_size", "headway"])
def test_the_batch_scripts(name, tmp_path):
    script = ROOT / "examples" / f"{name}.py"
    printed = subprocess.check_output([sys.executable, script], cwd=tmp_path, text=True)
    assert "mean_journey_min" in printed
    assert (tmp_path / f"{name}.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_the_notebook(tmp_path):
    notebook = nbformat.read(ROOT / "examples" / "tour.ipynb", 4)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    assert "image/png" in notebook.cells[-1].outputs[-1].data


@pytest.mark.parametrize(
    "file", sorted((ROOT / "examples" / "policies").glob("*.py")), ids=lambda f: f.stem
)
def test_the_how_to_shows_each_policy_as_it_is(file):
    code = file.read_text(encoding="utf-8").split('"""')[2].strip()
    assert code in (ROOT / "docs" / "own-policies.md").read_text(encoding="utf-8")


def test_links_between_pages_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
