"""Evaporation from lakes and from a shallow water table."""

from typing import Any

import numpy as np

from bilan.core.calendars import Timeline, first_day, month_of, overlap_days
from bilan.physics.air import MMHG, latent_heat, saturation
from bilan.physics.reference_et import Formula, positive, registrar

# Lake over class A pan, January to December.
PAN_COEFFICIENTS = np.array([0.60, 0.70, 0.72, 0.73, 0.74, 0.76, 0.77, 0.77, 0.77, 0.70, 0.63, 0.60])
MEAN_PAN_COEFFICIENT = 0.7
SHALLOW_M = 1.0

LAKE_FORMULAS: dict[str, Formula] = {}
_formula = registrar(LAKE_FORMULAS)


def pan_coefficients(timeline: Timeline) -> np.ndarray:
    """For each month; a Jalali month takes the Gregorian months' by days."""
    first, last = month_of("gregorian", timeline.edges[[0, -1]])
    months = np.arange(first, last + 2)
    shared = overlap_days(timeline.edges, first_day("gregorian", months))
    return shared @ PAN_COEFFICIENTS[months[:-1] % 12] / timeline.days


def usbr_month(tmean: Any) -> Any:
    """0.833 (4.57 T + 43.3), in mm a month."""
    return positive(0.833 * (4.57 * tmean + 43.3))


def groundwater_share(depth: np.ndarray, curve: np.ndarray | None = None) -> np.ndarray:
    """Of pan evaporation, by depth in m: linear in a `curve` of (depth, share) and 0 below it, or White's two classes."""
    if curve is not None:
        return np.interp(depth, curve[:, 0], curve[:, 1], right=0)
    return np.select([depth <= 3, depth <= 5, depth > 5], [0.03, 0.01, 0], np.nan)


# The lake formulas, in mm/day. D is the vapour deficit in mmHg, and U2 the wind in km/h.


@_formula("temperature")
def jensen_haise(tmean: Any, rs: Any) -> Any:
    """(Rs/λ) (0.025 T + 0.08)."""
    return positive(rs / latent_heat(tmean) * (0.025 * tmean + 0.08))


@_formula("temperature")
def hamon(tmean: Any, daylight: Any) -> Any:
    """25.4 × 0.55 (N/12)² × 0.0495 exp(0.062 T), in mm/day."""
    return 25.4 * 0.55 * (daylight / 12) ** 2 * 0.0495 * np.exp(0.062 * tmean)


@_formula("temperature")
def stephens_stewart(tmean: Any, rs: Any, *, a: float = 0.10, b: float = 0.027) -> Any:
    """(Rs/λ) (a + b T)."""
    return positive(rs / latent_heat(tmean) * (a + b * tmean))


@_formula("temperature")
def papadakis(tmin: Any, tmax: Any, month_days: Any) -> Any:
    """5.625 (e°(Tmax) − e°(Tmin − 2)) a month, e° in hPa."""
    return positive(56.25 * (saturation(tmax) - saturation(tmin - 2))) / month_days


@_formula("temperature")
def abtew(tmean: Any, rs: Any) -> Any:
    """0.53 Rs/λ."""
    return 0.53 * rs / latent_heat(tmean)


@_formula("temperature")
def turc(tmax: Any, rs: Any) -> Any:
    """0.013 (23.89 Rs + 50) Tmax/(Tmax + 15)."""
    return 0.013 * (23.89 * rs + 50) * positive(tmax) / (positive(tmax) + 15)


@_formula("mass transfer")
def meyer(u2: Any, deficit: Any, *, c: float = 0.36) -> Any:
    """(1 + U2/16) C D; C is 0.36 for a deep lake and 0.5 for a shallow one."""
    return (1 + 3.6 * u2 / 16) * c * MMHG * deficit


@_formula("mass transfer")
def marciano(u2: Any, deficit: Any) -> Any:
    """0.03 U2 D."""
    return 0.03 * 3.6 * u2 * MMHG * deficit


@_formula("mass transfer")
def shahtin(u2: Any, deficit: Any) -> Any:
    """(0.116 + 0.017 U2) D."""
    return (0.116 + 0.017 * 3.6 * u2) * MMHG * deficit


@_formula("mass transfer")
def hefner(u2: Any, deficit: Any) -> Any:
    """0.028 U2 D."""
    return 0.028 * 3.6 * u2 * MMHG * deficit


@_formula("humidity")
def ivanov(tmean: Any, rh: Any, month_days: Any) -> Any:
    """0.0018 (T + 25)² (100 − RH) a month."""
    return 0.0018 * positive(tmean + 25) ** 2 * positive(100 - rh) / month_days


@_formula("mass transfer")
def tikhomirov(u10: Any, deficit: Any, month_days: Any) -> Any:
    """D (15 + 3 U10) a month, U10 in m/s."""
    return MMHG * deficit * (15 + 3 * u10) / month_days


@_formula("temperature")
def usbr(tmean: Any, month_days: Any) -> Any:
    return usbr_month(tmean) / month_days
