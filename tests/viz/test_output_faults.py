"""Reports and exports: none is left out of date or damaged, and names appear as they were given."""

import contextlib
import os
import shutil
import sqlite3
from dataclasses import replace

import pandas as pd
import pytest
from helpers import TINY, scenario

from bimodal.model import InputError, Result, export_run, simulate
from bimodal.viz import report
from bimodal.viz.figures.style import new_axes
from bimodal.viz.reports.page import Page

QUICK = TINY | {"relocation.policy": "waiting"}


@pytest.fixture(scope="module")
def result():
    return simulate(scenario(QUICK))


@pytest.fixture
def run(result, tmp_path):
    result.save(tmp_path / "run")
    return tmp_path / "run"


def names_in(folder):
    return {file.name for file in folder.iterdir()}


def small_report(folder):
    """As `report` writes it, but with one empty figure."""
    page = Page(folder, "A report")
    page.figure("waits", new_axes(size=(1, 1))[0, 0].figure, "Nothing")
    return page.write()


def editing(package, mode):
    """A connection with an edit under way, as QGIS has."""
    editor = sqlite3.connect(package)
    editor.execute(f"pragma journal_mode={mode}")
    editor.execute("create table styles(qml text)")
    editor.execute("insert into styles values ('mine')")
    return editor


def query(package, question):
    with contextlib.closing(sqlite3.connect(package)) as database:
        return database.execute(question).fetchall()


@pytest.mark.parametrize("mode", ["wal", "delete"])
def test_an_export_does_not_replace_a_geopackage_that_is_being_edited(run, mode):
    package, _ = export_run(run)
    with contextlib.closing(editing(package, mode)) as editor:
        with pytest.raises(InputError, match=r"run\.gpkg seems to be open.*Close it"):
            export_run(run)
        editor.commit()
    assert query(package, "select * from styles") == [("mine",)]
    export_run(run)
    assert query(package, "pragma integrity_check") == [("ok",)]


@pytest.mark.skipif(os.name == "nt", reason="Windows does not let an open database be copied")
def test_the_log_that_a_crash_left_does_not_damage_an_export(run, tmp_path):
    package, _ = export_run(run)
    with contextlib.closing(editing(package, "wal")) as editor:
        editor.commit()
        crashed = shutil.copytree(run, tmp_path / "crashed")
        alone = shutil.copytree(run, tmp_path / "alone", ignore=shutil.ignore_patterns("*.gpkg"))
    package, _ = export_run(crashed)
    assert "run.gpkg-wal" not in names_in(crashed)
    assert query(package, "pragma integrity_check") == [("ok",)]
    with pytest.raises(InputError, match=r"delete run\.gpkg-wal"):
        export_run(alone)


def test_overwriting_removes_the_old_report_and_exports_and_nothing_else(result, run, caplog):
    before = names_in(run)
    report(run)
    export_run(run)
    shutil.copy(run / "waits.png", run / "waits of 6 vehicles.png")
    (run / "difference.png").write_text("mine, under a name that a report can have too")
    result.save(run, overwrite=True)
    assert names_in(run) == before | {"waits of 6 vehicles.png", "difference.png"}
    assert "removed: report.html, run.gpkg, tracks.geojson" in caplog.text
    assert "out of date" not in caplog.text


def test_files_that_were_edited_or_are_open_stay_and_are_named(result, run, caplog):
    small_report(run)
    package, _ = export_run(run)
    (run / "waits.svg").write_text("retouched")
    (run / "run.gpkg-wal").write_text("an edit")
    result.save(run, overwrite=True)
    assert ((run / "waits.svg").read_text(), package.exists()) == ("retouched", True)
    assert not names_in(run) & {"report.html", "waits.png", "tracks.geojson"}
    assert "earlier results: run.gpkg, waits.svg." in caplog.text


def test_the_report_of_an_earlier_version_is_said_to_be_out_of_date(result, run, caplog):
    (run / "report.html").write_text("from a version that kept no list")
    result.save(run, overwrite=True)
    assert (run / "report.html").exists()
    assert "out of date, because they show the earlier results: report.html" in caplog.text


@pytest.mark.parametrize("from_inside", [False, True])
def test_a_table_that_only_the_old_run_had_is_removed(result, tmp_path, monkeypatch, from_inside):
    folder = tmp_path / "run"
    fit = pd.DataFrame({"observed_min": [1.0]})
    replace(result, speed_fit=fit, summary=result.summary | {"speed_bias": 0}).save(folder)
    assert len(Result.load(folder).speed_fit) == 1
    if from_inside:
        monkeypatch.chdir(folder)
    result.save(folder, overwrite=True)
    assert "speed_fit.csv" not in names_in(folder)
    (folder / "speed_fit.csv").write_text("mine")
    result.save(folder, overwrite=True)
    assert (folder / "speed_fit.csv").read_text() == "mine"


def test_a_sizing_that_found_no_fleet_does_not_export_an_older_run(run):
    (run.parent / "size.json").write_text('{"fleet_size": null}')
    with pytest.raises(InputError, match="found no fleet"):
        export_run(run.parent)
