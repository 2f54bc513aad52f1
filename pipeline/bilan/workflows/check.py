"""`bilan check`: read every input as a run would, and write nothing."""

import tempfile
from pathlib import Path

from bilan.core.config import Config
from bilan.core.notices import Notices
from bilan.core.progress import Progress
from bilan.workflows.basin import prepare


def check(config: Config, notices: Notices, progress: Progress) -> None:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as work:
        prepare(config, Path(work), notices, progress)
