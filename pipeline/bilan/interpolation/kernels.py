"""The default method's inner loops on a patch, in float32."""

from typing import Any

import numpy as np

from bilan.core.grid import PATCH
from bilan.physics.fastmath import LOG2_E, ONE, ZERO, exp2, f32, inline, kernel


@inline
def _matern(x: Any, y: Any, z: Any, h: Any, station: Any) -> Any:
    a, b, c, e = x - station[0], y - station[1], z - station[2], h - station[3]
    d = np.sqrt(a * a + b * b + c * c + e * e)
    return (ONE + d) * exp2(-LOG2_E * d)


@kernel
def add_matern(points: Any, stations: Any, weights: Any, out: Any) -> None:
    """out[m, i] += Σ weights[j, m] (1 + d) exp(−d), for points (4, n) and stations (4k, 4) in units of the range."""
    cells = points.shape[1]
    x, y, z, h = points[0], points[1], points[2], points[3]
    k = np.empty((4, cells), np.float32)
    k0, k1, k2, k3 = k[0], k[1], k[2], k[3]
    # Four stations to a pass over `out`, whose stores would otherwise set the pace.
    for j in range(0, stations.shape[0], 4):
        for q in range(4):
            s, row = (stations[j + q, 0], stations[j + q, 1], stations[j + q, 2], stations[j + q, 3]), k[q]
            for i in range(cells):
                row[i] = _matern(x[i], y[i], z[i], h[i], s)
        for m in range(out.shape[0]):
            w0, w1, w2, w3, total = weights[j, m], weights[j + 1, m], weights[j + 2, m], weights[j + 3, m], out[m]
            for i in range(cells):
                total[i] += w0 * k0[i] + w1 * k1[i] + w2 * k2[i] + w3 * k3[i]


@kernel
def rounded_exponential(nodes: Any, stations: Any, rounding: float) -> Any:
    """exp(−√(d² + rounding²)), (node, station), for both (3, n) in units of the range."""
    out = np.empty((nodes.shape[1], stations.shape[1]), np.float32)
    x, y, z, floor = stations[0], stations[1], stations[2], f32(rounding * rounding)
    for i in range(nodes.shape[1]):
        px, py, pz, row = nodes[0, i], nodes[1, i], nodes[2, i], out[i]
        for j in range(stations.shape[1]):
            a, b, c = px - x[j], py - y[j], pz - z[j]
            row[j] = exp2(-LOG2_E * np.sqrt(a * a + b * b + c * c + floor))
    return out


@kernel
def combine(rows: Any, level: Any, cos: Any, sin: Any, normals: Any, slots: Any, ratio: bool, out: Any) -> None:
    """Join normals (12, cell) and anomalies, whose `rows` (field, month, lattice row × PATCH) are already full width."""
    step = PATCH // (rows.shape[2] // PATCH - 1)
    cells = PATCH * PATCH
    fields = np.zeros((2, cells), np.float32)
    first, second = fields[0], fields[1]
    for month in range(out.shape[0]):
        for f in range(rows.shape[0]):
            line, field = rows[f, month], fields[f]
            for r in range(PATCH):
                above, share = np.uint64((r // step) * PATCH), f32(r % step) / f32(step)
                at = np.uint64(r * PATCH)
                for c in range(np.uint64(PATCH)):
                    low = line[above + c]
                    field[at + c] = low + share * (line[above + c + np.uint64(PATCH)] - low)
        normal, values, base = normals[slots[month]], out[month], level[month]
        if ratio:
            for i in range(cells):
                values[i] = max(base + first[i] * cos[i] + second[i] * sin[i], ZERO) * normal[i]
        else:
            for i in range(cells):
                values[i] = base + first[i] * cos[i] + second[i] * sin[i] + normal[i]
