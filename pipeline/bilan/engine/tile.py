"""One tile's whole job: forcing, the kernel through time, zone sums and mean maps. No cube is kept."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bilan.core.calendars import Timeline
from bilan.core.grid import PATCH, Grid, Patch, Window
from bilan.core.scratch import Layer
from bilan.engine.coverage import Cover
from bilan.engine.sums import accumulate, spans_of
from bilan.interpolation.surface import Forcing
from bilan.physics.model import MonthlyModel
from bilan.physics.soil import OUTPUTS

CELLS = PATCH * PATCH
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
    def __init__(self, job: Job, tile: Tile) -> None:
        self.job, self.tile, self.cover = job, tile, Cover.of(job.grid, tile.window, tile.geometries)
        padded = Window(tile.window.row, tile.window.col, *tile.window.padded)
        self.nodes, self.latitude, self.area = job.grid.geometry(tile.window)
        self.height = job.dem.read(padded) / 1000
        given = job.capacity
        self.capacity = given.read(padded) if isinstance(given, Layer) else np.full(self.cover.shape, given, np.float32)
        self.overlap = np.maximum(self.cover.per_cell(tile.is_study_area) - 1, 0)
        months, polygons = job.timeline.count, len(tile.index)
        self.values = np.empty((len(job.summed), months, CELLS), np.float32)
        self.sums, self.facts = np.zeros((len(job.summed), polygons, months)), np.zeros((len(FACTS), polygons))
        self.residual = np.zeros(2)
        self.maps = np.full((max(band.stop for band in job.bands.values()), *self.cover.shape), np.nan, np.float32)

    def patch(self, row: int, col: int, polygons: np.ndarray, shares: np.ndarray) -> None:
        job, window, values = self.job, self.tile.window, self.values
        here = np.s_[row : row + PATCH, col : col + PATCH]
        height, capacity, latitude = self.height[here].ravel(), self.capacity[here].ravel(), self.latitude[here].ravel()
        weights = shares * self.area[here].ravel()
        self.facts[0, polygons] += weights.sum(axis=1)
        valid = np.isfinite(height + capacity) & shares.any(axis=0)
        if not valid.any():
            return
        height, capacity = np.where(valid, height, 0), np.where(valid, capacity, 0)
        nodes = self.nodes[:, row : row + PATCH + 1, col : col + PATCH + 1]
        patch = Patch(job.grid, window.row + row, window.col + col, nodes, height, latitude)
        for name, forcing in job.forcing.items():
            if (has_data := forcing.fill(patch, values[job.summed.index(name)])) is not None:
                valid &= has_data
        job.model.pet(values[1], latitude, values[2])
        state = job.model.start(tuple(values[:3]), capacity)
        before = state.sum(axis=0)
        job.model.balance(tuple(values[:3]), capacity, state, values[3:])

        weights *= valid
        spans, totals = spans_of(weights), np.zeros((len(values), 13, CELLS), np.float32)
        for variable, sums, total in zip(values, self.sums, totals, strict=True):
            accumulate(variable, job.slots, weights, spans, polygons, sums, total)
        by_slot = dict(zip(job.summed, totals, strict=True))
        self._check_closure(by_slot, before, state.sum(axis=0), valid)
        years = job.timeline.complete.sum() / 12
        means = {name: total[:12] * np.float32(1 / years) for name, total in by_slot.items()}
        never_thaws = state[1] > means["snowfall"].sum(axis=0) * 0.999 + 1e-3 if years > 1 else values[1].max(0) < -3
        per_cell = np.stack([np.ones(CELLS), capacity, latitude, never_thaws, self.overlap[here].ravel()])
        self.facts[1:, polygons] += per_cell @ weights.T
        self._draw(means, capacity, self._runoff_share(polygons, shares), valid, here)

    def _check_closure(
        self, totals: dict[str, np.ndarray], before: np.ndarray, after: np.ndarray, valid: np.ndarray
    ) -> None:
        """Against the stores themselves, not against the kernel's own account of their change."""
        gained, *lost = (totals[name].sum(axis=0, dtype=float) for name in ("precipitation", "aet", "surplus"))
        years = self.job.timeline.count / 12
        residual = np.abs(gained - sum(lost) - (after - before)) / years * valid
        rounding = 0.002 + 2e-6 * (gained / years + before + after)
        self.residual = np.maximum(
            self.residual, np.nan_to_num([residual.max(), (residual / rounding).max()], nan=np.inf)
        )

    def _runoff_share(self, polygons: np.ndarray, shares: np.ndarray) -> np.ndarray:
        excess, share = self.tile.runoff_excess[polygons], self.job.runoff_share[:, None]
        regions = excess.any(axis=1)
        if not regions.any():
            return share
        # A cell on the outer edge takes the shares of its part inside.
        inside = np.max(
            [shares[regions].sum(axis=0), shares.max(axis=0), shares[self.tile.is_study_area[polygons]].sum(0)], 0
        )
        return share + excess.T @ shares / np.maximum(inside, 1e-9)

    def _draw(
        self, means: dict[str, np.ndarray], capacity: np.ndarray, share: np.ndarray, valid: np.ndarray, here: tuple
    ) -> None:
        maps = {f"monthly/{name}": means[name] for name in MONTHLY_MAPS}
        maps |= {name: means[name].sum(axis=0) for name in ("precipitation", "pet", "aet", "surplus", "snowfall")}
        maps["temperature"] = means["temperature"].mean(axis=0)
        maps["runoff"] = (means["surplus"] * share).sum(axis=0)
        maps["infiltration"] = np.maximum(maps["surplus"] - maps["runoff"], 0)
        maps["soil_capacity"] = capacity
        block = np.empty((len(self.maps), CELLS), np.float32)
        for name, bands in self.job.bands.items():
            block[bands] = maps[name]
        block[:, ~valid] = np.nan
        self.maps[:, *here] = block.reshape(-1, PATCH, PATCH)


def run_tile(job: Job, tile: Tile) -> TileResult:
    run = _TileRun(job, tile)
    for patch in run.cover.patches():
        run.patch(*patch)
    maps = run.maps[:, : tile.window.height, : tile.window.width]
    return TileResult(tile.window, tile.index, run.sums, run.facts, run.residual, maps)
