"""The scenario keys that the page may change, and how it shows them."""

from pathlib import PurePath
from typing import Any

from bimodal.model import InputError, Scenario
from bimodal.model.scenario.checks import Choice, flag
from bimodal.model.scenario.conditions import REACTION_KEYS
from bimodal.model.scenario.presets import FIVE_SCENARIOS
from bimodal.model.scenario.scenario import KEYS, parse_value
from bimodal.model.scenario.writing import inline_toml
from bimodal.viz.dashboard import launch

# Each key's label, by subject. A key that is marked everyday is shown at the top instead.
GROUPS = {
    "Demand and fleet": {
        "seed": "Seed",
        "demand.per_hour": "Requests an hour",
        "demand.minutes": "Duration (min)",
        "fleet.size": "Vehicles",
        "fleet.capacity": "Seats",
        "fleet.speed_kmh": "Speed (km/h)",
        "fleet.start": "Start",
        "demand.warm_up_min": "Warm-up (min)",
    },
    "Trains": {
        "transit.enabled": "Use trains",
        "transit.speed_kmh": "Train speed (km/h)",
        "transit.headway_min": "Headway (min)",
        "transit.nearest": "Stations tried, k",
        "transit.station_min": "To platform (min)",
    },
    "Choosing a vehicle (P1)": {
        "dispatch.gamma": "Gamma",
        "dispatch.beta": "Beta",
        "dispatch.tour": "Tour",
        "dispatch.mode_choice": "Mode choice",
        "dispatch.exit_wait_min": "Exit wait (min)",
        "dispatch.policy": "Vehicle choice",
    },
    "Moving idle ones (P2)": {
        "relocation.policy": "Relocation",
        "relocation.interval_min": "Epoch (min)",
        "relocation.theta": "Theta",
        "relocation.alpha": "Alpha",
        "relocation.b": "Queue allowed, b",
        "region.zones": "Zones",
    },
    "Beyond the paper": {
        "dispatch.promise": "Book whole trips",
        "dispatch.book_exit": "Meet the train",
        "dispatch.rechoose_exit": "Choose exit again",
        "dispatch.reassign": "Reassign",
        "dispatch.batch_s": "Batch (s)",
        "dispatch.batch_policy": "Batch policy",
        "relocation.drive_weight": "Drive weight",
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
# For students, in place of the help lines that lean on the paper.
_PLAIN_HELP = {
    "seed": "The same seed gives the same passengers.",
    "dispatch.gamma": (
        "What a vehicle's plan is judged by: 1 is its driving alone, 0 its passengers' time."
    ),
    "dispatch.beta": (
        "A penalty on long plans, which keeps vehicles free for later calls. 0 is none."
    ),
    "dispatch.tour": (
        "tsppd puts all of a vehicle's stops in a new order for each call. insertion keeps their"
        " order, and fits the new ones in."
    ),
    "dispatch.mode_choice": (
        "fastest compares travel times alone. marginal also counts the real waits and the driving."
        " direct never uses a train."
    ),
    "dispatch.policy": "cheapest gives each call to the vehicle whose plan gets least worse.",
    "dispatch.promise": (
        "Book the trains and both vehicles as soon as a trip is requested. automatic does so"
        " whenever a request can be rejected or declined."
    ),
    "dispatch.rechoose_exit": (
        "Choose the exit station again on boarding, by where vehicles then are."
    ),
    "relocation.policy": (
        "waiting stays put. busiest chases the busiest zone. myopic gets near the calls. nonmyopic"
        " also keeps queues short. coverage moves only if it pays."
    ),
    "relocation.theta": (
        "How much driving empty counts against being near the calls. Higher moves less."
    ),
    "relocation.alpha": "The chance required that a zone's queue is no longer than b.",
    "relocation.b": "The number of people who may queue in a zone.",
    "travellers.decline_by_wait": (
        "By the wait that is quoted. With [[5, 0.12], [30, 0.24]], 12% decline a wait of 5 minutes,"
        " and 24% one of 30."
    ),
    "travellers.cancel_by_wait": "They accept, and cancel later. Try [[5, 0.07], [30, 0.21]].",
    "travellers.no_show_by_wait": "They accept, and are not there. Try [[5, 0.02], [30, 0.06]].",
}


def is_shared(key: str) -> bool:
    """Whether a key shapes the passengers, who are the same on both sides of a comparison."""
    return key == "seed" or key.startswith("demand.")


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


def form() -> list[dict[str, Any]]:
    """The settings panel: the everyday keys, then each group with its advanced keys."""
    everyday = [key for key in LABELS if KEYS[key].metadata["mark"].is_everyday]
    groups = [{"title": "Everyday settings", "advanced": False, "fields": _fields(everyday)}]
    for title, keys in GROUPS.items():
        if advanced := [key for key in keys if key not in everyday]:
            groups.append({"title": title, "advanced": True, "fields": _fields(advanced)})
    return groups


def _fields(keys: list[str]) -> list[dict[str, Any]]:
    return [
        {
            "key": key,
            "label": LABELS[key],
            "help": _PLAIN_HELP.get(key, KEYS[key].metadata["help"]),
            "choices": _choices(key),
            "flag": KEYS[key].metadata["check"] is flag,
            "wide": key in _LISTS,
        }
        for key in keys
    ]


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
    """A side's name in a comparison: its preset, and how else it differs from the other."""
    ours, theirs, preset = shown_values(scenario), shown_values(other), preset_of(scenario)
    told = PRESETS[preset] if preset and preset_of(other) else {}
    differing = [key for key in LABELS if ours[key] != theirs[key] and key not in told]
    parts = [f"{LABELS[key]} {_word(ours[key])}" for key in differing[:3]]
    if preset and (told or len(differing) > 3):
        parts = [preset, *(parts if told else [])]
    return (
        ", ".join(parts) + ("\u2026" if len(parts) == 3 < len(differing) else "") or "your settings"
    )


def _word(value: Any) -> str:
    words = {"True": "on", "False": "off", "None": "unset"}
    text = PurePath(str(value)).name.removesuffix(".0")
    return f"{words.get(text, text):.24}"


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
            raise InputError(
                f"{LABELS[key]}: the page cannot name a file. {KEYS[key].metadata['help']}"
            )
        return value
    if key == "region.zones":
        return [_number(part) for part in str(typed).lower().replace(",", "x").split("x")]
    return _number(str(typed))


def _number(text: str) -> Any:
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text.strip()
