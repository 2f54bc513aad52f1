"""The balance of each zone's average rain, temperature and soil, as older studies compute it."""

from dataclasses import replace

import numpy as np

from bilan.engine.graph import ZoneResults
from bilan.engine.job import Job
from bilan.engine.pet import Pet
from bilan.physics.soil import OUTPUTS


def lumped(job: Job, results: ZoneResults) -> ZoneResults:
    """Always monthly. Any PET but plain Thornthwaite is the raster's mean.

    Runoff takes the share of the surplus that it has in the raster result.
    """
    series, model = results.series, job.model
    rain, temperature, capacity, latitude = (
        np.ascontiguousarray(np.nan_to_num(values).T, np.float32)
        for values in (
            series["precipitation"],
            series["temperature"],
            results.mean("capacity"),
            results.mean("latitude"),
        )
    )
    pet = np.ascontiguousarray(np.nan_to_num(series["pet"]).T, np.float32)
    forcing = (rain, temperature, model.pet(temperature, latitude, pet) if job.pet == Pet() else pet)
    out = np.empty((len(OUTPUTS), *rain.shape), np.float32)
    fluxes = model.balance(forcing, capacity, model.start(forcing, capacity), out) | {"pet": forcing[2]}
    found = series | {name: np.where(np.isnan(series["aet"]), np.nan, values.T) for name, values in fluxes.items()}
    surplus, runoff = (series[name].sum(axis=1, keepdims=True) for name in ("surplus", "runoff"))
    share = np.where(surplus > 0, runoff / np.maximum(surplus, 1e-30), job.runoff_share[job.timeline.slots])
    share = np.where(series["surplus"] > 0, series["runoff"] / np.maximum(series["surplus"], 1e-30), share)
    found |= {"runoff": found["surplus"] * share, "infiltration": found["surplus"] * (1 - share)}
    return replace(results, series=found)
