"""Status and advice under refits that leave out an index or change priors."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pandalus.advice.harvest_rules import msy_rule
from pandalus.advice.options import last_advice_in
from pandalus.advice.pool import Pool
from pandalus.advice.rules import advised_catch
from pandalus.advice.stock import Stock
from pandalus.check.verdict import judge
from pandalus.config.advice_settings import Advice, EnsembleMember, TimeOfYear
from pandalus.config.fit_settings import OnFailure
from pandalus.fit.posterior import Posterior
from pandalus.tables import Tables


def sensitivity_tables(
    fits: Mapping[str, Posterior],
    member: EnsembleMember,
    advice: Advice,
    biomass_at: TimeOfYear,
    on_failure: OnFailure,
    advised: pd.DataFrame | None = None,
) -> Tables:
    """`fits` holds the main fit and each refit, by the label it has in the report. `advised` is the main fit's advice."""
    rows, paths = [], []
    for run, fit in fits.items():
        verdict = judge(fit, on_failure, f"The refit '{run}'")
        stock = Stock(fit, member.reference, member.outlook)
        pool = Pool([stock], [1.0])
        quantities = pool.quantities(pool.past(stock.last_year), biomass_at)
        status = {name: value for name, (value, _) in quantities.items()}
        medians = {"MSY": np.median(stock.msy), "K": np.median(fit["K"])}
        catches = {"advice": advised_catch(pool, advice, last_advice_in(advised))}
        catches["msy_rule"] = msy_rule(pool, advice)["catch"]
        rows.append({"run": run} | medians | status | catches | verdict)
        paths += [
            (run, year, np.median(fit.p(year)), np.median(stock.f_ratio(stock.past(year))))
            for year in fit.data.catch_years
        ]
    return {
        "sensitivity": pd.DataFrame(rows),
        "sensitivity_paths": pd.DataFrame(paths, columns=["run", "year", "b_ratio", "f_ratio"]),
    }
