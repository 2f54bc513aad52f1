"""The short table of results at the end of a run."""

import pandas as pd

from bilan.cli.console import Session

_COLUMNS = {"precipitation_mm": "P mm", "aet_mm": "AET mm", "runoff_mm": "runoff mm", "infiltration_mm": "infiltr. mm",
            "surplus_mcm": "surplus MCM"}  # fmt: skip
_MOST_ROWS = 14


def show_zones(session: Session, zones: pd.DataFrame) -> None:
    shown = zones if len(zones) <= _MOST_ROWS else zones[zones["kind"].isin(["basin", "study_area", "aquifer"])]
    shown = (shown if len(shown) else zones).head(_MOST_ROWS)
    rows = [
        [row["kind"], row["zone_id"], f"{row['area_km2']:,.1f}"]
        + ["-" if pd.isna(row[column]) else f"{row[column]:,.1f}" for column in _COLUMNS]
        + [row["zone_name"]]
        for row in shown.to_dict("records")
    ]
    session.say(f"\nMean of {zones['years'].iloc[0]} water year(s)")
    session.table(["kind", "id", "km2", *_COLUMNS.values(), "name"], rows, 2)
    if len(shown) < len(zones):
        session.say(f"and {len(zones) - len(shown):,} more zones in tables/zones_mean.csv")


def show_table(session: Session, frame: pd.DataFrame, title: str = "") -> None:
    """The first rows of a table whose text columns come first."""

    def cell(value: object) -> str:
        return "-" if pd.isna(value) else f"{value:,.2f}" if isinstance(value, float) else str(value)

    rows = [[*map(cell, row), ""] for row in frame.head(2 * _MOST_ROWS).itertuples(index=False)]
    session.say(f"\n{title}" if title else "")
    session.table([*map(str, frame.columns), ""], rows, sum(kind.kind == "O" for kind in frame.dtypes))
    if len(rows) < len(frame):
        session.say(f"and {len(frame) - len(rows):,} more rows")
