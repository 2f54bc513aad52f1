"""`bilan run`: config in, rasters and tables out."""

import os
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bilan.core.config import Config
from bilan.core.grid import Window, crs_name
from bilan.core.notices import Notices, log
from bilan.core.progress import Progress
from bilan.engine.graph import ZoneResults, worker_count
from bilan.engine.lumped import lumped
from bilan.engine.store import TileStore
from bilan.engine.zones import shapes
from bilan.inputs.config_file import load
from bilan.inputs.files import input_files, sha256_of
from bilan.outputs.csv import write_csv
from bilan.outputs.geopackage import write_layer
from bilan.outputs.geotiff import Map, write_geotiff
from bilan.outputs.isolines import LAYERS, isolines, thinned
from bilan.outputs.manifest import write_manifest
from bilan.outputs.publish import publishing
from bilan.outputs.zone_tables import ZoneTables
from bilan.workflows.balance import compute, warn_of, with_typical_year
from bilan.workflows.basin import Basin, prepare

MANIFEST = "manifest.json"
_CLASSES = {"method": {"class_1": "monthly", "class_2": "daily"}}


@dataclass(frozen=True)
class RunResult:
    """A finished run: its `folder`, the table `zones` of mean water years, and its `notices` and warnings."""

    folder: Path
    zones: pd.DataFrame
    notices: tuple[str, ...]


def _maps(basin: Basin, store: TileStore) -> dict[str, Map]:
    job, maps = basin.job, {}
    years = job.timeline.water_years[job.timeline.complete]
    tags = {"calendar": job.timeline.calendar, "water_years": f"{years[0]} to {years[-1]}"}
    for path, bands in job.bands.items():
        names = job.timeline.month_names if path.startswith("monthly/") else ()
        maps[path] = Map(
            path.split("/")[-1], job.grid, partial(store.read, bands), names, tags | _CLASSES.get(path, {})
        )
    codes, legend = basin.soil.land_use, basin.soil.legend

    def land_use(window: Window) -> np.ndarray:
        used = store.read(job.bands["soil_capacity"], window)
        return np.where(np.isnan(used), np.nan, codes.read(window) if codes else 0)

    classes = dict(zip(legend.numbers, legend.names, strict=True)) if legend else {0: "not given"}
    maps["land_use"] = Map("land_use", job.grid, land_use, (), {f"class_{c:.0f}": n for c, n in classes.items()})
    return maps


def _write_vectors(basin: Basin, mean: pd.DataFrame, store: TileStore, path: Path) -> None:
    job = basin.job
    write_layer(path, "zones", mean, shapes(basin.terrain.zones)[: len(mean)], job.grid.crs)
    for name, layer in LAYERS.items():
        if name in job.bands:
            levels, lines = isolines(*thinned(job.grid, partial(store.read, job.bands[name]), 500))
            if len(lines):
                write_layer(path, layer, levels, lines, job.grid.crs)


def _write(basin: Basin, results: ZoneResults, store: TileStore, folder: Path, progress: Progress) -> pd.DataFrame:
    config, undated = basin.config, basin.config.model.typical_year in ("mean", "median")
    everything = ZoneTables(basin.terrain.zones, basin.job.timeline, results, undated)
    tables, lakes = everything.only(lambda zone: zone.kind != "lake"), everything.only(lambda zone: zone.kind == "lake")
    mean = tables.mean()
    frames = {"zones_monthly": tables.monthly, "zones_annual": tables.annual, "zones_mean": lambda: mean}
    if lakes.zones:
        frames |= {"lakes_monthly": lakes.monthly, "lakes_annual": lakes.annual, "lakes_mean": lakes.mean}
    if config.model.lumped:
        frames["zones_lumped"] = replace(tables, results=lumped(basin.job, tables.results)).mean
    tasks: list[Callable[[], object]] = [
        partial(lambda name, make: write_csv(folder / "tables" / f"{name}.csv", make()), *item)
        for item in frames.items()
    ]
    for path, source in sorted(_maps(basin, store).items(), key=lambda item: -len(item[1].bands)):
        tasks.append(partial(write_geotiff, folder / "rasters" / f"{path}.tif", source))
    tasks.insert(0, partial(_write_vectors, basin, mean, store, folder / "zones.gpkg"))
    progress.stage("Writing", len(tasks))
    with ThreadPoolExecutor(worker_count(config.compute.workers)) as pool:
        for _ in pool.map(lambda task: task(), tasks):
            progress.advance()
    return mean


def _facts(basin: Basin, results: ZoneResults) -> dict[str, Any]:
    grid, line = basin.job.grid, basin.job.timeline
    return {
        "period": {"calendar": line.calendar, "months": str(line), "complete_years": int(line.complete.sum()) // 12},
        "grid": {"crs": crs_name(grid.crs), "bounds": grid.bounds, "height": grid.height, "width": grid.width},
        "interpolation": {name: variable.facts for name, variable in basin.variables.items() if variable.facts},
        "mass_balance_residual_mm": results.residual,
    }


def run_basin(config: Config, notices: Notices, progress: Progress) -> RunResult:
    files = input_files(config)
    with publishing(config.output.dir, MANIFEST, files, notices) as publisher:
        inputs = dict(zip(map(str, files), sha256_of(files), strict=True))
        basin = with_typical_year(prepare(config, publisher.work, notices, progress), notices, progress)
        store = TileStore(publisher.work, basin.job.grid, config.compute.tile_size)
        results = compute(basin, store, progress)
        warn_of(basin, results, notices)
        mean = _write(basin, results, store, publisher.stage, progress)
        write_manifest(publisher.stage, MANIFEST, config, inputs, notices, _facts(basin, results))
        publisher.publish(notices)
    return RunResult(config.output.dir, mean, (*notices.texts("warning"), *notices.texts("notice")))


def run(
    config: str | os.PathLike[str] | Mapping[str, Any],
    *,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
) -> RunResult:
    """Run a basin, as `bilan run` does.

    Args:
        config: the path of a config file, or the same keys in a mapping, whose paths are relative to the working folder.
        out: the output folder, in place of `output.dir`.
        workers: the number of threads; by default one a core.

    Raises:
        InputError: with every problem that was found.
        OutputBusyError: another run holds the output folder.
    """
    notices = Notices()
    result = run_basin(load(Config, config).overridden(out, workers), notices, Progress())
    for level, say in (("notice", log.info), ("warning", log.warning)):
        for text in notices.texts(level):  # type: ignore[arg-type]
            say(text)
    return result
