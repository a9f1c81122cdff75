import re
import runpy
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


@pytest.mark.parametrize(
    ("name", "said"),
    [("impatient_passengers", r"[1-9]\d* of 202 cancel"), ("breakdowns", r"[1-9]\d* of 40")],
)
def test_the_subclasses(name, said, capsys):
    script = ROOT / "examples" / f"{name}.py"
    runpy.run_path(script, run_name="__main__")
    assert re.search(said, capsys.readouterr().out)
    assert len(script.read_text(encoding="utf-8").splitlines()) < 40


@pytest.mark.slow
def test_the_study_on_the_town(tmp_path, write):
    town = ROOT / "model" / "builtin" / "town"
    rows = [
        f"{-30.06 + 0.02 * k},{39.975 + 0.025 * j},{100 + 50 * j},{10 + k**2}"
        for k in range(7)
        for j in range(3)
    ]
    places = write("places.csv", "\n".join(["lon,lat,residents,jobs", *rows]))
    files = [tmp_path / "study", town / "roads", town / "gtfs", places]
    command = [
        sys.executable,
        ROOT / "examples" / "city_study.py",
        *files,
        "demand.per_hour=60",
        "demand.minutes=45",
    ]
    sizes = re.findall(r"(\d+) vehicles", subprocess.check_output(command, text=True))
    page = (tmp_path / "study" / "with-transit" / "report.html").read_text(encoding="utf-8")
    assert re.findall(r"needs (\d+) vehicles", page) == sizes
    for words in ("A trip in its vehicles costs", "With no service", "by its residents"):
        assert words in page


@pytest.mark.slow
def test_the_learnt_policy_beats_waiting():
    command = [sys.executable, ROOT / "examples" / "learn_relocation.py", "3"]
    assert "Against waiting: cost -" in subprocess.check_output(command, text=True)


@pytest.mark.slow
def test_the_notebook(tmp_path):
    notebook = nbformat.read(ROOT / "examples" / "tour.ipynb", 4)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    assert "image/png" in notebook.cells[-1].outputs[-1].data
    shown = [
        output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])
    ]
    assert "<th" in shown[0]["text/html"]
    assert any("application/vnd.jupyter.widget-view+json" in each for each in shown)


@pytest.mark.parametrize(
    "file", sorted((ROOT / "examples" / "policies").glob("*.py")), ids=lambda f: f.stem
)
def test_the_how_to_shows_each_policy_as_it_is(file):
    code = file.read_text(encoding="utf-8").split('"""')[2].strip()
    assert code in (ROOT / "docs" / "own-policies.md").read_text(encoding="utf-8")


def test_the_programs_in_the_page_on_mesa(capsys):
    page = (ROOT / "docs" / "mesa.md").read_text(encoding="utf-8")
    for program in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(program, {"__name__": "page"})
    impatient, hotels = re.findall(r"Requests +(\d+): (.*)", capsys.readouterr().out)
    assert "cancelled" in impatient[1]
    assert int(hotels[0]) > int(impatient[0])


def test_links_between_pages_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
