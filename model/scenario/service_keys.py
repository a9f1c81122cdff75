"""The keys that describe the service as passengers meet it, how they choose, and money."""

from dataclasses import dataclass
from typing import ClassVar

from bimodal.model.scenario import conditions as when
from bimodal.model.scenario import service_checks as checks
from bimodal.model.scenario.checks import Number, PolicyName, Section, flag, key, text
from bimodal.model.scenario.marks import PLANNER, RESEARCHER, TEACHER, advanced, everyday

_MONEY = Number(0, 1e9)


@dataclass(frozen=True)
class ServiceKeys(Section):
    prefix: ClassVar[str] = "service."

    walk_station_km: float = key(
        0.0,
        Number(0, 10),
        "Passengers walk this far to or from a transit stop.",
        advanced(PLANNER),
        applies=when.SENT_BY_TRAIN,
    )
    walk_trip_km: float = key(
        0.0, Number(0, 10), "Passengers walk a whole trip up to this long.", advanced(PLANNER)
    )
    walk_speed_kmh: float = key(
        4.8, Number(1, 30), "Walking speed, in a straight line.", advanced(PLANNER)
    )
    booked_share: float = key(
        0.0,
        Number(0, 1),
        "Share of the requests booked in advance.",
        advanced(PLANNER, RESEARCHER),
        applies=[when.NO_OWN_BOOKINGS, when.SOME_NOTICE],
    )
    booked_ahead_min: float = key(
        15.0,
        Number(0, 1440),
        "How long before its time the dispatcher gets such a request.",
        advanced(PLANNER, RESEARCHER),
        applies=[when.NO_OWN_BOOKINGS, when.with_any("service.booked_share")],
    )
    must_walk: bool = key(
        True,
        flag,
        "Those within walk_station_km must walk. False: they may be driven instead.",
        advanced(PLANNER),
        applies=[*when.SENT_BY_TRAIN, when.with_any("service.walk_station_km")],
    )
    area: str | tuple[tuple[float, ...], ...] | None = key(
        None,
        checks.area,
        "Where vehicles serve: [west, south, east, north], a list of those, or a file of polygons.",
        everyday(PLANNER),
    )
    stops: str | float | tuple[tuple[float, ...], ...] | None = key(
        None,
        checks.stops,
        "The only places to stop, besides transit stops: a spacing in km, a list of [x, y], or a"
        " file.",
        advanced(PLANNER),
    )
    walk_stop_km: float = key(
        0.5,
        Number(0, 10),
        "Passengers walk this far to or from those stops.",
        advanced(PLANNER),
        applies=[when.with_any("service.stops")],
    )
    feeder_only: bool = key(
        False, flag, "Take people only to or from a transit stop.", advanced(PLANNER)
    )
    booked_spread_min: float = key(
        0.0,
        Number(0, 14 * 1440),
        "Each booking is made up to this much earlier than booked_ahead_min, at random.",
        advanced(PLANNER, RESEARCHER),
        applies=[when.NO_OWN_BOOKINGS, when.with_any("service.booked_share")],
    )
    arrive_by_share: float = key(
        0.0,
        Number(0, 1),
        "Share of the booked requests that ask to arrive by a time, and name no pick-up time.",
        advanced(PLANNER, RESEARCHER),
        applies=[*when.SOME_BOOKED, when.NO_OWN_WINDOWS],
    )
    wheelchair_share: float = key(
        0.0,
        Number(0, 1),
        "Share of the requests in which one passenger uses a wheelchair.",
        advanced(PLANNER, RESEARCHER),
        applies=[when.NO_OWN_WHEELCHAIRS],
    )


@dataclass(frozen=True)
class FareKeys(Section):
    prefix: ClassVar[str] = "fares."

    base: float = key(
        0.0, _MONEY, "For each person's trip that uses a vehicle.", everyday(TEACHER, PLANNER)
    )
    per_km: float = key(0.0, _MONEY, "For each km of the direct drive.", advanced(PLANNER))
    per_min: float = key(0.0, _MONEY, "For each minute of the direct drive.", advanced(PLANNER))
    transit: float = key(
        0.0,
        _MONEY,
        "For a trip that uses transit. It goes to the transit operator.",
        advanced(PLANNER),
        applies=[*when.TRAINS, when.TRAIN_FARES],
    )
    train_discount: float = key(
        0.0,
        Number(0, 1),
        "The share taken off the vehicles' fare, on a trip by transit.",
        advanced(PLANNER),
        applies=[*when.SENT_BY_TRAIN, when.with_any("fares.base", "fares.per_km", "fares.per_min")],
    )


