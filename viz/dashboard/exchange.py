"""Files that come from the page, and those that go to it."""

import contextlib
import io
import re
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path, PureWindowsPath

from bimodal.model import BimodalModel, InputError, Scenario, simulate
from bimodal.model.readers.text import read_text
from bimodal.model.results.result import LATER_TABLES, TABLES
from bimodal.viz.dashboard.lesson_files import is_lesson, read_lesson
from bimodal.viz.dashboard.setting import Setting

MAX_UPLOAD_BYTES = 10_000_000


class Exchange:
    def __init__(self) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="bimodal-")

    def close(self) -> None:
        self._folder.cleanup()

    @contextlib.contextmanager
    def opened(self, name: str, content: bytes, current: Scenario) -> Iterator[Setting]:
        """A lesson, a scenario or trips. Messages name the file as the user knows it."""
        if len(content) > MAX_UPLOAD_BYTES:
            raise InputError(f"{name} is over {MAX_UPLOAD_BYTES / 1e6:g} MB. Use bimodal run.")
        safe = re.sub(r"[^\w. ()-]", "_", PureWindowsPath(name).name)[-60:].lstrip(".")
        file = Path(tempfile.mkdtemp(dir=self._folder.name), safe or "upload")
        file.write_bytes(content)
        try:
            if file.suffix.lower() != ".toml":
                yield Setting((_with_trips(current, file),))
            elif is_lesson(file):
                yield Setting.of(read_lesson(file, guard=_harmless_side))
            else:
                scenario = Scenario.from_toml(read_text(file, MAX_UPLOAD_BYTES), name)
                yield Setting((_harmless(scenario, name, current),))
        except InputError as error:
            file.unlink()
            raise InputError(str(error).replace(str(file), name)) from None

    def scenario_text(self, model: BimodalModel) -> str:
        """An uploaded request file goes by its bare name, to be kept beside the scenario."""
        names = {key: _saved_name(file) for key, file in self.uploads(model).items()}
        return model.settings.with_files(names).to_toml()

    def uploads(self, model: BimodalModel) -> dict[str, Path]:
        files = model.settings.input_files().items()
        return {key: file for key, file in files if file.is_relative_to(self._folder.name)}

    def scenarios_zip(self, models: list[BimodalModel]) -> bytes:
        """Both sides of a comparison."""
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
            for model, side in zip(models, "AB", strict=True):
                archive.writestr(f"{side}.toml", self.scenario_text(model))
            for file in self.uploads(models[0]).values():
                archive.write(file, _saved_name(file))
        return packed.getvalue()

    def results_zip(self, models: list[BimodalModel]) -> bytes:
        """The result folder of each whole run, even if the page has not played it to the end."""
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
            for model, side in zip(models, ["A/", "B/"] if len(models) > 1 else [""], strict=True):
                result = simulate(model.settings) if model.running else model.result()
                with tempfile.TemporaryDirectory() as folder:
                    result.save(Path(folder, "run"))
                    Path(folder, "run", "scenario.toml").write_text(
                        self.scenario_text(model), "utf-8"
                    )
                    for file in sorted(Path(folder, "run").iterdir()):
                        archive.write(file, side + file.name)
                for file in self.uploads(model).values():
                    archive.write(file, side + _saved_name(file))
        return packed.getvalue()


def _saved_name(file: Path) -> str:
    """The upload's own name, unless a result file has it."""
    return (
        f"uploaded-{file.name}"
        if file.name.lower() in {f"{t}.csv" for t in (*TABLES, *LATER_TABLES)}
        else file.name
    )


def _with_trips(current: Scenario, file: Path) -> Scenario:
    values = {"demand.file": file, "demand.extra": (), "demand.minutes": None}
    unset = [
        "demand.start",
        "demand.columns",
        "demand.statuses",
        "demand.od",
        "demand.places",
        *["region.bounds"] * (not current.region.roads),
    ]
    return current.with_values(values | dict.fromkeys(unset))


def _harmless_side(scenario: Scenario, base: Scenario) -> Scenario:
    """A side of an uploaded lesson may name no code, and no files but its built-in base's."""
    cure = "Start the page with: bimodal dashboard --lesson FILE"
    for key in scenario.code_keys():
        raise InputError(f"{key} names code, which an uploaded lesson may not. {cure}")
    for key, file in scenario.input_files().items():
        if file != base.input_files().get(key):
            raise InputError(f"{key} names a file, which an uploaded lesson may not. {cure}")
    return scenario


def _harmless(scenario: Scenario, name: str, current: Scenario) -> Scenario:
    """An uploaded scenario may name no code, and only files that the run in hand has open."""
    for key in scenario.code_keys():
        raise InputError(
            f"{name}: {key} names code, which an uploaded scenario may not. "
            "Start the page with: bimodal dashboard SCENARIO"
        )
    in_use = current.input_files()
    for key, file in scenario.input_files().items():
        if key not in in_use or file.name not in (in_use[key].name, _saved_name(in_use[key])):
            cure = "Open that file here first, or start" if key == "demand.file" else "Start"
            raise InputError(
                f"{name}: {key} names the file {file.name}, and an uploaded scenario may not read "
                f"files. {cure} the page with: bimodal dashboard SCENARIO"
            )
    return scenario.with_files({key: in_use[key] for key in scenario.input_files()})
