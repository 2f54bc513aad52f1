"""Finished tiles on disk: the mean maps never sit in memory whole."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bilan.core.grid import Grid, Window
from bilan.engine.tile import TileResult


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

    def strips(self) -> list[Window]:
        height, width = self.grid.shape
        return [Window(row, 0, min(self.tile_size, height - row), width) for row in range(0, height, self.tile_size)]

    def read(self, band: int, strip: Window) -> np.ndarray:
        """One band of a row of tiles; NaN where a tile lay outside every zone."""
        out = np.full((strip.height, strip.width), np.nan, np.float32)
        for col in range(0, strip.width, self.tile_size):
            window = Window(strip.row, col, strip.height, min(self.tile_size, strip.width - col))
            if (path := self._path(window, "maps")).exists():
                size = window.height * window.width
                values = np.fromfile(path, np.float32, size, offset=4 * band * size)
                out[:, window.slices[1]] = values.reshape(window.height, window.width)
        return out
