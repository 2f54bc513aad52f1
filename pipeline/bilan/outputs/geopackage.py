"""Vector layers, in a GeoPackage."""

import errno
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pyogrio.errors

from bilan.core.grid import crs_of


def write_layer(path: Path, name: str, attributes: pd.DataFrame, geometries: np.ndarray, crs: str) -> None:
    texts = {column: object for column in attributes if isinstance(attributes[column].dtype, pd.CategoricalDtype)}
    frame = gpd.GeoDataFrame(attributes.astype(texts).reset_index(drop=True), geometry=geometries, crs=crs_of(crs))
    # Version 1.2 is the newest that ArcMap 10 and older QGIS open without complaint.
    options = {} if path.exists() else {"VERSION": "1.2"}
    multi = len(frame) > 0 and geometries[0].geom_type != "Point"
    try:
        pyogrio.write_dataframe(frame, path, name, "GPKG", promote_to_multi=multi, dataset_options=options)
        # GDAL only warns of a disk that fills as it closes the file.
        if pyogrio.read_info(path, layer=name, force_feature_count=True)["features"] != len(frame):
            raise OSError(errno.ENOSPC, f"{path.name} is incomplete")
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise OSError(errno.ENOSPC, str(error)) from None
