"""The record of a result: what made it, from what, and which files are its own."""

import datetime
import json
import platform
from importlib import metadata
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from bilan.core.errors import InputError
from bilan.core.notices import Notices
from bilan.core.version import RESULT_FORMAT, VERSION
from bilan.inputs.files import sha256_of

_LIBRARIES = ("numpy", "scipy", "numba", "dask", "pandas", "rasterio", "pyproj", "shapely", "geopandas", "exactextract")


def read_manifest(path: Path) -> dict[str, Any] | None:
    """None where there is none, or the file is not bilan's."""
    try:
        manifest = json.loads(path.read_text("utf-8"))
    except (OSError, ValueError):
        return None
    if not isinstance(manifest, dict) or manifest.get("program") != "bilan":
        return None
    if manifest["format"] > RESULT_FORMAT:
        raise InputError(f"{path}: was written by a newer bilan. Upgrade bilan, or choose another output folder.")
    return manifest


def write_manifest(
    stage: Path, name: str, config: BaseModel, inputs: dict[str, str], notices: Notices, facts: dict[str, Any]
) -> None:
    """Every file in `stage` is listed as its output, by its path in the output folder."""
    outputs = sorted(file for file in stage.rglob("*") if file.is_file())
    manifest = {
        "program": "bilan",
        "format": RESULT_FORMAT,
        "created": datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds"),
        "versions": {"bilan": VERSION, "python": platform.python_version()}
        | {n: metadata.version(n) for n in _LIBRARIES},
        "config": config.model_dump(mode="json", exclude_none=True),
        "inputs": inputs,
        "notices": [{"level": notice.level, "text": notice.text} for notice in notices.items],
        **facts,
        "outputs": dict(zip((file.relative_to(stage).as_posix() for file in outputs), sha256_of(outputs), strict=True)),
    }
    (stage / name).write_text(json.dumps(manifest, indent=1, ensure_ascii=False, allow_nan=False) + "\n", "utf-8")
