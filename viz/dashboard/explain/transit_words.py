"""Our sentences are written for trains. These put them into the words of a passenger's own ride."""

import re
from collections.abc import Callable, Iterable

from bimodal.model.transit.words import TransitWords
from bimodal.model.world import World

Words = Callable[[str], str]  # for our own sentences: put a user's names in afterwards

_FOR_BOTH = {
    "the train": "transit",
    "train": "transit",
    "Train": "Transit",
    "platform": "stop",
    "station": "stop",
}


def words_on(world: World, lines: Iterable[str] = ()) -> Words:
    """For a trip on these lines. With none, for a trip on any of the town's."""
    if world.words.buses_only:
        return world.words
    named = set(lines) - {""}
    rail = {line.rail for line in world.lines if line.name in named or not named}
    return _for_both if len(rail) > 1 else TransitWords(buses_only=rail == {False})


def _for_both(sentence: str) -> str:
    return re.sub(rf"\b({'|'.join(_FOR_BOTH)})\b", lambda found: _FOR_BOTH[found[0]], sentence)
