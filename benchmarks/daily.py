"""The daily kernels on one core against NumPy, and the memory of a daily run against a monthly one."""

from functools import partial

import numpy as np
import pandas as pd

import country
import reference
from bilan.physics.daily import daily_balance, day_patterns
from measure import best_of, bilan, show

CELLS, STRIP, GAUGES = 16_384, 1024, 4
DAYS = pd.date_range("2000-10-01", "2010-09-30")
MONTH = pd.factorize(DAYS.to_period("M"))[0]
EDGES = np.r_[0, np.cumsum(np.bincount(MONTH))]


def numpy_days(totals, pet, plain, shares, gauge, two_stage):
    """All cells at once, day by day, in float64; it also skips the days on which nothing happens. Returns AET."""
    cells, length = np.arange(len(plain)), np.diff(EDGES)[:, None]
    booked, aet, days = np.zeros((3, *totals.shape))
    water, age, start, busy = np.zeros(len(plain)), np.full(len(plain), 9 * two_stage), np.zeros(len(plain), int), 0
    table = np.array([(0, *reference.STAGE_TWO[p], 0) if two_stage else reference.EXTRA_DAYS[p] for p in (False, True)])
    for day, m in enumerate(MONTH):
        busy = (7 if two_stage else 2) if shares[day].any() else max(busy - 1, 0)
        if not busy:
            continue
        rain = totals[m] * shares[day, gauge]
        if two_stage:
            e = pet[m] / length[m]
            heavy, first = (rain > 0) & (np.round(rain, 1) >= e), np.minimum(rain, e)
            new = heavy & (age > 0)
            start, water, age = (
                np.where(new, m, start),
                np.where(new, 0, water),
                np.where(heavy, 0, np.minimum(age + 1, 7)),
            )
            second = np.minimum(np.minimum(table[plain, age] * e, e - first), water)
            water += np.where(heavy, rain - first, -second)
            aet[m] += first * ~heavy
            aet[start, cells] += second + first * heavy
        else:
            ended = np.flatnonzero((rain <= 0) & (age > 0))
            at, size = (start[ended], ended), water[ended]
            booked[at] += size
            aet[at] += np.minimum(size, 2)
            days[at] += age[ended] + table[plain[ended], np.searchsorted([2, 5, 10], np.round(size, 1))]
            start, water, age = np.where(age == 0, m, start), (water + rain) * (rain > 0), (age + 1) * (rain > 0)
    return aet if two_stage else np.minimum(aet + pet * np.minimum(days / length, 1), booked)


def daily_rain(rng, gauges):
    """Storms on a fifth of the days, each missing some gauges; every month has one everywhere."""
    rain = (
        rng.gamma(0.8, 6, (len(DAYS), gauges))
        * (rng.random((len(DAYS), 1)) < 0.2)
        * (rng.random((len(DAYS), gauges)) < 0.7)
    )
    rain[EDGES[:-1] + 9] += 1
    rain[-2:] = 0
    return rain


def kernels():
    rng = np.random.default_rng(0)
    patterns = day_patterns(daily_rain(rng, GAUGES), EDGES)
    totals, pet = (rng.uniform(low, high, (len(EDGES) - 1, CELLS)).astype("f4") for low, high in ((0, 40), (10, 150)))
    plain, points, gauges = (
        rng.integers(0, 2, CELLS),
        rng.uniform(-16, 16, (3, STRIP)),
        rng.uniform(-16, 16, (3, GAUGES)),
    )
    nearest = np.tile(((points[:, :, None] - gauges[:, None]) ** 2).sum(axis=0).argmin(axis=1), CELLS // STRIP)
    strips = [
        [np.ascontiguousarray(v[..., i : i + STRIP], "f4") for v in (totals, pet, plain)]
        for i in range(0, CELLS, STRIP)
    ]
    out = np.empty((3, len(totals), STRIP), "f4")

    def ours(two_stage):
        for strip in strips:
            daily_balance(*strip, points.astype("f4"), gauges.astype("f4"), patterns, EDGES, two_stage, out)

    for name, two_stage in (("event", False), ("two-stage", True)):
        theirs = partial(
            numpy_days, totals.astype(float), pet.astype(float), plain, patterns[0].astype(float), nearest, two_stage
        )
        fast, slow = best_of(3, partial(ours, two_stage), theirs)
        show(f"{name}: bilan", CELLS * len(DAYS) / fast / 1e6, "million cell-days/s")
        show(f"{name}: against NumPy", slow / fast, "x", at_least=10)
        show(
            f"{name}: difference in AET, 99th percentile",
            np.percentile(np.abs(out[1] - theirs()[:, -STRIP:]), 99),
            "mm",
            at_most=0.01,
        )


def run(folder):
    kernels()
    config = country.make(folder, 700, 700, 120, 200, 50, 100)
    ids = pd.read_csv(folder / "precipitation_stations.csv")["station_id"]
    pd.DataFrame(daily_rain(np.random.default_rng(1), len(ids)).round(1), DAYS.rename("date"), ids).to_csv(
        folder / "days.csv"
    )
    gauges = "daily_precipitation={stations: precipitation_stations.csv, series: days.csv}"
    (_, monthly), (seconds, daily) = (
        bilan("run", config, "--force", *more, runs=2) for more in ([], ["--set", gauges, "--set", "model.step=daily"])
    )
    show("a daily run of 490,000 cells and 10 years", seconds, "s")
    show("its peak memory against the monthly run's", daily / monthly, "x", at_most=1.2)
