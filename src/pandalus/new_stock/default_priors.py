"""The priors that `pandalus new` writes. docs/defaults.md says how they were chosen, and how well they do."""

import copy
import math
from functools import cache
from pathlib import Path
from typing import Any

from pandalus.config.advice_settings import USUAL_CATCH_CAP
from pandalus.config.fit_settings import LIGHT_GATE
from pandalus.config.yaml_file import REVIEW
from pandalus.distributions.prior_spec import Z95
from pandalus.files import read_json
from pandalus.new_stock.taxa import Taxon

FIGURES = Path(__file__).with_name("world_priors.json")
Figures = dict[str, Any]
CAPACITY_ALONE = {"from_catches": {"factor": 25, "mean": 1}, "log_sd": 1.2}
DEFAULT_SETTINGS: dict[str, object] = {
    "sampling": {"draws": 2000},
    "convergence": LIGHT_GATE,
    "advice": {"basis": "standard", "catch_cap": USUAL_CATCH_CAP},
}
# These were chosen together, so that the posteriors come out fair. Judge a change with both benchmarks.
_OF_THE_STOCK: dict[str, tuple[object, str]] = {
    "Fmsy": ({"mean": 0.22, "sd": 0.12}, "MSY/Bmsy. Better: {growth_k: 0.2}, or {longevity: 25}"),
    "K": (
        {
            "from_msy": {
                "from_catches": {"factor": 0.3, "mean": 1, "start": -0.26, "years": 0.15},
                "log_sd": 0.69,
            }
        },
        "MSY, before the catches rule out the small stocks",
    ),
    "P0": (
        {"from_catches": {"factor": 0.6, "start": -0.15, "years": 0.45}, "log_sd": 1.2, "bounds": [0, 4.6]},
        "B/Bmsy in the first year",
    ),
    "mean_b_ratio": (
        {"median": 0.24, "log_sd": 1},
        "low, against the model's lean; delete it if you state K, MSY or a depletion",
    ),
    "m": ({"median": 1, "log_sd": 0.35}, "the curve's shape: 1 is Fox's, and 2 Schaefer's"),
}
# The model in steps takes no prior on the level, and does worse under those above.
_IN_STEPS: dict[str, object] = {
    "Fmsy": "dgamma(1.5, 11)",
    "K": {
        "from_msy": {
            "from_catches": {"factor": 0.39, "mean": 1, "start": -0.11, "years": -0.3},
            "log_sd": 0.72,
        }
    },
    "P0": {
        "from_catches": {"factor": 0.79, "start": -0.17, "years": 0.4},
        "log_sd": 0.75,
        "bounds": [0, 4.6],
    },
    "m": {"median": 1.6, "log_sd": 0.54},
}
# The official series are a model's output, and smoother than any stock. Taken as they are, they also make chains stall.
_ROUGHNESS, _HIGHEST_SD, _HIGHEST_RHO = (0.08, 0.16), 0.4, 0.5


@cache
def learned() -> Figures:
    return read_json(FIGURES)


def _for_taxon(quantity: Figures, taxon: Taxon) -> tuple[float, float]:
    """The mean and the sd, by the narrowest rank that is known and that cross-validation supports."""
    centre, sd = quantity["centre"], quantity["sd"]
    for rank, name in (("group", taxon.group), ("genus", taxon.genus)):
        if (own := quantity.get(rank)) and name in own["shifts"]:
            centre, sd = centre + own["shifts"][name], own["sd"]
    return centre, sd


def rough(value: float) -> float:
    return float(f"{value:.2g}")


def default_priors(
    species: str | None = None, figures: Figures | None = None, in_steps: bool = False
) -> dict[str, tuple[object, str]]:
    """Each with its comment. `figures` are those of the process error."""
    known, taxon = figures or learned(), Taxon.of(species)
    error, error_sd = _for_taxon(known["process_sd"], taxon)
    ends = (min(math.exp(error + sign * Z95 * error_sd), _HIGHEST_SD) for sign in (-1, 1))
    cv_range = [rough(math.hypot(*pair)) for pair in zip(ends, _ROUGHNESS, strict=True)]
    priors = _OF_THE_STOCK | {
        "process_precision": ({"cv_range": cv_range}, "yearly variation that the model does not explain"),
        "rho": (rough(min(_for_taxon(known["rho"], taxon)[0], _HIGHEST_RHO)), "how that variation persists"),
    }
    if in_steps:
        del priors["rho"], priors["mean_b_ratio"]
        priors |= {name: (prior, priors[name][1]) for name, prior in _IN_STEPS.items()}
    return {name: (copy.deepcopy(prior), f"{REVIEW}: {comment}") for name, (prior, comment) in priors.items()}


def species_note(species: str) -> str:
    if group := Taxon.of(species).group:
        return f"the priors are those of the world's assessed stocks in the group {group}."
    return f"the genus of '{species}' is not one that we know, so the priors are the general ones."
