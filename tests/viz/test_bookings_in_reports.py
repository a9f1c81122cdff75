"""The report's chart of vehicles, its manifests, and what it says of bookings."""

import html
import re

import numpy as np
import pytest
from helpers import BY_HAND, HEADER, TINY, scenario
from made_up_bookings import asking

from bimodal.model import simulate
from bimodal.model.world import build_world
from bimodal.viz.figures.vehicle_days import shown_vehicles, spells
from bimodal.viz.reports.page import Page
from bimodal.viz.reports.sections.assumptions import assumptions
from bimodal.viz.reports.sections.bookings import add_wheelchairs
from bimodal.viz.reports.sections.cases import Case
from bimodal.viz.reports.sections.findings import findings
from bimodal.viz.reports.sections.vehicles import add_vehicles

DAY = BY_HAND | {
    "fleet.shifts": [{"size": 1, "start": 5, "end": 90, "depot": [0, 0]}],
    "demand.extra": [(10, 3, 0, 9, 0), (10, 4, 0, 7, 0)],
    "demand.minutes": 40,
    "demand.start": "07:50",
}


def page_of(result, folder, *sections):
    result.save(folder / "run")
    case, page = Case.load("Run", folder / "run"), Page(folder, "Run")
    page.bullets(findings([case]))
    for add in sections:
        add(page, [case])
    source = page.write().read_text(encoding="utf-8")
    return source, " ".join(html.unescape(re.sub(r"<[^>]*>", " ", source)).split())


def test_the_spells_of_a_day_by_hand():
    keys = scenario(DAY)
    table = spells(simulate(keys), np.array([0]), build_world(keys).roster)
    assert table[["state", "start_min", "end_min"]].round(6).to_numpy().tolist() == [
        ["Standing empty", 5, 10],
        ["Driving empty", 10, 13],
        ["1 aboard", 13, 14],
        ["2 aboard", 14, 17],
        ["1 aboard", 17, 19],
        ["Standing empty", 19, 40],
        ["Driving empty", 40, 49],
    ]


def test_a_small_fleet_has_its_manifests_and_its_bookings_in_words(tmp_path, write):
    stops = write("stops.csv", "name,x,y\n<i>Mill</i>,3,0\nB,4,0\nC,7,0\nD,9,0\n")
    first = {"wheelchairs": 1, "window_start_min": 10, "window_end_min": 12, "booked_min": -5}
    asked = asking({0: first, 1: {"arrives_by": True, "latest_arrival_min": 20}})
    result = simulate(scenario(DAY | {"service.stops": stops}), passenger_class=asked)
    source, text = page_of(result, tmp_path, add_wheelchairs, add_vehicles)
    assert "<i>" not in source
    for words in (
        "Vehicle 0: 2 pick-ups, 18.0 km",
        "08:03 Pick up <i>Mill</i> 0 1 (1 W) 08:00\u201308:02",
        "08:07 Drop off C 1 1 by 08:10",
        "promised a pick-up window, 1 is picked up after its end",
        "have a deadline, none is late for it",
        "are 3.0 min early on average",
        "Everyone Wheelchair users Requests 2 1",
        "Mean wait 3.5 min 3.0 min",
    ):
        assert words in text


def test_a_manifest_calls_passengers_by_the_files_ids(tmp_path, write):
    file = write("trips.csv", f"trip_id,{HEADER}<b>T7,10,1,0,2,0\n,20,3,0,4,0\n")
    values = {"demand.file": file, "region.bounds": [0, 0, 9, 9]}
    source, text = page_of(simulate(scenario(BY_HAND | values)), tmp_path, add_vehicles)
    assert "<b>T7" not in source
    assert "Pick up 1.00, 0.00 <b>T7" in text
    assert "Pick up 3.00, 0.00 no. 1" in text


@pytest.mark.parametrize("size", [3, 40, 41, 2000])
def test_the_sample_spans_the_fleet(size):
    vehicles = shown_vehicles(size)
    assert (len(set(vehicles)), vehicles[0], vehicles[-1]) == (min(size, 40), 0, size - 1)


def test_a_large_fleet_has_a_stated_sample_and_no_manifests(tmp_path):
    result = simulate(scenario(TINY | {"fleet.size": 200, "relocation.policy": "waiting"}))
    _, text = page_of(result, tmp_path, add_wheelchairs, add_vehicles)
    assert "This shows 40 of the 200 vehicles" in text
    assert not re.search("Pick up|heelchair|booked|deadline", text)


def test_the_assumptions_name_bookings_and_wheelchairs():
    values = {"service.booked_share": 0.8, "service.booked_ahead_min": 60, "dispatch.replan": True}
    values |= {"service.booked_spread_min": 120, "service.arrive_by_share": 0.25}
    values |= {"service.wheelchair_share": 0.1, "fleet.wheelchair_boarding_min": 4}
    values |= {"fleet.shifts": [{"size": 2, "wheelchairs": 2}, {"size": 3}]}
    text = " ".join(assumptions(scenario(values)))
    for words in (
        "80% of requests are booked 60 to 180 min ahead",
        "25% ask to arrive by a time, and may be brought up to 15 min early",
        "planned again at each request",
        "In 10% of requests",
        "0 or 2 wheelchair spaces",
        "takes 4 min to get in",
    ):
        assert words in text
    assert not re.search("booked|wheelchair|planned again", " ".join(assumptions(scenario())))
