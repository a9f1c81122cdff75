"""A teacher's lesson file: in a replay, on the command line, and opened on the page."""

import argparse
import base64
import gzip
import json
import re

import pytest
from helpers import ROOT
from stories import played, shown_at, words_of

from bimodal.cli import dashboard
from bimodal.cli.main import main
from bimodal.model import InputError, Scenario, simulate
from bimodal.viz import replay
from bimodal.viz.dashboard import launch
from bimodal.viz.dashboard.explain import explain
from bimodal.viz.dashboard.lesson_files import load_lesson
from bimodal.viz.dashboard.lessons import LESSONS
from bimodal.viz.dashboard.session import Session

EXAMPLE = ROOT / "examples" / "lesson.toml"
HEAD = 'title = "Caf\u00e9"\nquestion = "Why?"\n'
SIDE = '[[sides]]\nname = "Few"\nvalues.demand.minutes = 10\nvalues.fleet.size = 3\n'
TWO = SIDE + SIDE.replace("Few", "Many").replace("3", "9")


class Tab:
    """A session without its thread, and the last message of each kind that it sent."""

    def __init__(self, address=""):
        self.last, self.kinds = {}, []
        self.session = Session(self.hear)
        self.do("hello", address=address)

    def hear(self, message, buffers=()):
        self.last[message["kind"]] = message
        self.kinds.append(message["kind"])

    def do(self, command, **arguments):
        self.session.receive({"do": command, **arguments})
        self.session._turn()
        return self.last["setup"]

    def upload(self, text):
        return self.do("upload", name="mine.toml", content=text.encode())

    @property
    def menu(self):
        return [name for name, _ in self.last["form"]["lessons"]]


def setup_of(file):
    data = re.search(r'type="text/plain">(.*?)<', file.read_text(encoding="utf-8"))[1]
    return json.loads(gzip.decompress(base64.b64decode(data)))["setup"]


@pytest.mark.slow
def test_the_example_plays_as_a_replay_and_what_it_says_is_true(tmp_path):
    assert main(["replay", "--lesson", str(EXAMPLE), "--out", str(tmp_path / "r.html")]) == 0
    setup, lesson = setup_of(tmp_path / "r.html"), load_lesson(EXAMPLE)
    card = setup["lesson"]
    assert setup["labels"] == ["One seat", "Four seats"]
    assert card["stop"] == {"side": 0, "kind": "passenger", "number": 100, "minute": 75}
    assert (card["right"], card["more"], bool(lesson.more)) == (1, "", True)
    history = played(lesson.sides[0].scenario)
    assert "is waiting" in words_of(shown_at(explain(history, "passenger", 100)["blocks"], 75))
    a, b = history.model.result().summary, simulate(lesson.sides[1].scenario).summary
    assert b["mean_journey_min"] < a["mean_journey_min"]
    assert b["mean_ride_min"] > a["mean_ride_min"]


def test_the_manuals_lesson_is_a_whole_one(write):
    manual = (ROOT / "docs" / "lessons.md").read_text(encoding="utf-8")
    lesson = load_lesson(write("l.toml", re.search(r"```toml\n(.*?)```", manual, re.S)[1]))
    assert [each.fleet.size for each in lesson.scenarios()] == [20, 40]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_smallest_lesson_with_a_base_beside_it(write, tmp_path, encoding):
    write("class/city.toml", "[fleet]\ncapacity = 2")
    file = write("class/l.toml", HEAD + 'base = "city.toml"\n' + SIDE, encoding)
    assert load_lesson(file).sides[0].scenario.fleet.capacity == 2
    replay("paper", tmp_path / "r.html", lesson=file)
    blank = {"guesses": [], "right": None, "stop": None, "look": "", "answer": "", "more": ""}
    card = setup_of(tmp_path / "r.html")["lesson"]
    assert card == blank | {"title": "Caf\u00e9", "question": "Why?"}


def test_the_right_guess_is_found_whether_or_not_its_quotes_are_curled(write):
    guesses = 'guesses = ["A\u2019s", "B\u2019s"]\nright = "B\'s"\n'
    assert load_lesson(write("l.toml", HEAD + guesses + SIDE)).right == 1


