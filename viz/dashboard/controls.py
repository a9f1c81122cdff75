"""The scenario keys that the page may change, and how it shows them."""

from pathlib import PurePath
from typing import Any, NamedTuple

from bimodal.model import InputError, Scenario
from bimodal.model.scenario.checks import Choice, flag
from bimodal.model.scenario.conditions import REACTION_KEYS
from bimodal.model.scenario.presets import FIVE_SCENARIOS
from bimodal.model.scenario.scenario import KEYS, parse_value
from bimodal.model.scenario.writing import inline_toml
from bimodal.model.transit.words import TransitWords, words_by_keys
from bimodal.viz.dashboard import launch
from bimodal.viz.dashboard.help_lines import HELP
from bimodal.viz.dashboard.limits import MAX_REQUESTS, MAX_VEHICLES, check_typed

# Each key's label, by subject. A key that is marked everyday is shown at the top instead.
GROUPS = {
    "Demand and fleet": {
        "seed": "Seed",
        "demand.per_hour": "Requests an hour",
        "demand.minutes": "Duration (min)",
        "fleet.size": "Vans",
        "fleet.capacity": "Seats",
        "fleet.speed_kmh": "Speed (km/h)",
        "fleet.start": "Start",
        "demand.warm_up_min": "Warm-up (min)",
    },
    "Trains": {
        "transit.enabled": "Use trains",
        "transit.speed_kmh": "Train speed (km/h)",
        "transit.headway_min": "Time between trains (min)",
        "transit.nearest": "Stations tried, k",
        "transit.station_min": "To platform (min)",
    },
    "Choosing a van": {
        "dispatch.gamma": "Weight of driving, gamma",
        "dispatch.beta": "Look-ahead, beta",
        "dispatch.tour": "Tour",
        "dispatch.mode_choice": "Choice of way",
        "dispatch.exit_wait_min": "Exit wait (min)",
        "dispatch.policy": "Choice of van",
    },
    "Moving idle vans": {
        "relocation.policy": "Relocation",
        "relocation.interval_min": "Plan every (min)",
        "relocation.theta": "Cost of moving, theta",
        "relocation.alpha": "Reliability, alpha",
        "relocation.b": "Queue allowed, b",
        "region.zones": "Zones",
    },
    "Planning ahead": {
        "dispatch.promise": "Book whole trips",
        "dispatch.book_exit": "Meet the train",
        "dispatch.rechoose_exit": "Choose exit again",
        "dispatch.reassign": "Reassign",
        "dispatch.batch_s": "Batch (s)",
        "dispatch.batch_policy": "Batch policy",
        "relocation.drive_weight": "Drive weight",
    },
    "Bookings and wheelchairs": {
        "service.booked_share": "Share who book ahead",
        "service.booked_ahead_min": "Notice (min)",
        "service.booked_spread_min": "Extra notice (min)",
        "service.arrive_by_share": "Share who arrive by a time",
        "dispatch.replan": "Plan again",
        "service.wheelchair_share": "Share with a wheelchair",
        "fleet.wheelchairs": "Wheelchair spaces",
        "fleet.wheelchair_boarding_min": "Wheelchair boarding (min)",
    },
    "The service": {
        "dispatch.max_wait_min": "Wait limit (min)",
        "dispatch.max_ride_min": "Ride limit (min)",
        "dispatch.max_ride_factor": "Ride limit (factor)",
        "dispatch.max_ride_extra_min": "Ride limit, plus (min)",
        "fleet.stop_min": "Each stop (min)",
        "fleet.boarding_min": "Boarding (min)",
        "service.walk_station_km": "Walk to train (km)",
        "service.must_walk": "Must walk",
        "service.feeder_only": "Feeder only",
        "service.area": "Area",
        "service.stops": "Fixed stops",
        "service.walk_stop_km": "Walk to stop (km)",
        "fleet.shifts": "Shifts",
    },
    "People and lateness": {
        "travellers.decline_by_wait": "Share who decline",
        "travellers.cancel_by_wait": "Share who cancel",
        "travellers.cancel_after_min": "Cancel after (min)",
        "travellers.no_show_by_wait": "Share who do not come",
        "fleet.no_show_min": "Wait for them (min)",
        "dispatch.max_late_min": "Past the quote (min)",
        "region.speed_noise": "Speed noise",
        "transit.delay_min": "Train delay (min)",
        "transit.margin_min": "Train margin (min)",
    },
    "Fares and choice": {
        "travellers.choice": "Travellers",
        "fares.base": "Base fare",
        "fares.per_km": "Fare a km",
        "fares.per_min": "Fare a minute",
        "fares.transit": "Transit fare",
        "fares.train_discount": "Discount by train",
        "travellers.value_of_time": "Value of an hour",
        "travellers.scale_per_min": "Logit's scale",
        "travellers.wait_weight": "Weight of waiting",
        "travellers.walk_weight": "Weight of walking",
        "travellers.change_min": "A change (min)",
        "travellers.service_min": "The service (min)",
        "travellers.stay_away_min": "Staying away (min)",
        "travellers.car_share": "Share with a car",
        "travellers.car_per_km": "Car, a km",
        "travellers.car_parking": "Parking",
    },
}
# These are typed as in a scenario file.
_LISTS = ("service.area", "service.stops", "fleet.shifts", *REACTION_KEYS)
_THREE_WAYS = {"automatic": None, "on": True, "off": False}  # dispatch.promise may be unset
LABELS = {key: label for group in GROUPS.values() for key, label in group.items()}
_MOST_NAMED, _LONGEST_VALUE = 4, 30  # in a side's name: differences, and letters of each


