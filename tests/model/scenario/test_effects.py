"""A key that has no effect says so, and one that says so has none."""

import pytest
from helpers import TINY, scenario

from bimodal.agents import Fleet
from bimodal.experiments import sweep
from bimodal.model import simulate
from bimodal.model.scenario.effects import unused_keys
from bimodal.model.scenario.scenario import KEYS
from bimodal.model.world import build_world
from bimodal.viz import report

# A value far from the default, for each key that has conditions.
OTHER = {
    "region": {"snap_km": 0.01, "swap_lon_lat": True, "observed_columns": {"time": "when"}},
    "fleet": {
        **{"capacity": 1, "speed_kmh": 10, "start": "random", "no_show_min": 9},
        **{"wheelchairs": 2, "wheelchair_boarding_min": 9},
    },
    "demand": {
        **{"per_hour": 33, "columns": {"time": "when"}, "swap_lon_lat": True, "sample": 0.5},
        **{"zone_shapes": __file__, "zone_id": "id", "party_sizes": True, "spread_min": 9},
        **{"large_parties": "refuse", "hotspots": [[0, 0, 1, 1, 0]], "profile": [1, 5]},
        **{"mean_trip_km": 1, "return_share": 0.5, "on_streets": True},
        "statuses": {"Lost": "skip"},
        "profile_by_hour": [1, 5] * 12,
    },
    "transit": {
        **{"speed_kmh": 20, "headway_min": 9, "nearest": 1, "date": "2026-03-11", "modes": "bus"},
        **{"transfer_min": 9, "transfer_km": 2, "swap_lon_lat": True, "feed_transfer_km": 2},
        **{"nearest_rail": 9, "station_min": 3, "longest_min": 2},
        **{"delay_min": 9, "margin_min": 9},
    },
    "dispatch": {
        **{"policy": "examples.policies.nearest_idle:nearest_idle", "mode_choice": "marginal"},
        **{"exit_wait_min": 9, "book_exit": True, "rechoose_exit": True, "reassign": True},
        **{"batch_policy": "inclusive", "promise": True, "replan_rounds": 1, "tour": "insertion"},
    },
    "relocation": {
        **{"interval_min": 2, "theta": 50, "alpha": 0.9, "b": 0, "solver": "highs"},
        "drive_weight": 50,
    },
    "service": {
        **{"walk_station_km": 3, "booked_share": 1, "booked_ahead_min": 3, "must_walk": False},
        **{"walk_stop_km": 0.1, "booked_spread_min": 99, "arrive_by_share": 1},
        "wheelchair_share": 1,
    },
    "files": {
        **{"encoding": "cp1250", "decimal": ",", "date_order": "dmy", "geojson_units": "km"},
        "layers": "a",
    },
    "fares": {"transit": 5, "train_discount": 0.5},
    "travellers": {
        **{"scale_per_min": 9, "value_of_time": 1, "wait_weight": 9, "walk_weight": 9},
        **{"change_min": 99, "service_min": 99, "stay_away_min": 1, "car_share": 1},
        **{"car_per_km": 9, "car_parking": 99, "cancel_after_min": 1},
    },
}
OTHER = {f"{table}.{key}": each for table, keys in OTHER.items() for key, each in keys.items()}
OTHER["params"] = {"reach_km": 3}


def notes(values, base="paper", **options):
    return " ".join(simulate(scenario(TINY | values, base), **options).summary["notes"])


def test_every_key_with_conditions_is_tried_here():
    assert set(OTHER) == {name for name, key in KEYS.items() if key.metadata["applies"]}


@pytest.mark.parametrize(
    ("base", "values"),
    [
        ("paper", {}),
        ("paper", {"transit.enabled": False, "relocation.policy": "myopic"}),
        ("paper", {"dispatch.mode_choice": "direct", "travellers.choice": "logit"}),
        ("paper", {"dispatch.max_wait_min": 20, "relocation.policy": "coverage"}),
        ("grid", {"service.booked_ahead_min": 0}),
        ("town", {"demand.minutes": 20}),
        ("feeder", {"demand.minutes": 40, "travellers.car_share": 0}),
    ],
)
def test_the_keys_that_are_said_not_to_apply_change_nothing(base, values):
    keys = scenario(values | {"demand.minutes": values.get("demand.minutes", 30)}, base)
    unused = unused_keys(build_world(keys).facts)
    # Two keys may each be idle only for want of the other.
    needed = ("demand.party_sizes", "service.booked_ahead_min", "demand.zone_shapes")
    if "service.booked_share" in unused:
        needed += ("service.booked_spread_min",)
    changes = {name: OTHER[name] for name in unused if name not in needed}
    plain, changed = simulate(keys), simulate(keys.with_values(changes))
    assert plain.passengers.equals(changed.passengers)
    assert plain.waypoints.equals(changed.waypoints)
    told = " ".join(note for note in changed.summary["notes"] if "not apply" in note)
    assert len(changes) > 25
    assert [name for name in changes if name not in told] == []


@pytest.mark.parametrize("base", ["paper", "anticipatory", "hotspots", "grid", "town", "feeder"])
def test_the_built_in_scenarios_set_no_key_in_vain(base):
    assert "not apply" not in " ".join(build_world(scenario(base=base)).notes)


def test_a_users_dispatch_policy_under_batches():
    def own(leg, fleet: Fleet):
        return fleet.cheapest(leg)

    assert "dispatch.policy does not apply" in notes({"dispatch.batch_s": 300}, dispatch=own)
    assert notes({"params.unused": None}, dispatch=own) == ""


def test_a_limit_says_that_it_turns_promises_on():
    limit = {"dispatch.max_wait_min": 1000, "dispatch.book_exit": True}
    assert "Because of dispatch.max_wait_min" in notes(limit)
    assert "dispatch.book_exit does not apply" in notes(limit)
    assert "Because of" not in notes(limit | {"dispatch.promise": True})


@pytest.mark.parametrize(
    ("values", "vary", "warning"),
    [
        ({}, {"dispatch.max_wait_min": [None, 1000]}, "crosses two methods"),
        ({"dispatch.promise": True}, {"dispatch.max_wait_min": [None, 1000]}, ""),
        ({"transit.enabled": False}, {"dispatch.max_wait_min": [None, 1000]}, ""),
        ({"dispatch.batch_s": 300}, {"dispatch.max_wait_min": [None, 99]}, "two kinds of batch"),
        ({}, {"relocation.drive_weight": [0.4, 1]}, "drive_weight is varied, but has no effect"),
    ],
)
def test_a_sweep_and_its_report_warn(values, vary, warning, caplog, tmp_path):
    sweep(scenario(TINY | values), vary, 1, workers=1, out=tmp_path)
    assert warning in caplog.text
    assert ("crosses" in caplog.text) == ("two" in warning)
    if "methods" in warning:
        assert warning in report(tmp_path, metrics=["served"]).read_text(encoding="utf-8")
