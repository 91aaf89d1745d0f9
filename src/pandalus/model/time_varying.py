"""How productivity and catchability change over the years, for the PyMC model and for its draws alike."""

from collections.abc import Mapping
from types import ModuleType

import numpy as np

from pandalus.data.fit_data import WALK_PRECISION, FitData, Series
from pandalus.model.production import Numbers


def log_productivity(
    data: FitData, parameters: Mapping[str, Numbers], steps: Numbers, xp: ModuleType = np
) -> Numbers:
    """The log factor on each year's MSY, along the first axis. `steps` are a walk's, in sd, from the second year on."""
    if data.productivity_walks:
        walk = xp.cumsum(xp.concatenate([xp.zeros_like(steps[:1]), steps]), axis=0)
        return walk * parameters[WALK_PRECISION] ** -0.5
    terms = data.productivity_terms
    logs = {name: xp.log(parameters[name]) for name in dict.fromkeys(name for name, _ in terms) if name}
    none = xp.zeros_like(parameters["K" if "K" in parameters else "MSY"], dtype="float64")
    return xp.stack([np.float64(power) * logs[name] if name else none for name, power in terms])


def log_q_change(
    series: Series, year: int, parameters: Mapping[str, Numbers], xp: ModuleType = np
) -> Numbers:
    """Since the series' first year."""
    drift, factor = series.drift_prior, series.break_prior(year)
    drifted = (year - series.years[0]) * xp.log1p(parameters[drift]) if drift else 0.0
    return drifted + xp.log(parameters[factor]) if factor else drifted