@dataclass(frozen=True)
class TravellerKeys(Section):
    prefix: ClassVar[str] = "travellers."

    choice: str = key(
        "accept",
        PolicyName(("accept", "logit")),
        "Travellers go as they are sent, or choose among offers and their other ways.",
        everyday(TEACHER, PLANNER),
    )
    scale_per_min: float = key(
        0.06,
        Number(0, 1000),
        "The logit's weight on a minute. Higher leaves less to chance.",
        advanced(PLANNER, RESEARCHER),
        applies=[when.LOGIT],
    )
    value_of_time: float = key(
        10.0,
        Number(0, 1e9, exclusive=True),
        "What an hour of riding is worth, in the fares' money.",
        advanced(PLANNER, RESEARCHER),
        applies=[when.LOGIT],
    )
    wait_weight: float = key(
        2.0,
        Number(0, 100),
        "The minutes of riding that one of waiting is like.",
        advanced(PLANNER, RESEARCHER),
        applies=[when.LOGIT],
    )
    walk_weight: float = key(
        2.0,
        Number(0, 100),
        "The minutes of riding that one of walking is like.",
        advanced(PLANNER, RESEARCHER),
        applies=[when.LOGIT],
    )
    change_min: float = key(
        5.0,
        Number(0, 1000),
        "The minutes of riding that a change is like.",
        advanced(PLANNER, RESEARCHER),
        applies=[when.LOGIT],
    )
    service_min: float = key(
        0.0,
        Number(-1000, 1000),
        "Minutes added to the service's offers: tune it to known use.",
        advanced(PLANNER, RESEARCHER),
        applies=[when.LOGIT],
    )
    stay_away_min: float = key(
        90.0,
        Number(0, 1e6),
        "The minutes of riding that giving the trip up is like.",
        advanced(PLANNER, RESEARCHER),
        applies=[when.LOGIT, when.SOME_WITHOUT_CAR],
    )
    car_share: float = key(
        0.5,
        Number(0, 1),
        "The share who could drive. The rest can stay away.",
        advanced(PLANNER),
        applies=[when.CHOOSING],
    )
    car_per_km: float = key(
        0.11,
        _MONEY,
        "What a km in their own car costs.",
        advanced(PLANNER),
        applies=[when.CHOOSING, when.with_any("travellers.car_share")],
    )
    car_parking: float = key(
        0.0,
        _MONEY,
        "What parking it costs, for each trip.",
        advanced(TEACHER, PLANNER),
        applies=[when.CHOOSING, when.with_any("travellers.car_share")],
    )
    decline_by_wait: tuple[tuple[float, float], ...] | None = key(
        None,
        checks.shares_by_wait,
        "Rows of [quoted wait in minutes, the share who decline it], joined by straight lines.",
        advanced(PLANNER, RESEARCHER),
    )
    cancel_by_wait: tuple[tuple[float, float], ...] | None = key(
        None,
        checks.shares_by_wait,
        "Rows of [quoted wait in minutes, the share who accept it and cancel later].",
        advanced(PLANNER, RESEARCHER),
    )
    no_show_by_wait: tuple[tuple[float, float], ...] | None = key(
        None,
        checks.shares_by_wait,
        "Rows of [quoted wait in minutes, the share who accept it and do not come].",
        advanced(PLANNER, RESEARCHER),
    )
    cancel_after_min: float = key(
        5.0,
        Number(0.01, 1440),
        "Where the wait is long, half of those who cancel do so within this many minutes.",
        advanced(PLANNER, RESEARCHER),
        applies=[when.with_any("travellers.cancel_by_wait")],
    )


@dataclass(frozen=True)
class CostKeys(Section):
    prefix: ClassVar[str] = "costs."

    per_vehicle_hour: float = key(
        0.0, _MONEY, "The operator's cost for an hour of a vehicle in service.", everyday(PLANNER)
    )
    per_km: float = key(0.0, _MONEY, "Its cost for each km driven.", advanced(PLANNER))
    currency: str | None = key(
        None, text, "What the report calls the money, such as EUR.", advanced(PLANNER)
    )
    co2_kg_per_km: float = key(
        0.2, Number(0, 100), "What the fleet's vehicles emit.", advanced(PLANNER)
    )
    car_co2_kg_per_km: float = key(
        0.2, Number(0, 100), "What the cars that it is compared with emit.", advanced(PLANNER)
    )
