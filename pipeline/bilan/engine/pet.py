"""PET on a patch: by a formula of temperature, or given; times its factors."""

from dataclasses import dataclass

import numpy as np

from bilan.core.grid import Patch
from bilan.interpolation.surface import Forcing
from bilan.physics.cell_pet import CELL_FORMULAS, scale
from bilan.physics.daylight import SunTable
from bilan.physics.model import MonthlyModel


@dataclass(frozen=True)
class Pet:
    """With `method` None, PET is the forcing "pet". `calibration` gives the log of a factor for each of twelve months."""

    method: str | None = "thornthwaite"
    factor: tuple[float, ...] = (1.0,) * 12
    calibration: Forcing | None = None

    def sun_table(self, model: MonthlyModel) -> SunTable | None:
        if self.method not in CELL_FORMULAS:
            return None
        return SunTable.of(CELL_FORMULAS[self.method][1], model.timeline, *model.latitudes)

    def fill(
        self,
        model: MonthlyModel,
        sun: SunTable | None,
        patch: Patch,
        temperature: np.ndarray,
        values: dict[str, np.ndarray],
    ) -> None:
        out = values["pet"]
        if self.method == "thornthwaite":
            model.pet(temperature, patch.latitude, out)
        elif self.method and sun:
            CELL_FORMULAS[self.method][0](
                temperature, values.get("range", temperature), sun.at(patch.latitude), sun.rows, out
            )
        if self.calibration or set(self.factor) != {1}:
            logs = np.zeros((12, out.shape[1]), np.float32)
            if self.calibration:
                self.calibration.fill(patch, logs)
            scale(out, np.exp(logs) * np.array(self.factor, np.float32)[:, None], model.timeline.slots)


@dataclass(frozen=True)
class Difference(Forcing):
    high: Forcing
    low: Forcing

    def fill(self, patch: Patch, out: np.ndarray) -> np.ndarray | None:
        low = np.empty_like(out)
        masks = [mask for mask in (self.high.fill(patch, out), self.low.fill(patch, low)) if mask is not None]
        out -= low
        return np.logical_and.reduce(masks) if masks else None
