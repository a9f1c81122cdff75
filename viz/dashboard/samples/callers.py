"""The figures of all whose trips have begun by a time, each followed to the end of it. A booking
begins at its `request_min`, however long before that it was made.

A mean of those who have arrived would count the short trips first, and so may favour the worse of
two fleets. These figures are known only later, which is why the models run ahead of the page.
"""

import heapq
import math
from typing import Any

from bimodal.agents.support.record import Journey
from bimodal.model import BimodalModel
from bimodal.model.results.costs import takings
from bimodal.model.results.tables.passengers import plain_table
from bimodal.viz.dashboard.samples.journeys import parts_of
from bimodal.viz.dashboard.samples.promises import first_wait_min


class Callers:
    def __init__(self, model: BimodalModel, tick_min: float) -> None:
        self._model, self._tick_min, self._ticks = model, tick_min, 0
        self._over: list[tuple[float, int, Journey]] = []  # not yet counted, the earliest first
        self._minutes = dict.fromkeys(("waiting", "riding", "train", "walking"), 0.0)
        self._served = self._carried = self._by_train = 0
        self._journey_min = self._wait_min = self._revenue = 0.0

    def add(self, row: Journey) -> None:
        """A trip that is over."""
        heapq.heappush(self._over, (row.request_min, row.passenger_id, row))

    def newly_known(self) -> list[dict[str, Any] | None]:
        """The figures for each further tick by which all who had begun have now finished. None
        stands for those of the tick before."""
        model, known = self._model, list[dict[str, Any] | None]()
        open_min = min((each.request_min for each in model.passengers.values()), default=math.inf)
        while (time_min := round(self._ticks * self._tick_min, 6)) < open_min:
            if time_min > model.now_min:
                break
            rows = []
            while self._over and self._over[0][0] <= time_min:
                rows.append(heapq.heappop(self._over)[-1])
            self._count(rows)
            known.append(self.figures() if rows or not self._ticks else None)
            self._ticks += 1
        return known

    def figures(self) -> dict[str, Any]:
        def mean(total: float, count: int) -> float | None:
            return round(total / count, 4) if count else None

        return {
            "journey": mean(self._journey_min, self._served),
            "wait": mean(self._wait_min, self._carried),
            "share": mean(100 * self._by_train, self._served),
            **{part: mean(minutes, self._served) for part, minutes in self._minutes.items()},
            "revenue": round(self._revenue, 2),
        }

    def _count(self, rows: list[Journey]) -> None:
        keys = self._model.settings
        if any(row.fare for row in rows):
            self._revenue += takings(plain_table(rows), keys)[0]
        for row in rows:
            if row.request_min < keys.demand.warm_up_min or row.status != "served":
                continue
            self._served += 1
            self._by_train += bool(row.rides)
            self._journey_min += row.arrival_min - row.request_min
            if not math.isnan(wait_min := first_wait_min(row, keys)):
                self._carried += 1
                self._wait_min += wait_min
            for part in parts_of(row, keys.transit.station_min):
                self._minutes[part.kind] += part.minutes
