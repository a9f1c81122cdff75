"""The keys' marks, and the places that show the everyday keys first."""

import dataclasses
import hashlib
import re
import tomllib

import pytest
import tomli_w
from helpers import REFERENCE, ROOT, scenario

from bimodal.experiments.ranking import _checked_digest
from bimodal.model import Scenario
from bimodal.model.scenario.marks import Audience, Mark
from bimodal.model.scenario.scenario import KEYS, fingerprint
from bimodal.model.starter.draft import Draft

MARKS = {name: key.metadata["mark"] for name, key in KEYS.items()}
EVERYDAY = [name for name, mark in MARKS.items() if mark.is_everyday]
MANUAL = (ROOT / "docs" / "scenarios.md").read_text(encoding="utf-8")


def everyday_for(audience):
    return [name for name in EVERYDAY if audience in MARKS[name].audiences]


def under(heading):
    return MANUAL.split(f"# {heading}\n")[1].split("\n#")[0]


def test_every_key_is_marked_and_few_are_everyday():
    assert all(isinstance(mark, Mark) and mark.audiences for mark in MARKS.values())
    assert len(EVERYDAY) <= 25
    assert all(0 < len(everyday_for(audience)) <= 16 for audience in Audience)


@pytest.mark.parametrize("audience", Audience)
def test_the_manual_begins_with_each_audiences_everyday_keys(audience):
    listed = re.findall(r"`(.+?)`", under(f"For a {audience}"))
    assert sorted(listed) == sorted(everyday_for(audience))


def test_the_manual_gives_every_keys_marks():
    rows = re.findall(r"^\| `(.+?)` \| .+? \| (.+?) \| (.+?) \|", under("Keys"), re.MULTILINE)
    assert rows == [
        (
            name,
            "**everyday**" if mark.is_everyday else "advanced",
            ", ".join(each for each in Audience if each in mark.audiences),
        )
        for name, mark in MARKS.items()
    ]


def test_a_saved_scenario_has_the_everyday_keys_then_the_changed_ones_then_the_rest():
    changes = {"fleet.size": 60, "dispatch.reassign": True, "costs.currency": "EUR"}
    text = scenario(changes).to_toml()
    lines = re.findall(r"^(?:# )?([\w.]+) (?:=|is not set)", text, re.MULTILINE)
    first = ["format_version", *EVERYDAY, "dispatch.reassign", "costs.currency"]
    assert lines == first + [name for name in KEYS if name not in first]
    assert [line for line in text.splitlines() if "# changed" in line] == [
        "fleet.size = 60  # changed from 40",
        "dispatch.reassign = true  # changed from false",
        'costs.currency = "EUR"  # changed',
    ]
    example = MANUAL.split("Some lines from such a file:\n\n```toml\n")[1].split("```")[0]
    assert set(example.splitlines()) <= set(text.splitlines())


@pytest.mark.parametrize(
    "values",
    [
        {"params": {"größe": 3.0, "count": 3, "huge": 1e300, "rows": [[1.0, "a"], [True]]}},
        {"costs.currency": 'a "b" \\ \nseed = 9 # €'},
        {"demand.per_hour": None},
        {"demand.extra": [[1, 2, 3, 4, 5], [0.1 + 0.2, 0, 0, 1e-9, 1]]},
        {"fleet.shifts": [{"size": 2, "depot": [1, 2]}, {"size": 1, "end": "10:00"}]},
        {"seed": 2**63 - 1, "demand.columns": {}},
    ],
    ids=lambda values: next(iter(values)),
)
def test_awkward_values_come_back_exactly(values):
    keys = scenario(values)
    assert repr(Scenario.from_toml(keys.to_toml())) == repr(keys)  # repr tells 3 from 3.0


def test_an_old_folders_scenario_is_saved_again_with_the_same_values():
    file = REFERENCE / "run_format_1" / "scenario.toml"
    old, new = (tomllib.loads(text) for text in (file.read_text(), Scenario.load(file).to_toml()))
    for name, value in old.items():
        assert value.items() <= new[name].items() if isinstance(value, dict) else value == new[name]


@pytest.mark.parametrize("name", ["paper", "feeder"])
def test_the_fingerprint_is_that_of_the_plain_tables_that_were_once_saved(name):
    keys = scenario({"params.reach_km": 3.0}, name)
    tables = dataclasses.asdict(
        keys, dict_factory=lambda pairs: {key: value for key, value in pairs if value is not None}
    )
    text = tomli_w.dumps({"format_version": 1, **tables})
    assert fingerprint(keys) == hashlib.sha256(text.encode()).hexdigest()[:10]


def test_a_ranking_names_a_policys_folder_by_the_fingerprint():
    policy = {"relocation.policy": "myopic"}
    assert _checked_digest("mine", policy) == fingerprint(scenario(policy))


def test_a_first_scenario_has_the_everyday_keys_first_in_each_table(tmp_path):
    draft = Draft({"region.zones": [2, 2], "region.bounds": [0, 0, 9, 9], "params.größe": 2})
    text = draft.text(tmp_path)
    assert list(tomllib.loads(text)["region"]) == ["bounds", "zones"]
    assert Scenario.from_toml(text) == draft.scenario


def test_a_parameter_can_be_added_to_a_saved_scenario():
    text = scenario({"params.a": 1}).to_toml() + "params.b = 3\n"
    assert dict(Scenario.from_toml(text).params) == {"a": 1, "b": 3}
