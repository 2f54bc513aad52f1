"""Reading 20 years of days against `pandas.read_csv`, at two sizes."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
from measure import best_of, show

from bilan.core.notices import Notices
from bilan.core.schema import TableFile
from bilan.core.sources import SeriesOptions
from bilan.inputs.series import read_series


def write(path, stations):
    rng, days = np.random.default_rng(0), pd.date_range("2000-01-01", "2019-12-31")
    count = stations * len(days)
    columns = {
        "station_id": pd.Categorical([f"{i // 100:02d}-{i % 100:03d}" for i in range(stations)]).repeat(len(days))
    }
    columns |= {part: np.tile(getattr(days, part), stations) for part in ("year", "month", "day")}
    columns["precip_mm"] = (rng.gamma(0.8, 8, count) * (rng.random(count) < 0.2)).round(1)
    pyarrow.csv.write_csv(pa.table(columns), path, pyarrow.csv.WriteOptions(quoting_style="none"))
    return count


def compare(path, stations):
    rows = write(path, stations)

    def ours():
        read_series(TableFile(path=path), SeriesOptions(), "rain", "precipitation", Notices())["precipitation"].monthly(
            "jalali"
        )

    seconds, plain = best_of(2, ours, lambda: pd.read_csv(path))
    show(f"{rows:,} rows to checked Jalali months", seconds, "s")
    show("against pandas.read_csv", seconds / plain, "x", at_most=3)
    return seconds


def run(folder):
    small, large = (compare(folder / "days.csv", stations) for stations in (500, 2000))
    show("time for four times the rows", large / small, "x", at_most=5)
