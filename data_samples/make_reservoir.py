"""Write the synthetic sample reservoir: python data_samples/make_reservoir.py FOLDER

Nothing in it is real. The scenes only have the form of Landsat's Level 2, with 60 m cells.
"""

import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio
import rasterio.features
import shapely
from affine import Affine
from persiantools.jdatetime import JalaliDate
from scipy import ndimage

CRS, CELL, SHAPE, WEST, NORTH, FULL = "EPSG:32640", 60, (130, 200), 690_000, 4_070_000, 1300
TRANSFORM = Affine(CELL, 0, WEST, 0, -CELL, NORTH)
ROW, COL = np.mgrid[: SHAPE[0], : SHAPE[1]]
SCENES = {"2021-06-06": 303, "2021-07-08": 306, "2021-08-09": 305}  # and the crops' temperature
# Reflectance from blue to shortwave infrared.
SOIL, CROP, WATER = (
    np.array([[12, 17, 22, 28, 36, 31], [3, 7, 4, 46, 19, 8], [4, 6, 4, 2, 1, 1]])[:, :, None, None] / 100
)


def noise(rng, scale):
    field = ndimage.gaussian_filter(rng.normal(size=SHAPE), scale)
    return field / field.std()


def write_raster(path, values, nodata=None):
    with rasterio.open(
        path, "w", "GTiff", *SHAPE[::-1], 1, CRS, TRANSFORM, "uint16", nodata, compress="deflate", predictor=2
    ) as file:
        file.write(values.astype("uint16"), 1)


def write_shape(path, shape):
    gpd.GeoDataFrame(geometry=[shape], crs=CRS).to_crs(4326).to_file(path, driver="GeoJSON", COORDINATE_PRECISION=6)


def write_table(path, frame):
    frame.to_csv(path, index=False, encoding="utf-8-sig", lineterminator="\n")


def jalali(days):
    return [JalaliDate(day.date()).strftime("%Y/%m/%d") for day in days]


def write_valley(folder, rng):
    """A river that falls eastward from open farmland into a gorge, with the dam at column 170."""
    river = 65 + 13 * np.sin(COL / 21)
    aside = np.abs(ROW - river) * CELL
    bed = FULL - 0.33 * (COL - 45)
    steep = np.interp(COL, [0, 60, 120, 170, 200], [0.006, 0.018, 0.09, 0.2, 0.16])
    banks = steep * aside * (1 + np.minimum(aside, 900) / 500)
    height = (bed + 600 * np.tanh(banks * (1 + 0.14 * noise(rng, 5)) / 600)).round()
    parts, _ = ndimage.label((height < FULL) & (COL <= 170))
    lake = parts == parts[int(river[0, 150]), 150]
    shape = next(shapely.geometry.shape(s) for s, _ in rasterio.features.shapes(lake.astype("u1"), lake, 4, TRANSFORM))
    write_shape(folder / "outline.geojson", shape.buffer(45).buffer(-90).buffer(45).simplify(8))
    along = np.arange(48, 171, 2)
    write_shape(
        folder / "centre_line.geojson",
        shapely.LineString(np.transpose(TRANSFORM * (along + 0.5, river[0, along] + 0.5))),
    )
    write_raster(folder / "dem.tif", np.where(lake, FULL, height), 0)
    rows = []
    for year, silted in ((1375, 0), (1387, 0.12), (1398, 0.22)):
        floor = height[lake] + silted * (FULL - height[lake])
        for level in np.arange(1258, FULL + 1, 2):
            area = ((floor < level).sum() + (floor == level).sum() / 2) * CELL**2 / 1e6
            rows.append((year, level, round(area, 4), round(np.maximum(level - floor, 0).sum() * CELL**2 / 1e6, 4)))
    write_table(folder / "surveys.csv", pd.DataFrame(rows, columns=["survey", "level_m", "area_km2", "volume_mcm"]))
    return height, lake


