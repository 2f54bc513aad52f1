"""Adding a patch's months into the zone sums and the monthly means."""

from typing import Any

import numpy as np

from bilan.physics.fastmath import kernel


@kernel
def spans_of(weights: Any) -> Any:
    """Per zone, the first cell and the stop of the stretch that it touches, in whole vectors."""
    spans = np.zeros((weights.shape[0], 2), np.int64)
    for z in range(weights.shape[0]):
        first, last = 0, weights.shape[1]
        while first < last and weights[z, first] == 0:
            first += 1
        while first < last and weights[z, last - 1] == 0:
            last -= 1
        spans[z, 0], spans[z, 1] = first // 16 * 16, (last + 15) // 16 * 16
    return spans


@kernel
def accumulate(values: Any, slots: Any, weights: Any, spans: Any, zones: Any, sums: Any, by_slot: Any) -> None:
    """sums[zones[z], month] += weights[z] · values[month] in float64, and by_slot[slots[month]] += values[month]."""
    months, cells = values.shape
    last = months - 1
    # Four months at a time share each load of the weights.
    for t in range(0, months, 4):
        for z in range(weights.shape[0]):
            lo, hi = spans[z, 0], spans[z, 1]
            w = weights[z, lo:hi]
            a, b = values[t, lo:hi], values[min(t + 1, last), lo:hi]
            c, d = values[min(t + 2, last), lo:hi], values[min(t + 3, last), lo:hi]
            sa = sb = sc = sd = 0.0
            for i in range(w.size):
                sa += w[i] * a[i]
                sb += w[i] * b[i]
                sc += w[i] * c[i]
                sd += w[i] * d[i]
            four = (sa, sb, sc, sd)
            for k in range(min(4, months - t)):
                sums[zones[z], t + k] += four[k]
        for month in range(t, min(t + 4, months)):
            row, total = values[month], by_slot[slots[month]]
            for i in range(cells):
                total[i] += row[i]
