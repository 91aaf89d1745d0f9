"""The table of each rule's catch, and of the one that is advised."""

import math
import statistics
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from pandalus.advice.choice import CHANGE_LIMIT, chosen_rule
from pandalus.advice.harvest_rules import rule_named
from pandalus.advice.knowledge import Knowledge, limited
from pandalus.advice.last_advice import last_advised
from pandalus.advice.options import option_rows
from pandalus.advice.pool import Pool
from pandalus.config.advice_settings import Advice, CatchOption, EnsembleMember
from pandalus.config.units import Unit
from pandalus.fit.posterior import Posterior
from pandalus.ingest.input_files import InputFile
from pandalus.tables import Tables

_ALWAYS_TABLED = ("msy_rule", "constant_catch")


def advised_catch(pool: Pool, advice: Advice, before: float | None) -> float:
    """The catch that `advice_tables` would choose, without the work of its Monte Carlo error."""
    return Knowledge.of(pool, before).advice(advice)


def advice_tables(
    posteriors: Mapping[str, Posterior],
    members: dict[str, EnsembleMember],
    advice: Advice,
    previous: pd.DataFrame | None = None,
    previous_pdf: InputFile | None = None,
    units: tuple[Unit | None, Unit | None] = (None, None),
    root: Path = Path(),
    ranking: pd.DataFrame | None = None,
) -> Tables:
    """`previous` is the last assessment's table of advice, unless that assessment is a PDF."""
    pool = Pool.of(posteriors, members, ranking)
    last_advice = last_advised(advice, previous, previous_pdf, units, root)
    known, names = Knowledge.of(pool, last_advice), dict.fromkeys([*_ALWAYS_TABLED, advice.basis])
    rules = {name: rule_named(name, advice).advise(known) for name in names if name != "lower"}
    if advice.basis not in ("lower", *_ALWAYS_TABLED) and math.isnan(rules[advice.basis]["mcse"]):
        chains = range(min(stock.posterior.shape[0] for stock in pool.stocks))
        pools = (
            Pool.of({run: posteriors[run].one_chain(at) for run in members}, members, ranking)
            for at in chains
        )
        by_chain = [rule_named(advice.basis, advice).catch(Knowledge.of(one, last_advice)) for one in pools]
        rules[advice.basis]["mcse"] = statistics.stdev(by_chain) / math.sqrt(len(by_chain))
    chosen = chosen_rule({rule: found["catch"] for rule, found in rules.items()}, advice.basis)
    if held_back := limited(known, rules[chosen]["catch"], advice):
        rules[chosen := CHANGE_LIMIT] = held_back
    outcomes = [
        row | {"option": rule}
        for rule, found in rules.items()
        if not math.isnan(found["catch"])
        for row in option_rows(pool, CatchOption(catch=found["catch"]), found["years"], "end")
    ]
    table = pd.DataFrame(
        {"rule": rule, "year": pool.stocks[0].advice_year, **found} for rule, found in rules.items()
    )
    return {
        "advice": table.assign(
            chosen=table["rule"] == chosen,
            last_catch=pool.last_catch,
            last_advice=math.nan if last_advice is None else last_advice,
        ),
        "advice_outcomes": pd.DataFrame(outcomes),
    }
