"""A newcomer's first commands, one after another, starting from an empty cache. POSIX only.

python benchmarks/first_run.py
"""

import os
import resource
import tempfile

from runs import measure

RUNS = {
    "paper": ("paper", {}),
    "then town, on roads": ("town", {}),
    "then paper in batches": ("paper", {"dispatch.batch_s": 120, "demand.minutes": 20}),
    "then feeder": ("feeder", {}),
}


def processor_s() -> float:
    """Of all the commands so far, with their extra processes."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main() -> None:
    print(f"{os.cpu_count()} cores, with a load of {os.getloadavg()[0]:.1f}")
    for label, (scenario, values) in RUNS.items():
        before_s = processor_s()
        first_s, _, _ = measure("run", scenario, **values)
        used_s = processor_s() - before_s
        again_s, _, _ = measure("run", scenario, **values)
        print(
            f"{label}: {first_s:.1f} s, with {used_s:.1f} s of processor time; "
            f"{again_s:.1f} s the second time",
            flush=True,
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as cache:
        os.environ["NUMBA_CACHE_DIR"] = cache
        main()
