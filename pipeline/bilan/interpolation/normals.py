"""The default method: long-term normals that carry the relief, times (or plus) each month's anomaly."""

from dataclasses import dataclass, replace

import numpy as np

from bilan.core.grid import Patch
from bilan.core.records import Records, by_slot, mean_of_present
from bilan.core.sites import Sites
from bilan.interpolation.anomalies import Anomalies, Covariance, choose_covariance, cross_validate, station_noise
from bilan.interpolation.kernels import to_bases
from bilan.interpolation.relief import Relief, fit_relief
from bilan.interpolation.surface import Surface

_DAMPING = 0.3  # of the mean month; keeps the ratios of a dry month tame
_FLOOR = 0.01  # mm; gives a station where it never rains a ratio
_GAP_NOISE = 0.5  # extra nugget of a normal, per missing month for each month on record


def _bases(normals: np.ndarray, total: bool) -> np.ndarray:
    """What an anomaly is taken against, (12, site)."""
    return normals + _DAMPING * normals.mean(axis=0) + _FLOOR if total else normals


def _anomalies(values: np.ndarray, bases: np.ndarray, total: bool) -> np.ndarray:
    return values / bases if total else values - bases


def _joined(anomalies: np.ndarray, bases: np.ndarray, total: bool) -> np.ndarray:
    return np.maximum(anomalies, 0) * bases if total else anomalies + bases


@dataclass(frozen=True)
class Normals:
    """Normals anywhere. Totals are kriged as log(normal + offset), and `gain` undoes the bias of that."""

    relief: Relief
    gradient: np.ndarray  # (12, 1) per km: the part that is fixed rather than fitted
    offset: float | None
    gain: np.ndarray

    def restore(self, kriged: np.ndarray, height: np.ndarray) -> np.ndarray:
        fixed = self.gradient * (height - self.relief.trend.heights[1])
        if self.offset is None:
            return kriged + fixed
        return np.maximum((np.exp(kriged) - self.offset) * self.gain + fixed, 0)

    def at(self, sites: Sites) -> np.ndarray:
        return self.restore(self.relief.at(sites), sites.height)

    @property
    def left_out(self) -> np.ndarray:
        return self.restore(self.relief.left_out, self.relief.sites.height)


@dataclass(frozen=True)
class NormalsSurface(Surface):
    normals: Normals
    anomalies: Anomalies
    slots: np.ndarray
    total: bool

    def evaluate(self, sites: Sites) -> np.ndarray:
        return _joined(self.anomalies.at(sites), _bases(self.normals.at(sites), self.total)[self.slots], self.total)

    def fill(self, patch: Patch, out: np.ndarray) -> None:
        normals, bases = self.normals, self.normals.relief.on_patch(patch)
        logged = np.array((normals.offset, _DAMPING, _FLOOR) if self.total else (0, 0, 0), np.float32)
        to_bases(bases, patch.height, normals.relief.trend.heights[1], normals.gradient, logged, normals.gain)
        self.anomalies.fill(patch, bases, self.slots, self.total, out)


def station_normals(records: Records, guess: np.ndarray | None = None) -> np.ndarray:
    """(12, station), for the whole period: gaps take `guess`, or the network's mean, brought to the station's level."""
    values, present = records.values, np.isfinite(records.values)
    guess = mean_of_present(values, 1, keepdims=True) if guess is None else guess
    guess = np.where(present.any(axis=1, keepdims=True), guess, np.nan)
    if records.total:
        # The extra month keeps a record of a few dry months from setting the level.
        extra = np.nanmean(values) + 1e-9
        filled = guess * (np.nansum(values, axis=0) + extra) / (np.nansum(guess * present, axis=0) + extra)
    else:
        filled = guess + mean_of_present(values - guess, 0)
    normals = by_slot(np.where(present, values, filled), records.timeline.slots)
    return np.where(np.isnan(normals), mean_of_present(normals, 0), normals)


def _fit_normals(records: Records, normals: np.ndarray, gradient: float, fitted: bool, reach: float) -> Normals:
    sites = records.stations.sites
    share = (normals.mean(axis=1, keepdims=True) + 1e-9) / (12 * normals.mean() + 12e-9)
    fixed = gradient * (share if records.total else np.ones((12, 1)))
    level = normals - fixed * (sites.height - sites.height.mean())
    offset = float(_DAMPING * normals.mean() + 1e-6) if records.total else None
    noise = 1 + _GAP_NOISE * (len(records.values) / np.isfinite(records.values).sum(axis=0) - 1)
    relief = fit_relief(sites, level if offset is None else np.log(np.maximum(level, 0) + offset), noise, fitted, reach)
    model = Normals(relief, fixed, offset, np.ones((12, 1)))
    if records.total and len(sites) >= 10:
        gain = (normals.sum(axis=1, keepdims=True) + 1) / (model.left_out.sum(axis=1, keepdims=True) + 1)
        model = replace(model, gain=np.clip(gain, 0.9, 1.25))
    return model


@dataclass(frozen=True)
class NormalsFit:
    """All that the reference period decides. `surface` then takes any months, each on its own."""

    reference: Records
    at_stations: np.ndarray
    normals: Normals
    covariance: Covariance
    noise: np.ndarray

    def surface(self, records: Records) -> NormalsSurface:
        sites, total, slots = records.stations.sites, records.total, records.timeline.slots
        place = {name: i for i, name in enumerate(self.reference.stations.ids)}
        index = np.array([place.get(name, -1) for name in records.stations.ids])
        normals, new = self.at_stations[:, index], np.flatnonzero(index < 0)
        if len(new):
            normals[:, new] = self.normals.at(sites[new])
        values = _anomalies(records.values, _bases(normals, total)[slots], total)
        noise = np.where(index < 0, 2.0, self.noise[index])
        return NormalsSurface(self.normals, Anomalies.fit(sites, values, self.covariance, noise), slots, total)

    def leave_one_out(self) -> np.ndarray:
        """Each station's months from the others' normals and anomalies, with the fitted parameters held."""
        records, total, slots = self.reference, self.reference.total, self.reference.timeline.slots
        values = _anomalies(records.values, _bases(self.at_stations, total)[slots], total)
        predicted = cross_validate(records.stations.sites, values, self.covariance, self.noise)[0]
        return _joined(predicted, _bases(self.normals.left_out, total)[slots], total)


def fit_normals(records: Records, gradient: float, fitted: bool, reach: float) -> NormalsFit:
    """`gradient` is per km of height (a year's, for a total); if `fitted`, the stations correct it."""
    sites, total, slots = records.stations.sites, records.total, records.timeline.slots
    normals, noise, covariance = station_normals(records), np.ones(len(sites)), None
    for _ in range(2):
        bases = _bases(normals, total)[slots]
        values = _anomalies(records.values, bases, total)
        scale = bases.mean(axis=1) if total else np.ones(len(values))
        covariance = covariance or choose_covariance(sites, values, scale, fitted)
        if len(sites) > 2:
            predicted, variance = cross_validate(sites, values, covariance, noise)
            noise = station_noise(values - predicted, variance, scale, noise, covariance.nugget)
            normals = station_normals(records, _joined(predicted, bases, total))
    assert covariance is not None
    return NormalsFit(records, normals, _fit_normals(records, normals, gradient, fitted, reach), covariance, noise)
