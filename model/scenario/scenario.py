"""A scenario: every value that fixes a run."""

import hashlib
import os
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import Field, dataclass, field, fields, replace
from pathlib import Path
from typing import Any

import tomli_w

from bimodal.agents.support.errors import InputError
from bimodal.model.readers.text import read_text
from bimodal.model.scenario import conditions as when
from bimodal.model.scenario.checks import (
    Number,
    PolicyName,
    Section,
    key,
    parameters,
    path,
    paths,
    suggestion,
)
from bimodal.model.scenario.file_keys import FileKeys
from bimodal.model.scenario.marks import RESEARCHER, TEACHER, advanced, everyday
from bimodal.model.scenario.policy_keys import DispatchKeys, FleetKeys, RelocationKeys
from bimodal.model.scenario.service_checks import area, stops
from bimodal.model.scenario.service_keys import CostKeys, FareKeys, ServiceKeys, TravellerKeys
from bimodal.model.scenario.world_checks import ColumnNames, grid_or_path
from bimodal.model.scenario.world_keys import (
    PAPER_PER_HOUR,
    DemandKeys,
    RegionKeys,
    TransitKeys,
)
from bimodal.model.scenario.writing import scenario_text
from bimodal.model.support.limits import MAX_SCENARIO_BYTES

FORMAT_VERSION = 1
BUILTIN_FOLDER = Path(__file__).parent.parent / "builtin"


@dataclass(frozen=True)
class Scenario(Section):
    """The settings of a run, checked as they are set. `Scenario()` is the paper's instance.

    Making a scenario reads none of the files that it names; building its world does.
    """

    seed: int = key(
        0,
        Number(0, 2**63, whole=True),
        "Fixes everything random in a run.",
        everyday(TEACHER, RESEARCHER),
    )
    region: RegionKeys = field(default_factory=RegionKeys)
    fleet: FleetKeys = field(default_factory=FleetKeys)
    demand: DemandKeys = field(default_factory=DemandKeys)
    transit: TransitKeys = field(default_factory=TransitKeys)
    dispatch: DispatchKeys = field(default_factory=DispatchKeys)
    relocation: RelocationKeys = field(default_factory=RelocationKeys)
    service: ServiceKeys = field(default_factory=ServiceKeys)
    files: FileKeys = field(default_factory=FileKeys)
    fares: FareKeys = field(default_factory=FareKeys)
    travellers: TravellerKeys = field(default_factory=TravellerKeys)
    costs: CostKeys = field(default_factory=CostKeys)
    params: Mapping[str, Any] | None = key(
        None,
        parameters,
        "Keyword arguments for policies of your own, as in params.reach_km = 3.",
        advanced(RESEARCHER),
        applies=[when.OWN_POLICY],
    )

    @staticmethod
    def builtin_names() -> list[str]:
        """The names that `load` takes in place of a file."""
        return sorted(file.stem for file in BUILTIN_FOLDER.glob("*.toml"))

    @classmethod
    def load(cls, source: str | os.PathLike[str] = "paper") -> "Scenario":
        """Open a built-in scenario by name, or a TOML file."""
        names = cls.builtin_names()
        file = BUILTIN_FOLDER / f"{source}.toml" if source in names else Path(source)
        if not file.is_file():
            raise InputError(
                f"There is no scenario file {source}. Give a TOML file, or one of "
                f"{', '.join(names)}.{suggestion(str(source), names)}"
            )
        return cls.from_toml(
            read_text(file, MAX_SCENARIO_BYTES), name=str(source), folder=file.parent
        )

    @classmethod
    def from_toml(cls, text: str, name: str = "scenario", folder: Path = Path()) -> "Scenario":
        """Read a scenario's text. Its paths are relative to `folder`."""
        try:
            table = tomllib.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(
                f"{name} is not valid TOML: {error}. Write key = value, with text in straight "
                "quotes, a point in decimals and / in paths."
            ) from None
        version = table.pop("format_version", FORMAT_VERSION)
        if version != FORMAT_VERSION:
            raise InputError(
                f"{name} has format_version {version!r}, but this bimodal reads "
                f"{FORMAT_VERSION}. Upgrade bimodal."
            )
        try:
            return cls().with_values(table, folder=folder)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None

    def with_values(self, values: Mapping[str, Any], folder: Path = Path()) -> "Scenario":
        """A copy with some keys changed, as in `{"fleet.size": 60}`. None unsets a key."""
        changes: dict[str, dict[str, Any]] = {}
        tables = {name: dict(self.get(name) or {}) for name in _TABLE_KEYS}
        for name, value in _flatten(values):
            if (table := name.rpartition(".")[0]) in tables:
                tables[table][name.rpartition(".")[2]] = value
                name, value = table, tables[table]
            if name not in KEYS:
                raise InputError(_unknown(name))
            section, _, item = name.rpartition(".")
            changes.setdefault(section, {})[item] = _anchored(name, value, folder)
        # The paper's rate must not scale an OD table unasked.
        demand = changes.get("demand", {})
        if _file_in("demand.od", demand.get("od")) and not self.demand.od:
            demand.setdefault(
                "per_hour", None if self.demand.per_hour == PAPER_PER_HOUR else self.demand.per_hour
            )
        top = changes.pop("", {})
        sections = {name: replace(getattr(self, name), **new) for name, new in changes.items()}
        # New shifts bring their own number of vehicles, unless a size comes with them.
        fleet = changes.get("fleet", {})
        if "shifts" in fleet and "size" not in fleet and (shifts := sections["fleet"].shifts):
            sections["fleet"] = replace(sections["fleet"], size=sum(s["size"] for s in shifts))
        return replace(self, **top, **sections)

    def get(self, name: str) -> Any:
        """The value of a key such as "fleet.size"."""
        table, _, entry = name.rpartition(".")
        if table in _TABLE_KEYS:
            return (self.get(table) or {}).get(entry)
        if name not in KEYS:
            raise InputError(_unknown(name))
        section, _, item = name.rpartition(".")
        return getattr(getattr(self, section) if section else self, item)

    def to_dict(self) -> dict[str, Any]:
        """Every key with its value, in the form that `with_values` takes."""
        return {name: self.get(name) for name in KEYS}

    def to_toml(self) -> str:
        """The text of a scenario file with every key: the everyday keys first, then the other
        keys that differ from their defaults, then the rest."""
        return scenario_text(self.to_dict(), KEYS, FORMAT_VERSION)

    def input_files(self) -> dict[str, Path]:
        """The files and folders that a run reads, by key. Policy files are among them. Those of
        a list go by their place in it, as in "transit.gtfs[0]"."""
        found: dict[str, str] = {}
        for name, value in self.to_dict().items():
            if isinstance(value, tuple) and KEYS[name].metadata["check"] is paths:
                found |= {f"{name}[{k}]": each for k, each in enumerate(value)}
            else:
                found[name] = _file_in(name, value)
        return {name: Path(file) for name, file in found.items() if file}

    def with_files(self, files: Mapping[str, str | os.PathLike[str]]) -> "Scenario":
        """A copy that finds some of its `input_files` elsewhere, the paths kept as given."""
        moved = self
        for label, file in files.items():
            name, _, place = label.rstrip("]").partition("[")
            if place:
                value = list(moved.get(name))
                value[int(place)] = os.fspath(file)
            else:
                value = self.get(name).replace(_file_in(name, self.get(name)), os.fspath(file), 1)
            section, _, item = name.rpartition(".")
            moved = replace(moved, **{section: replace(getattr(moved, section), **{item: value})})
        return moved

    def code_keys(self) -> list[str]:
        """The keys that name a user's code, which a run would import."""
        return [name for name in KEYS if _names_policy(name) and ":" in self.get(name)]


