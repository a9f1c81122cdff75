"""What the page says of a run before it starts, in the words of its town."""

from pathlib import PurePath

from bimodal.model.transit.words import TransitWords
from bimodal.model.world import World
from bimodal.viz.dashboard.messages import in_the_pages_words

_MADE_UP = "The demand is made up: requests come at random."


def transit_words(world: World) -> dict[str, str]:
    """For the page's own sentences. `other` is a vehicle of a line that is not a railway."""
    words = world.words
    others = TransitWords(tuple(mode for mode in words.modes if mode != "rail"))
    return {
        "one": words("a train"),
        "way": words("by train"),
        "other": others("train"),
        "otherStop": others.stop,
    }


def about(world: World) -> str:
    """The one sentence that says what is on the screen."""
    ways = "from door to door, or to and from a train"
    if not world.transit or world.scenario.dispatch.mode_choice == "direct":
        ways = "from door to door"
    elif world.scenario.service.feeder_only:
        ways = "to and from a train"
    return world.words(f"A simulation of shared vans that carry people {ways}.")


def notes(world: World) -> list[str]:
    """Where the demand comes from, and then all that was guessed or left out."""
    demand, own = world.scenario.demand, list(world.notes)
    if demand.places:
        own.insert(0, "The demand is made up, from where people live and work.")
    elif file := demand.file or demand.od:
        own.insert(0, f"The demand comes from {PurePath(file).name}.")
    else:
        own = [_MADE_UP, *(note for note in own if "the requests are made up" not in note)]
    own += [
        f"Rows of the trip file skipped: {count:,} {why}." for why, count in world.skipped.items()
    ]
    return [in_the_pages_words(note, world.words) for note in own]
