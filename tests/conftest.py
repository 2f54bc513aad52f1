import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from projects import Project, cli

settings.register_profile("bilan", derandomize=True, deadline=None, database=None, max_examples=40,
                          suppress_health_check=list(HealthCheck))  # fmt: skip
settings.load_profile("bilan")


@pytest.fixture(scope="session")
def data():
    """The folder of real records, which are not part of the project."""
    folder = os.environ.get("BILAN_REFERENCE_DATA")
    if not folder:
        pytest.skip("needs real records: set BILAN_REFERENCE_DATA to their folder")
    assert Path(folder).is_dir(), f"BILAN_REFERENCE_DATA names no folder: {folder}"
    return Path(folder).resolve()


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path)


@pytest.fixture
def sample(tmp_path):
    return Project.sample(tmp_path / "sample")


@pytest.fixture(scope="session")
def sample_run(tmp_path_factory):
    """The sample after one run. Tests only read it."""
    project = Project.sample(tmp_path_factory.mktemp("sample"))
    assert cli("run", project.path).status == 0
    return project
