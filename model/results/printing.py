"""A run's summary in a few lines of text, or as a small table."""

import html
from collections.abc import Mapping
from typing import Any

from bimodal.model.results.counting import ON_TIME_MIN
from bimodal.model.results.fields import WHEELCHAIR
from bimodal.model.transit.words import TransitWords

_PARTS = {
    "waiting": "mean_start_wait_min",
    "in vehicles": "mean_ride_min",
    "on platforms": "mean_platform_min",
    "on trains": "mean_train_min",
    "waiting at the exit": "mean_exit_wait_min",
    "walking": "mean_walk_min",
}


def summary_text(summary: Mapping[str, Any], words: TransitWords) -> str:
    text = [f"{label:<23}{value}" for label, value in summary_lines(summary, words)]
    return "\n".join(text + [f"Note: {note}" for note in summary["notes"]])


def summary_html(summary: Mapping[str, Any], words: TransitWords) -> str:
    """For a notebook."""
    rows = []
    for label, value in summary_lines(summary, words):
        is_part = label.startswith(" ")
        style = "text-align: left" + ("; padding-left: 2em; font-weight: normal" if is_part else "")
        rows.append(
            f'<tr><th style="{style}">{html.escape(label.strip())}</th>'
            f'<td style="text-align: left">{html.escape(value)}</td></tr>'
        )
    notes = "".join(f"<li>{html.escape(note)}</li>" for note in summary["notes"])
    # The classes keep a notebook from reading a user's dollar signs as mathematics.
    body = f"<table>{''.join(rows)}</table><ul>{notes}</ul>"
    return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'


def _wanted_a_vehicle(s: Mapping[str, Any]) -> list[tuple[str, str]]:
    """A line, unless all who made a request were carried."""
    if s.get("wanted_vehicle") is None or s["carried"] == s["requests"]:
        return []
    counts = {
        "carried": "carried",
        "turned_away": "turned away",
        "no_vehicle_free": "sent by transit for want of one",
        "declined_vehicle": "declined",
        "cancelled_vehicle": "cancelled",
        "no_show": "did not come",
    }
    parts = ", ".join(f"{s[name]:,} {what}" for name, what in counts.items() if s.get(name))
    return [("Wanted a vehicle", f"{s['wanted_vehicle']:,}" + f": {parts}" * bool(parts))]


def who_was_promised(s: Mapping[str, Any]) -> str:
    """Whom the share of broken promises counts."""
    more_than_carried = (s.get("promised") or 0) > (s.get("carried") or 0)
    return "those carried" + " or served with a deadline" * more_than_carried


def _bookings(s: Mapping[str, Any]) -> list[tuple[str, str]]:
    lines = []
    if s.get("booked_ahead"):
        lines.append(("Booked ahead", f"{s['booked_ahead']:,} of the requests"))
    if s.get("arriving_by"):
        text = f"{s['arriving_by']:,} of the requests"
        if (early_min := s["mean_early_min"]) is not None:
            early = f"{abs(early_min):.1f} min {'early' if early_min >= 0 else 'late'}"
            text += f"; those served are {early} on average"
        lines.append(("To arrive by a time", text))
        if (wait_min := s.get("mean_leave_wait_min")) is not None:
            lines.append(("  the others wait", f"{wait_min:.1f} min on average, if carried"))
    return lines


def _wheelchair_users(summary: Mapping[str, Any]) -> list[tuple[str, str]]:
    s = {name.removeprefix(WHEELCHAIR): summary[name] for name in summary if WHEELCHAIR in name}
    if not s.get("requests"):
        return []
    counts = f"{s['requests']:,} of the requests; {s['wanted_vehicle']:,} wanted a vehicle"
    lines = [("Wheelchair users", counts)]
    if s["wanted_vehicle"]:
        shares = f"{s['served_share']:.0%} of those; {s['rejected_share']:.0%} turned away"
        lines.append(("  carried", f"{s['carried']:,}: {shares}"))
    if s["carried"]:
        waits = f"half within {s['p50_wait_min']:,.1f} min; 95% within {s['p95_wait_min']:,.1f}"
        lines.append(("  their waits", f"{waits}; {s['on_time_share']:.0%} on time"))
    if s["mean_journey_min"] is not None:
        lines.append(("  mean journey", f"{s['mean_journey_min']:,.1f} min"))
    return lines


