"""The keys' marks, and the places that show the everyday keys first."""

import re

import pytest
from helpers import ROOT

from bimodal.model.scenario.marks import Audience, Mark
from bimodal.model.scenario.scenario import KEYS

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
