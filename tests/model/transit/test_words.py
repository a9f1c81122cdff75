import shutil

import pytest
from helpers import ROOT, scenario

from bimodal.model.transit.words import TransitWords, words_by_keys
from bimodal.model.world import build_world


def test_a_sentence_is_put_in_words_for_buses_but_keys_and_files_keep_their_names():
    sentence = "Trains: 2 min on the platform, in trains.csv, by transit.station_min. A train."
    assert TransitWords()(sentence) == sentence
    assert TransitWords(buses_only=True)(sentence) == (
        "Buses: 2 min at the stop, in trains.csv, by transit.station_min. A bus."
    )


@pytest.mark.parametrize(
    ("modes", "expected"),
    [
        (("bus",), "By bus: a bus, a bus, or no bus. Buses call at bus stops."),
        (("ferry",), "By ferry: a ferry, a ferry, or no ferry. Ferries call at ferry stops."),
        (
            ("rail", "bus"),
            "By transit: a train or bus, a train or bus, or no transit. Trains and buses call at "
            "transit stops.",
        ),
    ],
)
def test_each_kind_of_transit_has_its_words(modes, expected):
    words = TransitWords(modes)
    sentence = words("By train: a train, a train or bus, or no train. Trains call at")
    assert f"{sentence} {words.stop}s." == expected


@pytest.mark.parametrize("enabled", [True, False])
@pytest.mark.parametrize(
    ("route_types", "modes", "found", "by_keys"),
    [
        ((3, 3), "bus", ("bus",), ("bus",)),
        ((3, 700), [3, 700], ("bus",), ("bus",)),
        ((3, 3), "all", ("bus",), ()),
        ((3, 3), ["rail", "bus"], ("bus",), ()),
        ((4, 4), "all", ("ferry",), ()),
        ((1, 3), "all", ("rail", "bus"), ()),
        ((1, 3), "rail", ("rail",), ("rail",)),
    ],
)
def test_the_words_follow_the_routes_in_use(tmp_path, route_types, modes, found, by_keys, enabled):
    feed = shutil.copytree(ROOT / "model" / "builtin" / "town" / "gtfs", tmp_path / "gtfs")
    routes = "route_id,route_type\nRed,{}\nBlue,{}\n".format(*route_types)
    (feed / "routes.txt").write_text(routes)
    values = {"transit.gtfs": str(feed), "transit.modes": modes, "transit.enabled": enabled}
    keys = scenario(values | {"region.roads": None}, "town")
    words = build_world(keys).words
    assert (words.modes, words.buses_only) == (found, found == ("bus",))
    assert words_by_keys(keys.transit).modes == by_keys
