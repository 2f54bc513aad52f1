"""One tile's whole job: forcing, the kernel through time, zone sums and mean maps. No cube is kept."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bilan.core.calendars import Timeline
from bilan.core.grid import PATCH, Grid, Patch, Window, as_image, by_patch
from bilan.core.scratch import Layer
from bilan.engine.coverage import Cover
from bilan.engine.sums import CELLS, EACH_MONTH, MEAN, SUM, accumulate, draw
from bilan.interpolation.surface import Forcing
from bilan.physics.model import MonthlyModel
from bilan.physics.soil import OUTPUTS

MONTHLY_MAPS = ("precipitation", "temperature", "pet", "aet", "surplus")
ANNUAL_MAPS = (*MONTHLY_MAPS, "runoff", "infiltration", "snowfall", "soil_capacity")
# Per zone, in km², or km² times the quantity named.
FACTS = ("area", "valid", "capacity", "latitude", "never_thaws", "counted_twice")


@dataclass(frozen=True)
class Job:
    """What every tile needs. It pickles; its layers are paths."""

    grid: Grid
    model: MonthlyModel
    forcing: dict[str, Forcing]
    dem: Layer
    capacity: Layer | float
    runoff_share: np.ndarray

    @property
    def timeline(self) -> Timeline:
        return self.model.timeline

    @property
    def summed(self) -> tuple[str, ...]:
        return ("precipitation", "temperature", "pet", *OUTPUTS)

    @cached_property
    def bands(self) -> dict[str, slice]:
        """Where each map lies among a tile's bands."""
        names = [(name, 1) for name in ANNUAL_MAPS] + [(f"monthly/{name}", 12) for name in MONTHLY_MAPS]
        stops = np.cumsum([count for _, count in names])
        return {name: slice(int(stop) - count, int(stop)) for (name, count), stop in zip(names, stops, strict=True)}

    @cached_property
    def plan(self) -> np.ndarray:
        """The maps that come straight from a summed variable, as `draw` takes them."""
        rows = []
        for path, bands in self.bands.items():
            if (name := path.removeprefix("monthly/")) in self.summed:
                how = EACH_MONTH if name != path else MEAN if name == "temperature" else SUM
                rows.append((self.summed.index(name), bands.start, how))
        return np.array(rows, np.int64)

    @cached_property
    def years(self) -> int:
        return int(self.timeline.complete.sum()) // 12

    @cached_property
    def slots(self) -> np.ndarray:
        """The months of a part year go to a thirteenth slot, which the maps leave out."""
        return np.where(self.timeline.complete, self.timeline.slots, 12).astype(np.int64)


@dataclass(frozen=True)
class Tile:
    """A window with the polygons that may touch it: `index` places them among all those of the run."""

    window: Window
    index: np.ndarray
    geometries: np.ndarray
    is_study_area: np.ndarray
    runoff_excess: np.ndarray  # (polygon, 12); 0 but for the regions with a share of their own


@dataclass(frozen=True)
class TileResult:
    window: Window
    index: np.ndarray
    sums: np.ndarray  # (variable, polygon, month), in km² × the variable's unit
    facts: np.ndarray  # (FACTS, polygon)
    residual: np.ndarray  # the worst cell's in mm a year, and as a multiple of what rounding explains
    maps: np.ndarray | None  # (band, row, column)

    def without_maps(self) -> "TileResult":
        return replace(self, maps=None)


