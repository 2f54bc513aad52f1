"""Zones as sparse weights: the exact share of each cell that a polygon covers."""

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
    """One entry for each cell that a polygon touches. Cells count along the rows of the padded window."""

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
        cell = np.concatenate([f["cell_id"] for f in found]).astype(np.int32)
        share = np.concatenate([f["coverage"] for f in found])
        real = share > 1e-7
        return cls(polygon[real], cell[real], share[real], (height, width))

    def per_cell(self, factor: np.ndarray) -> np.ndarray:
        """Σ share × the polygon's factor, as an image."""
        return np.bincount(self.cell, self.share * factor[self.polygon], np.prod(self.shape)).reshape(self.shape)

    def patches(self) -> Iterator[tuple[int, int, np.ndarray, np.ndarray]]:
        """For each patch that is touched: its row and column, its polygons, and their shares (polygon, cell)."""
        row, col = np.divmod(self.cell, self.shape[1])
        across = self.shape[1] // PATCH
        patch = (row // PATCH * across + col // PATCH).astype(np.int16)
        order = np.argsort(patch, kind="stable")
        local = row % PATCH * PATCH + col % PATCH
        for entries in np.split(order, np.flatnonzero(np.diff(patch[order])) + 1) if len(order) else ():
            owners = self.polygon[entries]
            starts = np.diff(owners, prepend=-1) != 0
            shares = np.zeros((int(starts.sum()), PATCH * PATCH))
            shares[np.cumsum(starts) - 1, local[entries]] = self.share[entries]
            down, along = divmod(int(patch[entries[0]]), across)
            yield down * PATCH, along * PATCH, owners[starts], shares
