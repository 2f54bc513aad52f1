"""Gradients with height, by region and season: their significance, and the height at which they break."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bilan.core.records import Records
from bilan.interpolation.surface import restrained, tells_gradient

SEASONS = {"year": slice(0, 12), "1": slice(0, 3), "2": slice(3, 6), "3": slice(6, 9), "4": slice(9, 12)}
SIGNIFICANCE = 0.05
_SIDE = 5  # stations on either side of a break


@dataclass(frozen=True)
class Gradient:
    """value = intercept + slope × height + change × (height above the break), with heights in km."""

    stations: int
    lowest: float
    highest: float
    intercept: float
    slope: float
    standard_error: float
    r2: float
    p_value: float
    break_km: float = np.nan
    change: float = 0.0

    def at(self, height: np.ndarray, reach: float) -> np.ndarray:
        held = restrained(height, self.lowest, self.highest, reach)
        return self.intercept + self.slope * held + self.change * np.fmax(held - self.break_km, 0)


def _least_squares(
    height: np.ndarray, values: np.ndarray, break_km: float = np.nan
) -> tuple[float, np.ndarray, np.ndarray]:
    columns = [np.ones(len(height)), height, *([] if np.isnan(break_km) else [np.maximum(height - break_km, 0)])]
    design = np.column_stack(columns)
    coefficients = np.linalg.lstsq(design, values)[0]
    return float(((values - design @ coefficients) ** 2).sum()) + 1e-12, coefficients, design


def fit_gradient(height: np.ndarray, values: np.ndarray) -> Gradient | None:
    """A break must pass an F test at 1%, which allows for having searched for its place."""
    from scipy.special import fdtrc

    if not tells_gradient(height):
        return None
    count, break_km = len(height), np.nan
    error, coefficients, design = _least_squares(height, values)
    if len(candidates := np.unique(np.sort(height)[_SIDE:-_SIDE])):
        trials = np.linspace(candidates[0], candidates[-1], 41)
        broken, at = min((_least_squares(height, values, at)[0], at) for at in trials)
        if fdtrc(2, count - 4, max(error - broken, 0) / 2 / (broken / (count - 4))) < 0.01:
            break_km, (error, coefficients, design) = at, _least_squares(height, values, at)
    terms, spread = design.shape[1] - 1, float(((values - values.mean()) ** 2).sum()) + 1e-12
    freedom = count - terms - 1
    p_value = float(fdtrc(terms, freedom, max(spread - error, 0) / terms / (error / freedom)))
    standard_error = float(np.sqrt(error / freedom * np.linalg.pinv(design.T @ design)[1, 1]))
    intercept, slope, change = (*coefficients.tolist(), 0.0)[:3]
    return Gradient(
        count,
        height.min(),
        height.max(),
        intercept,
        slope,
        standard_error,
        1 - error / spread,
        p_value,
        break_km,
        change,
    )


def season_values(normals: np.ndarray, season: slice, total: bool) -> np.ndarray:
    return normals[season].sum(axis=0) if total else normals[season].mean(axis=0)


def fit_gradients(records: Records, normals: np.ndarray) -> dict[tuple[str, str], Gradient]:
    """By region ("" for all stations) and season."""
    stations, found = records.stations, {}
    for region in dict.fromkeys(["", *stations.regions]):
        chosen = (stations.regions == region) | (region == "")
        for name, season in SEASONS.items():
            values = season_values(normals, season, records.total)
            if gradient := fit_gradient(stations.sites.height[chosen], values[chosen]):
                found[region, name] = gradient
    return found


def gradient_table(gradients: dict[tuple[str, str], Gradient], month_names: list[str]) -> pd.DataFrame:
    rows = []
    for (region, season), g in gradients.items():
        months = month_names[SEASONS[season]]
        rows.append(
            {"region": region or "all", "season": season if season == "year" else f"{months[0]} to {months[-1]}",
             "stations": g.stations, "per_km": g.slope, "standard_error": g.standard_error, "r2": g.r2,
             "p_value": g.p_value, "significant": g.p_value < SIGNIFICANCE, "break_m": round(g.break_km * 1000, 0),
             "per_km_above_break": g.slope + g.change if g.change else np.nan, "highest_m": round(g.highest * 1000)}
        )  # fmt: skip
    return pd.DataFrame(rows)
