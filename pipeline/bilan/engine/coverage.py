"""Zones as sparse weights: the exact share of each cell that a polygon covers."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from exactextract import exact_extract
from exactextract.feature import Feature, FeatureSource
from exactextract.raster import NumPyRasterSource

from bilan.core.grid import PATCH, Grid, Window


class _Polygon(Feature):
    """Hands over WKB; exactextract's own adapters go through GeoJSON, which takes longer than the coverage."""

    def __init__(self, wkb: bytes) -> None:
        Feature.__init__(self)
        self.wkb = wkb

    def geometry(self) -> bytes:
        return self.wkb

    def fields(self) -> list[str]:
        return []


class _Polygons(FeatureSource):
    def __init__(self, geometries: np.ndarray) -> None:
        super().__init__()
        self.features = [_Polygon(wkb) for wkb in shapely.to_wkb(geometries)]

    def count(self) -> int:
        return len(self.features)

    def __iter__(self) -> Iterator[_Polygon]:
        return iter(self.features)

    def srs_wkt(self) -> None:
        return None


@dataclass(frozen=True)
class Cover:
    """One entry for each cell that a polygon touches, ordered by patch and polygon. Cells count as in `by_patch`."""

    polygon: np.ndarray
    cell: np.ndarray
    share: np.ndarray
    shape: tuple[int, int]

    @classmethod
    def of(cls, grid: Grid, window: Window, geometries: np.ndarray) -> "Cover":
        height, width = window.padded
        # In cell units every edge of a cell is a whole number, so no rounding depends on where the tile starts.
        left, top = window.col, -window.row
        cells = shapely.transform(geometries, lambda xy: (xy - [grid.west, grid.north]) / [grid.dx, grid.dy])
        frame = NumPyRasterSource(np.zeros((height, width), np.uint8), left, top - height, left + width, top)
        found = [f["properties"] for f in exact_extract(frame, _Polygons(cells), ["cell_id", "coverage"])]
        polygon = np.repeat(np.arange(len(found), dtype=np.int32), [len(f["cell_id"]) for f in found])
        row, col = np.divmod(np.concatenate([f["cell_id"] for f in found]).astype(np.int32), width)
        share = np.concatenate([f["coverage"] for f in found])
        patch = row // PATCH * (width // PATCH) + col // PATCH
        order = np.argsort(patch.astype(np.int16), kind="stable")
        order = order[share[order] > 1e-7]
        cell = (patch * PATCH + row % PATCH) * PATCH + col % PATCH
        return cls(polygon[order], cell[order], share[order], (height, width))

    def per_cell(self, factor: np.ndarray) -> np.ndarray:
        """Σ share × the polygon's factor, (patch, cell)."""
        return np.bincount(self.cell, self.share * factor[self.polygon], np.prod(self.shape)).reshape(-1, PATCH**2)

    def per_polygon(self, values: np.ndarray, polygons: int) -> np.ndarray:
        """Σ share × the cell's value."""
        return np.bincount(self.polygon, self.share * values.ravel()[self.cell], polygons)

    def entries(self) -> list[slice]:
        """Those of each patch."""
        edges = np.searchsorted(self.cell // PATCH**2, np.arange(np.prod(self.shape) // PATCH**2 + 1))
        return [slice(*pair) for pair in itertools.pairwise(edges.tolist())]
