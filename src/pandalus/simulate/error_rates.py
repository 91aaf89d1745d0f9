"""How often the `fit` checks object: to stocks that obey the model, and to stocks with a known fault."""

import math
from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pandalus.check.checklist.fit import fit_lines
from pandalus.check.model_check import model_check_tables
from pandalus.check.prior_posterior import prior_posterior_tables
from pandalus.check.retrospective import retrospective_tables
from pandalus.config.advice_settings import ReferencePoints
from pandalus.config.schema import Diagnostics, Retrospective
from pandalus.data.fit_data import FitData
from pandalus.data.labels import Labels
from pandalus.distributions.distribution import Distribution
from pandalus.fit.derive import derive_posterior
from pandalus.fit.nuts import ChainPlan, Progress
from pandalus.fit.posterior import Posterior
from pandalus.fit.problem import Problem
from pandalus.fit.walnuts.sampler import WalnutsSampler
from pandalus.ingest.stock_data import cut_at
from pandalus.simulate.calibration import EFFORT, PRIORS
from pandalus.simulate.stock import draw_parameters, simulate_stock
from pandalus.tables import Tables

DESIGNS = list(product((15, 25, 40), (1, 2, 3, 4)))
"""Years and indices of the stocks that obey the model, in turn."""
FAULTY_DESIGN = (40, 2)
# Far shorter than a real fit. That adds noise to each p, and so errs towards more false alarms.
_MAIN, _PEEL = ChainPlan(4, 300, 500, 1, math.nan), ChainPlan(4, 160, 200, 1, math.nan)
Factors = Callable[[NDArray], NDArray]


class Fault(NamedTuple):
    """Each is a factor for each year, given the years counted from the first."""

    productivity: Factors = np.ones_like
    reported_share: Factors = np.ones_like
    last_index: Factors = np.ones_like
    every_index: Factors = np.ones_like


FAULTS = {
    "none": Fault(),
    "creep_in_one_index": Fault(last_index=lambda t: 1.03**t),
    "creep_in_every_index": Fault(every_index=lambda t: 1.03**t),
    "productivity_halved": Fault(productivity=lambda t: np.where(t < len(t) / 2, 1, 0.5)),
    "half_unreported_lately": Fault(reported_share=lambda t: np.where(t < len(t) - 10, 1, 0.5)),
    "half_unreported_always": Fault(reported_share=lambda t: np.full(len(t), 0.5)),
    "one_wild_value": Fault(last_index=lambda t: np.where(t == len(t) * 2 // 3, 4, 1)),
}


def _priors(indices: int) -> dict[str, Distribution]:
    names = ["survey", *(f"cpue{number}" for number in range(1, indices))]
    own = {
        f"{kind}[{name}]": PRIORS[f"{kind}[{name.rstrip('123')}]"]
        for name in names
        for kind in ("q", "precision")
    }
    return {name: prior for name, prior in PRIORS.items() if "[" not in name} | own


def _observed(fault: Fault, years: int, priors: dict[str, Distribution], rng: np.random.Generator) -> FitData:
    steps = np.arange(years, dtype=float)
    effort = np.interp(steps, np.linspace(0, years - 1, len(EFFORT)), EFFORT).tolist()
    data = simulate_stock(draw_parameters(priors, rng), effort, rng, fault.productivity(steps).tolist()).data
    series = []
    for one in data.series:
        values = one.values * fault.every_index(steps) * fault.last_index(steps) ** (one is data.series[-1])
        series.append(one.model_copy(update={"values": values.tolist()}))
    catch = np.array(data.catch) * fault.reported_share(steps)
    return data.model_copy(update={"catch": catch.tolist(), "series": series})


def _fit(
    data: FitData, priors: dict[str, Distribution], plan: ChainPlan, rng: np.random.Generator
) -> Posterior:
    problem = Problem(data, priors)
    return derive_posterior(problem, WalnutsSampler(problem, plan, rng, 1).lengthened_to(plan).values, rng)


def verdict_table(fault: str, stocks: list[int], seed: int, progress: Progress) -> pd.DataFrame:
    rows, usual = [], Retrospective()
    for number in stocks:
        rng = np.random.default_rng([seed, list(FAULTS).index(fault), number])
        years, indices = DESIGNS[number % len(DESIGNS)] if fault == "none" else FAULTY_DESIGN
        priors = _priors(indices)
        data = _observed(FAULTS[fault], years, priors, rng)
        posterior = _fit(data, priors, _MAIN, rng)
        cuts = range(data.last_year - min(usual.years, years - usual.min_index_years), data.last_year)
        peels = {str(year): _fit(cut_at(data, year), priors, _PEEL, rng) for year in cuts}
        tables = {
            **model_check_tables(posterior),
            **prior_posterior_tables(posterior),
            **retrospective_tables(posterior, peels, ReferencePoints(), Diagnostics().mohn_peels, None),
        }
        labels = Labels(unit="", series={one.name: one.name for one in data.series})
        rows += [
            (fault, number, years, indices, line.check, line.value, line.verdict)
            for line in fit_lines(tables, labels, False)
        ]
        progress(f"checked stock {number}")
    return pd.DataFrame(rows, columns=["fault", "stock", "years", "indices", "check", "value", "verdict"])


def _rates(own: pd.DataFrame) -> dict[str, float]:
    count = own["stock"].nunique()
    shares = {
        name: own[own["verdict"].isin(verdicts)]["stock"].nunique() / count
        for name, verdicts in (("objected", ["warn", "fail"]), ("failed", ["fail"]))
    }
    errors = {f"{name}_se": math.sqrt(share * (1 - share) / count) for name, share in shares.items()}
    return {"stocks": count, **shares, **errors}


def error_rate_tables(batches: Tables) -> Tables:
    """A row with `all` in a column is over all of its values. A stock counts once, however many checks object."""
    verdicts = pd.concat(batches.values(), ignore_index=True)
    rows = []
    for fault, own in verdicts.groupby("fault", sort=False):
        every = {"fault": fault, "years": "all", "indices": "all", "check": "all"}
        rows.append(every | _rates(own))
        for column in ("years", "indices", "check") if fault == "none" else ("check",):
            rows += [every | {column: str(value)} | _rates(part) for value, part in own.groupby(column)]
    return {"check_verdicts": verdicts, "error_rates": pd.DataFrame(rows)}
