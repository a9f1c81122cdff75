"""What a tab shows: one scenario or two, and the page's address that brings them back."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any
from urllib.parse import parse_qsl, urlencode

from bimodal.model import InputError, Scenario
from bimodal.viz.dashboard import controls, launch
from bimodal.viz.dashboard.lesson import Lesson
from bimodal.viz.dashboard.lessons import LESSONS


def offered_lessons() -> dict[str, Lesson]:
    """Those that every tab has, in the menu's order."""
    return launch.lessons | LESSONS


@dataclass(frozen=True)
class Setting:
    scenarios: tuple[Scenario, ...]
    lesson: Lesson | None = None  # the one that it began from

    @classmethod
    def of(cls, lesson: Lesson | None) -> "Setting":
        """With no lesson, the scenario that the page was started with."""
        return cls(lesson.scenarios() if lesson else (launch.scenario,), lesson)

    @classmethod
    def of_lesson(cls, name: str, opened: Mapping[str, Lesson] | None = None) -> "Setting":
        """By its name, which may be blank. A tab may have `opened` lessons of its own."""
        lessons = {**offered_lessons(), **(opened or {})}
        if name and name not in lessons:
            raise InputError(f"There is no lesson {name:.40}. Choose one from the menu.")
        return cls.of(lessons.get(name))

    @classmethod
    def from_address(cls, address: str) -> "Setting":
        """An address can set only what the page's own fields can."""
        typed = dict(parse_qsl(address.lstrip("#"), keep_blank_values=True))
        opening = "" if typed else next(iter(launch.lessons), "")
        start = cls.of_lesson(typed.pop("lesson", opening))
        count = 2 if typed.pop("sides", str(len(start.scenarios))) == "2" else 1
        values: list[dict[str, Any]] = [{}, {}]
        for name, text in typed.items():
            side, key = int(name.startswith("b.")), name.removeprefix("b.")
            values[side][key] = controls.typed_value(key, text)
        bases = (start.scenarios[0], start.scenarios[-1])
        return replace(
            start, scenarios=tuple(bases[k].with_values(values[k]) for k in range(count))
        )

    def address(self) -> str:
        """The fields that differ from where it began; those of side B with "b." in front."""
        if self.lesson and self.lesson.uploaded:
            return ""  # a reload forgets it
        start = self.of(self.lesson).scenarios
        pairs: dict[str, Any] = {"lesson": self.lesson.name} if self.lesson else {}
        if len(self.scenarios) != len(start):
            pairs["sides"] = len(self.scenarios)
        for prefix, scenario, base in zip(
            ("", "b."), self.scenarios, (start[0], start[-1]), strict=False
        ):
            ours, usual = controls.shown_values(scenario), controls.shown_values(base)
            changed = [key for key in ours if ours[key] != usual[key]]
            if "fleet.shifts" in changed:  # which would otherwise bring its own size
                changed.append("fleet.size")
            for key in changed:
                if ours[key] not in ("from a file", "polygons"):
                    pairs[prefix + key] = (
                        "" if ours[key] is None else str(ours[key]).removesuffix(".0")
                    )
        if launch.lessons and not pairs:  # a blank address would open the first of them
            pairs["lesson"] = ""
        return urlencode(pairs)

    def changed(self, side: int | None, values: dict[str, Any]) -> "Setting":
        """With no side, on both."""
        scenarios = (
            each.with_values(values) if side in (None, k) else each
            for k, each in enumerate(self.scenarios)
        )
        return replace(self, scenarios=tuple(scenarios))

    def labels(self) -> list[str]:
        if self.lesson and self.is_lesson:
            return [side.name for side in self.lesson.sides]
        return list(map(controls.label_of, self.scenarios, self.scenarios[::-1]))

    @property
    def is_lesson(self) -> bool:
        """Whether it is still just as its lesson set it, so that the lesson's words are true."""
        return self.lesson is not None and self.scenarios == self.lesson.scenarios()

    def lesson_card(self) -> dict[str, Any] | None:
        return self.lesson.card(self.is_lesson) if self.lesson else None
