"""Runs scenarios on a Dask cluster, whose workers need not share this machine's disk."""

import contextlib
import itertools
import shutil
import time
import uuid
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from bimodal.experiments.running.engines import Outcome, Outcomes, Tasks, failure, run_one
from bimodal.experiments.running.functions import Pickled
from bimodal.model import InputError, Scenario
from bimodal.model.readers.areas.gis import companions

try:
    import distributed
except ImportError:
    raise InputError(
        '--scheduler needs Dask. In the checkout, run: pip install ".[dask]"'
    ) from None

PATIENCE_S = 60
MAX_SHIPPED_BYTES = 2_000_000_000


class _Inputs(distributed.WorkerPlugin):
    """Puts the input files on every worker, including those that join later."""

    def __init__(self, files: Iterable[Path]) -> None:
        self.name = f"bimodal-{uuid.uuid4().hex}"
        self.places = {path: Path(self.name, str(k), path.name) for k, path in enumerate(files)}
        sources = {
            place / file.relative_to(path): file
            for path, place in self.places.items()
            for file in [path, *path.rglob("*")]
            if file.is_file()
        }
        for path, place in self.places.items():
            sources |= {place.with_name(file.name): file for file in companions(path)}
        if sum(file.stat().st_size for file in sources.values()) > MAX_SHIPPED_BYTES:
            raise InputError("The input files are over 2 GB, too much to send. Cut them down.")
        self.contents = {place.as_posix(): file.read_bytes() for place, file in sources.items()}

    def __getstate__(self) -> dict[str, Any]:
        return {"name": self.name, "contents": self.contents}  # paths differ between systems

    def setup(self, worker: Any) -> None:
        for place, content in self.contents.items():
            file = Path(worker.local_directory, place)
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(content)

    def teardown(self, worker: Any) -> None:
        shutil.rmtree(Path(worker.local_directory, self.name), ignore_errors=True)


def _run_on_worker(scenario: Scenario, functions: Pickled, places: dict[str, str]) -> Outcome:
    home = Path(distributed.get_worker().local_directory)
    return run_one(
        scenario.with_files({key: home / place for key, place in places.items()}), functions
    )


def run_on_cluster(tasks: Tasks, files: Iterable[Path], address: str) -> Outcomes:
    inputs = _Inputs(files)
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address} ({error}). Check it.") from None
    with client, client.as_current():
        try:
            client.register_plugin(inputs)
        except ImportError as error:
            raise InputError(
                f"Install bimodal on the scheduler and every worker: {error}"
            ) from None
        try:
            yield from _gather(client, iter(tasks), inputs, address)
        finally:
            if client.status == "running":
                with contextlib.suppress(OSError):
                    client.unregister_worker_plugin(inputs.name)


def _gather(client: Any, tasks: Tasks, inputs: _Inputs, address: str) -> Outcomes:
    running: dict[Any, int] = {}
    staffed_at = time.monotonic()
    while True:
        threads = 0
        with contextlib.suppress(OSError):
            threads = sum(client.nthreads().values()) if client.status == "running" else 0
        if threads:
            staffed_at = time.monotonic()
        elif client.status != "running" or time.monotonic() - staffed_at > PATIENCE_S:
            raise InputError(f"The cluster at {address} has no workers. Start some, and run again.")
        for run, scenario, functions in itertools.islice(
            tasks, max(2 * threads + 2 - len(running), 0)
        ):
            places = {k: inputs.places[v].as_posix() for k, v in scenario.input_files().items()}
            running[client.submit(_run_on_worker, scenario, functions, places, pure=False)] = run
        if not running:
            return
        with contextlib.suppress(TimeoutError):
            distributed.wait(list(running), timeout=2, return_when="FIRST_COMPLETED")
        for future in [each for each in running if each.done()]:
            try:
                outcome = future.result(timeout=10)
            except TimeoutError:  # its worker has just died, and the scheduler runs it again
                continue
            except Exception as error:
                outcome = failure(error)
            yield running.pop(future), outcome
