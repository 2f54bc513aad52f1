"""Finished tiles on disk: the mean maps never sit in memory whole."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bilan.core.grid import Grid, Window
from bilan.engine.job import TileResult


@dataclass(frozen=True)
class TileStore:
    folder: Path
    grid: Grid
    tile_size: int

    def _path(self, window: Window, suffix: str) -> Path:
        return self.folder / f"{window.row}_{window.col}.{suffix}"

    def save(self, result: TileResult) -> None:
        assert result.maps is not None
        with self._path(result.window, "maps").open("wb") as file:
            file.write(np.ascontiguousarray(result.maps).data)

    def read(self, bands: slice, window: Window) -> np.ndarray:
        """(band, row, column); NaN where a tile lay outside every zone."""
        count, size = bands.stop - bands.start, self.tile_size
        out = np.empty((count, window.height, window.width), np.float32)
        for row in range(window.row // size * size, window.row + window.height, size):
            for col in range(window.col // size * size, window.col + window.width, size):
                tile = self.grid.clip(Window(row, col, size, size))
                if (path := self._path(tile, "maps")).exists():
                    cells = tile.height * tile.width
                    values = np.fromfile(path, np.float32, count * cells, offset=4 * bands.start * cells)
                    values = values.reshape(count, tile.height, tile.width)
                    if tile == window:
                        return values
                    out[:, *tile.within(window)] = values[:, *window.within(tile)]
                else:
                    out[:, *tile.within(window)] = np.nan
        return out
