"""What fleet does a pooled service need, what does a trip cost, and who gains?

    python examples/city_study.py OUT ROADS GTFS PLACES [KEY=VALUE ...]

It sizes a service that works with transit and one that goes door to door, for the same morning
peak, and sets them side by side. docs/study.md has it for São Paulo.
"""

import sys
from pathlib import Path

from bimodal.experiments import size_fleet
from bimodal.model import export_run, init_scenario
from bimodal.model.scenario import parse_value
from bimodal.viz import report

folder, roads, gtfs, places, *settings = sys.argv[1:]
out = Path(folder)
values = {"demand.start": "06:30", "demand.minutes": 120, "demand.warm_up_min": 30}
values |= {key: parse_value(text) for key, _, text in (each.partition("=") for each in settings)}
city = init_scenario(
    out / "city.toml", roads=roads, gtfs=gtfs, places=places, values=values, overwrite=True
)

services = {
    "with-transit": city,
    "door-to-door": city.with_values({"dispatch.mode_choice": "direct"}),
}
for name, service in services.items():
    sizing = size_fleet(service, "p95_wait_min<=10", seeds=4, out=out / name)
    print(f"{name}: {sizing.fleet_size} vehicles")
print(report(out / "with-transit", baseline=out / "door-to-door"))
export_run(out / "with-transit")
