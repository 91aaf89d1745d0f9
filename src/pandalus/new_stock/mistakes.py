"""The usual mistakes in a config that is valid but does not mean what its author meant."""

import math
import statistics
from collections.abc import Iterator

import numpy as np

from pandalus.assessments.assessment import Assessment
from pandalus.config.table_settings import UnknownCatch
from pandalus.data.fit_data import MEAN_B_RATIO
from pandalus.distributions.distribution import Distribution
from pandalus.distributions.prior_spec import PriorSpec
from pandalus.distributions.quantiles import cdf, quantile
from pandalus.fit.prior_draws import is_vague_gamma
from pandalus.model import production
from pandalus.priors.construct import lognormal_like
from pandalus.simulate.stock import draw_parameters

_UNITS = "Are the two in the same unit, such as tonnes against kilotonnes? See `units` in the config."
_LOPSIDED = 0.1
"""How far, on the log scale, the ends of a range may move unremarked."""


def _sd_for_precision(name: str, spec: PriorSpec) -> Iterator[str]:
    name, spec = ("MSY", spec.from_msy) if spec.from_msy else (name, spec)
    if spec.cv_range or spec.area_ratio or spec.of_sd:
        return
    prior = spec.stated()
    if "precision" in name.partition("[")[0] and quantile(prior, 0.975) <= 1 and not is_vague_gamma(prior):
        yield f"{name} is a precision, and its prior puts the sd above 1. If you meant an sd, write {{cv_range: [low, high]}}."
    # Whoever writes 1/x knows what a precision is.
    elif spec.bugs and "/" not in spec.bugs and prior.family in ("normal", "lognormal"):
        sd, is_log = prior.b**-0.5, prior.family == "lognormal" or name.startswith("log_q")
        too_wide = prior.b < 1 and (is_log or sd > abs(prior.a) / 2)
        too_narrow = not is_log and prior.b < prior.a and sd < 0.02 * prior.a
        if too_wide or too_narrow:
            named = f"{{mean: {prior.a:g}, sd: {prior.b:g}}}"
            if prior.family == "lognormal":
                named = f"{{median: {math.exp(prior.a):.4g}, log_sd: {prior.b:g}}}"
            yield f"In the prior on {name}, {prior.b:g} is a precision, so the sd is {sd:.3g}. If you meant an sd, write {named}."


def _lopsided(name: str, stated: PriorSpec | UnknownCatch) -> Iterator[str]:
    if isinstance(stated, PriorSpec) and (inner := stated.from_stock or stated.from_msy):
        yield from _lopsided("MSY" if stated.from_msy else name, inner)
    if stated.median and stated.range95:
        low, high = stated.range95
        shift = stated.median / math.sqrt(low * high)
        if abs(math.log(shift)) > _LOPSIDED:
            yield (
                f"The prior on {name} is lognormal around {stated.median:g}, so its range of {low:g} to {high:g} is used as "
                f"{low * shift:.3g} to {high * shift:.3g}. To keep the range, give a median of {stated.median / shift:.3g}."
            )


def _stated_ranges(assessment: Assessment) -> Iterator[tuple[str, PriorSpec | UnknownCatch]]:
    config = assessment.config
    yield from assessment.prior_specs.items()
    settings = (*config.reference_points, *config.projections)
    yield from ((name, one) for name, one in settings if isinstance(one, PriorSpec))
    yield from ((name, one) for name, others in config.diagnostics.prior_grid.items() for one in others)
    catches = [config.catches.unknown, *(config.catches.unknown_in or {}).values()]
    yield from (("an unknown catch", one) for one in catches if one)


def _implied_capacity(priors: dict[str, Distribution]) -> Distribution:
    rng = np.random.default_rng(0)
    capacities = [production.complete(draw_parameters(priors, rng))["K"] for _ in range(200)]
    return lognormal_like(np.array(capacities))


def _scale(assessment: Assessment, priors: dict[str, Distribution]) -> Iterator[str]:
    largest, capacity = assessment.data.largest_catch, priors.get("K") or _implied_capacity(priors)
    below = float(capacity.a < largest) if capacity.is_fixed else float(cdf(capacity, largest))
    against = f"the largest catch, {largest:g}"
    if below > 0.1 and ("K" in priors or below > 0.5):
        yield f"The prior puts K below {against}, with probability {below:.0%}. {_UNITS if below > 0.9 else 'Raise it.'}"
    for name, most in (("K", 1000), ("MSY", 100)):
        if name in priors and quantile(priors[name], 0.25) > most * largest:
            yield f"The prior puts {name} at more than {most} times {against}. {_UNITS}"
    if "MSY" in priors and quantile(priors["MSY"], 0.975) < largest / 20:
        yield f"The prior puts MSY far below {against}. {_UNITS}"
    catches = (option.series or [option.catch or 0] for option in assessment.catch_options)
    options = [catch for series in catches for catch in series if catch]
    if options and not largest / 200 < max(options) < 50 * largest:
        yield f"The catch options reach {max(options):g}, which is far from {against}. {_UNITS}"
    low, high = quantile(capacity, [0.005, 0.995])
    for series in assessment.data.indices:
        least, most_q = quantile(priors[str(series.q)], [0.0005, 0.9995])
        least = priors[str(series.q)].support[0] if priors[str(series.q)].law.is_flat else least
        level = statistics.geometric_mean(assessment.data.as_index(series))
        if not least * low / 50 < level < most_q * high * 2:
            yield f"No likely {series.q} and K give values the size of {series.name}. {_UNITS}"


def likely_mistakes(assessment: Assessment, priors: dict[str, Distribution]) -> list[str]:
    found = list[str]()
    for name, spec in assessment.prior_specs.items():
        found += _sd_for_precision(name, spec)
    for name, stated in _stated_ranges(assessment):
        found += _lopsided(name, stated)
    if (
        MEAN_B_RATIO in assessment.unreviewed
        and assessment.priors_set_scale
        and not assessment.has_default_priors
    ):
        found.append(
            f"The default prior on {MEAN_B_RATIO} is meant for a stock of unknown scale. Delete its line."
        )
    for one in (one for one in assessment.data.series if statistics.fmean(one.multipliers) < 0.4):
        found.append(
            f"The factors on the error of {one.name} average {statistics.fmean(one.multipliers):.2g}, and look like CVs. "
            "They multiply an estimated sd, so divide them by their mean, or give them as a column `se`."
        )
    if assessment.data.steps and "K" in priors and priors["K"].law.is_flat:
        return found
    if "K" in priors or assessment.config.priors.K.from_msy:
        found += _scale(assessment, priors)
    return found
