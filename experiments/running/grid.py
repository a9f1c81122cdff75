"""What a sweep runs: settings crossed with seeds."""

import itertools
import json
import logging
import numbers
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from bimodal.experiments.running.functions import Functions, unpickled
from bimodal.model import InputError, Scenario
from bimodal.model.inputs import check_files
from bimodal.model.policies import make_policies
from bimodal.model.scenario.conditions import Facts
from bimodal.model.scenario.effects import check_promises, key_notes, sweep_notes
from bimodal.model.world import build_world

MAX_RUNS = 1_000_000
_WORLD_KEYS = ("region.", "demand.", "transit.", "files.", "fleet.", "service.", "travellers.")


@dataclass(frozen=True)
class Grid:
    base: Scenario
    settings: list[dict[str, Any]]
    seeds: list[int]
    functions: Functions = field(default_factory=Functions)

    @classmethod
    def of(
        cls,
        base: Scenario,
        vary: Mapping[str, Iterable[Any]] | Sequence[Mapping[str, Any]],
        seeds: int | Iterable[int],
    ) -> "Grid":
        if isinstance(seeds, numbers.Integral):
            seeds = range(base.seed, base.seed + int(seeds))
        seeds = list(itertools.islice(seeds, MAX_RUNS + 1))  # type: ignore[arg-type]
        if not seeds or len(set(seeds)) < len(seeds):
            raise InputError("A sweep needs at least one seed, and each only once. Set --seeds.")
        for seed in (min(seeds), max(seeds)):
            base.with_values({"seed": seed})
        changes = list(itertools.islice(_crossed(vary), MAX_RUNS // len(seeds) + 1))
        if not 0 < len(changes) * len(seeds) <= MAX_RUNS:
            raise InputError(f"A sweep has 1 to {MAX_RUNS:,} runs. Check the values and the seeds.")
        functions = Functions()
        changes = [functions.named(change) for change in changes]
        keys = list(dict.fromkeys(key for change in changes for key in change))
        if "seed" in keys:
            raise InputError("seed cannot be varied as a key. Give --seeds instead.")
        scenarios = (base.with_values(change) for change in changes)
        settings = [{key: scenario.get(key) for key in keys} for scenario in scenarios]
        seen: set[str] = set()
        for setting in settings:
            if repr(setting) in seen:
                raise InputError(f"The setting {describe(setting)} is there twice. Remove one.")
            seen.add(repr(setting))
        return cls(base, settings, [int(seed) for seed in seeds], functions)

    def __len__(self) -> int:
        return len(self.settings) * len(self.seeds)

    def scenario(self, run: int) -> Scenario:
        setting, seed = divmod(run, len(self.seeds))
        return self.base.with_values({**self.settings[setting], "seed": self.seeds[seed]})

    def labels(self, run: int) -> dict[str, Any]:
        """The columns that say which run a row is."""
        setting, seed = divmod(run, len(self.seeds))
        cells = {key: _cell(value) for key, value in self.settings[setting].items()}
        return cells | {"seed": self.seeds[seed]}

    def scenarios(self) -> list[Scenario]:
        """One for each setting."""
        return [self.scenario(run) for run in range(0, len(self), len(self.seeds))]

    def validate(self) -> None:
        """Read every file and load every policy now, and not hours into the sweep."""
        known: dict[str, Facts] = {}  # by the keys that shape the world
        every, told = [], set[str]()

        def tell(notes: Iterable[str]) -> None:
            for note in sorted(set(notes) - told):
                told.add(note)
                logging.getLogger("bimodal").warning("Note: %s", note)

        for setting, scenario in zip(self.settings, self.scenarios(), strict=True):
            shape = repr([value for key, value in setting.items() if key.startswith(_WORLD_KEYS)])
            try:
                check_files(scenario)
                make_policies(scenario, unpickled(self.functions.of(scenario)))
                if shape not in known:
                    world = build_world(scenario)
                    known[shape] = world.facts
                    tell(world.notes)
                every.append(facts := replace(known[shape], scenario=scenario))
                check_promises(facts)
                tell(key_notes(facts))
            except InputError as error:
                raise InputError(
                    f"With {describe(setting)}: {error}" if setting else error
                ) from None
        tell(sweep_notes(every, list(self.settings[0])))


def describe(setting: Mapping[str, Any]) -> str:
    return ", ".join(f"{key}={_cell(value)}" for key, value in setting.items())


def _crossed(vary: Mapping[str, Any] | Sequence[Mapping[str, Any]]) -> Iterable[Mapping[str, Any]]:
    if not isinstance(vary, Mapping):
        return vary
    for key, values in vary.items():
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise InputError(f"{key} is varied over {values!r}. Give a list of values.")
    return (dict(zip(vary, row, strict=True)) for row in itertools.product(*vary.values()))


def _cell(value: Any) -> Any:
    if value is None:
        return "none"
    return json.dumps(value) if isinstance(value, tuple | list | dict) else value
