"""The table of each rule's catch, and of the one that is advised."""

import math
import statistics
from collections.abc import Callable, Mapping
from pathlib import Path

import pandas as pd

from pandalus.advice.catch_cap import catch_cap
from pandalus.advice.choice import CATCH_CAP, chosen_rule
from pandalus.advice.empirical_rules import frozen
from pandalus.advice.harvest_rules import Advised, rule_named
from pandalus.advice.knowledge import Knowledge, held_back
from pandalus.advice.last_advice import previous_row
from pandalus.advice.options import advice_outcomes
from pandalus.advice.pool import Pool
from pandalus.config.advice_settings import USUAL_CATCH_CAP, Advice, EnsembleMember
from pandalus.config.units import Unit
from pandalus.data.fit_data import FitData
from pandalus.fit.posterior import Posterior
from pandalus.ingest.input_files import InputFile
from pandalus.tables import Tables

_ALWAYS_TABLED = ("msy_rule", "constant_catch")


def advised_catch(pool: Pool, advice: Advice, before: float | None) -> float:
    """The catch that `advice_tables` would choose, without the work of its Monte Carlo error."""
    return Knowledge.of(pool, before).advice(advice)


def _from_fits(
    known: Knowledge, advice: Advice, last_advice: float | None, one_chain: Callable[[int], Pool]
) -> dict[str, Advised]:
    names = dict.fromkeys([*_ALWAYS_TABLED, advice.basis])
    rules = {name: rule_named(name, advice).advise(known) for name in names if name != "lower"}
    if advice.basis not in ("lower", *_ALWAYS_TABLED) and math.isnan(rules[advice.basis]["mcse"]):
        rule = rule_named(advice.basis, advice)
        chains = range(min(stock.posterior.shape[0] for stock in known.pool.stocks))
        by_chain = [rule.catch(Knowledge.of(one_chain(at), last_advice)) for at in chains]
        rules[advice.basis]["mcse"] = statistics.stdev(by_chain) / math.sqrt(len(by_chain))
    return rules


def advice_tables(
    posteriors: Mapping[str, Posterior],
    members: dict[str, EnsembleMember],
    advice: Advice,
    previous: pd.DataFrame | None = None,
    previous_pdf: InputFile | None = None,
    units: tuple[Unit | None, Unit | None] = (None, None),
    root: Path = Path(),
    ranking: pd.DataFrame | None = None,
    provisional: bool = False,
    data: FitData | None = None,
    priors_set_scale: bool = True,
) -> Tables:
    """`previous` is the last assessment's table of advice, unless that is a PDF. A rule that needs no fit is given `data`.

    Where nothing sets the stock's scale, the column `catch_cap` gives the cap, whether or not it holds the rule.
    """
    before = previous_row(advice, previous, previous_pdf, units, root)
    last_advice = before.get("catch") if advice.last_advice is None else advice.last_advice
    if not advice.needs_fit:
        data = data or next(iter(posteriors.values())).data
        year = data.last_year + 1 + next(iter(members.values())).outlook.interim_count
        last_catch = data.catch[-1]
        known = Knowledge(year, last_catch if last_advice is None else last_advice, data)
        settings = frozen(advice, data, before.get("trigger"))
        rules = {advice.basis: rule_named(advice.basis, settings).advise(known)}
    else:
        known = Knowledge.of(Pool.of(posteriors, members, ranking), last_advice)
        last_catch = known.pool.last_catch
        rules = _from_fits(
            known, advice, last_advice,
            lambda at: Pool.of({run: posteriors[run].one_chain(at) for run in members}, members, ranking),
        )  # fmt: skip
    chosen = chosen_rule({rule: found["catch"] for rule, found in rules.items()}, advice.basis)
    has_cap = advice.needs_fit and (advice.catch_cap or not priors_set_scale)
    cap = catch_cap(known.pool, advice.catch_cap or USUAL_CATCH_CAP) if has_cap else None
    limits = held_back(known, rules[chosen]["catch"], advice)
    rules, chosen = rules | limits, [chosen, *limits][-1]
    table = pd.DataFrame(
        {"rule": rule, "year": known.year, **found, **found.get("parts", {})} for rule, found in rules.items()
    ).drop(columns="parts", errors="ignore")
    table = table.assign(
        **{name: math.nan for name in ("b_ratio", "f_ratio") if name not in table},
        chosen=table["rule"] == chosen,
        last_catch=last_catch,
        last_advice=math.nan if last_advice is None else last_advice,
        provisional=provisional and advice.needs_fit,
        last_advice_year=before.get("year", math.nan) if advice.last_advice is None else known.year - 1,
        **{CATCH_CAP: cap["catch"]} if cap else {},
    )
    if not advice.needs_fit:
        return {"advice": table}
    return {"advice": table, "advice_outcomes": advice_outcomes(known.pool, table)}