def _promises(s: Mapping[str, Any], words: TransitWords) -> list[tuple[str, str]]:
    lines = []
    if s.get("on_time_share") is not None:
        within = f"{s['on_time_share']:.0%} of them, within {ON_TIME_MIN:g} min of the quoted time"
        within += ", or of the window's end" * bool(s.get("with_window"))
        lines.append(("Picked up on time", within))
    if s.get("broken_promises"):
        share = f"{s['broken_promise_share']:.1%} of {who_was_promised(s)}"
        lines.append(("Broken promises", f"{s['broken_promises']:,}: {share}"))
    if s.get("missed_connections"):
        share = f"{s['missed_connection_share']:.1%} of those who reached a {words.stop}"
        lines.append(("Missed connections", f"{s['missed_connections']:,}: {share}"))
    return lines


def summary_lines(s: Mapping[str, Any], words: TransitWords) -> list[tuple[str, str]]:
    """Each is a label and its text. A summary of an earlier version has fewer."""
    s = {"mean_start_wait_min": s["mean_wait_min"], **s}

    def show(name: str, form: str = ",.1f") -> str:
        return "-" if s[name] is None else format(s[name], form)

    statuses = {"declined": "declined", "cancelled": "cancelled", "no_show": "did not come"}
    others = "".join(f", {s[name]:,} {what}" for name, what in statuses.items() if s.get(name))
    lines = [
        (
            "Requests",
            f"{s['requests']:,}: {s['served']:,} served, {s['rejected']:,} rejected{others}",
        ),
        *(("", f"{n:,} {words(why)}") for why, n in s.get("unserved_by_reason", {}).items()),
        *_bookings(s),
        *_wanted_a_vehicle(s),
        (
            "Mean journey",
            f"{show('mean_journey_min')} min; 95% of journeys within {show('p95_journey_min')}",
        ),
        *((f"  {words(label)}", f"{show(name)} min") for label, name in _PARTS.items() if s[name]),
        (
            "Waits of those carried",
            f"half within {show('p50_wait_min')} min; 95% within {show('p95_wait_min')}",
        ),
        *_promises(s, words),
        *_wheelchair_users(s),
        (words("By train"), show("transit_share", ".0%")),
        ("Driving per vehicle", f"{show('vehicle_min')} min"),
        ("Fleet distance", f"{show('vehicle_km')} km, {show('empty_share', '.0%')} empty"),
        ("  relocating", f"{show('relocation_km')} km"),
    ]
    if "cost" in s:
        per_hour = show("passengers_per_vehicle_hour")
        lines += [
            ("  if all drove alone", f"{show('solo_km')} km"),
            (
                "Vehicle hours",
                f"{show('vehicle_hours')}, with {per_hour} passengers each",
            ),
        ]
        lines += [
            (
                name.capitalize(),
                f"{show(name, ',.0f')}, or {show(name + '_per_trip', ',.2f')} a trip",
            )
            for name in ("cost", "revenue", "subsidy")
            if s[name] and (name != "subsidy" or (s["cost"] and s["revenue"]))
        ]
    if s["max_p2_gap"] is not None:
        lines.append(("Softened epochs", f"{s['softened_epochs']} of {s['epochs']}"))
    lines.append(("Simulated in", f"{show('simulation_s', '.2f')} s"))
    if s["skipped_rows"]:
        lines.append(("Rows skipped", f"{s['skipped_rows']:,}"))
        lines += [("", f"{n:,} {reason}") for reason, n in s["skipped_by_reason"].items()]
    return lines
