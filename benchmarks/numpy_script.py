"""The job of `bilan run` as a careful analyst would script it: python numpy_script.py PROJECT_FOLDER

Sparse inverse-distance weights made once, float64 NumPy on blocks that fit the cache, and the same rasters.
"""

import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio
import rasterio.features
from pyproj import Transformer
from scipy import sparse
from scipy.spatial import KDTree

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import reference

BLOCK, NEAREST = 8192, 8


def read_records(folder, name, crs):
    """Station x, y and height, and values (month, station) whose gaps are filled from the nearest stations."""
    stations = pd.read_csv(folder / f"{name}_stations.csv", index_col="station_id")
    table = pd.read_csv(folder / f"{name}.csv").pivot_table("value", ["year", "month"], "station_id")
    stations, values = stations.loc[table.columns], table.to_numpy()
    xy = np.column_stack(Transformer.from_crs(4326, crs, always_xy=True).transform(stations["lon"], stations["lat"]))
    return xy, stations["elev_m"].to_numpy(), values


def inverse_distance(xy, points):
    metres, near = KDTree(xy).query(points, NEAREST, workers=-1)
    weights = 1 / (metres**2 + 1)
    weights /= weights.sum(axis=1, keepdims=True)
    starts = np.arange(0, weights.size + 1, NEAREST)
    return sparse.csr_array((weights.ravel(), near.ravel(), starts), (len(points), len(xy)))


def interpolator(folder, name, crs, points, heights):
    xy, height, values = read_records(folder, name, crs)
    present = np.isfinite(values)
    slope = np.array([np.polyfit(height[ok], row[ok], 1)[0] for row, ok in zip(values, present, strict=True)])[:, None]
    level = np.nan_to_num(values - slope * height)
    among = 1 / (((xy[:, None] - xy) ** 2).sum(axis=2) + 1) ** 2
    level = np.ascontiguousarray(np.where(present, level, level @ among / (present @ among)).T)
    weights = inverse_distance(xy, points)
    return lambda block: (weights[block] @ level).T + slope * heights[block]


def write(path, bands, profile):
    path.parent.mkdir(parents=True, exist_ok=True)
    options = {"compress": "deflate", "level": 1, "predictor": "yes", "blocksize": 256, "resampling": "average"}
    with rasterio.open(
        path, "w", "COG", count=len(bands), dtype="float32", num_threads="all_cpus", **profile, **options
    ) as file:
        file.write((np.round(bands * 1024) / 1024).reshape(-1, profile["height"], profile["width"]))


def main(folder):
    with rasterio.open(folder / "dem.tif") as dem:
        heights, profile = dem.read(1).ravel(), {k: dem.profile[k] for k in ("width", "height", "crs", "transform")}
    rows, cols = np.divmod(np.arange(heights.size), profile["width"])
    points = np.column_stack(profile["transform"] * (cols + 0.5, rows + 0.5))
    latitude = Transformer.from_crs(profile["crs"], 4326, always_xy=True).transform(*points.T)[1]
    rain_at, heat_at = (
        interpolator(folder, n, profile["crs"], points, heights) for n in ("precipitation", "temperature")
    )
    zones = gpd.read_file(folder / "study_area.gpkg").geometry
    shapes = zip(zones, range(len(zones)), strict=True)
    zone = rasterio.features.rasterize(
        shapes, (profile["height"], profile["width"]), transform=profile["transform"]
    ).ravel()
    member = sparse.csc_array((1 / np.bincount(zone)[zone], (zone, np.arange(zone.size))))
    middles = pd.date_range("2000-10-01", periods=12, freq="MS") + pd.Timedelta(days=14)
    means, sums = {}, {}
    for start in range(0, heights.size, BLOCK):
        block = slice(start, start + BLOCK)
        rain, heat = np.maximum(rain_at(block), 0, order="C"), np.ascontiguousarray(heat_at(block))
        light = reference.day_length(latitude[block], middles.day_of_year.to_numpy()[:, None])
        factor = np.tile(light * middles.days_in_month.to_numpy()[:, None] / 360, (len(rain) // 12, 1))
        pet = reference.thornthwaite(heat, factor)
        fluxes = {"precipitation": rain, "temperature": heat, "pet": pet} | reference.balance(rain, heat, pet, 100.0)
        here = member[:, block]
        touched = np.unique(here.indices)
        weights = here[touched].toarray()
        for name, values in fluxes.items():
            mean = means.setdefault(name, np.empty((12, heights.size), "f4"))
            mean[:, block] = values.reshape(-1, 12, values.shape[1]).mean(axis=0)
            sums.setdefault(name, np.zeros((len(zones), len(values))))[touched] += weights @ values.T
    out = folder / "numpy"
    for name in ("precipitation", "temperature", "pet", "aet", "surplus"):
        write(out / "monthly" / f"{name}.tif", means[name], profile)
    years = {name: values.sum(axis=0) / (12 if name == "temperature" else 1) for name, values in means.items()}
    years |= {"runoff": years["surplus"] * 0.2, "infiltration": years["surplus"] * 0.8}
    years |= {"soil_capacity": np.full_like(years["aet"], 100), "land_use": np.zeros_like(years["aet"])}
    years["elevation"] = heights.astype("f4")
    for name in years.keys() - {"storage_change"}:
        write(out / f"{name}.tif", years[name][None], profile)
    pd.DataFrame({name: values.ravel() for name, values in sums.items()}).round(3).to_csv(out / "zones.csv")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
