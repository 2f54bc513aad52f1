"""SEBAL as its manual has it, in plain NumPy: the check on the kernels, and their rival in `make bench`."""

import numpy as np


def surface(bands, z, gain, offset, weights, k1, k2):
    """Of a Level-1 scene: albedo, NDVI, Ts, LAI and where there is water."""
    *light, radiance = bands * gain[:, None] + offset[:, None]
    _, green, red, nir, swir, _ = light = np.maximum(light, 1e-4)
    albedo = np.clip((weights @ light - 0.03) / (0.75 + 2e-5 * z) ** 2, 0.02, 0.95)
    ndvi, savi = (nir - red) / (nir + red), 1.1 * (nir - red) / (0.1 + nir + red)
    lai = np.clip(-np.log(np.maximum(0.69 - savi, 1e-3) / 0.59) / 0.91, 0, 6)
    turbid = (ndvi < 0) & (green > swir) | (ndvi < 0.1) & (green > 1.2 * swir)
    water = (ndvi < 0.01) & (nir < 0.11) | (ndvi < 0.1) & (nir < 0.05) | turbid & (nir < 0.25)
    emissivity = np.where(water, 0.99, np.where(lai < 3, 0.97 + 0.0033 * lai, 0.98))
    corrected = (radiance - 0.91) / 0.866 - (1 - emissivity) * 1.32
    return albedo, ndvi, k2 / np.log(emissivity * k1 / corrected + 1), lai, water


def fluxes(albedo, ndvi, ts, lai, water, z, air, tolerance=2e-4):
    """Rn, G, H, λET and ET24."""
    tau, emissivity = 0.75 + 2e-5 * z, np.where(water, 0.99, np.minimum(0.95 + 0.01 * lai, 0.98))
    down = 0.85 * (-np.log(tau)) ** 0.09 * 5.67e-8 * air.cold_k**4
    rn = (1 - albedo) * air.sun * tau + down - emissivity * 5.67e-8 * ts**4 - (1 - emissivity) * down
    g = rn * np.where(
        water, 0.5, (ts - 273.15) / albedo * (0.0038 * albedo + 0.0074 * albedo**2) * (1 - 0.98 * ndvi**4)
    )
    dt = air.slope * (ts + 0.0065 * (z - air.elevation) - air.pivot) + air.dt
    heat = 1004 * 101300 * ((293 - 0.0065 * z) / 293) ** 5.26 / (1.01 * 287 * ts)
    neutral = np.log(200 / np.where(water, 0.0005, np.maximum(0.018 * lai, 0.005)))
    momentum, high, low, rah = 0, 0, 0, 0
    for _ in range(200):
        friction = 0.41 * air.wind / (neutral - momentum)
        before, rah = rah, (np.log(2 / 0.1) - high + low) / (0.41 * friction)
        h = heat * dt / rah
        if np.abs(before / rah - 1).max() < tolerance:
            break
        inverse = np.minimum(-0.41 * 9.81 * h / (heat * friction**3 * ts), 1)  # 1/L
        x200, x2, x01 = ((1 - 16 * height * np.minimum(inverse, 0)) ** 0.25 for height in (200, 2, 0.1))
        unstable = 2 * np.log((1 + x200) / 2) + np.log((1 + x200**2) / 2) - 2 * np.arctan(x200) + np.pi / 2
        momentum = np.where(inverse < 0, unstable, -10 * inverse)
        high, low = (
            np.where(inverse < 0, 2 * np.log((1 + x**2) / 2), -5 * height * inverse)
            for x, height in ((x2, 2), (x01, 0.1))
        )
    h = np.minimum(h, rn - g)
    return rn, g, h, rn - g - h, 3600 * (rn - g - h) / ((2.501 - 0.002361 * (ts - 273.15)) * 1e6) * air.daily
