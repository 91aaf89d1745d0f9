"""The influence of each observation (PSIS-LOO) and each prior (power-scaling). All use of ArviZ is here."""

import math
import warnings
from typing import Any

import numpy as np
import pandas as pd
from arviz_stats.base import array_stats
from numpy.typing import NDArray
from scipy import special

from pandalus.advice.choice import CATCH_CAP, CEILING, CHANGE_LIMIT
from pandalus.advice.harvest_rules import MsyRule, msy_rule, rule_named
from pandalus.advice.pool import Pool
from pandalus.advice.stock import Stock
from pandalus.check.prior_posterior import draws_by_prior, log_shape
from pandalus.config.advice_settings import Advice, EnsembleMember, TimeOfYear
from pandalus.fit.observations import observations
from pandalus.fit.posterior import Posterior
from pandalus.tables import Tables

MOST_DRAWS = 8000
SMALL_STEP = 1.01
_BATCHES = 8
WEAKER, STRONGER = 0.8, 1.25
_POWERS = {"weaker": WEAKER, "value": 1, "stronger": STRONGER}


def leave_one_out(log_likelihood: NDArray) -> tuple[float, float]:
    """An observation's expected log predictive density when it is left out, and the Pareto k of the estimate."""
    flat = log_likelihood.ravel()
    if np.ptp(flat) < 1e-12:
        return float(flat[0]), 0.0
    log_weights, pareto_k = array_stats.psislw(flat)
    return float(special.logsumexp(log_weights + flat) - special.logsumexp(log_weights)), float(pareto_k)


def _weights(log_prior: NDArray, power: float) -> NDArray:
    # Powers this close to 1 give weights with light tails, which need no smoothing.
    return special.softmax((power - 1) * log_prior, axis=None)


def _sensitivity(log_prior: NDArray, scores: NDArray) -> float:
    powers = (1 / SMALL_STEP, SMALL_STEP)
    return float(array_stats.power_scale_sense(scores, *(_weights(log_prior, a) for a in powers), *powers))


def power_scaling(log_prior: NDArray, draws: NDArray, level: float = 0.5) -> dict[str, float]:
    """Kallioinen et al.'s (2024) sensitivity with its error, and a quantile under a weaker and a stronger prior.

    The sensitivity is that of the draws' normal scores. On their own scale, a few draws in a long tail would decide it.
    """
    order, sensitivity, mcse = np.argsort(draws, axis=None), 0.0, 0.0
    if np.ptp(draws) > 0:
        scores = special.ndtri((np.argsort(order) + 0.5) / draws.size)
        sensitivity = _sensitivity(log_prior.reshape(1, -1), scores[None])
        split = (np.array_split(one.reshape(1, -1), _BATCHES, axis=1) for one in (log_prior, scores))
        batches = zip(*split, strict=True)
        mcse = float(np.std([_sensitivity(*batch) for batch in batches], ddof=1) / math.sqrt(_BATCHES))

    def quantile_under(power: float) -> float:
        at = int(np.searchsorted(_weights(log_prior, power).ravel()[order].cumsum(), level))
        return float(draws.ravel()[order[min(at, draws.size - 1)]])

    moved = {name: quantile_under(power) for name, power in _POWERS.items()}
    return {"sensitivity": sensitivity, **moved, "mcse": mcse}


def _advice_by_draw(
    stock: Stock, advice: Advice, advised: pd.DataFrame | None
) -> tuple[NDArray, float] | None:
    if advised is None:
        return MsyRule(advice).by_draw(stock, msy_rule(Pool([stock], [1.0]), advice))
    chosen: Any = advised[advised["chosen"]].iloc[0].to_dict()
    # A small change in a prior then changes nothing.
    if chosen["rule"] in (CHANGE_LIMIT, CEILING) or not chosen["catch"]:
        return np.full(stock.posterior.shape, float(chosen["catch"])), 0.5
    if chosen["rule"] == CATCH_CAP:
        return None
    return rule_named(chosen["rule"], advice).by_draw(stock, chosen)


def _prior_rows(
    stock: Stock, advice: Advice, moment: TimeOfYear, advised: pd.DataFrame | None = None
) -> list[dict[str, Any]]:
    last = stock.past(stock.last_year)
    targets = {"b_ratio": (last.p(moment), 0.5), "f_ratio": (stock.f_ratio(last), 0.5)}
    if by_draw := _advice_by_draw(stock, advice, advised):
        targets["advice"] = by_draw
    return [
        {"parameter": name, "quantity": quantity} | power_scaling(log_prior, *target)
        for name, draws in draws_by_prior(stock.posterior).items()
        if (log_prior := log_shape(stock.posterior.priors[name], draws)) is not None
        for quantity, target in targets.items()
    ]


def influence_tables(
    posterior: Posterior,
    member: EnsembleMember,
    advice: Advice,
    biomass_at: TimeOfYear,
    advised: pd.DataFrame | None = None,
) -> Tables:
    thinned = posterior.thinned(MOST_DRAWS)
    with warnings.catch_warnings(action="ignore"):  # a high Pareto k is reported in the table
        loo = [(one.series, one.year, *leave_one_out(one.log_likelihood)) for one in observations(thinned)]
        scaled = _prior_rows(Stock(posterior, member.reference, member.outlook), advice, biomass_at, advised)
    return {
        "loo": pd.DataFrame(loo, columns=["series", "year", "elpd", "pareto_k"]),
        "power_scaling": pd.DataFrame(
            scaled, columns=["parameter", "quantity", "sensitivity", "weaker", "value", "stronger", "mcse"]
        ),
    }
