"""Computing a basin, and writing all that a run gives."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from bilan.core.calendars import Timeline
from bilan.core.grid import WGS84, Window, crs_name, transformer
from bilan.core.notices import Notices
from bilan.core.progress import Progress
from bilan.engine.graph import ZoneResults, worker_count
from bilan.engine.lumped import lumped
from bilan.engine.store import TileStore
from bilan.engine.zones import of_kind, shapes
from bilan.outputs.csv import write_csv
from bilan.outputs.geopackage import write_layer
from bilan.outputs.geotiff import Map, write_geotiff
from bilan.outputs.isolines import LAYERS, isolines, thinned
from bilan.outputs.zone_tables import ZoneTables
from bilan.workflows.balance import compute, warn_of, with_typical_year
from bilan.workflows.basin import Basin

_CLASSES = {"method": {"class_1": "monthly", "class_2": "daily"}}
_SERIES_TILE = 64  # a tile that carries every month must be small


def _maps(basin: Basin, store: TileStore) -> dict[str, Map]:
    job, maps = basin.job, {}
    years = job.timeline.water_years[job.timeline.complete]
    tags = {"calendar": job.timeline.calendar, "water_years": f"{years[0]} to {years[-1]}"}
    for path, bands in job.bands.items():
        if path.startswith("series/"):
            continue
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
    if config.output.netcdf:
        from bilan.outputs.netcdf import write_series

        tasks.insert(0, partial(write_series, folder / "series.nc", config.name, basin.job, store))
    progress.stage("Writing", len(tasks))
    with ThreadPoolExecutor(worker_count(config.compute.workers)) as pool:
        for _ in pool.map(lambda task: task(), tasks):
            progress.advance()
    return mean


def _facts(basin: Basin, whole: Timeline, results: ZoneResults) -> dict[str, Any]:
    grid, line = basin.job.grid, basin.job.timeline
    areas = of_kind(basin.terrain.zones, "study_area")
    middles = transformer(grid.crs, WGS84).transform(*shapely.get_coordinates(shapely.centroid(shapes(areas))).T)
    return {
        "study_areas": dict(zip((area.id for area in areas), np.round(middles, 3).T.tolist(), strict=True)),
        "period": {
            "calendar": line.calendar,
            "months": str(line),
            "index_years": whole.water_years[whole.complete][[0, -1]].tolist(),
            "year_start": line.year_start,
            "complete_years": int(line.complete.sum()) // 12,
        },
        "grid": {"crs": crs_name(grid.crs), "bounds": grid.bounds, "height": grid.height, "width": grid.width},
        "interpolation": {name: variable.facts for name, variable in basin.variables.items() if variable.facts},
        "mass_balance_residual_mm": results.residual,
    }


def make_products(
    basin: Basin, tiles: Path, stage: Path, notices: Notices, progress: Progress
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Returns the table of mean years, and the facts for the manifest."""
    whole = basin.job.timeline
    basin, size = with_typical_year(basin, notices, progress), basin.config.compute.tile_size
    if basin.config.output.netcdf:
        basin, size = replace(basin, job=replace(basin.job, keep_series=True)), min(size, _SERIES_TILE)
    store = TileStore(tiles / str(size), basin.job.grid, size)
    results = compute(basin, store, notices, progress)
    warn_of(basin, results, notices)
    return _write(basin, results, store, stage, progress), _facts(basin, whole, results)
