"""One variable of a config, from its files to its values on any cell."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from bilan.core.calendars import Timeline
from bilan.core.config import Config
from bilan.core.errors import InputError, listed
from bilan.core.grid import Grid
from bilan.core.notices import Notices
from bilan.core.records import Records, Series, Stations
from bilan.core.scratch import Layer
from bilan.core.sources import Source
from bilan.engine.gridded import GriddedForcing
from bilan.inputs.places import read_stations
from bilan.inputs.raster import FINER
from bilan.inputs.series import read_series
from bilan.inputs.stack import Stack, open_raster, shared_by_days
from bilan.interpolation import methods
from bilan.interpolation.surface import STANDARD_LAPSE, Forcing, Surface
from bilan.stations import network
from bilan.stations.screening import gross_outliers
from bilan.workflows.terrain import Terrain, in_metres, open_dem


@dataclass
class StationVariable:
    """`series` is as read, by day or month; `records` are the months of the run's calendar."""

    name: str
    config: Config
    source: Source
    series: Series
    records: Records
    facts: dict[str, Any] = field(default_factory=dict)

    @property
    def file(self) -> str:
        return self.source.series.path.name if self.source.series else ""

    @property
    def last_month(self) -> int:
        return self.records.timeline.first + int(np.flatnonzero(np.isfinite(self.records.values).any(axis=1))[-1])

    def during(self, timeline: Timeline, notices: Notices) -> Records:
        """The records that a map is made from: every month has a station, and no value is beyond belief."""
        records = self.records.during(timeline)
        if len(empty := np.flatnonzero(np.isnan(records.values).all(axis=1))):
            raise InputError(
                f"{self.file}: no station has {self.name} in {listed(map(timeline.label, empty), 6)}. "
                f"The records span {self.records.timeline}. Add the missing months, or change period."
            )
        records = network.merge_twins(records.reporting(), self.file, notices)
        if self.source.interpolation.outliers == "reject":
            wild = gross_outliers(records)
            cases = (
                f"{records.stations.label(i)}, {timeline.label(t)}: {records.values[t, i]:g}"
                for t, i in np.argwhere(wild)
            )
            key = f"{self.name}.interpolation.outliers"
            notices.warn(f"{self.file}: values far beyond all their neighbours' were left out ({key})", cases)
            records = replace(records, values=np.where(wild, np.nan, records.values)).reporting()
        return records

    def check(self, timeline: Timeline, notices: Notices) -> None:
        self.during(timeline, notices)

    def surface(self, timeline: Timeline, notices: Notices) -> Surface:
        settings = self.source.interpolation
        records = reference = self.during(timeline, notices)
        if settings.normals:
            reference = self.during(self.config.timeline(settings.normals, self.last_month), notices)
        return methods.fit(self.name, reference, settings, notices).surface(records)

    def forcing(self, timeline: Timeline, terrain: Terrain, work: Path, notices: Notices) -> Forcing:
        if not self.records.stations.on_earth:
            raise InputError(f"{self.name}.crs: 'local' places no station on the grid. Give their true CRS.")
        return self.surface(timeline, notices)


def place_stations(
    config: Config, stations: Stations, grid: Grid | None, file: str, notices: Notices
) -> tuple[Stations, np.ndarray]:
    """The stations with checked places and heights, and which of them are near enough to use."""
    usable = np.ones(len(stations), bool)
    if grid is not None and stations.on_earth:
        stations, km = network.check_places(stations, grid, file, notices)
        # One wrong place would bend the trend across the whole map.
        usable = km <= max(network.FAR_KM, 3 * np.median(km))
        notices.note(
            f"{file}: left out as too far from the grid and the others", map(stations.label, np.flatnonzero(~usable))
        )
    around = None
    if config.grid and stations.on_earth:
        with notices.collect(), open_dem(config.grid) as dem:
            around = in_metres(config.grid, dem, dem.at(stations.sites.xyz[usable], 1))
    return network.complete_heights(stations[usable], around, file, notices), usable