class _TileRun:
    """Arrays of cells are (patch, cell)."""

    def __init__(self, job: Job, tile: Tile) -> None:
        self.job, self.tile, self.cover = job, tile, Cover.of(job.grid, tile.window, tile.geometries)
        padded = Window(tile.window.row, tile.window.col, *tile.window.padded)
        self.nodes, *images = job.grid.geometry(tile.window)
        self.latitude, self.area = map(by_patch, images)
        height, given = by_patch(job.dem.read(padded)) / 1000, job.capacity
        capacity = by_patch(given.read(padded)) if isinstance(given, Layer) else np.full_like(height, given)
        self.valid = np.isfinite(height + capacity) & (self.cover.per_cell(np.ones(len(tile.index))) > 0)
        self.height, self.capacity = np.where(self.valid, height, 0), np.where(self.valid, capacity, 0)
        self.valid_area = self.area * self.valid
        variables, months = len(job.summed), job.timeline.count
        self.values = np.empty((variables, months, CELLS), np.float32)
        self.by_slot = np.empty((variables, 13, CELLS), np.float32)
        self.sums = np.zeros((variables, len(tile.index), months))
        self.totals = np.zeros((len(height), variables, CELLS), np.float32)
        self.before, self.after = np.zeros((2, len(height), 2, CELLS), np.float32)
        self.maps = np.full((max(band.stop for band in job.bands.values()), *self.cover.shape), np.nan, np.float32)

    def patch(self, p: int, entries: slice) -> None:
        job, window, values, cover = self.job, self.tile.window, self.values, self.cover
        row, col = (PATCH * index for index in divmod(p, cover.shape[1] // PATCH))
        nodes = self.nodes[:, row : row + PATCH + 1, col : col + PATCH + 1]
        patch = Patch(job.grid, window.row + row, window.col + col, nodes, self.height[p], self.latitude[p])
        for name, forcing in job.forcing.items():
            if (has_data := forcing.fill(patch, values[job.summed.index(name)])) is not None:
                self.valid[p] &= has_data
                self.valid_area[p] *= has_data
        job.model.pet(values[1], patch.latitude, values[2])
        self.before[p] = self.after[p] = job.model.start(tuple(values[:3]), self.capacity[p])
        job.model.balance(tuple(values[:3]), self.capacity[p], self.after[p], values[3:])
        touched = (cover.polygon[entries], cover.cell[entries], cover.share[entries])
        accumulate(values, job.slots, *touched, self.valid_area[p], self.sums, self.by_slot)
        draw(self.by_slot, job.years, job.plan, self.valid[p], row, col, self.maps, self.totals[p])

    def _total(self, name: str) -> np.ndarray:
        return self.totals[:, self.job.summed.index(name)].astype(float)

    def residual(self) -> np.ndarray:
        """Against the stores themselves, not against the kernel's own account of their change."""
        years, gained = self.job.timeline.count / 12, self._total("precipitation")
        before, after = self.before.sum(axis=1), self.after.sum(axis=1)
        residual = np.abs(gained - self._total("aet") - self._total("surplus") - (after - before)) / years * self.valid
        rounding = 0.002 + 2e-6 * (gained / years + before + after)
        return np.nan_to_num([residual.max(), (residual / rounding).max()], nan=np.inf)

    def facts(self) -> np.ndarray:
        # More snow lies at the end than falls in two mean years, or all that ever fell.
        fallen = self._total("snowfall") * min(2 * 12 / self.job.timeline.count, 0.99)
        never_thaws = self.after[:, 1] > fallen + 1e-3
        twice = np.maximum(self.cover.per_cell(self.tile.is_study_area) - 1, 0)
        weighted = [self.valid_area * values for values in (1, self.capacity, self.latitude, never_thaws, twice)]
        return np.stack([self.cover.per_polygon(values, len(self.tile.index)) for values in (self.area, *weighted)])

    def finish_maps(self) -> np.ndarray:
        maps, bands, tile, cover = self.maps, self.job.bands, self.tile, self.cover
        maps[bands["soil_capacity"]] = as_image(np.where(self.valid, self.capacity, np.nan), cover.shape)
        regions = np.asarray(tile.runoff_excess.any(axis=1))
        if regions.any():
            # A cell on the outer edge takes the shares of its part inside.
            inside = np.maximum(cover.per_cell(regions), cover.per_cell(tile.is_study_area)).clip(1e-9)
            np.maximum.at(inside.reshape(-1), cover.cell, cover.share)
        runoff = np.zeros(cover.shape, np.float32)
        for slot, surplus in enumerate(maps[bands["monthly/surplus"]]):
            excess = as_image(cover.per_cell(tile.runoff_excess[:, slot]) / inside, cover.shape) if regions.any() else 0
            runoff += surplus * np.float32(self.job.runoff_share[slot] + excess)
        maps[bands["runoff"]] = runoff
        maps[bands["infiltration"]] = np.maximum(maps[bands["surplus"]] - runoff, 0)
        return maps[:, : tile.window.height, : tile.window.width]


def run_tile(job: Job, tile: Tile) -> TileResult:
    run = _TileRun(job, tile)
    for p, (entries, wanted) in enumerate(zip(run.cover.entries(), run.valid.any(axis=1), strict=True)):
        if wanted:
            run.patch(p, entries)
    return TileResult(tile.window, tile.index, run.sums, run.facts(), run.residual(), run.finish_maps())
