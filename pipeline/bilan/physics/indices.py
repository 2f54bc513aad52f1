"""Error indices of predicted against observed values, and the score that ranks candidates by them."""

import numpy as np
import pandas as pd

# The best value of each index.
BEST = {"rmse": 0, "mae": 0, "mbe": 0, "gsd": 0, "ratio": 1, "crm": 0, "spearman": 1, "r2": 1, "nse": 1,
        "modified_efficiency": 1, "agreement": 1}  # fmt: skip
SCORED = tuple(name for name in BEST if name not in ("mae", "crm"))


def _pairs(predicted: np.ndarray, observed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    p, o = np.asarray(predicted, float), np.asarray(observed, float)
    both = np.isfinite(p) & np.isfinite(o)
    return p[both], o[both]


def errors(predicted: np.ndarray, observed: np.ndarray) -> dict[str, float]:
    """The count, RMSE, MAE and mean bias of the pairs that have both values."""
    p, o = _pairs(predicted, observed)
    miss = p - o if len(p) else np.array([np.nan])
    return {
        "n": len(p),
        "rmse": float(np.sqrt((miss**2).mean())),
        "mae": float(np.abs(miss).mean()),
        "mbe": float(miss.mean()),
    }


def _correlation(p: np.ndarray, o: np.ndarray) -> float:
    p, o = p - p.mean(), o - o.mean()
    return p @ o / np.sqrt((p @ p) * (o @ o))


def indices(predicted: np.ndarray, observed: np.ndarray) -> dict[str, float]:
    """All of BEST. An index that the values leave undefined is NaN."""
    p, o = _pairs(predicted, observed)
    found = dict.fromkeys(BEST, np.nan) | errors(p, o)
    if not len(p):
        return found
    miss, spread = np.abs(p - o).sum(), np.abs(o - o.mean())
    with np.errstate(divide="ignore", invalid="ignore"):
        found |= {
            "gsd": found["rmse"] / p.mean(),
            "ratio": p.mean() / o.mean(),
            "crm": (o.sum() - p.sum()) / o.sum(),
            "spearman": _correlation(*(pd.Series(values).rank().to_numpy() for values in (p, o))),
            "r2": _correlation(p, o) ** 2,
            "nse": 1 - ((p - o) ** 2).sum() / (spread**2).sum(),
            "modified_efficiency": 1 - miss / spread.sum(),
            "agreement": 1 - miss / (np.abs(p - o.mean()).sum() + spread.sum()),
        }
    return {name: value if np.isfinite(value) else np.nan for name, value in found.items()}


def score(candidates: pd.DataFrame) -> pd.Series:
    """On each of nine indices the best of n rows gets n points and the worst 1; ties share the higher score."""
    distance = (candidates[list(SCORED)] - [BEST[name] for name in SCORED]).abs().round(10)
    return distance.fillna(np.inf).rank(ascending=False, method="max").sum(axis=1)
