"""Chooses the rule behind `pandalus new`'s priors on the real stocks, and cross-validates the choice."""

import math
from itertools import product
from multiprocessing import Pool

import numpy as np
import pandas as pd
from panel import assessments, official_f_ratios

from pandalus.advice.stock import Stock
from pandalus.distributions.prior_spec import PriorSpec
from pandalus.fit.derive import derive_posterior
from pandalus.fit.nuts import ChainPlan
from pandalus.fit.problem import Problem
from pandalus.fit.walnuts.sampler import WalnutsSampler
from pandalus.new_stock.weak_priors import Rule, weak_priors
from pandalus.priors.construct import build_priors

RULES = [
    Rule(msy, sd, depletion) for msy, sd, depletion in product((0.8, 1.0, 1.25), (0.3, 0.5), (0.35, 0.5, 0.7))
]
STOCKS, OFFICIAL = assessments(), official_f_ratios()
SHORT = ChainPlan(4, 300, 600, 1, math.nan)


def last_f_ratio(stock: str, rule: Rule) -> float:
    data, rng = STOCKS[stock].data, np.random.default_rng(1)
    indices = [dict(zip(one.years, one.values, strict=True)) for one in data.indices]
    specs = {
        name: PriorSpec.model_validate(prior)
        for name, (prior, _) in weak_priors(data.reported_catch, indices, rule).items()
    }
    problem = Problem(data, build_priors(STOCKS[stock].prior_specs | specs)[0])
    fitted = Stock(
        derive_posterior(problem, WalnutsSampler(problem, SHORT, rng, 1).lengthened_to(SHORT).values, rng)
    )
    return float(np.median(fitted.f_ratio(fitted.past(data.last_year))))


def summary(ours: pd.Series) -> str:
    errors, over = np.log(ours / OFFICIAL), OFFICIAL > 1
    return (
        f"median ratio {np.exp(errors.median()):.2f}, typical error {np.exp(errors.abs().median()):.2f}, "
        f"found {(ours[over] > 1).sum()} of {over.sum()} above Fmsy, wrongly {(ours[~over] > 1).sum()} of {(~over).sum()}"
    )


if __name__ == "__main__":
    with Pool() as pool:
        found = pd.DataFrame(
            [pool.starmap(last_f_ratio, product(OFFICIAL.index, [rule])) for rule in RULES],
            columns=OFFICIAL.index,
        ).T
    for number, rule in enumerate(RULES):
        print(tuple(rule), summary(found[number]), "(in use)" * (rule == Rule()))
    errors = np.log(found.div(OFFICIAL, axis=0)).abs()
    print("Lowest mean error:", tuple(RULES[errors.mean().argmin()]))
    held_out = pd.Series(
        {stock: found.loc[stock, errors.drop(stock).mean().argmin()] for stock in OFFICIAL.index}
    )
    print("Each stock under the rule that is best for the others:", summary(held_out))
    print("One figure for all stocks:", summary(OFFICIAL * 0 + OFFICIAL.median()))
