"""A synthetic country of any size, as a bilan project."""

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio
import shapely
import yaml
from affine import Affine
from pyproj import Transformer
from scipy import ndimage

CRS, WEST, NORTH, FIRST_YEAR = "EPSG:32640", 0, 4_300_000, 2000


def _terrain(rng, side):
    """The same hills at any resolution."""
    layers = ((12, 520), (45, 200), (170, 55), (600, 12))
    height = 1500 + sum(ndimage.zoom(rng.normal(size=(n, n)).astype("f4"), side / n, order=2) * m for n, m in layers)
    return np.maximum(height, 0)


def _records(rng, folder, name, count, dem, km, months):
    xy = rng.uniform(0, km, (count, 2))
    height = dem[*(xy[:, ::-1] * len(dem) / km).astype(int).T] / 1000
    lon, lat = Transformer.from_crs(CRS, 4326, always_xy=True).transform(WEST + xy[:, 0] * 1e3, NORTH - xy[:, 1] * 1e3)
    ids = [f"{name[0]}{i:04d}" for i in range(count)]
    stations = {"station_id": ids, "name": ids, "lon": lon, "lat": lat, "elev_m": (height * 1000).round()}
    pd.DataFrame(stations).to_csv(folder / f"{name}_stations.csv", index=False)
    alike = np.linalg.cholesky(np.exp(-np.linalg.norm(xy[:, None] - xy, axis=2) / 250) + 0.05 * np.eye(count))
    weather, climate = rng.normal(size=(months, count)) @ alike.T, alike @ rng.normal(size=count)
    month = FIRST_YEAR * 12 + 9 + np.arange(months)
    winter = np.cos(2 * np.pi * month / 12)[:, None]
    if name == "precipitation":
        values = (26 + 22 * winter) * np.exp(0.3 * (height - 1.5) + 0.3 * climate) * np.maximum(1 + 0.6 * weather, 0)
    else:
        values = 24 - 12 * winter - 6 * height + climate + 1.3 * weather
    # Stations open late, close early and lose months.
    opens, closes = (np.where(rng.random(count) < 0.2, rng.integers(0, months // 2, count), 0) for _ in range(2))
    step = np.arange(months)[:, None]
    t, s = np.nonzero((step >= opens) & (step < months - closes) & (rng.random(values.shape) > 0.03))
    series = {"station_id": np.array(ids)[s], "year": month[t] // 12, "month": month[t] % 12 + 1, "value": values[t, s]}
    pd.DataFrame(series).round(1).to_csv(folder / f"{name}.csv", index=False)
    return {"stations": f"{name}_stations.csv", "series": f"{name}.csv"}


def _zones(rng, folder, km, count, aquifers):
    frame = shapely.box(WEST, NORTH - km * 1e3, WEST + km * 1e3, NORTH)
    seeds = shapely.multipoints(rng.uniform(0, km * 1e3, (count, 2)) * [1, -1] + [WEST, NORTH])
    areas = shapely.segmentize(
        shapely.intersection(shapely.voronoi_polygons(seeds, extend_to=frame).geoms, frame), 2000
    )
    layers = {"study_area": areas}
    if aquifers:
        layers["aquifer"] = shapely.intersection(
            shapely.buffer(shapely.centroid(areas), np.sqrt(shapely.area(areas)) / 4), areas
        )
    for kind, shapes in layers.items():
        gpd.GeoDataFrame({"id": range(1, count + 1)}, geometry=shapes, crs=CRS).to_file(folder / f"{kind}.gpkg")
    return [{"path": f"{kind}.gpkg", "kind": kind, "id": "id"} for kind in layers]


def make(folder, km, side, months, gauges, thermometers, areas, aquifers=False):
    """A square of `km`, `side` cells across. Returns the config's path."""
    folder.mkdir(parents=True, exist_ok=True)
    ground, rain, heat, zones = np.random.default_rng(7).spawn(4)
    dem, cell = _terrain(ground, side), km * 1000 / side
    profile = {"crs": CRS, "transform": Affine(cell, 0, WEST, 0, -cell, NORTH), "dtype": "int16", "tiled": True}
    with rasterio.open(folder / "dem.tif", "w", "GTiff", side, side, 1, **profile) as file:
        file.write(dem.astype("int16"), 1)
    config = {
        "calendar": "gregorian",
        "period": {"start": FIRST_YEAR, "end": FIRST_YEAR + months // 12 - 1},
        "grid": {"dem": "dem.tif"},
        "precipitation": _records(rain, folder, "precipitation", gauges, dem, km, months),
        "temperature": _records(heat, folder, "temperature", thermometers, dem, km, months),
        "soil": {"capacity": 100},
        "zones": _zones(zones, folder, km, areas, aquifers),
    }
    (folder / "bilan.yaml").write_text(yaml.safe_dump(config))
    return folder / "bilan.yaml"


def iran_sized(folder, side=1285):
    return make(folder, 1285, side, 240, 2000, 400, 609, aquifers=True)
