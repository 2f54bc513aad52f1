"""A series of any layout, as checked values by time and station."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bilan.core import limits
from bilan.core.calendars import month_length
from bilan.core.errors import InputError, listed
from bilan.core.notices import Notices
from bilan.core.records import Series
from bilan.core.schema import TableFile
from bilan.core.sources import SeriesOptions
from bilan.inputs.headers import is_summary
from bilan.inputs.layouts import TIME_COLUMNS, detect_layout
from bilan.inputs.table import read_table
from bilan.inputs.units import QUANTITIES, Quantity, unit_of


class SeriesFile:
    """One table, read once, from which each of the variables `names` can be taken."""

    def __init__(
        self,
        file: TableFile,
        options: SeriesOptions,
        config_key: str,
        names: Sequence[str],
        notices: Notices,
        single: bool = False,
    ) -> None:
        self.options, self.notices, self.key = options, notices, config_key
        chosen = {options.column: "value"} if options.column else {}
        self.table = read_table(file, config_key, ["station_id", "name", *TIME_COLUMNS, *names, "value"], chosen)
        self.layout = detect_layout(self.table, options, [*names, "value"], single)
        limits.refuse_above(len(self.layout.ids), limits.STATIONS, f"{self.table.name}, stations", "Split the table.")

    def _column(self, name: str) -> int:
        table = self.table
        if self.options.column:
            return table.titled(self.options.column, f"{self.key}.column")
        if table.has(name):
            return table.require(name)[0]
        free = [
            i for i, h in enumerate(table.headers) if h.text and h.name in (None, "value") and not is_summary(h.base)
        ]
        if len(free) == 1:
            return free[0]
        titles = listed(header.text for header in table.headers if header.text)
        raise InputError(f"{table.name}: no single column holds {name}; found {titles}. Set {self.key}.column.")

    def _values(self, quantity: Quantity, columns: list[int]) -> np.ndarray:
        """(row, column), in the standard unit."""
        table, times, problems = self.table, self.layout.times, Notices()
        values = np.empty((len(table), len(columns)), order="F")
        for j, column in enumerate(columns):
            with problems.collect():
                header = table.headers[column]
                stated = self.options.units or header.unit
                unit = unit_of(stated, quantity.unit, f"{table.name}, column '{header.text}'", f"{self.key}.units")
                if unit.per == "month" and times.step == "daily":
                    raise InputError(
                        f"{table.name}: the dates are days, but the unit is {stated}. Set {self.key}.step."
                    )
                monthly = unit.per == "day" and times.step == "monthly"
                days = month_length(times.calendar, times.at[:, min(j, times.at.shape[1] - 1)]) if monthly else 1.0
                raw = table.numbers(column, quantity.name == "precipitation", self.options.missing)
                values[:, j] = unit.convert(raw, days)
        problems.raise_errors()
        return values

    def _drop_impossible(self, quantity: Quantity, values: np.ndarray, columns: list[int]) -> None:
        low, high = self.options.valid_range or getattr(quantity, self.layout.times.step)
        bad = (values < low) | (values > high)
        if not bad.any():
            return
        rows, places = np.nonzero(bad)
        table, bounds = self.table, f"{low:g} to {high:g} {quantity.unit}"
        cases = [
            f"row {table.rows[row]}, '{table.headers[columns[j]].text}': {table.columns[columns[j]].text(row)}"
            for row, j in zip(rows[:1000], places, strict=False)
        ]
        if 2 * len(rows) > np.isfinite(values).sum():
            raise InputError(
                f"{table.name}: most {quantity.name} values lie outside {bounds} ({listed(cases, 3, '; ')}). "
                f"If they are in another unit, such as K, set {self.key}.units."
            )
        self.notices.warn(f"{table.name}: {len(rows):,} value(s) outside {bounds} were left out", cases)
        values[bad] = np.nan

    def series(self, name: str) -> Series:
        quantity, layout, table = QUANTITIES[name], self.layout, self.table
        columns = layout.columns or [self._column(name)]
        values = self._values(quantity, columns)
        self._drop_impossible(quantity, values, columns)
        present = np.isfinite(values)
        if not present.any():
            raise InputError(f"{table.name}: holds no {name} value. Check the file, or set {self.key}.column.")
        at = np.broadcast_to(layout.times.at, values.shape)[present]
        first, count = int(at.min()), int(np.ptp(at)) + 1
        limits.refuse_above(count * len(layout.ids), limits.TABLE_CELLS, f"{table.name}, stations × dates", "Split it.")
        place = (at - first).astype(np.int64) * len(layout.ids) + np.broadcast_to(layout.station, values.shape)[present]
        grid = np.full((count, len(layout.ids)), np.nan)
        grid.ravel()[place] = given = values[present]
        series = Series(layout.ids, layout.times.calendar, layout.times.step, first, grid, quantity.total)
        held = int(np.isfinite(grid).sum())
        if held < len(given):
            self._check_repeats(series, place, given, np.nonzero(present)[0])
            self.notices.note(f"{table.name}: {len(given) - held:,} value(s) stand twice, alike; one of each is kept")
        column = "" if layout.columns else f"; column '{table.headers[columns[0]].text}'"
        self.notices.read(
            f"{table.name}: {table.form}; {layout.name}{column}; {series.calendar.title()}, {series.step}, "
            f"{series.label(0)} to {series.label(count - 1)}; {len(layout.ids):,} stations, "
            f"{1 - held / grid.size:.0%} gaps"
        )
        return series

    def _check_repeats(self, series: Series, place: np.ndarray, given: np.ndarray, rows: np.ndarray) -> None:
        clashes = np.unique(place[np.abs(series.values.ravel()[place] - given) > 1e-9])
        cases = []
        for clash in clashes[:5]:
            time, station = divmod(int(clash), len(series.ids))
            both = " and ".join(
                f"row {self.table.rows[rows[i]]} ({given[i]:g})" for i in np.flatnonzero(place == clash)[:4]
            )
            cases.append(f"station {series.ids[station]}, {series.label(time)}: {both}")
        if cases:
            raise InputError(
                f"{self.table.name}: {len(clashes):,} date(s) have two different values. "
                f"Keep one of each: {'; '.join(cases)}."
            )

    def temperature(self) -> Series:
        """The mean, or else the middle of the minimum and the maximum."""
        table = self.table
        if self.options.column or table.has("temperature") or not (table.has("tmin") or table.has("tmax")):
            return self.series("temperature")
        table.require("tmin", "tmax")
        low, high = self.series("tmin"), self.series("tmax")
        upper = high.window(low.first, len(low.values))
        crossed = np.argwhere(low.values > upper)
        cases = (f"station {low.ids[station]}, {low.label(time)}" for time, station in crossed[:1000])
        self.notices.warn(f"{table.name}: the minimum is above the maximum; their mean is used all the same", cases)
        return replace(low, values=(low.values + upper) / 2)


def read_series(file: TableFile, options: SeriesOptions, config_key: str, name: str, notices: Notices) -> Series:
    if name == "temperature":
        return SeriesFile(file, options, config_key, [name, "tmin", "tmax"], notices).temperature()
    return SeriesFile(file, options, config_key, [name], notices).series(name)
