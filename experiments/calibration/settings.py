"""A fitted value with the reason for it, and a value that the search may still move."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

SIZE = "fleet.size"


class Setting(NamedTuple):
    key: str
    value: Any
    source: str  # where the value came from, as a sentence


def values_of(settings: Iterable[Setting]) -> dict[str, Any]:
    return {setting.key: setting.value for setting in settings}


@dataclass(frozen=True)
class Knob:
    """A key that the search turns. Its position counts steps from `start`.

    One step is as far as the evidence for `start` may well be wrong: a `step` of 0.1 is about 10%.
    So a position of 3 needs a good reason, and every knob can be treated alike.
    """

    key: str
    start: float
    step: float
    lowest: float
    highest: float
    evidence: str  # what suggests `start`
    offset: float = (
        0.0  # added before taking the logarithm, so that steps suit a value near its lowest
    )
    is_share: bool = False  # then the steps multiply its odds

    def value_at(self, position: float) -> float:
        grown = math.exp(self._scaled(self.start) + position * self.step)
        value = grown / (1 + grown) if self.is_share else grown - self.offset
        return round(float(f"{min(max(value, self.lowest), self.highest):.3g}"), 3)

    def position_of(self, value: float) -> float:
        return (self._scaled(value) - self._scaled(self.start)) / self.step

    def _scaled(self, value: float) -> float:
        return math.log(value / (1 - value) if self.is_share else value + self.offset)
