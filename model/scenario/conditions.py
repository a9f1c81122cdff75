"""When a key applies. Each key lists its conditions, and every "does not apply" comes from them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

DEMAND_KEYS = ("demand.file", "demand.od", "demand.places")
LIMIT_KEYS = tuple(
    f"dispatch.max_{each}" for each in ("wait_min", "ride_min", "ride_factor", "ride_extra_min")
)
REACTION_KEYS = tuple(f"travellers.{each}_by_wait" for each in ("decline", "cancel", "no_show"))
_OWN = "python:own"  # stands for a policy that was given as a function


@dataclass(frozen=True)
class Facts:
    """A scenario, and what only its files can show. What is not known is None."""

    scenario: Any  # a Scenario, whose keys import this file
    own_policies: tuple[str, ...] = ()  # the keys whose policy was given in Python
    has_trains: bool | None = None
    roads_have_speeds: bool | None = None
    file_has_times: bool | None = None  # demand.file may hold counts instead
    file_has_zone_ids: bool | None = None
    file_has_bookings: bool | None = None  # trips that are booked ahead, or have a window
    file_has_booking_times: bool | None = None
    file_has_wheelchairs: bool | None = None

    def __getitem__(self, key: str) -> Any:
        return _OWN if key in self.own_policies else self.scenario.get(key)


class Condition(NamedTuple):
    holds: Callable[[Facts], object]
    otherwise: str  # it ends the sentence "The key does not apply, since ..."
    part: str = ""  # if the key keeps some of its effect: what it does not apply to


def with_any(*keys: str) -> Condition:
    *others, last = keys
    lacking = f"none of {', '.join(others)} and {last} is set" if others else f"{last} is not set"
    return Condition(lambda facts: any(facts[key] for key in keys), lacking)


def without(key: str) -> Condition:
    return Condition(lambda facts: not facts[key], f"{key} is set")


def one_of(key: str, *values: str) -> Condition:
    names = " or ".join(f'"{value}"' for value in values)
    return Condition(lambda facts: facts[key] in values, f"{key} is not {names}")


def other_than(key: str, value: str) -> Condition:
    return Condition(lambda facts: facts[key] != value, f'{key} is "{value}"')


def not_in_every_shift(field: str) -> Condition:
    return Condition(
        lambda facts: any(field not in shift for shift in facts["fleet.shifts"] or [{}]),
        f"every shift of fleet.shifts has its own {field}",
    )


def reacting_keys(facts: Facts) -> list[str]:
    """The keys under which some people decline their quote, cancel or do not come."""
    return [key for key in REACTION_KEYS if any(share for _, share in facts[key] or ())]


def can_be_late(facts: Facts) -> bool:
    """Whether anything can happen later than it was planned."""
    late_trains = facts["transit.delay_min"] and sends_by_train(facts)
    no_shows = "travellers.no_show_by_wait" in reacting_keys(facts)
    return bool(facts["region.speed_noise"] or late_trains or no_shows)


def draws_arrivals(facts: Facts) -> bool:
    """Whether some requests are made up to arrive by a time."""
    applies = all(each.holds(facts) for each in (*SOME_BOOKED, NO_OWN_WINDOWS))
    return bool(applies and facts["service.arrive_by_share"])


def draws_bookings(facts: Facts) -> bool:
    """Whether requests are given booking times of their own, which plain booked_share is not."""
    applies = all(each.holds(facts) for each in SOME_BOOKED)
    return bool(applies and facts["service.booked_spread_min"]) or draws_arrivals(facts)


def plans_ahead(facts: Facts) -> bool:
    """Whether tours are timed as a day of bookings needs: see agents/fleet/schedule.py."""
    return bool(facts["dispatch.replan"] or facts.file_has_bookings or draws_bookings(facts))


def needing_promises(facts: Facts) -> list[str]:
    """The keys under which a passenger at a station could otherwise be left with no vehicle."""
    keys = ("fleet.shifts", "service.area", "service.stops", "service.feeder_only")
    chooses = facts["travellers.choice"] != "accept"
    # Someone who walks to the train must be quoted their vehicle before they set out.
    reacting = reacting_keys(facts) if facts["service.walk_station_km"] else []
    return [key for key in keys if facts[key]] + ["travellers.choice"] * chooses + reacting


def bringing_promises(facts: Facts) -> list[str]:
    """The keys that turn promises on, unless dispatch.promise says otherwise."""
    return [key for key in LIMIT_KEYS if facts[key] is not None] + needing_promises(facts)


def promises(facts: Facts) -> bool:
    """Whether a trip by train is booked whole when it is requested."""
    chosen = facts["dispatch.promise"]
    return bool(bringing_promises(facts)) if chosen is None else chosen


def sends_by_train(facts: Facts) -> bool:
    return all(condition.holds(facts) for condition in SENT_BY_TRAIN)


TRAINS = (
    Condition(lambda facts: facts["transit.enabled"], "transit.enabled is false"),
    Condition(lambda facts: facts.has_trains is not False, "the city has no transit"),
)
LINES = (*TRAINS, without("transit.gtfs"))
TIMETABLE = (*TRAINS, with_any("transit.gtfs"))
SEVERAL_FEEDS = Condition(
    lambda facts: isinstance(facts["transit.gtfs"], tuple), "transit.gtfs names only one feed"
)
SENT_BY_TRAIN = (*TRAINS, other_than("dispatch.mode_choice", "direct"))
NOT_PROMISED = Condition(
    lambda facts: not promises(facts),
    "trips by transit are booked whole when they are requested (see dispatch.promise)",
)
PROMISED = Condition(
    promises,
    "connections are chosen only at the transit stop (see dispatch.promise). It only makes the "
    "choice of mode more cautious",
    part="the planning of vehicles",
)
SPEED_LACKING = Condition(
    lambda facts: not facts.roads_have_speeds, "every road of region.roads has its own speed"
)

RANDOM_DEMAND = tuple(map(without, DEMAND_KEYS))
TIMES_DRAWN = Condition(lambda facts: not facts.file_has_times, "demand.file is set")
TIMES_READ = (
    with_any("demand.file"),
    Condition(lambda facts: facts.file_has_times is not False, "demand.file has no times"),
)
ZONE_IDS = Condition(
    lambda facts: facts.file_has_zone_ids is not False, "no file of trips has zone ids"
)
POINTS_DRAWN = Condition(
    lambda facts: (
        not any(facts[key] for key in DEMAND_KEYS)
        or (facts["demand.file"] and facts["demand.zone_shapes"])
    ),
    "the demand's file says where trips start and end",
)
NO_OWN_BOOKINGS = Condition(
    lambda facts: not facts.file_has_booking_times, "demand.file has its own booking times"
)
NO_OWN_WINDOWS = Condition(
    lambda facts: not facts.file_has_bookings, "demand.file has its own windows"
)
NO_OWN_WHEELCHAIRS = Condition(
    lambda facts: not facts.file_has_wheelchairs, "demand.file says who has a wheelchair"
)
SOME_NOTICE = with_any("service.booked_ahead_min", "service.booked_spread_min")
SOME_BOOKED = (NO_OWN_BOOKINGS, with_any("service.booked_share"), SOME_NOTICE)
NOT_PLANNED_AHEAD = Condition(
    lambda facts: not plans_ahead(facts),
    "tours are made by insertion where trips are booked ahead or dispatch.replan is set",
)
WHEELCHAIR_USERS = Condition(
    lambda facts: (
        facts["service.wheelchair_share"]
        or (facts["demand.file"] and facts.file_has_wheelchairs is not False)
    ),
    "no request has a wheelchair",
)
ANY_FILE = Condition(lambda facts: facts.scenario.input_files(), "the scenario names no file")

CHOOSING = other_than("travellers.choice", "accept")
LOGIT = one_of("travellers.choice", "logit")
SOME_WITHOUT_CAR = Condition(
    lambda facts: facts["travellers.car_share"] < 1, "travellers.car_share gives everyone a car"
)
TRAIN_FARES = Condition(
    lambda facts: sends_by_train(facts) or CHOOSING.holds(facts), "no one is sent by transit"
)
ONE_BY_ONE = Condition(
    lambda facts: not facts["dispatch.batch_s"] or CHOOSING.holds(facts),
    "dispatch.batch_policy picks those. It is still asked about trips by transit",
    part="the vehicles that batches assign",
)
BATCHES_TURN_DOWN = Condition(
    lambda facts: (
        ":" in facts["dispatch.batch_policy"]
        or (facts["dispatch.max_wait_min"] is not None and not CHOOSING.holds(facts))
    ),
    "the built-in ones differ only where a batch can reject a request, which takes "
    "dispatch.max_wait_min and travellers who do not choose",
)
OWN_POLICY = Condition(
    lambda facts: facts.own_policies or facts.scenario.code_keys(),
    "params are only for policies of your own, and the scenario names none",
)
