"""Cloud-optimised GeoTIFFs, written strip by strip."""

import shutil
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any
from xml.etree import ElementTree as xml

import numpy as np
import rasterio
import rasterio.shutil

from bilan.core.catalogue import variable
from bilan.core.grid import Grid, Window, crs_of
from bilan.core.scratch import Layer
from bilan.physics.fastmath import exact_kernel

NODATA = -9999.0
_BLOCK = 256


@dataclass(frozen=True)
class Map:
    """A variable of the catalogue on a grid. `read(band, strip)` gives float32 with NaN for no data."""

    name: str
    grid: Grid
    strips: Sequence[Window]
    read: Callable[[int, Window], np.ndarray]
    bands: Sequence[str] = ()
    tags: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, name: str, layer: Layer, tags: dict[str, str] | None = None) -> "Map":
        return cls(name, layer.grid, layer.strips(), lambda _, strip: layer.read(strip), (), tags or {})


@exact_kernel
def _finish(values: Any, stats: Any) -> None:
    """Round to 1/1024, which halves the file; mark no data; add to count, sum, squares, minimum and maximum."""
    count, total, squares, low, high = stats[0], stats[1], stats[2], stats[3], stats[4]
    for i in range(values.size):
        if np.isnan(values[i]):
            values[i] = NODATA
        else:
            value = np.float64(np.rint(values[i] * np.float32(1024))) / 1024
            values[i] = value
            count, total, squares = count + 1, total + value, squares + value * value
            low, high = min(low, value), max(high, value)
    stats[0], stats[1], stats[2], stats[3], stats[4] = count, total, squares, low, high


@exact_kernel
def _halve(values: Any, classes: bool) -> Any:
    """The mean of the cells with data in each square of four; for classes, the commonest."""
    height, width = values.shape
    out = np.empty(((height + 1) // 2, (width + 1) // 2), np.float32)
    for r in range(out.shape[0]):
        upper, lower = values[2 * r], values[min(2 * r + 1, height - 1)]
        for c in range(out.shape[1]):
            right = min(2 * c + 1, width - 1)
            four = (upper[2 * c], upper[right], lower[2 * c], lower[right])
            total, count, best, most = np.float32(0), 0, np.float32(NODATA), 0
            for value in four:
                if value != NODATA:
                    total, count = total + value, count + 1
                    if classes:
                        votes = (four[0] == value) + (four[1] == value) + (four[2] == value) + (four[3] == value)
                        best, most = (value, votes) if votes > most else (best, most)
            out[r, c] = best if classes or not count else np.rint(total / np.float32(count) * np.float32(1024)) / 1024
    return out


def _levels(grid: Grid, bands: int, folder: Path) -> list[Layer]:
    """The full grid, then its overviews down to one block; always at least one."""
    levels = [Layer(folder / "0.raw", grid, bands).create()]
    while max(grid.shape) > (_BLOCK if len(levels) > 1 else 1):
        grid = replace(grid, height=(grid.height + 1) // 2, width=(grid.width + 1) // 2)
        levels.append(Layer(folder / f"{len(levels)}.raw", grid, bands).create())
    return levels


def _statistics(stats: np.ndarray, cells: int) -> dict[str, str]:
    count, total, squares, low, high = stats
    if not count:
        return {}
    deviation = np.sqrt(max(squares / count - (total / count) ** 2, 0))
    values = {"MINIMUM": low, "MAXIMUM": high, "MEAN": total / count, "STDDEV": deviation}
    return {f"STATISTICS_{k}": f"{v:.10g}" for k, v in (values | {"VALID_PERCENT": 100 * count / cells}).items()}


def _child(parent: xml.Element, tag: str, text: object = None, **attributes: str) -> xml.Element:
    element = xml.SubElement(parent, tag, attributes)
    element.text = None if text is None else str(text)
    return element


def _describe(layer: Layer, source: Map, overviews: list[Layer], band_tags: list[dict[str, str]]) -> Path:
    """A VRT that lets GDAL read a layer's raw file."""
    entry, grid = variable(source.name), layer.grid
    root = xml.Element("VRTDataset", rasterXSize=str(grid.width), rasterYSize=str(grid.height))
    _child(root, "SRS", crs_of(grid.crs).to_wkt())
    _child(root, "GeoTransform", ", ".join(map(repr, map(float, grid.transform.to_gdal()))))
    metadata = _child(root, "Metadata")
    for name, text in ({"long_name": entry.en, "long_name_fa": entry.fa, "units": entry.unit} | source.tags).items():
        _child(metadata, "MDI", text, key=name)
    for index, tags in enumerate(band_tags):
        band = _child(root, "VRTRasterBand", dataType="Float32", band=str(index + 1), subClass="VRTRawRasterBand")
        _child(band, "Description", source.bands[index] if source.bands else source.name)
        _child(band, "NoDataValue", NODATA)
        _child(band, "UnitType", entry.unit)
        _child(band, "SourceFilename", layer.path.name, relativeToVRT="1")
        _child(band, "ImageOffset", 4 * index * grid.height * grid.width)
        metadata = _child(band, "Metadata")
        for name, text in tags.items():
            _child(metadata, "MDI", text, key=name)
        for level in overviews:
            overview = _child(band, "Overview")
            _child(overview, "SourceFilename", level.path.with_suffix(".vrt").name, relativeToVRT="1")
            _child(overview, "SourceBand", index + 1)
    xml.ElementTree(root).write(layer.path.with_suffix(".vrt"), "utf-8")
    return layer.path.with_suffix(".vrt")


def write_geotiff(path: Path, source: Map) -> tuple[float, float] | None:
    """Returns the lowest and highest value, if there is any."""
    folder = path.with_name(f".{path.name}.parts")
    folder.mkdir(parents=True, exist_ok=True)
    levels, classes = _levels(source.grid, len(source.bands) or 1, folder), variable(source.name).unit == "class"
    stats = np.tile([0, 0, 0, np.inf, -np.inf], (levels[0].bands, 1))
    for band in range(levels[0].bands):
        # A row that waits for its partner in the next strip, and the rows written so far, per level.
        odd, done = [np.empty((0, level.grid.width), np.float32) for level in levels], [0] * len(levels)
        for strip in source.strips:
            values = np.ascontiguousarray(source.read(band, strip), np.float32)
            _finish(values.reshape(-1), stats[band])
            for k, level in enumerate(levels):
                level.write(Window(done[k], 0, len(values), level.grid.width), values, band)
                done[k] += len(values)
                values = np.concatenate([odd[k], values]) if len(odd[k]) else values
                even = len(values) if done[k] == level.grid.height else len(values) // 2 * 2
                odd[k], values = values[even:], _halve(values[:even], classes)
    tags = [_statistics(band, source.grid.height * source.grid.width) for band in stats]
    for level in levels[1:]:
        _describe(level, source, [], [{}] * len(tags))
    with rasterio.Env(GDAL_CACHEMAX=64 << 20, GDAL_PAM_ENABLED=False):
        rasterio.shutil.copy(
            _describe(levels[0], source, levels[1:], tags), path, driver="COG", blocksize=_BLOCK, compress="deflate",
            level=1, predictor="yes", overviews="force_use_existing", bigtiff="if_safer", statistics="auto",
        )  # fmt: skip
    shutil.rmtree(folder)
    return (float(stats[:, 3].min()), float(stats[:, 4].max())) if stats[:, 0].any() else None
