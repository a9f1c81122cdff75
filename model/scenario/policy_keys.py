"""The keys that describe the operator: its fleet and its policies."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from bimodal.model.scenario import conditions as when
from bimodal.model.scenario import service_checks
from bimodal.model.scenario.checks import Choice, Number, PolicyName, Section, flag, key
from bimodal.model.scenario.marks import PLANNER, RESEARCHER, TEACHER, advanced, everyday
from bimodal.model.support.limits import MAX_MINUTES, MAX_VEHICLES


@dataclass(frozen=True)
class FleetKeys(Section):
    prefix: ClassVar[str] = "fleet."

    size: int = key(
        40,
        Number(1, MAX_VEHICLES, whole=True),
        "Vehicles in the fleet.",
        everyday(TEACHER, PLANNER, RESEARCHER),
    )
    capacity: int = key(
        4,
        Number(1, 1000, whole=True),
        "Passengers that a vehicle holds.",
        everyday(TEACHER, PLANNER, RESEARCHER),
        applies=[when.not_in_every_shift("seats")],
    )
    speed_kmh: float = key(
        36.0,
        Number(1, 1000),
        "Speed on the plane, and on roads that have none of their own.",
        advanced(TEACHER, PLANNER, RESEARCHER),
        applies=[when.SPEED_LACKING],
    )
    start: str = key(
        "depot",
        Choice(("depot", "random")),
        "Where vehicles start: the region's centre, or spread at random.",
        advanced(TEACHER, RESEARCHER),
        applies=[when.not_in_every_shift("depot")],
    )
    boarding_min: float = key(
        0.0, Number(0, 60), "Time that each pick-up and drop-off takes.", advanced(PLANNER)
    )
    stop_min: float = key(
        0.0,
        Number(0, 60),
        "Time for each stop, however many get in or out, besides boarding_min.",
        advanced(PLANNER),
    )
    no_show_min: float = key(
        2.0,
        Number(0, 60),
        "How long a vehicle waits for someone who does not come.",
        advanced(PLANNER),
        applies=[when.with_any("travellers.no_show_by_wait")],
    )
    shifts: tuple[Mapping[str, Any], ...] | None = key(
        None,
        service_checks.shifts,
        'Groups of vehicles, as in [{size = 6, seats = 8, start = "06:30", end = "10:00"}].'
        " A group may also have its own depot and wheelchairs.",
        everyday(PLANNER),
    )
    wheelchairs: int | None = key(
        None,
        Number(0, 1000, whole=True),
        "Wheelchair spaces in a vehicle, besides its seats. Unset: a wheelchair user takes a seat.",
        advanced(PLANNER),
        applies=[when.WHEELCHAIR_USERS, when.not_in_every_shift("wheelchairs")],
    )
    wheelchair_boarding_min: float | None = key(
        None,
        Number(0, 60),
        "Time that a party with a wheelchair takes to get in or out. Unset: boarding_min.",
        advanced(PLANNER),
        applies=[when.WHEELCHAIR_USERS],
    )


@dataclass(frozen=True)
class DispatchKeys(Section):
    prefix: ClassVar[str] = "dispatch."

    gamma: float = key(
        0.5,
        Number(0, 1),
        "Eq. 3: 1 counts only driving, 0 only the passengers' time.",
        everyday(TEACHER, RESEARCHER),
    )
    beta: float = key(
        0.005,
        Number(0, 1000),
        "Eq. 3: look-ahead, a penalty on long tours. 0 is myopic.",
        everyday(TEACHER, RESEARCHER),
    )
    tour: str = key(
        "tsppd",
        Choice(("tsppd", "insertion")),
        "tsppd rebuilds a vehicle's tour for each request; insertion keeps its order.",
        advanced(TEACHER, RESEARCHER),
        applies=[when.NOT_PLANNED_AHEAD],
    )
    policy: str = key(
        "cheapest",
        PolicyName(("cheapest",)),
        "Who picks the vehicle: Eq. 2.",
        advanced(RESEARCHER),
        applies=[when.ONE_BY_ONE],
    )
    mode_choice: str = key(
        "fastest",
        PolicyName(("fastest", "marginal", "direct")),
        "Door to door or by transit: by time alone, by Eq. 3's cost to the fleet, or always"
        " direct.",
        everyday(TEACHER, RESEARCHER),
        applies=when.TRAINS,
    )
    exit_wait_min: float = key(
        0.0,
        Number(0, 1440),
        "The wait for a vehicle after leaving the transit, as mode choice assumes it.",
        advanced(RESEARCHER),
        applies=when.SENT_BY_TRAIN,
    )
    book_exit: bool = key(
        False,
        flag,
        "Book the second vehicle ahead, so that it meets the passenger at the exit.",
        advanced(TEACHER, RESEARCHER),
        applies=[*when.SENT_BY_TRAIN, when.NOT_PROMISED],
    )
    rechoose_exit: bool = key(
        False,
        flag,
        "Choose again at boarding where to leave the transit, by Eq. 3.",
        advanced(TEACHER, RESEARCHER),
        applies=[*when.SENT_BY_TRAIN, when.NOT_PROMISED],
    )
    reassign: bool = key(
        False,
        flag,
        "Each minute, move passengers not yet picked up to a cheaper vehicle. For trips that are"
        " booked ahead, use dispatch.replan instead.",
        advanced(TEACHER, RESEARCHER),
        applies=[when.without("dispatch.batch_s"), when.without("dispatch.replan")],
    )
    replan: bool = key(
        False,
        flag,
        "Plan the tours again at each request: to make room for it, and to drive less. Use it"
        " where trips are booked ahead.",
        advanced(PLANNER, RESEARCHER),
    )
    replan_rounds: int = key(
        200,
        Number(1, 10_000, whole=True),
        "The work that replan may do for each new request. More finds better tours, more slowly.",
        advanced(PLANNER, RESEARCHER),
        applies=[when.with_any("dispatch.replan")],
    )
    batch_s: float | None = key(
        None,
        Number(1, 3600),
        "Decide in batches this many seconds apart. Unset: at once.",
        advanced(RESEARCHER),
    )
    batch_policy: str = key(
        "selective",
        PolicyName(("selective", "inclusive")),
        "inclusive serves all that it can now; selective turns down dear trips if the fleet is"
        " short.",
        advanced(RESEARCHER),
        applies=[when.with_any("dispatch.batch_s"), when.BATCHES_TURN_DOWN],
    )
    max_wait_min: float | None = key(
        None,
        Number(0, MAX_MINUTES),
        "Longest wait for a vehicle. Requests can then be rejected.",
        everyday(PLANNER, RESEARCHER),
    )
    max_late_min: float | None = key(
        None,
        Number(0, MAX_MINUTES),
        "How far later bookings may push a pick-up past the time that was quoted.",
        advanced(PLANNER, RESEARCHER),
    )
    max_ride_min: float | None = key(
        None,
        Number(0, MAX_MINUTES),
        "Longest ride in one vehicle. Requests can then be rejected.",
        advanced(PLANNER, RESEARCHER),
    )
    max_ride_factor: float | None = key(
        None,
        Number(1, 1000),
        "Longest ride in one vehicle: this multiple of the direct drive, plus one's own stop.",
        advanced(PLANNER, RESEARCHER),
    )
    max_ride_extra_min: float | None = key(
        None,
        Number(0, MAX_MINUTES),
        "Added to max_ride_factor times the direct drive; with no factor, to the drive itself.",
        advanced(PLANNER, RESEARCHER),
    )
    promise: bool | None = key(
        None,
        flag,
        "Book a trip's transit and both its vehicles when it is requested. Unset: whenever a"
        " request can be rejected or declined.",
        advanced(PLANNER, RESEARCHER),
        applies=when.SENT_BY_TRAIN,
    )


@dataclass(frozen=True)
class RelocationKeys(Section):
    prefix: ClassVar[str] = "relocation."

    policy: str = key(
        "nonmyopic",
        PolicyName(("waiting", "busiest", "myopic", "nonmyopic", "coverage")),
        "How idle vehicles are moved. nonmyopic is P2; myopic is P2 without Eq. 7.",
        everyday(TEACHER, RESEARCHER),
    )
    interval_min: float = key(
        5.0,
        Number(0.1, MAX_MINUTES),
        "Minutes between relocation epochs.",
        advanced(TEACHER, RESEARCHER),
        applies=[when.other_than("relocation.policy", "waiting")],
    )
    theta: float = key(
        0.2,
        Number(0, 1e6),
        "Eq. 4: the weight of relocation's driving. Higher moves less.",
        advanced(TEACHER, RESEARCHER),
        applies=[when.one_of("relocation.policy", "myopic", "nonmyopic")],
    )
    alpha: float = key(
        0.25,
        Number(0, 1, exclusive=True),
        "Eq. 17: the chance required that at most b passengers queue in a zone.",
        advanced(TEACHER, RESEARCHER),
        applies=[when.one_of("relocation.policy", "nonmyopic")],
    )
    b: int = key(
        2,
        Number(0, 1000, whole=True),
        "Eq. 17: the queue that a zone may have.",
        advanced(TEACHER, RESEARCHER),
        applies=[when.one_of("relocation.policy", "nonmyopic")],
    )
    solver: str = key(
        "fast",
        Choice(("fast", "highs")),
        "P2 by the compiled branch and price, or as written through PuLP and HiGHS.",
        advanced(RESEARCHER),
        applies=[when.one_of("relocation.policy", "myopic", "nonmyopic")],
    )
    drive_weight: float = key(
        0.4,
        Number(0, 1000),
        "coverage: the minutes of expected waiting that a minute of driving must save.",
        advanced(RESEARCHER),
        applies=[when.one_of("relocation.policy", "coverage")],
    )
