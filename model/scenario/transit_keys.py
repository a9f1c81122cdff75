"""The keys that describe the transit: its lines or its timetable."""

from dataclasses import dataclass
from typing import ClassVar

from bimodal.model.scenario import conditions as when
from bimodal.model.scenario import world_checks as checks
from bimodal.model.scenario.checks import Number, Section, flag, key, path, paths
from bimodal.model.scenario.marks import PLANNER, RESEARCHER, TEACHER, advanced, everyday


@dataclass(frozen=True)
class TransitKeys(Section):
    prefix: ClassVar[str] = "transit."

    enabled: bool = key(
        True,
        flag,
        "Whether passengers may be sent by transit.",
        everyday(TEACHER, PLANNER, RESEARCHER),
    )
    speed_kmh: float = key(
        80.0,
        Number(1, 1000),
        "Speed of the transit on lines.",
        advanced(TEACHER, RESEARCHER),
        applies=when.LINES,
    )
    headway_min: float = key(
        0.0,
        Number(0, 1440),
        "Minutes between departures on lines. 0: no wait for a departure.",
        everyday(TEACHER, RESEARCHER),
        applies=when.LINES,
    )
    nearest: int = key(
        4,
        Number(1, 100, whole=True),
        "k: how many transit stops are tried at each end of a trip.",
        advanced(TEACHER, RESEARCHER),
        applies=when.SENT_BY_TRAIN,
    )
    lines: str | None = key(
        None,
        path,
        "A table of line, station, x, y (or lon, lat), in order along each line.",
        advanced(PLANNER, RESEARCHER),
    )
    gtfs: str | tuple[str, ...] | None = key(
        None, paths, "A GTFS timetable, as a zip or a folder; or a list of them.", everyday(PLANNER)
    )
    date: str | None = key(
        None,
        checks.date,
        "The service day. Unset: the day of demand.start, or a typical weekday.",
        advanced(PLANNER),
        applies=[when.with_any("transit.gtfs", "demand.file")],
    )
    modes: tuple[str | int, ...] = key(
        ("rail",),
        checks.modes,
        "The feed's routes to use: rail, bus, ferry, aerial, all, or route types.",
        advanced(PLANNER),
        applies=when.TIMETABLE,
    )
    transfer_min: float = key(
        0.0,
        Number(0, 120),
        "Time to change between lines, where the feed gives none.",
        advanced(PLANNER),
        applies=when.TIMETABLE,
    )
    transfer_km: float = key(
        0.0,
        Number(0, 2),
        "Passengers also walk between a feed's stops this close, to change.",
        advanced(PLANNER),
        applies=when.TIMETABLE,
    )
    swap_lon_lat: bool | None = key(
        None, flag, checks.SWAP_HELP, advanced(PLANNER), applies=[when.with_any("transit.lines")]
    )
    feed_transfer_km: float = key(
        0.4,
        Number(0, 2),
        "They walk this far, or transfer_km, from one feed's stop to another's.",
        advanced(PLANNER),
        applies=[*when.TIMETABLE, when.SEVERAL_FEEDS],
    )
    nearest_rail: int = key(
        0,
        Number(0, 100, whole=True),
        "The number of rail stops to try, in addition to the nearest stops of any kind.",
        advanced(PLANNER),
        applies=when.SENT_BY_TRAIN,
    )
    station_min: float = key(
        0.0,
        Number(0, 60),
        "Time from the kerb to where the transit is boarded, and again on the way out.",
        advanced(PLANNER),
        applies=when.TRAINS,
    )
    longest_min: float | None = key(
        None,
        Number(1, 1440),
        "No one is sent by a way that takes longer from entry to exit, the wait for the"
        " first departure included.",
        advanced(PLANNER),
        applies=when.SENT_BY_TRAIN,
    )
    delay_min: float = key(
        0.0,
        Number(0, 60),
        "How late the transit is, on average. The dispatcher does not know in advance.",
        advanced(TEACHER, PLANNER, RESEARCHER),
        applies=when.SENT_BY_TRAIN,
    )
    margin_min: float = key(
        0.0,
        Number(0, 60),
        "Plan for passengers to reach each transit connection this many minutes early.",
        advanced(PLANNER, RESEARCHER),
        applies=[*when.SENT_BY_TRAIN, when.PROMISED],
    )

    @property
    def feeds(self) -> tuple[str, ...]:
        return (self.gtfs,) if isinstance(self.gtfs, str) else self.gtfs or ()
