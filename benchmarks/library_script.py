"""The same job with PyKrige, xclim and exactextract, less the rasters: python library_script.py PROJECT_FOLDER"""

import sys
import warnings
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import rioxarray
import xarray as xr
from exactextract import exact_extract
from pykrige import UniversalKriging
from xclim.indices import potential_evapotranspiration

from numpy_script import read_records, reference


def kriged(folder, name, dem):
    xy, height, values = read_records(folder, name, dem.rio.crs)
    maps = []
    for row in values:
        ok = np.isfinite(row)
        model = UniversalKriging(
            *xy[ok].T, row[ok], "exponential", drift_terms=["specified"], specified_drift=[height[ok]]
        )
        maps.append(model.execute("grid", dem["x"].values, dem["y"].values, specified_drift_arrays=[dem.values])[0])
    time = pd.date_range("2000-10-01", periods=len(maps), freq="MS")
    return xr.DataArray(np.array(maps), {"time": time, "y": dem["y"], "x": dem["x"]})


def main(folder):
    warnings.simplefilter("ignore")
    dem = rioxarray.open_rasterio(folder / "dem.tif").squeeze(drop=True).astype(float)
    rain, heat = kriged(folder, "precipitation", dem).clip(0), kriged(folder, "temperature", dem)
    latitude = xr.DataArray(38.0, attrs={"units": "degrees_north"})
    pet = potential_evapotranspiration(tas=heat.assign_attrs(units="degC"), lat=latitude, method="TW48")
    pet = (pet * pet["time"].dt.days_in_month * 86400).transpose(*rain.dims)
    fluxes = reference.balance(rain.values, heat.values, pet.values, 100.0) | {"precipitation": rain.values}
    zones = gpd.read_file(folder / "study_area.gpkg")
    for name, values in fluxes.items():
        cube = rain.copy(data=values).rio.write_crs(dem.rio.crs)
        exact_extract(cube, zones, "mean", output="pandas").to_csv(folder / f"library_{name}.csv")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
