"""Which stations can speak for which: near, well correlated and of similar height."""

from dataclasses import dataclass

import numpy as np

from bilan.core.records import Records, by_slot

CANDIDATES = 16
COMMON_MONTHS = 24
COMMON_YEARS = 3  # of one calendar month, before its own ratio or difference is trusted
_LEAST_SUM = 5.0  # of a donor's month over all years; a ratio to less is noise


def departures(records: Records, proportional: bool) -> np.ndarray:
    """From each station's normals; of the square roots if `proportional`, so that a few floods do not rule."""
    values = np.sqrt(np.maximum(records.values, 0)) if proportional else records.values
    return values - by_slot(values, records.timeline.slots)[records.timeline.slots]


def correlate(own: np.ndarray, others: np.ndarray, least: int) -> np.ndarray:
    """Pearson's r of (time,) with each column of (time, n), over the times that they share; NaN below `least`."""
    both = np.isfinite(own)[:, None] & np.isfinite(others)
    count = both.sum(axis=0)
    a, b = (
        np.where(both, v - np.where(both, v, 0).sum(axis=0) / np.maximum(count, 1), 0) for v in (own[:, None], others)
    )
    spread = np.sqrt((a**2).sum(axis=0) * (b**2).sum(axis=0))
    return np.where((count >= least) & (spread > 1e-9), (a * b).sum(axis=0) / np.maximum(spread, 1e-9), np.nan)


@dataclass(frozen=True)
class Donors:
    """(station, rank), best first. `r` is NaN where two stations share too few months."""

    index: np.ndarray
    km: np.ndarray
    r: np.ndarray

    @classmethod
    def of(cls, records: Records, proportional: bool) -> "Donors":
        sites, anomalies = records.stations.sites, departures(records, proportional)
        index, km = sites.neighbours(CANDIDATES)
        r = np.array([correlate(anomalies[:, i], anomalies[:, near], COMMON_MONTHS) for i, near in enumerate(index)])
        merit = np.nan_to_num(r, nan=-9) - km / 2000 - np.abs(sites.height[index] - sites.height[:, None]) / 20
        order = np.argsort(-merit, axis=1, kind="stable")
        return cls(*(np.take_along_axis(values, order, 1) for values in (index, km, r)))


def lent_values(own: np.ndarray, others: np.ndarray, slots: np.ndarray, ratio: bool) -> np.ndarray:
    """Each donor's months (month, donor) at the station's level: by the ratio of sums, or by the mean difference.

    Both are per calendar month, or of all months together where that month has too little in common.
    """
    both = np.isfinite(own)[:, None] & np.isfinite(others)
    member = (slots == np.arange(12)[:, None]).astype(float)
    count, mine, theirs = (member @ np.where(both, values, 0) for values in (1.0, own[:, None], others))
    enough = (count >= COMMON_YEARS) & (
        theirs >= _LEAST_SUM * np.minimum(1, theirs.mean(axis=0) / 50) if ratio else True
    )
    count, mine, theirs = (np.where(enough, sums, sums.sum(axis=0)) for sums in (count, mine, theirs))
    if ratio:
        return others * (mine / np.where(theirs > 0, theirs, np.nan))[slots]
    return others + ((mine - theirs) / np.where(count > 0, count, np.nan))[slots]
