"""Reads explanations as a student would, by the figures that are shown, and holds them against
each other, the map and the result tables."""

import math
import re
from collections import Counter
from decimal import Decimal

import pandas as pd
from pytest import approx  # noqa: PT013

from bimodal.viz.dashboard.explain import explain
from bimodal.viz.dashboard.samples.recording import Recording, watched

TENTH = 0.1 + 1e-6  # a part may be rounded either way, so that the parts add up
TAGS = {"mrow", "mi", "mn", "mo", "msup", "mfrac", "munderover"}


def played(scenario, tick_min=1):
    run = Recording(watched(scenario), tick_min)
    while run.model.running:
        run.next_sample()
    return run.history


def shown_at(blocks, time_min):
    return [b for b in blocks if b["from"] <= time_min + 1e-6 < b.get("until", math.inf)]


def words_of(blocks):
    """All that can be read in them."""
    words = []
    for block in blocks:
        words += [block[key] for key in ("text", "formula", "meaning") if key in block]
        words += [cell for row in [block.get("head", []), *block.get("rows", [])] for cell in row]
        words += [f"{line['label']} {written(line['math'])}" for line in block.get("lines", [])]
        words += [part["what"] for bar in block.get("bars", []) for part in bar["parts"]]
    return " ".join(words)


def written(tree):
    if isinstance(tree, str):
        return tree
    assert tree[0] in TAGS
    return ("**" if tree[0] == "msup" else "").join(map(written, tree[1:]))


def tables(blocks, first_heading):
    return [b for b in blocks if "head" in b and b["head"][0].startswith(first_heading)]


def tenths(minutes):
    return Decimal(f"{minutes:.1f}")


def minutes_by(bar, label):
    found = Counter()
    for part in bar["parts"]:
        found[label(part)] += tenths(part["end_min"] - part["start_min"])
    return found


def check_stories(history, result):
    for person in result.passengers.itertuples():
        story = explain(history, "passenger", person.passenger_id)
        blocks = story["blocks"]
        try:
            assert not re.search(r"\b(P1|P2|paper|nan|inf)\b", words_of(blocks))
            check_sums(blocks, history.model.settings)
            for time_min in {
                block["from"] for block in blocks if block["from"] > person.booked_min
            }:
                check_moment(history.model, story, time_min)
            check_moment(history.model, story, person.booked_min)
            check_ending(history.model, story, person)
            check_booking(history.model, story, person)
        except AssertionError as error:
            error.add_note(f"{person}\n{story}")
            raise


def check_sums(blocks, keys):
    for block in [*tables(blocks, "Estimate"), *tables(blocks, "Vehicle")]:
        for _, *parts, total in block["rows"]:
            assert not any(parts) or sum(map(Decimal, parts)) == Decimal(total)
    for block in tables(blocks, "Fare"):
        *items, (_, total) = block["rows"]
        assert sum(Decimal(amount) for _, amount in items) == Decimal(total)
        before = 0
        for name, amount in items:
            expected = {"Base": keys.fares.base, "Train": keys.fares.transit}.get(name.split()[0])
            if found := re.fullmatch(r"\w+: (\S+) \w+ at (\S+)", name):
                expected = float(found[1]) * float(found[2])
            elif "% off" in name:
                expected = -before * keys.fares.train_discount
            assert expected is None or float(amount) == approx(expected, abs=0.025)
            before += float(amount)
    for block in tables(blocks, "Choice"):
        assert sum(int(row[-1].rstrip("%")) for row in block["rows"]) == 100
    for k, block in enumerate(blocks):
        if "formula" in block:
            check_cost(*blocks[k - 2 : k + 1])


def check_cost(words, table, formula):
    vehicle, *parts, cost = table["rows"][table["chosen"]]
    assert f"ehicle {vehicle} was chosen" in words["text"]
    if margin := re.search(r"(\d\S+) less than the next", words["text"]):
        assert Decimal(cost) + Decimal(margin[1]) == Decimal(table["rows"][1][-1])
    driving, squares, ahead, riders = (written(line["math"]) for line in formula["lines"][1:])
    for line, part in zip([driving, squares + ahead, riders], parts, strict=True):
        left, right = line.replace("\u00d7", "*").replace("\u2212", "-").split("\u2248")
        assert right == part
        assert eval(left) == approx(float(part), abs=0.1)