def read_station_variable(
    config: Config, name: str, source: Source, grid: Grid | None, notices: Notices
) -> StationVariable:
    assert source.stations is not None
    assert source.series is not None
    files, problems = (source.stations.path.name, source.series.path.name), Notices()
    with problems.collect():
        stations = read_stations(source.table(source.stations), name, source.crs, notices)
    with problems.collect():
        series = read_series(source.table(source.series), source, name, name, notices)
    problems.raise_errors()
    stations, series = network.join(stations, series, files, notices)
    stations, usable = place_stations(config, stations, grid, files[0], notices)
    series = replace(series, ids=list(stations.ids), values=series.values[:, usable])
    months = series.monthly(config.calendar)
    if series.step == "monthly" and series.calendar != config.calendar:
        notices.note(shared_by_days(files[1], series.calendar, config.calendar))
    if series.step == "daily":
        counts = replace(series, values=np.isfinite(series.values) * 1.0, total=True).monthly(config.calendar).values
        if broken := int(((counts > 0) & np.isnan(months.values)).sum()):
            notices.note(f"{files[1]}: {broken:,} station-month(s) lack some days, and count as missing")
    if np.isnan(months.values).all():
        raise InputError(
            f"{files[1]}: holds no whole {config.calendar.title()} month. If its dates stand for months, set {name}.step: monthly."
        )
    timeline = Timeline(config.calendar, months.first, len(months.values), config.year_start)
    return StationVariable(name, config, source, series, Records(stations, timeline, months.values, months.total))


@dataclass
class RasterVariable:
    name: str
    config: Config
    source: Source
    stack: Stack
    facts: dict[str, Any] = field(default_factory=dict)

    @property
    def file(self) -> str:
        return self.stack.name

    @property
    def last_month(self) -> int:
        return self.stack.last_month(self.config.calendar)

    def check(self, timeline: Timeline, notices: Notices) -> None:
        self.stack.shares(timeline)

    def forcing(self, timeline: Timeline, terrain: Terrain, work: Path, notices: Notices) -> Forcing:
        layer = self.stack.to_layer(timeline, terrain.grid, work / f"{self.name}.raw")
        source, lapse = self.source, STANDARD_LAPSE if self.source.lapse_rate is None else self.source.lapse_rate
        coarse = layer.grid.cell_km > FINER * terrain.grid.cell_km
        if self.name != "temperature" or not lapse or not (coarse or source.elevation):
            return GriddedForcing(layer)
        heights = Layer(work / f"{self.name}_heights.raw", layer.grid).create()
        section = self.config.grid
        assert section is not None
        if source.elevation:
            section = section.model_copy(update={"dem": source.elevation})
        with open_raster(section.dem, f"{self.name}.elevation" if source.elevation else "grid.dem") as raster:
            raster.copy_to(heights, "amount", lambda values: in_metres(section, raster, values))
        whose = source.elevation.path.name if source.elevation else "the DEM's mean in each of its cells"
        notices.note(
            f"{self.file}: brought from {whose} to the DEM by a lapse rate of {lapse:g} °C per km ({self.name}.lapse_rate)"
        )
        return GriddedForcing(layer, heights, lapse)


Variable = StationVariable | RasterVariable


def read_variable(config: Config, name: str, source: Source, grid: Grid | None, notices: Notices) -> Variable:
    if source.raster is None:
        return read_station_variable(config, name, source, grid, notices)
    expected = None if config.period.end == "latest" else config.timeline(config.period, 0)
    return RasterVariable(name, config, source, Stack(source, name, name, expected, notices))


def run_timeline(config: Config, variables: list[Any], notices: Notices) -> Timeline:
    """The period, as far as all the records reach into its last water year."""
    shortest = min(variables, key=lambda variable: variable.last_month)
    timeline = config.timeline(config.period, shortest.last_month)
    if timeline.last - 11 <= shortest.last_month < timeline.last and timeline.count > 12:
        timeline = timeline.between(timeline.first, shortest.last_month)
        notices.warn(f"{shortest.file}: ends in {timeline.label(timeline.count - 1)}, before the period does")
    return timeline
