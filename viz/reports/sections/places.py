"""The maps of a run's report: who waits, who is turned away, who gains, which stations fill."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from bimodal.model.results.counting import REFUSED_VEHICLE, WANTED_VEHICLE, outcomes, vehicle_waits
from bimodal.model.results.fields import FIELDS
from bimodal.viz.figures.maps import Panel, station_maps, zone_maps
from bimodal.viz.reports.page import Page
from bimodal.viz.reports.sections.cases import Case
from bimodal.viz.reports.sections.findings import FEWEST_TRIPS, enough_trips, extremes, zone_label
from bimodal.viz.reports.sections.outcomes import loses_people, outcomes_by_zone
from bimodal.viz.reports.wording import quoted, shown

_BUSIEST = 6  # stations in the table


class _Map(NamedTuple):
    file: str
    heading: str
    field: str
    subject: str
    label: str
    colours: str
    if_none: str


_MAPS = (
    _Map(
        "who_waits",
        "Who waits",
        "mean_wait_min",
        "The mean wait is",
        "Mean wait (min)",
        "Oranges",
        "No one waits.",
    ),
    _Map(
        "who_is_turned_away",
        "Who is turned away",
        "rejected_share",
        "The share is",
        "Turned away",
        "Reds",
        "No one is turned away.",
    ),
    _Map(
        "who_gains",
        "Who gains",
        "mean_gain_min",
        "The gain is",
        "Minutes saved a request",
        "Greens",
        "",
    ),
    _Map(
        "map", "Who uses transit", "transit_share", "The share is", "Sent by transit", "Purples", ""
    ),
)


def add_places(page: Page, cases: Sequence[Case]) -> None:
    lines = [line for case in cases if case.world for line in case.world.lines]
    keys = [
        (
            "On the maps, trips count in the zone where they start. Zones with under"
            f" {FEWEST_TRIPS} trips to go by are grey."
        ),
        "Coloured lines are railways." * any(line.rail for line in lines),
        "Coloured lines are transit routes."
        * (bool(lines) and not any(line.rail for line in lines)),
        "The maps show one simulated day." * any(case.sizing for case in cases),
        *{
            f"They have no streets or lines: {case.why_no_world}"
            for case in cases
            if not case.world
        },
    ]
    with page.within("div", "lead"):
        page.add("h2", "Where")
        page.say(*keys, kind="quiet")
    zones = [_zones(case) for case in cases]
    with page.within("div", "columns" if len(cases) == 1 else ""):
        for each in _MAPS:
            _add_zone_map(page, each, cases, zones)
            if each.field == "mean_gain_min" and len(cases) > 1:
                _add_difference(page, cases, zones)
        _add_stations(page, cases)
    with page.folded("The figures for each zone"):
        for case, table in zip(cases, zones, strict=True):
            if len(cases) > 1:
                page.add("h3", case.name)
            if loses_people(case):
                page.table(_zone_table(table.drop(columns="turned_away")))
                page.table(_outcome_table(case))
            else:
                page.table(_zone_table(table))


def _zones(case: Case) -> pd.DataFrame:
    """With the columns that an earlier version lacks or defined otherwise, from the trips."""
    zones, served = case.run.zones, case.run.passengers.query("status == 'served'")
    if "transit_share" not in zones:
        zones = zones.assign(transit_share=served.board_min.notna().groupby(served.zone).mean())
    trips = case.run.passengers
    trips = trips[trips.request_min >= case.scenario.demand.warm_up_min]
    outcome = pd.Series(outcomes(trips), trips.index)
    values = pd.DataFrame(
        {
            "wait_min": vehicle_waits(trips),
            "turned_away": outcome.isin(REFUSED_VEHICLE),
            "wanted_vehicle": outcome.isin(WANTED_VEHICLE),
        }
    ).groupby(trips.zone)
    counts = values.sum().reindex(zones.index, fill_value=0)
    return zones.assign(
        mean_wait_min=values.wait_min.mean(),
        turned_away=counts.turned_away,
        wanted_vehicle=counts.wanted_vehicle,
        rejected_share=counts.turned_away / counts.wanted_vehicle,
    )


def _add_zone_map(
    page: Page, about: _Map, cases: Sequence[Case], zones: list[pd.DataFrame]
) -> None:
    panels = [
        Panel(
            case.name * (len(cases) > 1),
            case.world,
            table.assign(value=table[about.field].where(enough_trips(table, about.field))),
        )
        for case, table in zip(cases, zones, strict=True)
        if about.field in table and (table[about.field].any() or case is cases[0])
    ]
    few = sum(table.turned_away.sum() for table in zones)
    if about.field == "rejected_share" and 0 < few < FEWEST_TRIPS:
        with page.together(about.heading, "h3"):
            page.say(
                f"Too few to map: {few} on this day"
                + (", in the two together." if len(cases) > 1 else ".")
            )
        return
    anything = any(about.field in table and table[about.field].any() for table in zones)
    if not anything and about.file != "map":
        if about.if_none:
            with page.together(about.heading, "h3"):
                page.say(about.if_none)
        return
    with page.together(about.heading, "h3"):
        lead = f"{quoted(cases[0].name)}: " * (len(cases) > 1)
        words = extremes(zones[0], about.field, about.subject) if about.field in zones[0] else ""
        if about.field == "mean_gain_min":
            words = (
                f"Against {cases[0].without_service} alone; those not served gain nothing."
                f" {_by_residents(cases[0])}"
            )
            lead = ""
        page.say(words and lead + words)
        figure = zone_maps(panels, about.label, about.colours, FIELDS[about.field].unit == "share")
        page.figure(
            about.file,
            figure,
            f"A map of {about.heading.lower()}. {words}",
            "wide" * (len(panels) == len(cases)),
        )


def _add_difference(page: Page, cases: Sequence[Case], zones: list[pd.DataFrame]) -> None:
    ours, theirs = zones
    if not ours[["x", "y"]].equals(theirs[["x", "y"]]):
        return
    enough = (ours.requests >= FEWEST_TRIPS) & (theirs.requests >= FEWEST_TRIPS)
    saved = (theirs.mean_journey_min - ours.mean_journey_min).where(enough)
    with page.together(f"Who gains against {quoted(cases[1].name)}", "h3"):
        words = (
            f"In {quoted(cases[0].name)}, journeys are shorter from {(saved > 0.05).sum()} zones,"
            f" and longer from {(saved < -0.05).sum()}."
        )
        page.say(words)
        panel = Panel("", cases[0].world, ours.assign(value=saved))
        page.figure(
            "difference", zone_maps([panel], "Minutes saved a journey", "Greens"), words, ""
        )


def _by_residents(case: Case) -> str:
    if not case.value("resident_gain_min"):
        return ""
    return f"Weighting each zone by its residents, a trip gains {case.show('resident_gain_min')}."


def _add_stations(page: Page, cases: Sequence[Case]) -> None:
    tables = [(case, case.stations) for case in cases]
    used = [(case, table) for case, table in tables if table is not None and table.entries.any()]
    if not used:
        return
    names = {case.words.stop for case, _ in used}
    stops = f"{names.pop()}s" if len(names) == 1 else "transit stops"
    with page.together(f"Which {stops} fill", "h3"):
        whose = quoted(used[0][0].name) if len(cases) > 1 else "the service"
        page.say(f"The entries and exits that {whose} brings, not counting other passengers.")
        figure = station_maps(
            [Panel(case.name * (len(cases) > 1), case.world, table) for case, table in used]
        )
        page.figure(
            "stations", figure, f"A map of the {stops}' use", "wide" * (len(used) == len(cases))
        )
    with page.together():
        table = used[0][1]
        busiest = table.loc[(table.entries + table.exits).nlargest(_BUSIEST).index]
        starts = busiest.peak_start.fillna(busiest.peak_start_min.map("minute {:.0f}".format))
        columns = {
            f"Busiest {stops}": busiest.name,
            "Entries": busiest.entries,
            "Exits": busiest.exits,
            "Most in 15 min": busiest.peak_trips,
            "From": starts,
        }
        page.table(pd.DataFrame(columns)[busiest.peak_trips > 0])


def _outcome_table(case: Case) -> pd.DataFrame:
    table = outcomes_by_zone(case)
    table.insert(0, "Zone", [zone_label(case.run.zones.iloc[zone]) for zone in table.index])
    return table


def _zone_table(zones: pd.DataFrame) -> pd.DataFrame:
    zones = zones[zones.requests > 0]
    table = pd.DataFrame({"Zone": [zone_label(zone) for _, zone in zones.iterrows()]})
    if "residents" in zones and zones.residents.notna().any():
        table["Residents"] = [shown("requests", count) for count in zones.residents.round()]
    fields = (
        "requests turned_away mean_wait_min mean_journey_min transit_share mean_no_fleet_min"
        " mean_gain_min"
    )
    for field in (each for each in fields.split() if each in zones):
        table[FIELDS[field].label] = [shown(field, value) for value in zones[field]]
    return table
