"""The monthly method in plain float64, written from the formulas and sharing no code with bilan."""

import numpy as np


def day_length(latitude, day):
    p = np.arcsin(0.39795 * np.cos(0.2163108 + 2 * np.arctan(0.9671396 * np.tan(0.00860 * (day - 186)))))
    phi = np.radians(latitude)
    x = (np.sin(np.radians(0.8333)) + np.sin(phi) * np.sin(p)) / (np.cos(phi) * np.cos(p))
    return 24 - 24 / np.pi * np.arccos(np.clip(x, -1, 1))


def thornthwaite(temperature, factor, hot_branch=True):
    """Whole years of (month, cell); `factor` is (days / 30) × (day length / 12)."""
    pet = np.empty(temperature.shape)
    for start in range(0, len(temperature), 12):
        t = temperature[start : start + 12]
        warm = np.maximum(t, 0)
        index = np.maximum(((warm / 5) ** 1.514).sum(axis=0), 1)
        a = 6.75e-7 * index**3 - 7.71e-5 * index**2 + 1.792e-2 * index + 0.49239
        pe = 16 * (10 * warm / index) ** a
        if hot_branch:
            held = np.minimum(t, 37.5)
            pe = np.where(t >= 26.5, -415.85 + 32.24 * held - 0.43 * held**2, pe)
        pet[start : start + 12] = pe * factor[start : start + 12]
    return pet


def balance(precipitation, temperature, pet, capacity, rule="guideline", snow=(-3, 3)):
    soil, pack = np.zeros(precipitation.shape[1:]), np.zeros(precipitation.shape[1:])
    out = {name: np.empty(precipitation.shape) for name in ("aet", "surplus", "snowfall", "storage_change")}
    for month, (p, t, demand) in enumerate(zip(precipitation, temperature, pet, strict=True)):
        f = np.clip((t - snow[0]) / (snow[1] - snow[0]), 0, 1) if snow else 1.0
        snowfall = (1 - f) * p
        water, new_pack = f * p + f * (pack + snowfall), (1 - f) * (pack + snowfall)
        if rule == "bucket":
            aet = np.minimum(demand, water + soil)
            new = np.minimum(water + soil - aet, capacity)
        else:
            wet = water + (soil if rule == "guideline" else 0) >= demand
            dried = soil * np.exp(np.minimum(water - demand, 0) / np.maximum(capacity, 1e-9))
            new = np.where(wet, np.minimum(water + soil - demand, capacity), dried)
            aet = np.where(wet, demand, water + soil - new)
        out["aet"][month], out["snowfall"][month] = aet, snowfall
        out["surplus"][month] = water - aet - (new - soil)
        out["storage_change"][month] = new - soil + new_pack - pack
        soil, pack = new, new_pack
    return out


EXTRA_DAYS = {False: (0, 1, 2, 4), True: (0, 1, 5, 6)}
STAGE_TWO = {False: (0.50, 0.25, 0.13, 0.06, 0.03, 0.02), True: (0.75, 0.56, 0.42, 0.32, 0.24, 0.18)}


def event_method(rain, month, pet, plain):
    """One cell's days; `month` indexes `pet`. Returns each month's booked rain and AET."""
    booked, wetting, days = np.zeros((3, len(pet)))
    edges = np.flatnonzero(np.diff(np.r_[0, rain > 0, 0]))
    for start, stop in edges.reshape(-1, 2):
        size, m = rain[start:stop].sum(), month[start]
        booked[m] += size
        wetting[m] += min(size, 2)
        days[m] += stop - start + EXTRA_DAYS[plain][sum(round(size, 1) > limit for limit in (2, 5, 10))]
    length = np.bincount(month)
    return booked, wetting + np.minimum(booked - wetting, pet / length * np.minimum(days, length))


def two_stage(rain, month, pet, plain):
    booked, aet = np.zeros((2, len(pet)))
    demand, left, since, start = (pet / np.bincount(month))[month], 0.0, 99, 0
    for r, e, m in zip(rain, demand, month, strict=True):
        if r > 0 and round(r, 1) >= e:
            left, start = (left, start) if since == 0 else (0.0, m)
            left, since = left + r - min(r, e), 0
            booked[start] += r
            aet[start] += min(r, e)
        else:
            since += 1
            second = min(STAGE_TWO[plain][since - 1] * e, e - min(r, e), left) if since <= 6 else 0
            left -= second
            booked[m] += r
            aet[m] += min(r, e)
            aet[start] += second
    return booked, aet
