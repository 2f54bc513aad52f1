"""Choosing and fitting an interpolation method."""

from bilan.core.notices import Notices
from bilan.core.records import Records
from bilan.core.sources import Interpolation
from bilan.interpolation.normals import NormalsFit, fit_normals
from bilan.interpolation.surface import STANDARD_LAPSE, tells_gradient


def fit(name: str, reference: Records, settings: Interpolation, notices: Notices) -> NormalsFit:
    default = -STANDARD_LAPSE if name == "temperature" else 0.0
    fitted = settings.gradient is None and tells_gradient(reference.stations.sites.height)
    if settings.gradient is None and not fitted:
        unit = "°C" if name == "temperature" else "mm a year"
        notices.note(
            f"{name}: {len(reference.stations)} station(s), too few or too alike in height to show a gradient; the "
            f"default gradient of {default:g} {unit} per km of height is used ({name}.interpolation.gradient)"
        )
    gradient = default if settings.gradient is None else settings.gradient
    return fit_normals(reference, gradient, fitted, settings.restraint_m / 1000)