def check_moment(model, story, time_min):
    """The marked row, the estimate's bar and the map are of one way."""
    blocks = shown_at(story["blocks"], time_min)
    assert sum(block.get("text", "").startswith("Called") for block in blocks) == 1
    planned = story.get("planned", {"until": -math.inf})
    trip = planned["trip"] if time_min + 1e-6 < planned["until"] else story["trip"]
    assert ("The way changed" in words_of(blocks)) == ("planned" in story and trip is story["trip"])
    bars = [block["bars"] for block in blocks if "bars" in block]
    ways = tables(blocks, "Estimate") + tables(blocks, "Choice")
    if not bars:
        assert all(table["chosen"] == -1 for table in tables(blocks, "Estimate"))
        return
    ((estimate, _),), (table,) = bars, ways
    name, *cells = table["rows"][table["chosen"]]
    kinds = minutes_by(estimate, lambda part: part["kind"])
    if table["head"][0].startswith("Choice"):
        in_bar = [kinds["waiting"], kinds["riding"] + kinds["train"], kinds["walking"]]
        assert list(map(Decimal, cells[:3])) == in_bar
        return
    spare_min = Decimal(cells[-2] or 0) if "Spare" in table["head"] else 0
    assert ("timed back from" in words_of(blocks)) == ("Spare" in table["head"])
    assert Decimal(cells[-1]) == kinds.total() + spare_min
    found = re.fullmatch(r"(?:Train|Bus|Transit) (.+) to (.+)|.+ from (.+)|Door to door", name)
    points = list(zip(trip[::2], trip[1::2], strict=True))[1:-1]
    for station in (named := list(filter(None, found.groups()))):
        sites = [each.site for each in model.stations if each.site.name == station]
        assert any((round(site.x, 3), round(site.y, 3)) in points for site in sites)
    assert len(points) == len(named) + len(re.findall("Gets (in|out) at stop", words_of(blocks)))


def check_ending(model, story, person):
    blocks = shown_at(story["blocks"], model.now_min)
    words, trip = words_of(blocks), story["trip"]
    ends = [person.origin_x, person.origin_y, person.dest_x, person.dest_y]
    assert trip[:2] + trip[-2:] == approx(ends, abs=1e-3)
    assert ("outside the service:" in words) == (person.outcome == "ineligible")
    assert not (person.outcome == "ineligible" and re.search("turned down|reject", words))
    if person.status != "served":
        return
    sites = {each.site.key: each.site for each in model.stations}
    stations = [sites[key] for key in (person.entry_station, person.exit_station) if key in sites]
    first, last = (2 + 2 * pd.notna(stop) for stop in (person.pickup_stop, person.dropoff_stop))
    assert trip[first:-last] == approx([each for site in stations for each in site.xy], abs=1e-3)
    for stop, verb in ((person.pickup_stop, "in"), (person.dropoff_stop, "out")):
        assert pd.isna(stop) or f"Gets {verb} at stop {stop}," in words
    check_rides(story["rides"], words, person)
    assert f"arrived after {person.journey_min:.1f} min" in words
    if person.fare and person.party == 1:
        assert f"{person.fare:.2f}" in [table["rows"][-1][1] for table in tables(blocks, "Fare")]
    if waited := re.search(
        r"wait of (\S+) min.*?waited (\S+): picked up (?:(\S+) min late)?", words
    ):
        assert float(waited[2]) == approx(person.vehicle_wait_min, abs=2 * TENTH)
        assert not waited[3] or Decimal(waited[1]) + Decimal(waited[3]) == Decimal(waited[2])
    if person.mode != "walk":
        ((estimate, journey),) = [block["bars"] for block in blocks if "bars" in block]
        check_journey(journey, person)
        check_difference(estimate, journey, words, model.settings)


