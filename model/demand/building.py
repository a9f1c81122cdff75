"""Makes the requests from the demand's keys and what was read from its files."""

from collections import Counter

from bimodal.model.demand.flows import Flows, flow_requests
from bimodal.model.demand.gravity import gravity_requests
from bimodal.model.demand.landing import Ground
from bimodal.model.demand.parties import Room
from bimodal.model.demand.poisson import poisson_requests
from bimodal.model.demand.requests import Requests
from bimodal.model.demand.timing import Profile
from bimodal.model.demand.trip_file import Trips, usable_requests
from bimodal.model.readers.demand.places import Places
from bimodal.model.readers.text import Reading
from bimodal.model.scenario.world_keys import DemandKeys
from bimodal.model.support.streams import stream

DemandSource = Trips | Flows | Places | None


def build_requests(
    keys: DemandKeys,
    source: DemandSource,
    profile: Profile,
    ground: Ground,
    room: Room,
    seed: int,
    reading: Reading,
) -> tuple[Requests, Counter[str]]:
    """The requests, and the rows of their file that were skipped, by reason."""
    rng = stream(seed, "demand")
    if source is None:
        if keys.on_streets and ground.kerbs is not None:
            reading.note(
                "No demand was given: the requests are made up, and spread over the streets."
            )
        return poisson_requests(keys, profile, ground, rng), Counter()
    if isinstance(source, Places):
        return gravity_requests(source, keys, profile, ground, rng, reading), Counter()
    if isinstance(source, Flows):
        requests, skipped = flow_requests(source, keys, profile, ground, rng, reading)
    else:
        requests, skipped = usable_requests(source, keys, room, ground, rng)
    if skipped and not len(requests):
        (reason, count), key = skipped.most_common(1)[0], "demand.od" if keys.od else "demand.file"
        reading.note(f"No row of {key} could be used: {count:,} are rows {reason}.")
    return requests, skipped
