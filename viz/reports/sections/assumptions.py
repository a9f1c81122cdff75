"""What a run assumed: in plain words, and as the settings that it used."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd

from bimodal.model import Scenario
from bimodal.model.scenario.conditions import (
    Facts,
    can_be_late,
    promises,
    reacting_keys,
    sends_by_train,
)
from bimodal.model.scenario.effects import unused_keys
from bimodal.model.scenario.scenario import KEYS
from bimodal.model.scenario.writing import inline_toml
from bimodal.viz.reports.page import Page
from bimodal.viz.reports.sections.assumed_bookings import assumed_bookings, assumed_wheelchairs
from bimodal.viz.reports.wording import joined

# Keys that shape every run that they apply to, and so are shown even at their defaults.
_TELLING = (
    "seed region.zones fleet.size fleet.capacity fleet.speed_kmh fleet.start demand.per_hour "
    "transit.speed_kmh transit.headway_min transit.nearest transit.modes dispatch.gamma "
    "dispatch.beta dispatch.tour dispatch.mode_choice relocation.policy relocation.interval_min "
    "relocation.theta relocation.alpha relocation.b relocation.drive_weight travellers. "
    "fleet.no_show_min dispatch.replan_rounds"
)
_REACTIONS = {
    "travellers.decline_by_wait": "decline it",
    "travellers.cancel_by_wait": "cancel later",
    "travellers.no_show_by_wait": "do not come",
}


def assumptions(keys: Scenario, facts: Facts | None = None) -> list[str]:
    """`facts` add what only the scenario's files can show."""
    facts = facts or Facts(keys)
    texts = [
        _demand(keys),
        _travellers(keys),
        _vehicles(keys),
        assumed_bookings(facts),
        assumed_wheelchairs(facts),
        _costs(keys),
        (
            f"{_lateness(keys)} The fleet causes no congestion. Walks are straight lines at"
            f" {keys.service.walk_speed_kmh:g} km/h, so real ones take longer."
        ),
    ]
    return [text for text in texts if text]


def _demand(keys: Scenario) -> str:
    demand = keys.demand
    rate = f"{demand.per_hour or 0:,g} an hour"
    if demand.file:
        text = f"The requests are the trips of {Path(demand.file).name}"
        return text + f", of which {demand.sample:.0%} are taken" * (demand.sample < 1) + "."
    if demand.od:
        return (
            f"The requests follow the counts of {Path(demand.od).name}"
            + f", scaled to {rate}" * bool(demand.per_hour)
            + "."
        )
    if demand.places:
        length = (
            f", and are {demand.mean_trip_km:g} km long on average, in a straight line"
            if demand.mean_trip_km
            else ""
        )
        return (
            f"The demand is assumed, and not a forecast: {rate}. Trips run between the homes and "
            f"jobs of {Path(demand.places).name}{length}."
        )
    return f"The demand is made up: {rate}, at random."


def _travellers(keys: Scenario) -> str:
    sentences, reacting = [], reacting_keys(Facts(keys))
    if keys.travellers.choice != "accept":
        sentences.append(
            "Travellers may decline, by a rule of choice that has not been fitted to local surveys"
            " here."
        )
    if reacting:
        shares = [f"{_share_words(keys.get(key))} {_REACTIONS[key]}" for key in reacting]
        who = "those who choose the service and" if sentences else "those who"
        sentences.append(f"Of {who} are quoted a wait, {joined(shares)}.")
        if any(len({share for _, share in keys.get(key)}) > 1 for key in reacting):
            sentences.append("The shares depend on how long that wait is.")
    if "travellers.no_show_by_wait" in reacting:
        sentences.append(
            f"A vehicle waits {keys.fleet.no_show_min:g} min for someone who does not come."
        )
    return (
        " ".join(sentences)
        or "Everyone takes the way that they are offered, whatever it costs them."
    )


def _share_words(rows: Sequence[Sequence[float]]) -> str:
    shares = [share for _, share in rows]
    least, most = (f"{round(100 * share, 1):g}%" for share in (min(shares), max(shares)))
    return least if least == most else f"{least} to {most}"


def _lateness(keys: Scenario) -> str:
    transit, by_train = keys.transit, sends_by_train(Facts(keys))
    text = "Transit runs exactly to plan and is never full."
    if by_train and transit.delay_min:
        text = (
            f"Transit is {transit.delay_min:g} min late on average, which the dispatcher does not"
            " know in advance. It is never full."
        )
    if by_train and transit.margin_min:
        text += f" {_margin(keys)}"
    if noise := keys.region.speed_noise:
        text += (
            f" Each vehicle's speed strays from the plan, with a standard deviation of {noise:.0%}."
        )
    return text


def _margin(keys: Scenario) -> str:
    margin = f"{keys.transit.margin_min:g} min"
    where = "at the first transit stop, for someone who is driven there, and at each change"
    if promises(Facts(keys)):
        return f"Plans keep {margin} to spare {where}."
    return (
        f"When the dispatcher chooses a passenger's way, it allows {margin} extra {where}. That"
        " affects only the choice: vehicles and connections are then planned with no margin."
    )


