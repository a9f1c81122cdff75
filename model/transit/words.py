"""What to call the transit in a sentence. Ours are written for trains, as the paper's are."""

import re
from dataclasses import dataclass

from bimodal.agents.support.transit import TransitNetwork
from bimodal.model.scenario.world_keys import TransitKeys

_FOR_BUSES = {
    "on the platform": "at the stop",
    "on a platform": "at a stop",
    "on platforms": "at stops",
    "platforms": "stops",
    "platform": "stop",
    "stations": "stops",
    "station": "stop",
    "railway": "bus network",
    "trains": "buses",
    "train": "bus",
}
# Not within the name of a key, a column or a file, such as trains.csv or transit.station_min.
_WORD = re.compile(rf"(?<![\w.])({'|'.join(_FOR_BUSES)})(?!\w|\.\w)", re.IGNORECASE)


@dataclass(frozen=True)
class TransitWords:
    buses_only: bool = False

    def __call__(self, sentence: str) -> str:
        """One of our own sentences, in this town's words. Put a user's names in afterwards."""
        return _WORD.sub(_for_buses, sentence) if self.buses_only else sentence


def _for_buses(found: re.Match[str]) -> str:
    word = _FOR_BUSES[found[0].lower()]
    return word.capitalize() if found[0][0].isupper() else word


def words_for(keys: TransitKeys, transit: TransitNetwork | None) -> TransitWords:
    """With the transit switched off, only its keys can tell."""
    if transit:
        return TransitWords(not any(site.rail for site in transit.stations))
    return TransitWords(bool(keys.feeds) and set(keys.modes) == {"bus"})
