"""A result table in a reader's words: its heads, its labels and its decimals."""

import numpy as np
import pandas as pd

from bilan.core.language import Words, split_unit

# Columns that hold our own names for things. All other text is the user's, and stays as it is.
_OURS = {"kind", "variable", "method", "scheme", "balance", "term", "figure", "trust", "status", "main_driver", "source",
         "wind", "reference", "scale", "period", "month", "season", "use", "zone", "flag", "family", "origin", "stage",
         "climate", "applied_as"}  # fmt: skip
_DECIMALS = {"mm": 1, "MCM": 2, "km²": 1, "°C": 1, "%": 1, "m": 0, "mm/day": 2}


def head(column: str, words: Words) -> tuple[str, str]:
    """Its name and its unit."""
    unit = split_unit(column)[1]
    return words.column(column), unit and words(unit)


def decimals(values: pd.Series) -> int | None:
    """None for text."""
    if values.dtype.kind not in "iuf":
        return None
    sizes = np.abs(values.to_numpy(float))
    sizes, unit = sizes[np.isfinite(sizes) & (sizes > 0)], split_unit(str(values.name))[1]
    if unit in _DECIMALS and values.dtype.kind == "f":
        return _DECIMALS[unit] + int(unit != "%" and 0 < sizes.max(initial=0) < 5)
    return 0 if (sizes % 1 == 0).all() else int(np.clip(3 - np.floor(np.log10(sizes.max())), 1, 3))


def texts(values: pd.Series, words: Words) -> np.ndarray:
    codes, distinct = pd.factorize(values)
    found = [
        (words("yes") if value else words("no"))
        if isinstance(value, bool | np.bool_)
        else words.term(str(value))
        if values.name in _OURS
        else str(value)
        for value in distinct
    ]
    return np.array([*found, ""], object)[codes]
