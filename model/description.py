"""A world in a few lines of text."""

from collections import Counter
from pathlib import Path

import numpy as np

from bimodal.agents.support.errors import InputError
from bimodal.model.demand.needs import drawn_as_booked
from bimodal.model.demand.stated import booked_ahead, has_window, nothing_stated
from bimodal.model.inputs import reading_of, records_asked
from bimodal.model.readers.columns import MissingColumn
from bimodal.model.readers.demand.export_columns import RECORD_ROLES
from bimodal.model.readers.demand.records import export_records
from bimodal.model.readers.text import READ_FROM
from bimodal.model.scenario import Scenario
from bimodal.model.scenario.conditions import SOME_BOOKED
from bimodal.model.space.plane import Plane
from bimodal.model.space.speeds.building import FITTED
from bimodal.model.space.speeds.drives import scores
from bimodal.model.space.speeds.fitting import SpeedFit
from bimodal.model.transit.timetable import Timetable
from bimodal.model.world import World


def describe(world: World) -> str:
    scenario, (west, south, east, north) = world.scenario, world.bounds_km
    demand = scenario.demand
    if isinstance(world.space, Plane):
        roads = f"none: straight lines at {world.space.speed_kmh:.3g} km/h"
    else:
        roads = f"{len(world.space.xy):,} nodes, {len(world.space.edges):,} one-way edges"
    transit = "none"
    if world.transit is not None:
        names = {name for name, _ in world.transit.outlines()}
        transit = f"{len(names):,} lines, {len(world.transit.stations):,} {world.words.stop}s"
    if isinstance(world.transit, Timetable):
        transit += (
            f", {world.transit.train_count:,} timetabled trips from {scenario.transit.date} on"
        )
    bounds, units = list(scenario.region.bounds or ()), "degrees" if world.projection else "km"
    requests = len(world.requests) + len(demand.extra)
    file = demand.file or demand.od or demand.places
    time = f"{world.minutes:,g} minutes" + (f" from {demand.start}" if demand.start else "")
    time += f", in {world.time_zone}" if world.time_zone else ""
    lines = [
        ("Region", f"{east - west:.1f} x {north - south:.1f} km: {bounds} {units}"),
        ("Zones", f"{len(world.zones.names):,}"),
        ("Roads", roads),
        ("Transit", transit),
        *_fleet_lines(world),
        ("Time", time),
        ("Requests", f"{requests:,}, from {file or 'a Poisson stream'}"),
    ]
    if len(world.requests):
        km = np.hypot(*(world.requests.dest - world.requests.origin).T).mean()
        lines.append(("", f"{km:.1f} km long on average, in a straight line"))
    lines += _needs_lines(world)
    if demand.file or demand.od:
        lines.append(("Rows skipped", f"{sum(world.skipped.values()):,}"))
        lines += [("", f"{count:,} {reason}") for reason, count in world.skipped.items()]
    lines += _fit_lines(world.speed_fit) if world.speed_fit else []
    for k, (name, columns) in enumerate(world.columns.items()):
        lines.append(("" if k else "Columns", f"{name}: {columns}"))
    record_lines, record_notes = _about_records(scenario)
    lines += record_lines
    shown_above = (READ_FROM, FITTED)
    notes = [note for note in world.notes if not note.startswith(shown_above)]
    notes += [note for note in record_notes if note not in notes]
    text = [f"{label:<14}{value}" for label, value in lines]
    return "\n".join(text + [f"Note: {note}" for note in notes])


def _about_records(scenario: Scenario) -> tuple[list[tuple[str, str]], list[str]]:
    """Lines and notes on what an operator's export says beyond the demand. A run ignores it."""
    if not scenario.demand.file:
        return [], []
    file, reading = Path(scenario.demand.file), reading_of(scenario)
    try:
        records = export_records(file, records_asked(scenario, reading), reading)
    except MissingColumn:  # a table of counts
        return [], []
    except InputError as error:
        return [], [f"The trips can be simulated, but not read as records. {error}"]
    if records is None:
        return [], []
    columns = {role: name for role, name in records.columns.items() if role in RECORD_ROLES}
    lines = [("Records", f"{len(records.rows):,} requests in all of {file.name}")]
    if columns:
        lines.append(("  columns", ", ".join(f"{role} = {name}" for role, name in columns.items())))
    counts = ", ".join(f"{count:,} of {name}" for name, count in records.impossible.items())
    lines.append(
        ("  impossible", f"{counts}: these values are taken as unknown" if counts else "none")
    )
    # The others are about the demand, and the run has its own for the window that it takes.
    on_a_column = (" is not read, since ", " states no unit")
    return lines, [note for note in reading.notes if any(each in note for each in on_a_column)]


def _needs_lines(world: World) -> list[tuple[str, str]]:
    requests, booked = world.requests, booked_ahead(world.requests)
    if all(condition.holds(world.facts) for condition in SOME_BOOKED):
        booked |= drawn_as_booked(world.scenario.service, world.scenario.seed, len(requests))
    stated = nothing_stated(0) if requests.stated is None else requests.stated
    counts = {
        "booked ahead": booked.sum(),
        "to arrive by a time": stated["arrives_by"].sum(),
        "with a pick-up time and a window": (has_window(stated) & ~stated["arrives_by"]).sum(),
        "with a wheelchair": np.count_nonzero(stated["wheelchairs"]),
    }
    return [("", f"{count:,} {what}") for what, count in counts.items() if count]


def _fleet_lines(world: World) -> list[tuple[str, str]]:
    roster, (areas, stops) = world.roster, world.service
    lines: list[tuple[str, str]] = []
    groups = Counter(zip(*(each.tolist() for each in roster[1:]), strict=True))
    for (seats, start_min, end_min, spaces), count in groups.items():
        text = f"{count:,} vehicles of {seats} seats"
        text += f" and {spaces} wheelchair space{'s' * (spaces > 1)}" * (spaces > 0)
        text += f", from minute {start_min:g}" * (start_min > 0)
        text += f", until minute {end_min:g}" * (end_min < np.inf)
        lines.append(("" if lines else "Fleet", text))
    if areas:
        first, last = (areas.locate(xy) >= 0 for xy in (world.requests.origin, world.requests.dest))
        both, one = (first & last).sum(), (first ^ last).sum()
        text = f"{len(areas.shapes)}, of {areas.whole.area:,.1f} km2 in all, with both ends of "
        lines.append(("Service areas", f"{text}{both:,} requests and one end of {one:,}"))
    if stops:
        lines.append(("Stops", f"{len(stops.names):,}"))
    return lines


def _fit_lines(fit: SpeedFit) -> list[tuple[str, str]]:
    before, after = scores(fit.held_out)
    lines = [
        (
            "Speeds",
            f"fitted to {fit.fitted_count:,} trips, and tested on {len(fit.held_out):,} more",
        ),
        ("  observed", f"{fit.crow_kmh:.1f} km/h in a straight line, at the median"),
        ("  before", str(before)),
        ("  after", str(after)),
    ]
    if fit.by_hour:
        lines.append(("  by hour", str(list(fit.by_hour))))
    left_out = [f"{count:,} {reason}" for reason, count in fit.skipped.items()]
    return lines + [("" if k else "  not used", text) for k, text in enumerate(left_out)]
