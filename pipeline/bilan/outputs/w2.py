"""CE-QUAL-W2's wind-sheltering file."""

from pathlib import Path

import numpy as np


def write_wsc(path: Path, title: str, days: np.ndarray, coefficients: np.ndarray) -> None:
    """`coefficients` is (day, segment). W2 reads 8-wide fields, nine a line, and holds a value until the next day."""
    lines = [title, "", "    JDAY" + "     WSC" * 9]
    for day, row in zip(days, coefficients, strict=True):
        for start in range(0, len(row), 9):
            lines.append((" " * 8 if start else f"{day:8.1f}") + "".join(f"{v:8.2f}" for v in row[start : start + 9]))
    path.write_bytes("".join(f"{line}\r\n" for line in lines).encode("ascii"))
