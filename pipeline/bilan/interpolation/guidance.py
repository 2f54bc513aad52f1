"""The analyst's hand: helper points and isolines, and an approved long-term map, laid over any method.

Each changes the long-term mean by a factor (a step, for temperature) that every month then shares.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bilan.core.calendars import Timeline
from bilan.core.grid import WGS84, Patch, transformer
from bilan.core.scratch import Layer
from bilan.core.sites import Sites, lon_lat
from bilan.interpolation.surface import Surface

_STRETCH = 30.0  # km on the map that count as one of height, so that a helper on a ridge speaks for the ridge
LongTerm = Callable[[Sites], np.ndarray]


def long_term_mean(values: np.ndarray, timeline: Timeline, total: bool) -> np.ndarray:
    """Of the complete water years, or of what there is."""
    chosen = values[timeline.complete] if timeline.complete.any() else values
    return chosen.mean(axis=0, dtype=float) * (12 if total else 1)


@dataclass(frozen=True)
class RasterMap:
    """The cell that holds each site; NaN where the map has none."""

    layer: Layer

    def __call__(self, sites: Sites) -> np.ndarray:
        grid = self.layer.grid
        return self.layer.at(*grid.index(*transformer(WGS84, grid.crs).transform(*lon_lat(sites.xyz))))


class IsolineMap:
    """Linear between the lines, on their Delaunay triangles. Past the outermost it keeps the nearest lines' values."""

    def __init__(self, xyz: np.ndarray, values: np.ndarray) -> None:
        from scipy.interpolate import LinearNDInterpolator

        self.centre = xyz.mean(axis=0)
        self.axes = np.linalg.eigh((xyz - self.centre).T @ (xyz - self.centre))[1][:, 1:]
        flat = (xyz - self.centre) @ self.axes
        turn = np.linspace(0, 2 * np.pi, 64, endpoint=False)
        ring = np.column_stack([np.cos(turn), np.sin(turn)])
        outermost = values[(flat @ ring.T).argmax(axis=0)]
        self._between = LinearNDInterpolator(np.vstack([flat, ring * 2e4]), np.append(values, outermost))
        self._between(flat[:1])  # builds its tables before the threads share it

    def __call__(self, sites: Sites) -> np.ndarray:
        return self._between((sites.xyz - self.centre) @ self.axes)


@dataclass(frozen=True)
class Helpers:
    """A correction that is exact at the helpers, nothing at the stations, and fades away from both."""

    sites: Sites
    range_km: float
    weights: np.ndarray

    @staticmethod
    def _likeness(a: Sites, b: Sites, range_km: float) -> np.ndarray:
        return np.exp(-np.sqrt(a.squared_distance(b) + (_STRETCH * (a.height[:, None] - b.height)) ** 2) / range_km)

    @classmethod
    def fit(cls, helpers: Sites, corrections: np.ndarray, stations: Sites) -> "Helpers":
        range_km = max(stations.spacing(), 5.0)
        km = stations.nearest(helpers, 1)[1][:, 0]
        pins = stations[(km > 0.1) & (km < 8 * range_km)]
        sites = Sites(np.vstack([helpers.xyz, pins.xyz]), np.append(helpers.height, pins.height))
        matrix = cls._likeness(sites, sites, range_km) + 1e-6 * np.eye(len(sites))
        return cls(sites, range_km, np.linalg.solve(matrix, np.append(corrections, np.zeros(len(pins)))))

    def __call__(self, sites: Sites) -> np.ndarray:
        return self._likeness(sites, self.sites, self.range_km) @ self.weights


def correction(wanted: np.ndarray, found: np.ndarray, total: bool) -> np.ndarray:
    """The log of the factor, or the step, that turns `found` into `wanted`."""
    return np.log(np.maximum(wanted, 1e-9) / np.maximum(found, 1e-9)) if total else wanted - found


@dataclass(frozen=True)
class GuidedSurface(Surface):
    """`reference` is the surface of the period that the long-term values describe, on `timeline`."""

    surface: Surface
    reference: Surface
    timeline: Timeline
    total: bool
    approved: LongTerm | None = None
    helpers: Helpers | None = None

    def _guide(self, values: np.ndarray, sites: Sites, reference: Callable[[], np.ndarray]) -> None:
        change = self.helpers(sites) if self.helpers else np.zeros(len(sites))
        if self.approved:
            found = long_term_mean(values if self.reference is self.surface else reference(), self.timeline, self.total)
            change += np.nan_to_num(correction(self.approved(sites), found, self.total))
        values[:] = values * np.exp(change) if self.total else values + change

    def evaluate(self, sites: Sites) -> np.ndarray:
        values = self.surface.evaluate(sites)
        self._guide(values, sites, lambda: self.reference.evaluate(sites))
        return values

    def fill(self, patch: Patch, out: np.ndarray) -> None:
        def reference() -> np.ndarray:
            values = np.empty((self.timeline.count, out.shape[1]), np.float32)
            self.reference.fill(patch, values)
            return values

        self.surface.fill(patch, out)
        self._guide(out, patch.sites, reference)
