"""Choosing a few parameters by a compass search on a fixed lattice of steps.

Unlike a gradient method it ends on the same point on every machine, so rounding cannot move a map.
"""

from collections.abc import Callable, Sequence

import numpy as np


def minimise(
    cost: Callable[[np.ndarray], float],
    start: np.ndarray,
    free: Sequence[int],
    low: np.ndarray,
    high: np.ndarray,
    steps: Sequence[float] = (1.0, 0.5),
) -> np.ndarray:
    seen: dict[bytes, float] = {}

    def at(point: np.ndarray) -> float:
        name = np.round(point, 6).tobytes()
        if name not in seen:
            seen[name] = cost(point)
        return seen[name]

    best = np.clip(start, low, high)
    for step in steps:
        moved = True
        while moved:
            moved = False
            for axis in free:
                for direction in (step, -step):
                    trial = best.copy()
                    trial[axis] = np.clip(best[axis] + direction, low[axis], high[axis])
                    if at(trial) < at(best) - 0.02:
                        best, moved = trial, True
                        break
    return best
