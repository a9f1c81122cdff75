"""Feeds that give a run no trains: on a day off, expired, or with on-demand service alone."""

import pytest
from helpers import scenario

from bimodal.model import InputError, init_scenario
from bimodal.model.world import build_world

pytestmark = pytest.mark.lowest

TIMES = "trip_id,stop_id,stop_sequence,arrival_time,departure_time"
WINDOW = "start_pickup_drop_off_window,end_pickup_drop_off_window"
WEEK = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
METRO = {
    "agency": "agency_name,agency_timezone\nX,Europe/Berlin\n",
    "stops": "stop_id,stop_name,stop_lon,stop_lat\n1,A,11,48\n2,B,11.2,48\n",
    "routes": "route_id,route_type\n1,1\n",
    "trips": "route_id,service_id,trip_id\n1,1,1\n",
    "calendar": WEEK + "1,1,1,1,1,1,1,1,20260101,20261231\n",
    "stop_times": f"{TIMES}\n1,1,1,08:05:00,08:05:00\n1,2,2,08:15:00,08:15:00\n",
}
WEEKDAYS = {"calendar": WEEK + "1,1,1,1,1,1,0,0,20260101,20261231\n"}
EXPIRED = {"calendar": WEEK + "1,1,1,1,1,1,1,1,20200101,20201231\n"}
NEVER = {"calendar": WEEK + "1,0,0,0,0,0,0,0,20260101,20261231\n"}
FLEX = {"stop_times": f"{TIMES},{WINDOW}\n1,,1,,,06:00:00,20:00:00\n1,,2,,,06:00:00,20:00:00\n"}
# GTFS lets such a feed do without stops, and without the columns of times.
BARE_FLEX = {"stops": None, "stop_times": f"trip_id,location_id,{WINDOW}\n1,z,06:00:00,20:00:00\n"}
SATURDAY = {"demand.start": "2026-03-14 08:00"}


@pytest.fixture
def feed(write, tmp_path):
    def feed(name, changes=None):
        for table, text in (METRO | (changes or {})).items():
            if text:
                write(f"{name}/{table}.txt", text)
        return tmp_path / name

    return feed


@pytest.mark.parametrize(
    ("changes", "why"),
    [
        (WEEKDAYS, "no service on 2026-03-14"),
        (EXPIRED, "no service on 2026-03-14"),
        (NEVER, "no service on any day"),
        (BARE_FLEX, "only on-demand service"),
    ],
)
def test_an_idle_feed_is_left_out_unless_it_is_the_only_one(feed, changes, why):
    idle = feed("idle", changes)
    world = build_world(scenario(SATURDAY | {"transit.gtfs": [idle, feed("metro")]}))
    assert [site.key for site in world.transit.stations] == ["metro:1", "metro:2"]
    assert f"idle: It is left out. The feed has {why}" in " ".join(world.notes)
    with pytest.raises(InputError, match=why):
        build_world(scenario(SATURDAY | {"transit.gtfs": idle}))


def test_a_feed_of_on_demand_service_does_not_blame_the_date(feed, write, tmp_path):
    write("flex/locations.geojson", "{}")
    with pytest.raises(InputError, match=r"only on-demand service.*service\.area") as caught:
        init_scenario(tmp_path / "c.toml", gtfs=feed("flex", FLEX))
    assert "transit.date" not in str(caught.value)


def test_a_feed_of_both_kinds_blames_the_mode_or_the_date(feed):
    both = WEEKDAYS | {
        "routes": "route_id,route_type\n1,3\n2,1\n",
        "trips": "route_id,service_id,trip_id\n1,1,1\n2,1,2\n",
        "stop_times": FLEX["stop_times"] + "2,1,1,08:05:00,08:05:00,,\n2,2,2,08:15:00,08:15:00,,\n",
    }
    keys = scenario(SATURDAY | {"transit.gtfs": feed("both", both)})
    with pytest.raises(InputError, match=r"on-demand service.*Change transit\.modes"):
        build_world(keys.with_values({"transit.modes": "bus"}))
    with pytest.raises(InputError, match="no service on 2026-03-14"):
        build_world(keys)
