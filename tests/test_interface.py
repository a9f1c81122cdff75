"""The released interface. It may grow, but nothing in it may go or change its meaning."""

import argparse
import inspect
import json
import operator
import pkgutil
from pathlib import Path

import pytest
from helpers import REFERENCE, ROOT, TINY, scenario

from bimodal.cli.main import COMMANDS
from bimodal.model import BimodalModel, Scenario

RELEASED = json.loads((REFERENCE / "interface_0.1.0.json").read_text())
# What the manual and the examples read, from a model in mid-run and from what policies are given.
ATTRIBUTES = {
    "model": "settings world now_min step_min running space datacollector vehicles stations "
    "passengers fleet dispatcher.trips dispatcher.choices dispatcher.assignments "
    "relocation_manager.last_epoch relocation_manager.last_solution",
    "fleet": "size now_min loads stop_counts space.minutes space.matrix rules.gamma rules.beta "
    "rules.capacity rules.dwell_min",
    "epoch": "idle_by_zone",
    "option": "by_train mode",
    "terms": "vehicle cost tour_before_min tour_after_min riders_before_min riders_after_min "
    "pickup_min dropoff_min",
    "stop": "place passenger seats time_min",
    "vehicle": "number tour load relocating_to pos",
    "passenger": "number origin dest party state option request_min vehicle second_vehicle "
    "past_entry pos",
    "station": "number site kerb zone platform pos",
}
SUMMARY = json.loads((REFERENCE / "run_format_1" / "summary.json").read_text())


def public(name):
    return pkgutil.resolve_name(f"bimodal.{name}")


def spelled(parameter):
    if parameter.kind is parameter.VAR_KEYWORD:
        return "**"  # no caller can see its name
    mark = "*" if parameter.kind is parameter.KEYWORD_ONLY else ""
    if parameter.default is parameter.empty or "Keys" in str(parameter.annotation):
        return mark + parameter.name
    default = "Path()" if isinstance(parameter.default, Path) else repr(parameter.default)
    return f"{mark}{parameter.name}={default}"


@pytest.mark.parametrize("package", RELEASED["names"])
def test_the_names(package):
    assert set(RELEASED["names"][package]) <= set(public(package).__all__)


@pytest.mark.parametrize("name", RELEASED["arguments"])
def test_the_arguments(name):
    now = [p for p in inspect.signature(public(name)).parameters.values() if p.name != "self"]
    released = [each for each in RELEASED["arguments"][name].split(", ") if each]
    released = ["**" if each.startswith("**") else each for each in released]
    positional = [each for each in released if not each.startswith("*")]
    assert [spelled(each) for each in now[: len(positional)]] == positional
    assert set(released) <= {spelled(each) for each in now}
    added = [each for each in now if spelled(each) not in released]
    assert all(each.default is not each.empty for each in added)


def test_the_attributes_and_the_result_files():
    model = BimodalModel(scenario(TINY), explain=True)
    model.advance_to(10)
    busy = next(vehicle for vehicle in model.vehicles if vehicle.tour)
    examples = {
        "model": model,
        "fleet": model.fleet,
        "epoch": model.relocation_manager.last_epoch,
        "option": model.dispatcher.choices[0],
        "terms": model.dispatcher.assignments[0][0].rivals[0],
        "stop": busy.tour[0],
        "vehicle": busy,
        "passenger": next(iter(model.passengers.values())),
        "station": model.stations[0],
    }
    for kind, names in ATTRIBUTES.items():
        operator.attrgetter(*names.split())(examples[kind])  # raises if one has gone
    result = model.result()
    assert set(SUMMARY) <= set(result.summary)
    for file in (REFERENCE / "run_format_1").glob("*.csv"):
        columns = file.read_text().partition("\n")[0].split(",")
        assert list(getattr(result, file.stem).columns[: len(columns)]) == columns


def test_the_keys_and_their_defaults():
    now = json.loads(json.dumps(Scenario().to_dict()))
    assert {key: now.get(key, "gone") for key in RELEASED["keys"]} == RELEASED["keys"]


def test_the_commands_and_their_flags():
    commands = argparse.ArgumentParser().add_subparsers()
    for command in COMMANDS:
        command.add_to(commands)
    for name, flags in RELEASED["flags"].items():
        actions = commands.choices[name]._actions
        assert set(flags.split()) <= {f for a in actions for f in a.option_strings or [a.dest]}


@pytest.mark.parametrize("package", RELEASED["names"])
def test_what_is_public_has_a_docstring_and_is_in_the_reference(package):
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    for name in public(package).__all__:
        thing = public(f"{package}.{name}")
        assert f"`{name}" in page
        assert (thing.__doc__ or f"{name}(").partition("(")[0] != name  # not one made for it
        assert all(f"`{field}`" in page for field in getattr(thing, "_fields", ()))
        ours = [kind for kind in getattr(thing, "__mro__", ()) if "bimodal" in kind.__module__]
        for member, value in (pair for kind in ours for pair in vars(kind).items()):
            value = getattr(value, "__func__", value)
            if not member.startswith("_") and (
                inspect.isfunction(value) or type(value) is property
            ):
                assert value.__doc__, f"{name}.{member}"