def check_booking(model, story, person):
    words = words_of(shown_at(story["blocks"], model.now_min))
    assert story["moment"] == max(person.booked_min, 0)
    assert model.settings.dispatch.batch_s or "batch" not in words_of(story["blocks"])
    assert ("a wheelchair, and" in words or "use wheelchairs" in words) == (person.wheelchairs > 0)
    assert ("planned back from" in words) == person.arrives_by
    assert ("Was told" in words) == pd.notna(person.window_start_min)
    pickups_min = [at for at in (person.pickup_min, person.second_pickup_min) if pd.notna(at)]
    if pd.notna(person.window_end_min) and pickups_min:
        assert f"{person.window_end_min:.1f}. " in words
        assert f"Was picked up at minute {pickups_min[0]:.1f}, " in words
        if person.outcome == "carried":
            assert ("the window was kept" in words) != person.over_window
    if person.status == "served" and pd.notna(person.latest_arrival_min):
        assert ("min too late" in words) == person.over_deadline
        gap = abs(tenths(person.latest_arrival_min) - tenths(person.arrival_min))
        assert re.search(rf"Arrived at minute \S+ (in time, with )?{gap or 'less'} ", words)


def check_rides(rides, words, person):
    out_min = person.dropoff_min if math.isnan(person.entry_min) else person.entry_min
    legs = [
        ("Vehicle", person.pickup_min, out_min, person.vehicle_id),
        ("on, vehicle", person.second_pickup_min, person.dropoff_min, person.second_vehicle_id),
    ]
    for which, *_, vehicle in legs:
        named = re.findall(rf"{which} (\d+) was chosen", words)
        assert named == ([] if pd.isna(vehicle) else [str(vehicle)])
    assert rides == [approx(leg[1:]) for leg in legs if leg[2] - leg[1] > 1e-7]


def check_journey(bar, person):
    kinds, count = minutes_by(bar, lambda part: part["kind"]), len(bar["parts"])
    assert kinds.total() == tenths(person.journey_min)
    waiting_min = person.wait_min + person.platform_min + person.exit_wait_min
    in_table = {"riding": person.ride_min, "train": person.train_min}
    for kind, minutes in in_table.items():
        pieces = max(sum(part["kind"] == kind for part in bar["parts"]), 1)
        assert float(kinds[kind]) == approx(minutes, abs=pieces * TENTH)
    # The table counts the way to the platform as time on it.
    off_vehicles_min = float(kinds["waiting"] + kinds["walking"])
    assert off_vehicles_min == approx(waiting_min + person.walk_min, abs=count * TENTH)


def check_difference(estimate, journey, words, keys):
    def where(part):
        return "on foot" if part["kind"] == "walking" else part["what"]

    in_bars = minutes_by(journey, where)
    in_bars.subtract(minutes_by(estimate, where))
    said = {}
    for sign, heading in ((1, "More"), (-1, "Less")):
        for listed in re.findall(rf"{heading} time: (.*?[a-z])\.", words):
            for item in re.split(", | and ", listed):
                minutes, place = item.split(" ", 1)
                said[place] = sign * Decimal(minutes)
    total = re.search(r"That is (?:(\S+) min (over|under)|the same)", words)
    total_min = Decimal(total[1] or 0) * (-1 if total[2] == "under" else 1)
    assert sum(said.values()) == total_min == in_bars.total()
    assert abs(said.pop("from rounding", 0)) <= Decimal("0.3")
    assert all(in_bars[place] == minutes for place, minutes in said.items())
    if not (keys.transit.headway_min or keys.transit.feeds or keys.transit.delay_min):
        assert "on the train" not in said  # which then runs just as estimated, and comes at once
        assert said.get("waiting for the train", 0) <= 0 or "booked with their trip" in words


def check_zones(history):
    labels = history.model.world.zone_facts.labels
    for zone in range(len(labels)):
        words = words_of(explain(history, "zone", zone)["blocks"])
        assert not re.search(r"\b(P1|P2|paper|nan|inf)\b", words)
        for number, label in re.findall(r"zone (\d+)(?: \((.*?)\))?", words):
            assert label
            assert labels[int(number)].startswith(label)
        for mu, rho, product in re.findall(r"Can take (\S+)\u00d7(\S+)\u2248(\S+)", words):
            slack = 0.05 * float(rho) + 0.005 * float(mu) + 0.051
            assert float(mu) * float(rho) == approx(float(product), abs=slack)