@pytest.mark.parametrize("side", ["B", "b", "Many"])
def test_a_stop_names_its_side_by_letter_or_by_name(write, side):
    stop = f'stop = {{ side = "{side}", vehicle = 8, minute = 5 }}\n'
    assert load_lesson(write("l.toml", HEAD + stop + TWO)).stop == (1, "vehicle", 8, 5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + 'anser = "x"\n' + SIDE, "Unknown key anser. Did you mean answer?"),
        ('title = "x"\n' + SIDE, "question is missing. Add"),
        (HEAD + "look = 3\n" + SIDE, "look must be text in quotes"),
        (HEAD, "sides must list the one or two runs to show. Begin each with a line [[sides]]"),
        (HEAD + TWO + SIDE, "sides lists 3 runs. Give one or two."),
        (HEAD + SIDE + SIDE, "Both sides have the same name."),
        (HEAD + TWO + 'answer = "x"', "side B: answer belongs to the lesson. Move it above"),
        (HEAD + SIDE + "fleet.capacity = 2", "side A: fleet is a setting. Write it as in values."),
        (HEAD + SIDE + "values.fleet.capacity = 0", "side A: values: fleet.capacity"),
        (HEAD + SIDE + 'preset = "Transit"', 'must be one of "1. No transit", "2. Transit"'),
        (HEAD + 'base = "twon"\n' + SIDE, "base: There is no scenario file"),
        (HEAD + 'guesses = "Yes"\n' + SIDE, "guesses must be two or more texts"),
        (HEAD + 'right = "Yes"\n' + SIDE, "right needs guesses."),
        (HEAD + 'guesses = ["Yes", "No"]\nright = 1\n' + SIDE, 'right guess: one of "Yes", "No".'),
        (HEAD + "stop = {side = 1, zone = 1, minute = 5}\n" + TWO, 'stop.side must be one of "A"'),
        (HEAD + "stop = {zone = 1}\n" + SIDE, "stop.minute must be the minutes since the start"),
        (HEAD + "stop = {zone = 1, minute = 830}\n" + SIDE, "the calls end at minute 10."),
        (HEAD + "stop = {minute = 5}\n" + SIDE, "stop must name one passenger, vehicle or zone"),
        (HEAD + "stop = {vehicle = 3, minute = 5}\n" + SIDE, "vehicle. Choose one from 0 to 2."),
        (HEAD + "stop = {passenger = 99, minute = 5}\n" + SIDE, "side A has no such passenger."),
        ("title = \u201cx\u201d", "is not valid TOML"),
        ("[fleet]\nsize = 3", "is not a lesson"),
        ("[lessons.mine]\n" + HEAD, "take out the line [lessons.NAME]"),
        ((HEAD + SIDE).encode("cp1252"), "is not UTF-8 text. Save it"),
        (b"PK\x03\x04 as from a word processor", "is not UTF-8 text. Save it as plain text"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) and "\n" not in value else "",
)
def test_a_mistake_is_told_with_the_file_the_key_and_the_cure(write, text, message):
    with pytest.raises(InputError, match=rf"mine\.toml.*{re.escape(message)}"):
        load_lesson(write("mine.toml", text))


def test_the_dashboard_opens_on_the_first_lesson_that_it_was_given(write, monkeypatch):
    for name, value in (("scenario", Scenario()), ("lessons", {}), ("policies", {})):
        monkeypatch.setattr(launch, name, value)
    parser = argparse.ArgumentParser()
    dashboard.add_to(parser.add_subparsers())
    file = str(write("transit.toml", HEAD + TWO))  # which is a built-in lesson's name too
    dashboard._tell_the_tabs(parser.parse_args(["dashboard", "--lesson", file, "--lesson", "both"]))
    tab = Tab()
    assert tab.menu == ["transit-2", "both", "transit", "look-ahead", "relocation", "fares"]
    assert tab.last["setup"]["labels"] == ["Few", "Many"]
    changed = tab.do("set", side=1, key="fleet.size", value="5")
    assert changed["lesson"] == {"title": "Caf\u00e9", "more": ""}
    assert Tab(changed["address"]).session.runs[1].model.fleet.size == 5
    without = tab.do("lesson", name="")
    assert Tab(without["address"]).last["setup"]["lesson"] is None


def test_an_opened_lesson_belongs_to_its_tab_and_a_reload_does_not_fail():
    tab = Tab()
    setup = tab.upload(HEAD + TWO)
    assert [kind for kind in tab.kinds if kind in ("form", "setup")] == ["form", "setup"] * 2
    assert tab.menu == [setup["lessonName"], *LESSONS]
    tab.do("lesson", name="")
    assert tab.do("lesson", name=setup["lessonName"])["lesson"]["question"] == "Why?"
    reloaded = Tab(tab.do("set", side=1, key="fleet.size", value="5")["address"])
    assert (reloaded.menu, reloaded.last["say"]["text"]) == (list(LESSONS), "")
    assert tab.upload("[fleet]\nsize = 7")["lesson"] is None
    assert tab.session.runs[0].model.fleet.size == 7
    assert tab.upload(HEAD + 'base = "grid"\n' + SIDE)["labels"] == ["Few"]  # which has a file


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + "base = '{scenario}'\n" + SIDE, "base is .* may not read files"),
        (HEAD + SIDE + "values.demand.file = '{scenario}'", "side A: demand.file names a file"),
        (HEAD + SIDE + "values.dispatch.policy = '{code}:f'", "side A: dispatch.policy names code"),
    ],
    ids=["base", "file", "code"],
)
def test_an_opened_lesson_can_name_neither_a_file_nor_code(write, tmp_path, text, message):
    code = write("policy.py", f"open({str(tmp_path / 'ran')!r}, 'w').close()")
    tab = Tab()
    tab.upload(text.format(scenario=write("city.toml", "seed = 1"), code=code))
    assert re.match(rf"mine\.toml: {message}.*dashboard --lesson", tab.last["say"]["text"])
    assert tab.menu == list(LESSONS)
    assert not (tmp_path / "ran").exists()


def test_compare_makes_side_b_a_copy_of_a():
    tab = Tab("fleet.size=7&dispatch.gamma=0.8")
    tab.do("compare", on=True)
    a, b = (run.model.settings for run in tab.session.runs)
    assert a == b
    assert (b.fleet.size, b.dispatch.gamma) == (7, 0.8)
