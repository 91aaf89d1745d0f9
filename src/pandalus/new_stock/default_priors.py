"""The priors that `pandalus new` writes. `benchmarks/learn_priors.py` fits their figures, and docs/defaults.md says how."""

import math
from functools import cache
from pathlib import Path
from typing import Any

from scipy import special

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


def _gamma_like(log_mean: float, log_sd: float) -> tuple[float, float]:
    """A lognormal's upper tail would reach stocks that more than double in a year."""
    shape = 0.5 + log_sd**-2  # the inverse of the trigamma function, within 5%
    return rough(shape), rough(math.exp(special.digamma(shape) - log_mean))


def default_priors(
    species: str | None = None, figures: Figures | None = None
) -> dict[str, tuple[object, str]]:
    """Each with its comment."""
    known, taxon = figures or learned(), Taxon.of(species)

    def lognormal(name: str) -> dict[str, object]:
        centre, sd = _for_taxon(known[name], taxon)
        median = rough(math.exp(centre + known[name].get("offset", 0)))
        if powers := known[name].get("powers"):
            return {"from_catches": {"factor": median, **powers}, "log_sd": rough(sd)}
        return {"median": median, "log_sd": rough(sd)}

    error, error_sd = _for_taxon(known["process_sd"], taxon)
    ends = (min(math.exp(error + sign * Z95 * error_sd), _HIGHEST_SD) for sign in (-1, 1))
    shape, rate = _gamma_like(*_for_taxon(known["Fmsy"], taxon))
    low, median, high = (rough(special.gammaincinv(shape, level) / rate) for level in (0.025, 0.5, 0.975))
    cv_range = [rough(math.hypot(*pair)) for pair in zip(ends, _ROUGHNESS, strict=True)]
    rate_comment = f"MSY/Bmsy, with a median of {median:g} (95%: {low:g} to {high:g})"
    priors = {
        "Fmsy": (f"dgamma({shape:g}, {rate:g})", rate_comment),
        "K": ({"from_msy": lognormal("MSY")}, "MSY, before the catches rule out the small stocks"),
        "P0": (lognormal("P0") | {"bounds": [0, rough(known["P0"]["highest"])]}, "B/Bmsy in the first year"),
        "mean_b_ratio": (lognormal("mean_b_ratio"), "offsets the fit's lean towards a high B/Bmsy"),
        "m": (lognormal("m"), "the curve's shape: 1 is Fox's, and 2 Schaefer's"),
        "process_precision": ({"cv_range": cv_range}, "yearly variation that the model does not explain"),
        "rho": (rough(min(_for_taxon(known["rho"], taxon)[0], _HIGHEST_RHO)), "how that variation persists"),
    }
    return {name: (prior, f"{REVIEW}: {comment}") for name, (prior, comment) in priors.items()}


def species_note(species: str) -> str:
    if group := Taxon.of(species).group:
        return f"the priors are those of the world's assessed stocks in the group {group}."
    return f"the genus of '{species}' is not one that we know, so the priors are the general ones."