def _declared() -> Iterator[tuple[str, Field[Any]]]:
    for item in fields(Scenario):
        if "check" in item.metadata:
            yield item.name, item
        else:
            section: Any = item.default_factory
            yield from ((f"{item.name}.{inner.name}", inner) for inner in fields(section))


# Each field has a default, and "check", "help", "mark" and "applies" in its metadata.
KEYS = dict(_declared())
_TABLE_KEYS = [n for n, item in KEYS.items() if isinstance(item.metadata["check"], ColumnNames)]
_TABLE_KEYS += ["demand.statuses", "params"]
_MAY_NAME_A_FILE = (path, paths, grid_or_path, area, stops)
_SECTIONS = sorted({name.partition(".")[0] for name in KEYS if "." in name})


def parse_value(text: str) -> Any:
    """A value typed on the command line: TOML if it is that, or else plain text."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text.strip()


def fingerprint(scenario: Scenario) -> str:
    """A short name for a scenario's values, whatever the marks and the layout of `to_toml`.

    Saved rankings name their folders by it, so the text that is hashed must keep its form.
    """
    table: dict[str, Any] = {"format_version": FORMAT_VERSION}
    for name, value in scenario.to_dict().items():
        section, _, item = name.rpartition(".")
        if value is not None:
            (table.setdefault(section, {}) if section else table)[item] = value
    return hashlib.sha256(tomli_w.dumps(table).encode()).hexdigest()[:10]


def _flatten(values: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for name, value in values.items():
        if name in _SECTIONS and isinstance(value, Mapping):
            yield from ((f"{name}.{inner}", each) for inner, each in value.items())
        else:
            yield str(name), value


def _unknown(name: str) -> str:
    if name in _SECTIONS:
        inside = ", ".join(each for each in KEYS if each.startswith(f"{name}."))
        return f"{name} is a table, not a key. Its keys are {inside}."
    same_ending = [each for each in KEYS if each.endswith("." + name.rpartition(".")[2])]
    hint = suggestion(name, same_ending) or suggestion(name, [*KEYS, *_SECTIONS])
    if same_ending and "." not in name:
        hint = f" Did you mean {' or '.join(same_ending)}?"
    return f"Unknown key {name}.{hint or ' The tables are ' + ', '.join(_SECTIONS) + '.'}"


def _names_policy(name: str) -> bool:
    return isinstance(KEYS[name].metadata["check"], PolicyName)


def _file_in(name: str, value: Any) -> str:
    """The path that a key's value holds, if it holds one."""
    if not isinstance(value, str) or value.lower() == "none" or "\0" in value:
        return ""
    if _names_policy(name):
        source = value.rpartition(":")[0]
        return source if source.endswith(".py") else ""
    return value if KEYS[name].metadata["check"] in _MAY_NAME_A_FILE else ""


def _anchored(name: str, value: Any, folder: Path) -> Any:
    """Make a path absolute, so that the scenario means the same from any working directory."""
    if isinstance(value, list | tuple) and KEYS[name].metadata["check"] is paths:
        return [_anchored(name, each, folder) for each in value]
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if file := _file_in(name, value):
        return value.replace(file, os.path.abspath(folder / os.path.expanduser(file)), 1)
    return value
