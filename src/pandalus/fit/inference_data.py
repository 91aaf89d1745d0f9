"""A posterior with all that ArviZ's model checks need. The workflow's own file leaves this out, as it triples its size."""

import tempfile
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from pandalus.data.fit_data import OBSERVED
from pandalus.fit.observations import observations
from pandalus.fit.posterior import Group, Posterior, save_posterior
from pandalus.model.arviz_import import import_arviz

InferenceData: TypeAlias = Any
"""`arviz.InferenceData` before ArviZ 1, and `xarray.DataTree` since."""
_PREDICTION_STREAM = 2


def _groups(posterior: Posterior) -> dict[str, Group]:
    """All series stand in one variable, since ArviZ scores and checks one at a time."""
    if not (each := list(observations(posterior))):
        return {}
    rng = np.random.default_rng([posterior.record["seed"], _PREDICTION_STREAM])
    replicates = [one.replicates(rng) for one in each]
    labels = {"observation": posterior.data.observation_labels}
    values, likelihoods = [one.value for one in each], [one.log_likelihood for one in each]
    by_draw = ("chain", "draw", "observation")
    return {
        "observed_data": Group({OBSERVED: (("observation",), np.array(values))}, labels),
        "log_likelihood": Group({OBSERVED: (by_draw, np.stack(likelihoods, -1))}, labels),
        "posterior_predictive": Group({OBSERVED: (by_draw, np.stack(replicates, -1))}, labels),
    }


def save_for_arviz(path: Path, posterior: Posterior) -> None:
    save_posterior(path, posterior, _groups(posterior))


def open_in_arviz(posterior: Posterior) -> InferenceData:
    """By way of the file, so that the object and the file cannot differ."""
    arviz = import_arviz()
    with tempfile.TemporaryDirectory() as folder:
        save_for_arviz(path := Path(folder, "posterior.nc"), posterior)
        if arviz.__version__.startswith("0."):
            with arviz.rc_context({"data.load": "eager"}):
                return arviz.from_netcdf(path)
        with arviz.from_netcdf(path) as tree:
            return tree.load()