def _vehicles(keys: Scenario) -> str:
    fleet, limits = keys.fleet, keys.dispatch
    seats = sorted({shift.get("seats", fleet.capacity) for shift in fleet.shifts or [{}]})
    text = (
        f"Vehicles have {' or '.join(map(str, seats))} seats"
        + ", and work in shifts" * bool(fleet.shifts)
        + "."
    )
    promised = [f"waits of {limits.max_wait_min:g} min"] if limits.max_wait_min is not None else []
    if limits.max_ride_factor or limits.max_ride_extra_min is not None:
        extra = f" plus {limits.max_ride_extra_min:g} min" if limits.max_ride_extra_min else ""
        promised.append(f"rides of {limits.max_ride_factor or 1:g} times the direct drive{extra}")
    if limits.max_ride_min is not None:
        promised.append(f"rides of {limits.max_ride_min:g} min")
    if promised:
        text += f" A request is turned away unless it can be promised, at most, {joined(promised)}."
        if limits.promise is False and keys.transit.enabled:
            text += " The ride from a transit stop is not promised, and may break those limits."
    if limits.max_late_min is not None:
        text += (
            f" Later bookings may push a pick-up at most {limits.max_late_min:g} min past the time"
            " that was quoted."
        )
    if (promised or limits.max_late_min is not None) and can_be_late(Facts(keys)):
        text += " Lateness can break such a promise."
    if keys.transit.enabled and (km := keys.service.walk_station_km):
        text += (
            f" People {'walk' if keys.service.must_walk else 'may be asked to walk'} up to"
            f" {1000 * km:,.0f} m to or from transit."
        )
    return text


def _costs(keys: Scenario) -> str:
    costs, unit = keys.costs, f" {keys.costs.currency}" if keys.costs.currency else ""
    text = (
        f"A km emits {costs.co2_kg_per_km:g} kg of CO2 in the fleet, and"
        f" {costs.car_co2_kg_per_km:g} kg in a car."
    )
    if costs.per_vehicle_hour or costs.per_km:
        text = (
            f"A vehicle costs {costs.per_vehicle_hour:g}{unit} an hour and {costs.per_km:g}{unit} a"
            f" km. The costs of running the transit are not counted. {text}"
        )
    return text


def speed_words(keys: Scenario) -> str:
    """For a run whose speeds were not fitted."""
    region = keys.region
    text = (
        f"Vehicles drive in straight lines at {keys.fleet.speed_kmh * region.speed_factor:g} km/h"
    )
    if region.roads:
        share = f"{region.speed_factor:.0%} of " * (region.speed_factor != 1)
        text = f"Vehicles drive at {share}the speeds in the map, which are mostly the legal limits"
    text += ", changed hour by hour" * bool(region.speed_by_hour)
    return text + (
        ". That has not been checked against real trips. Slower traffic would call for more"
        " vehicles."
    )


def add_settings(page: Page, sides: dict[str, Facts], varied: Sequence[str] = ()) -> None:
    """Folded away: each key that was changed from its default or is telling, if it applied."""
    used = [set(_used_keys(each)) - set(varied) for each in sides.values()]
    rows = [
        [
            key,
            *(
                _value(each.scenario, key) if key in own else "\u2013"
                for each, own in zip(sides.values(), used, strict=True)
            ),
        ]
        for key in KEYS
        if any(key in own for own in used)
    ]
    with page.folded("The settings that were used"):
        if len(sides) > 1:
            changed = differences(*sides.values())
            page.say(f"The two differ in {joined(changed) or 'no setting'}.")
        names = list(sides) if len(sides) > 1 else ["Value"]
        page.table(pd.DataFrame(rows, columns=["Key", *names]), "words")


def differences(first: Facts, second: Facts) -> list[str]:
    used = {*_used_keys(first), *_used_keys(second)}
    values = {key: [_value(each.scenario, key) for each in (first, second)] for key in KEYS}
    return [
        f"{key} ({ours} against {theirs})"
        for key, (ours, theirs) in values.items()
        if key in used and ours != theirs
    ]


def _used_keys(facts: Facts) -> Iterator[str]:
    unused = unused_keys(facts)
    for key in KEYS:
        telling = facts[key] != KEYS[key].default or key.startswith(tuple(_TELLING.split()))
        if key == "travellers.choice":  # the assumptions say in words that no one chooses
            telling = facts[key] != KEYS[key].default
        if facts[key] is not None and telling and key not in unused:
            yield key


def _value(keys: Scenario, key: str) -> str:
    files = [
        file.name for name, file in keys.input_files().items() if name.partition("[")[0] == key
    ]
    value = keys.get(key)
    if files and key not in keys.code_keys():
        return ", ".join(files)
    if key == "demand.extra":
        return f"{len(value):,} requests"
    if isinstance(value, str):
        return Path(value).name if files else value
    return "unset" if value is None else inline_toml(value)
