"""The words with which operators say what became of a request."""

import json
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from bimodal.agents.support.errors import InputError
from bimodal.model.readers.columns import plain_name
from bimodal.model.readers.text import Reading

OUTCOMES = ("completed", "declined", "cancelled", "no_show", "rejected")
SKIP = "skip"  # for a row that is no request for a trip

_PEOPLE = "rider passenger customer client user driver dispatcher admin operator"
_WORDS = {
    "completed": "completed complete comp trip_completed ride_completed performed perf finished "
    "fulfilled served delivered dropped_off done",
    "declined": "declined unaccepted_proposal unaccepted not_accepted proposal_declined "
    "proposal_rejected proposal_expired offer_declined offer_rejected offer_expired "
    "offer_not_accepted declined_by_rider rider_declined",
    "cancelled": "cancel cancelled canceled cancellation late_cancel late_cancellation "
    "late_cancelled late_canceled advance_cancel same_day_cancel "
    + " ".join(
        f"{word}_by_{who} {who}_{word}"
        for word in ("cancelled", "canceled")
        for who in _PEOPLE.split()
    ),
    "no_show": "no_show no_showed rider_no_show passenger_no_show customer_no_show did_not_show "
    "cancel_at_door",
    "rejected": "rejected refused denied denial trip_denied capacity_denial seat_unavailable "
    "no_seat no_seats no_seat_available no_seats_available no_drivers_available "
    "no_driver_available no_vehicle no_vehicle_available no_vehicles_available no_capacity "
    "no_availability no_offer no_proposal unserved not_served unfulfilled unmet",
    SKIP: "error other_error system_error invalid invalid_request test test_ride test_trip "
    "duplicate duplicated",
}
_KNOWN = {plain_name(word): outcome for outcome, words in _WORDS.items() for word in words.split()}
_MOST_SHOWN = 20


@dataclass(frozen=True)
class Statuses:
    """The words of a status column, as the file spells them. A blank cell is the word ""."""

    column: str
    counts: Counter[str]
    outcomes: Mapping[str, str]  # one of OUTCOMES, or SKIP, for each word that is understood

    @classmethod
    def of(cls, column: str, counts: Counter[str], own: Mapping[str, str]) -> "Statuses":
        """`own` is `demand.statuses`, which comes before the known words."""
        meanings = _KNOWN | {_plain(word): outcome for word, outcome in own.items()}
        understood = [word for word in counts if _plain(word) in meanings]
        return cls(column, counts, {word: meanings[_plain(word)] for word in understood})

    @property
    def are_outcomes(self) -> bool:
        """Whether the column plainly says what became of requests. Many files have a "status"
        that means something else."""
        kinds = set(self.outcomes.values()) - {SKIP}
        known = sum(self.counts[word] for word in self.outcomes)
        written = self.counts.total() - self.counts[""]
        return len(kinds) >= 2 or (len(kinds) == 1 and known >= written / 2)

    @property
    def are_surely_outcomes(self) -> bool:
        """A stricter test: every word is known, and some requests were completed and some not."""
        kinds = set(self.outcomes.values())
        all_known = all(word in self.outcomes for word in self.counts if word)
        return all_known and "completed" in kinds and len(kinds) >= 2

    @property
    def skipped(self) -> Counter[str]:
        """The rows that are no demand, by reason."""
        return Counter(
            {
                f"with the status {_quoted(word)}" if word else "with a blank status": count
                for word, count in self.counts.most_common()
                if self.outcomes.get(word) == SKIP
            }
        )

    def check(self, file: Path, own: Mapping[str, str]) -> None:
        """Stop if a word is not understood: to guess would add or lose demand in silence."""
        unknown = [w for w, _ in self.counts.most_common() if w and w not in self.outcomes]
        if not unknown:
            return
        table = {**own, **dict.fromkeys(unknown[:_MOST_SHOWN], SKIP)}
        example = ", ".join(f'{_quoted(word)} = "{outcome}"' for word, outcome in table.items())
        choices = ", ".join(f'"{outcome}"' for outcome in OUTCOMES)
        raise InputError(
            f"{file}: the column {self.column} has words that are not known: "
            f"{self.listed(unknown)}. Say what each means, as in demand.statuses = {{{example}}}. "
            f'"{SKIP}" leaves those rows out. To count them as demand, write one of {choices} '
            'instead. If the column holds no outcomes, set demand.columns.status = "none".'
        )

    def tell(self, file: Path, own: Mapping[str, str], reading: Reading) -> None:
        """Say which rows count as demand, and why."""
        words = [word for word, _ in self.counts.most_common() if word in self.outcomes]
        kept = [word for word in words if self.outcomes[word] != SKIP]
        left_out = [word for word in words if self.outcomes[word] == SKIP]
        text = (
            f"In all of {file.name}, these values of {self.column} count as demand: "
            f"{self.listed(kept, meanings=True) or 'none'}. Each such row is someone who asked "
            "for a trip, and the simulation decides again what becomes of the request."
        )
        if left_out:
            text += f" These are left out: {self.listed(left_out)}."
        reading.note(f"{text} To change this, set demand.statuses.")
        if self.counts[""] and "" not in self.outcomes:
            reading.note(
                f"{self.column} is blank in {self.counts['']:,} rows, which count as demand. To "
                'leave them out, add "" = "skip" to demand.statuses.'
            )
        in_file = {_plain(word) for word in self.counts}
        if absent := [_quoted(word) for word in own if _plain(word) not in in_file]:
            reading.note(f"demand.statuses names {', '.join(absent)}, which no row has.")

    def listed(self, words: list[str], meanings: bool = False) -> str:
        """Some words with their counts, for a message."""
        parts = []
        for word in words[:_MOST_SHOWN]:
            differs = meanings and _plain(word) != _plain(self.outcomes[word])
            meaning = f", read as {self.outcomes[word]}" if differs else ""
            parts.append(f"{_quoted(word[:60])} ({self.counts[word]:,}{meaning})")
        more = len(words) - _MOST_SHOWN
        return ", ".join(parts) + (f" and {more:,} more" if more > 0 else "")


def _plain(word: str) -> str:
    return plain_name(word) or word  # so that "?" is not taken for a blank


def _quoted(word: str) -> str:
    return json.dumps(word, ensure_ascii=False)  # which TOML reads too