def write_records(folder, rng):
    days = pd.date_range(JalaliDate(1397, 7, 1).to_gregorian(), JalaliDate(1400, 6, 31).to_gregorian())

    def season(peak):
        return np.cos(2 * np.pi * (days.day_of_year.to_numpy() - peak) / 365.25)

    def spells(length):
        values = ndimage.gaussian_filter1d(rng.normal(size=len(days)), length)
        return values / values.std()

    sunny = np.clip(0.7 + 0.2 * season(205) + 0.17 * spells(1) * (1.2 - season(205)), 0, 0.95)
    mean, spread = 15.5 + 11.5 * season(198) + 2 * spells(2), 7 + 9 * sunny
    rh = np.clip(82 - 42 * sunny - 12 * season(200) + 5 * spells(1), 12, 98)
    wind, sun = np.clip(2.3 + 0.5 * season(170) + 0.7 * spells(0.7), 0.4, None), sunny * (12 + 2.5 * season(172))
    deficit = 0.6108 * np.exp(17.27 * mean / (mean + 237.3)) * (1 - rh / 100)
    pan = (0.6 + 0.85 * deficit * (1 + 0.45 * wind) + 0.033 * sun * np.maximum(mean, 0) ** 0.8) * rng.lognormal(
        0, 0.1, len(days)
    )
    table = {"date": jalali(days), "tmin_c": mean - spread / 2, "tmax_c": mean + spread / 2, "sun_h": sun, "rh_pct": rh.round(),
             "wind_ms": wind, "wind_from": (rng.normal(335 + 50 * season(200), 35) % 360).round(-1), "pan_mm": pan}  # fmt: skip
    weather = pd.DataFrame(table, days).round(1)
    write_table(folder / "weather.csv", weather)
    level = FULL - 3.2 + 2.6 * season(160) + 0.3 * spells(40)
    write_table(
        folder / "levels.csv", pd.DataFrame({"date": jalali(days), "level_m": np.minimum(level, FULL).round(2)})[::10]
    )
    surface, deep, mixed = 15.8 + 10 * season(208), 6.2 + 1.6 * season(300), 13 - 8 * season(165)
    rows = [
        (
            jalali([days[i]])[0],
            depth,
            round(min(deep[i], surface[i]) + max(surface[i] - deep[i], 0) / (1 + np.exp((depth - mixed[i]) / 1.8)), 2),
        )
        for i in range(0, len(days), 15)
        for depth in (0.5, 2, 4, 6, 8, 10, 13, 16, 20, 25)
    ]
    write_table(folder / "profiles.csv", pd.DataFrame(rows, columns=["date", "depth_m", "water_temperature_c"]))
    hours = []
    for date in SCENES:
        day = weather.loc[date]
        for hour in range(24):
            warm = (1 + np.cos(2 * np.pi * (hour - 15) / 24)) / 2
            hours.append((f"{day.date} {hour:02d}:00", day.tmin_c + warm * (day.tmax_c - day.tmin_c),
                          day.rh_pct * (1.35 - 0.7 * warm),
                          day.wind_ms * (0.7 + 0.6 * warm),
                          max(950 * np.cos(np.pi * (hour - 11.6) / 14), 0) * (abs(hour - 11.6) < 7)))  # fmt: skip
    write_table(
        folder / "hourly.csv",
        pd.DataFrame(hours, columns=["date", "temperature_c", "rh_pct", "wind_ms", "rs_wm2"]).round(1),
    )
    return pd.Series(level, days), pd.Series(surface, days)


def write_scene(folder, date, crop_k, cover, water, water_c, cloud):
    name = f"SYNTHETIC_L2SP_{date.replace('-', '')}"
    (folder := folder / name).mkdir(parents=True, exist_ok=True)
    light = np.where(cloud, 0.6, np.where(water, WATER, SOIL + cover * (CROP - SOIL)))
    heat = np.where(
        cloud, 275, ndimage.gaussian_filter(np.where(water, water_c + 273.15, crop_k + 19 * (1 - cover)), 0.6)
    )
    keys = {"PROCESSING_LEVEL": "L2SP", "COLLECTION_NUMBER": "02", "SPACECRAFT_ID": "LANDSAT_8", "DATE_ACQUIRED": date,
            "SCENE_CENTER_TIME": "06:37:00.0Z", "SUN_ELEVATION": 64.0, "EARTH_SUN_DISTANCE": 1.015,
            "TEMPERATURE_MULT_BAND_ST_B10": 0.00341802, "TEMPERATURE_ADD_BAND_ST_B10": 149.0}  # fmt: skip
    for band, values in enumerate(light, 2):
        write_raster(folder / f"{name}_SR_B{band}.TIF", ((values + 0.2) / 2.75e-5).round(-2), 0)
        keys |= {f"REFLECTANCE_MULT_BAND_{band}": 2.75e-5, f"REFLECTANCE_ADD_BAND_{band}": -0.2}
    write_raster(folder / f"{name}_ST_B10.TIF", ((heat - 149) / 0.00341802).round(-2), 0)
    write_raster(folder / f"{name}_QA_PIXEL.TIF", np.where(cloud, 22280, 21824))
    (folder / f"{name}_MTL.txt").write_text("".join(f"{key} = {value}\n" for key, value in keys.items()), newline="\n")


def main(folder):
    folder.mkdir(parents=True, exist_ok=True)
    rng = np.random.default_rng(8)
    height, lake = write_valley(folder, rng)
    level, surface = write_records(folder, rng)
    fields = np.kron(rng.choice([0.05, 0.6, 0.85, 1], (26, 40)), np.ones((5, 5)))
    cover = np.where((height < FULL + 28) & (COL < 75) & ~lake, fields, np.clip(0.05 + 0.04 * noise(rng, 4), 0, 1))
    for date, crop_k in SCENES.items():
        cloud = (np.hypot(ROW - 55, COL - 112) + 2 * noise(rng, 3) < 9) & (date == "2021-06-06")
        write_scene(folder / "landsat", date, crop_k, cover, lake & (height < level[date]), surface[date], cloud)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
