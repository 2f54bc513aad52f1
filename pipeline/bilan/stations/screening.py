"""The screen that every run applies: only values that no weather explains."""

import numpy as np

from bilan.core.records import Records, mean_of_present

_NEIGHBOURS = 8


def median_of_present(values: np.ndarray) -> np.ndarray:
    """Along the last axis; NaN where nothing is present. Many times faster than `np.nanmedian`."""
    ordered, count = np.sort(values, axis=-1), np.isfinite(values).sum(axis=-1, keepdims=True)
    lower, upper = (np.take_along_axis(ordered, np.maximum(at, 0), -1) for at in ((count - 1) // 2, count // 2))
    return ((lower + upper) / 2)[..., 0]


def gross_outliers(records: Records, usual: np.ndarray | None = None) -> np.ndarray:
    """(month, station). At least three of the eight nearest stations must speak against a value.

    A total must pass four times their highest by 100 mm, and three times the station's own other months.
    Any other value must stand 10 units further from their median than it usually does.
    What is usual comes from the months `usual` (month, station), or else from the records themselves.
    """
    values, usual = records.values, records.values if usual is None else usual
    if len(records.stations) < 4:
        return np.zeros(values.shape, bool)
    near = records.stations.sites.neighbours(_NEIGHBOURS)[0]
    witnessed = np.isfinite(values)[:, near].sum(axis=2) >= 3
    if records.total:
        ordinary = np.sort(np.nan_to_num(usual), axis=0)[-min(1 + max(len(usual) // 60, 1), len(usual))]
        return witnessed & (values > 4 * np.fmax.reduce(values[:, near], axis=2) + 100) & (values > 3 * ordinary)
    level = values - median_of_present((usual - mean_of_present(usual, 1, keepdims=True)).T)
    return witnessed & (np.abs(level - median_of_present(level[:, near])) > 10)
