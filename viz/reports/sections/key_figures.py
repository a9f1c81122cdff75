"""The few numbers of a run that a reader takes away, as tiles or in tables."""

from collections.abc import Sequence

import pandas as pd

from bimodal.model.results.fields import FIELDS
from bimodal.viz.reports.sections.cases import Case
from bimodal.viz.reports.wording import as_shown, shown

_SIDE_BY_SIDE = (
    "served carried turned_away no_vehicle_free declined_vehicle cancelled_vehicle no_show "
    "p95_wait_all_min on_time_share broken_promise_share missed_connection_share mean_journey_min "
    "transit_share mean_gain_min gained_share cost cost_per_trip cost_per_served subsidy_per_trip "
    "vehicle_km km_over_solo"
)


def tiles(case: Case) -> list[tuple[str, str]]:
    captions = {
        "carried": f"carried, of {case.show('wanted_vehicle')} who want a vehicle",
        case.wait_field: f"or less: the wait for 95% of {case.whose_wait}",
        "on_time_share": "of those carried are picked up on time",
        "broken_promise_share": f"of {case.whose_promises} have a promise broken",
        "missed_connection_share": f"of those who reach a {case.words.stop} miss a connection",
        "mean_journey_min": "for the mean journey",
        "transit_share": "of those served use transit",
        "cost_per_trip": "is the cost of a trip",
        "mean_gain_min": f"saved a request, against {case.without_service}",
        "passengers_per_vehicle_hour": "passengers per vehicle hour",
    }
    if not case.value("carried"):  # then the only waits are those that were offered
        del captions[case.wait_field]
    known = [(case.show(field), text) for field, text in captions.items() if case.value(field)]
    return [(f"{case.scenario.fleet.size:,}", "vehicles"), *known]


def figures_table(cases: Sequence[Case], fields: str) -> pd.DataFrame:
    """A row for each field that any of the cases has; for two, with their difference."""
    wanted = [each for each in fields.split() if any(case.value(each) for case in cases)]
    # Some would only repeat another row.
    if not any(case.value("revenue") and case.value("cost") for case in cases):
        wanted = [each for each in wanted if not each.startswith("subsidy")]
    if all(case.value("carried") == case.value("served") for case in cases):
        wanted = [each for each in wanted if each not in ("carried", "cost_per_served")]
    if not any(case.scenario.demand.warm_up_min for case in cases):
        wanted = [each for each in wanted if each != "trips_in_period"]
    rows = [[FIELDS[field].label, *(case.show(field) for case in cases)] for field in wanted]
    if len(cases) == 1:
        return pd.DataFrame(rows, columns=["Figure", "In this period"])
    for row, field in zip(rows, wanted, strict=True):
        row.append(_difference(cases, field))
    return pd.DataFrame(rows, columns=["Figure", *(case.name for case in cases), "Difference"])


def _difference(cases: Sequence[Case], field: str) -> str:
    """That of the two as they are shown, so that the row adds up."""
    if any(pd.isna(case.figures.get(field)) for case in cases):
        return shown(field, None)
    first, second = (as_shown(field, case.value(field)) for case in cases)
    return shown(field, first - second, cases[0].currency, signed=True)


def side_by_side(cases: Sequence[Case]) -> pd.DataFrame:
    table = figures_table(cases, _SIDE_BY_SIDE)
    first, second = (case.scenario.fleet.size for case in cases)
    gap = shown("served", first - second, signed=True)
    table.loc[-1] = ["Vehicles", f"{first:,}", f"{second:,}", gap]
    if cases[0].value("mean_no_fleet_min"):
        journey = table.Figure == FIELDS["mean_journey_min"].label
        cells = journey.map({True: cases[0].show("mean_no_fleet_min"), False: ""})
        table.insert(4, "No service", cells, allow_duplicates=True)
    return table.sort_index()
