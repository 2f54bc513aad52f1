"""Thornthwaite's potential evapotranspiration."""

from typing import Any

import numpy as np

from bilan.core.calendars import Timeline
from bilan.physics.fastmath import ONE, ZERO, exp2, f32, inline, kernel, log2

_TINY = f32(1e-6)


@inline
def heat(t: Any) -> Any:
    """A month's part of the heat index: (T/5)^1.514 above 0 °C."""
    return exp2(f32(1.514) * log2(max(t, _TINY) * f32(0.2))) if t > ZERO else ZERO


@inline
def exponent(index: Any) -> Any:
    return f32(0.49239) + index * (f32(1.792e-2) + index * (f32(-7.71e-5) + index * f32(6.75e-7)))


@inline
def unadjusted(t: Any, scale: Any, a: Any, hot_from: Any) -> Any:
    """mm in a month of 30 days of 12 hours, with `scale` = 10 / I."""
    power = f32(16) * exp2(min(a * log2(max(t, _TINY) * scale), f32(60)))
    held = min(t, f32(37.5))
    hot = f32(-415.85) + held * (f32(32.24) - f32(0.43) * held)
    return (hot if t >= hot_from else power) if t > ZERO else ZERO


def heat_windows(timeline: Timeline) -> np.ndarray:
    """Per water year: its first and stop month, and the first of the twelve that give its heat index.

    A part year takes the twelve months at its end of the series.
    """
    starts = np.unique(timeline.water_years, return_index=True)[1]
    stops = np.append(starts[1:], timeline.count)
    return np.stack([starts, stops, np.minimum(starts, timeline.count - 12)], axis=1).astype(np.int64)


@kernel
def thornthwaite(
    temperature: Any, windows: Any, heat_source: Any, daylight: Any, rows: Any, hot_branch: bool, out: Any
) -> None:
    """PET in mm a month, (month, cell). The heat index comes from `heat_source`, by `heat_windows`."""
    cells = temperature.shape[1]
    hot_from = f32(26.5) if hot_branch else f32(1e9)
    scale, a = np.empty(cells, np.float32), np.empty(cells, np.float32)
    for year in range(windows.shape[0]):
        scale[:] = ZERO
        for month in range(windows[year, 2], windows[year, 2] + 12):
            t = heat_source[month]
            for i in range(cells):
                scale[i] += heat(t[i])
        for i in range(cells):
            index = max(scale[i], ONE)
            scale[i], a[i] = f32(10) / index, exponent(index)
        for month in range(windows[year, 0], windows[year, 1]):
            t, light, pet = temperature[month], daylight[rows[month]], out[month]
            for i in range(cells):
                pet[i] = unadjusted(t[i], scale[i], a[i], hot_from) * light[i]
