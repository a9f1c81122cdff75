"""What to call the transit in a sentence. Ours are written for trains, as the paper's are.

Text that is written before a town is known, such as a key's help or a note on a file, says
"transit" and "transit stop" instead.
"""

import contextlib
import functools
import re
from pathlib import Path

from bimodal.agents.support.errors import InputError
from bimodal.agents.support.transit import TransitNetwork
from bimodal.model.readers.gtfs.feed import Feed
from bimodal.model.readers.gtfs.service_days import MODES, modes_of
from bimodal.model.readers.text import Reading
from bimodal.model.scenario.world_keys import TransitKeys

# One vehicle of each mode, and several.
_VEHICLES = {
    "rail": ("train", "trains"),
    "bus": ("bus", "buses"),
    "ferry": ("ferry", "ferries"),
    "aerial": ("cable car", "cable cars"),
}


class TransitWords:
    def __init__(self, modes: tuple[str, ...] = ("rail",), *, buses_only: bool = False) -> None:
        self.modes = ("bus",) if buses_only else modes  # empty if they are not known

    @property
    def buses_only(self) -> bool:
        return self.modes == ("bus",)

    @property
    def stop(self) -> str:
        """For where "stop" alone could be taken for a stop of the fleet's vehicles."""
        return "station" if self.modes == ("rail",) else f"{_kind(self.modes)} stop"

    def __call__(self, sentence: str) -> str:
        """One of our own sentences, in this town's words. Put a user's names in afterwards."""
        if self.modes == ("rail",):
            return sentence
        phrases = _phrases(self.modes)

        def reworded(found: re.Match[str]) -> str:
            phrase = phrases[found[0].lower()]
            return phrase.capitalize() if found[0][0].isupper() else phrase

        # Not within the name of a key, a column or a file, such as trains.csv or train_min.
        pattern = rf"(?<![\w.])({'|'.join(phrases)})(?!\w|\.\w)"
        return re.sub(pattern, reworded, sentence, flags=re.IGNORECASE)


def _kind(modes: tuple[str, ...]) -> str:
    """The word in "by bus" and "bus stop"."""
    return _VEHICLES[modes[0]][0] if len(modes) == 1 else "transit"


@functools.cache
def _phrases(modes: tuple[str, ...]) -> dict[str, str]:
    """What takes the place of each of our phrases. A longer one comes before its parts."""
    kind = _kind(modes)
    one = _listed([_VEHICLES[mode][0] for mode in modes], "or") or "transit vehicle"
    several = _listed([_VEHICLES[mode][1] for mode in modes], "and") or "transit vehicles"
    return {
        "by train or bus": f"by {kind}",
        "by train": f"by {kind}",
        "no train": f"no {kind}",
        "on trains": f"on {several if len(modes) == 1 else kind}",
        "train or bus": one,
        "trains and buses": several,
        "trains": several,
        "train": one,
        "on the platform": "at the stop",
        "on a platform": "at a stop",
        "on platforms": f"at {kind} stops",
        "platforms": "stops",
        "platform": "stop",
        "stations": "stops",
        "station": "stop",
        "railways": f"{kind} lines",
        "railway": f"{kind} network",
    }


def _listed(words: list[str], joint: str) -> str:
    return f" {joint} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def words_by_keys(keys: TransitKeys) -> TransitWords:
    """With no look at the feeds, which may have gone. They need not have every mode that the keys
    allow, so several modes are just "transit"."""
    modes = _allowed_modes(keys)
    return TransitWords(modes if len(modes) == 1 else ())


def words_for(keys: TransitKeys, transit: TransitNetwork | None) -> TransitWords:
    """For a town whose files are at hand. Its transit may be switched off."""
    if keys.enabled and transit is None:  # it gave no file of its transit
        return TransitWords(())
    modes = _allowed_modes(keys)
    if len(modes) > 1:
        with contextlib.suppress(InputError):  # a feed that is switched off need not be sound
            offered = {
                mode for feed in keys.feeds for mode in modes_of(Feed(Path(feed), Reading()))
            }
            if transit and not any(site.rail for site in transit.stations):
                offered -= {"rail"}
            return TransitWords(tuple(mode for mode in modes if mode in offered))
    return words_by_keys(keys)


def _allowed_modes(keys: TransitKeys) -> tuple[str, ...]:
    if not keys.feeds:  # lines are railways
        return ("rail",)
    route_types = {
        each for mode in keys.modes for each in (MODES[mode] if isinstance(mode, str) else [mode])
    }
    return tuple(mode for mode in _VEHICLES if MODES[mode] & route_types)