class _Slider(NamedTuple):
    key: str
    label: str
    least: int
    reach: int  # it goes at least this far, and further if the scenario's own value is large
    most: int
    unit: str = ""
    zero: str = ""  # what 0 means


_SLIDERS = (
    _Slider("fleet.size", "Vans", 1, 20, MAX_VEHICLES),
    _Slider("fleet.capacity", "Seats in a van", 1, 10, 100),
    _Slider("demand.per_hour", "Requests an hour", 0, 400, MAX_REQUESTS),
    _Slider("transit.headway_min", "Time between trains", 0, 30, 1440, " min", "no wait"),
)


def is_shared(key: str) -> bool:
    """Whether a key shapes the passengers, who are the same on both sides of a comparison. How
    they book may differ, since that is worth comparing."""
    return key in ("seed", "service.wheelchair_share") or key.startswith("demand.")


def _presets() -> dict[str, dict[str, Any]]:
    paper, better = Scenario().to_dict(), Scenario.load("anticipatory").to_dict()
    changed = {key: value for key, value in better.items() if value != paper[key]}
    undone = {key: paper[key] for key in changed}
    presets = {name: undone | values for name, values in FIVE_SCENARIOS.items()}
    return presets | {"Anticipatory": changed | {"transit.enabled": True}}


PRESETS = _presets()


def _choices(key: str) -> list[str]:
    if key == "dispatch.promise":
        return list(_THREE_WAYS)
    check = KEYS[key].metadata["check"]
    return [*check.options, *launch.policies.get(key, [])] if isinstance(check, Choice) else []


def form(words: TransitWords) -> dict[str, Any]:
    """The sliders; and for the tab of all settings, the everyday keys and then the other groups."""
    everyday = [key for key in LABELS if KEYS[key].metadata["mark"].is_everyday]
    groups = {"Everyday settings": everyday}
    groups |= {
        title: [key for key in keys if key not in everyday] for title, keys in GROUPS.items()
    }
    return {
        "sliders": [each._replace(label=words(each.label))._asdict() for each in _SLIDERS],
        "presets": list(PRESETS),
        "form": [
            {"title": words(title), "fields": [_field(key, words) for key in keys]}
            for title, keys in groups.items()
            if keys
        ],
    }


def _field(key: str, words: TransitWords) -> dict[str, Any]:
    return {
        "key": key,
        "label": words(LABELS[key]),
        "help": words(HELP.get(key, KEYS[key].metadata["help"])),
        "choices": _choices(key),
        "flag": KEYS[key].metadata["check"] is flag,
        "wide": key in _LISTS,
    }


def shown_values(scenario: Scenario) -> dict[str, Any]:
    values = {key: scenario.get(key) for key in LABELS} | {"seed": str(scenario.seed)}
    for key in _LISTS:
        if isinstance(value := values[key], str):
            values[key] = "from a file"
        elif value is not None:
            values[key] = inline_toml(value)
    words = {value: word for word, value in _THREE_WAYS.items()}
    values["dispatch.promise"] = words[scenario.dispatch.promise]
    zones = scenario.region.zones
    return values | {
        "region.zones": "polygons" if isinstance(zones, str) else "{} x {}".format(*zones)
    }


def label_of(scenario: Scenario, other: Scenario) -> str:
    """A side's name in a comparison, which says only how it differs from the other side."""
    ours, theirs = (each.to_dict() | shown_values(each) for each in (scenario, other))
    differing = [key for key in ours if ours[key] != theirs[key]]
    parts, preset, words = [], preset_of(scenario), words_by_keys(scenario.transit)
    if preset and preset_of(other) not in ("", preset):  # two ready-made settings go by their names
        parts, differing = [preset], [key for key in differing if key not in PRESETS[preset]]
    parts += [f"{words(LABELS.get(key, key))} {_word(ours[key])}" for key in differing]
    if len(parts) > _MOST_NAMED:
        parts[_MOST_NAMED - 1 :] = [f"and {len(parts) - _MOST_NAMED + 1} more"]
    return ", ".join(parts)


def _word(value: Any) -> str:
    words = {"True": "on", "False": "off", "None": "not set"}
    text = PurePath(str(value)).name.removesuffix(".0")
    return (
        words.get(text, text) if len(text) <= _LONGEST_VALUE else text[:_LONGEST_VALUE] + "\u2026"
    )


def preset_of(scenario: Scenario) -> str:
    matches = (
        n for n, values in PRESETS.items() if all(scenario.get(k) == v for k, v in values.items())
    )
    return next(matches, "")


def typed_value(key: str, typed: Any) -> Any:
    """What the page sent, as a value. It can name neither a file nor code."""
    if key not in LABELS or (_choices(key) and typed not in _choices(key)):
        raise InputError(f"The page cannot set {key!s:.60} to {typed!r:.60}.")
    if key == "dispatch.promise":
        return _THREE_WAYS[typed]
    if _choices(key) or isinstance(typed, bool):
        return typed
    if KEYS[key].metadata["check"] is flag:
        return str(typed)
    if key in REACTION_KEYS:  # which take no file, so their own check answers any text
        return parse_value(str(typed))
    if key in _LISTS:
        if isinstance(value := parse_value(str(typed)), str) and value.lower() not in ("", "none"):
            raise InputError(f"{key}: the page cannot name a file. {HELP[key]}")
        return value
    if key == "region.zones":
        return [_number(part) for part in str(typed).lower().replace(",", "x").split("x")]
    number = _number(str(typed))
    check_typed(key, number)
    return number


def _number(text: str) -> Any:
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text.strip()
