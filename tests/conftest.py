import os
from pathlib import Path

import pytest
from helpers import ROOT
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[*HealthCheck]
)
settings.load_profile("seeded")


@pytest.fixture
def data():
    """The folder of public data, which the project does not hold."""
    if "BIMODAL_DATA" not in os.environ:
        pytest.skip("BIMODAL_DATA does not name a folder of public data")
    return Path(ROOT, os.environ["BIMODAL_DATA"])


@pytest.fixture
def write(tmp_path):
    def write(name, content, encoding="utf-8"):
        file = tmp_path / name
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(content.encode(encoding) if isinstance(content, str) else content)
        return file

    return write
