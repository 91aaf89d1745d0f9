"""The standard tables of the management bodies."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import pandas as pd

from pandalus.advice.harvest_rules import LEAF, PStar, Ramp, control_points, msy_rule, opening_biomass
from pandalus.advice.knowledge import AdviceBlock, Knowledge, catches_under
from pandalus.advice.options import last_advice_in, one_year_table
from pandalus.advice.outlook import round_steps
from pandalus.advice.pool import Pool
from pandalus.config.advice_settings import Advice, CatchOption, EnsembleMember
from pandalus.config.scenario_settings import Scenario
from pandalus.fit.posterior import Posterior
from pandalus.tables import Record

YEARS, FEWEST_KOBE_YEARS, FEWEST_KOBE_CATCHES = 3, 10, 31
_PERCENTILES, _SWEEP = (0.15, 0.25, 0.35, 0.5), (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.1, 1.25, 1.5)
_LEAF_LABELS = {"lower": "Lower edge", "midrib": "Midrib", "upper": "Upper edge"}


def _scenarios(pool: Pool, settings: Advice, last_advice: float | None) -> Iterator[tuple[str, CatchOption]]:
    yield "No fishing", CatchOption(catch=0)
    yield "Present F", CatchOption(f_current=1)
    if settings.framework == "nafo" and opening_biomass(pool)[0] < control_points(pool, settings)[1]:
        for line in LEAF:
            rule = Ramp(settings.model_copy(update={"leaf": line}))
            yield _LEAF_LABELS[line], CatchOption(series=catches_under(rule, pool, last_advice, YEARS))
        return
    yield "The rule", CatchOption(series=catches_under(AdviceBlock(settings), pool, last_advice, YEARS))
    for ratio in (0.75, 0.85, 1) if settings.framework == "nafo" else (1,):
        yield f"{ratio:g} {pool.rate}msy".removeprefix("1 "), CatchOption(f_msy=ratio)


def _stated(pool: Pool, scenario: Scenario, last_advice: float | None) -> CatchOption:
    """A rule goes by its own reference points. The risks stay those of the assessment's."""
    if not (rule := scenario.advice):
        return scenario.option or CatchOption(catch=0)
    if scenario.points:
        pool = replace(pool, stocks=[stock.with_limits(scenario.points) for stock in pool.stocks])
    before = last_advice if rule.last_advice is None else rule.last_advice
    return CatchOption(series=catches_under(AdviceBlock(rule), pool, before, YEARS))


def _rows(pool: Pool, option: CatchOption, settings: Advice) -> Iterator[Record]:
    opening = [stock.opening for stock in pool.stocks]
    for years in pool.project(pool.as_catches(option, YEARS), YEARS):
        mortality, catch = pool.mortality(years), float(years[0].catch)
        has_grown = [one.end > then for one, then in zip(years, opening, strict=True)]
        limit = PStar(settings).advise(Knowledge.of(pool))["parts"] if settings.framework == "us" else {}
        yield {
            "year": years[0].year,
            "catch": catch,
            **limit,
            "opening_b_ratio": pool.median([one.start for one in years]),
            "b_ratio": pool.median([one.end for one in years]),
            "f_ratio": pool.median(mortality),
            **{name: value for name, (value, _) in pool.risks(years, "end").items()},
            "risk_above_ftarget": pool.share([one > settings.f_target for one in mortality]),
            "chance_of_growth": pool.share(has_grown),
        }
        pool = pool.after(catch)


def scenario_table(
    posteriors: Mapping[str, Posterior],
    members: dict[str, EnsembleMember],
    rule_settings: Advice,
    advice: pd.DataFrame,
    ranking: pd.DataFrame | None = None,
    scenarios: dict[str, Scenario] | None = None,
) -> pd.DataFrame:
    """Biomass is at the year's end, and its growth is from the start of the advice year.

    A config's own `scenarios` follow the usual ones, or take the place of one with the same label.
    """
    pool, last_advice = Pool.of(posteriors, members, ranking), last_advice_in(advice)
    options = dict(_scenarios(pool, rule_settings, last_advice))
    options |= {label: _stated(pool, one, last_advice) for label, one in (scenarios or {}).items()}
    return pd.DataFrame(
        {"option": label} | row
        for label, option in options.items()
        for row in _rows(pool, option, rule_settings)
    )


def catch_scenarios(
    posteriors: Mapping[str, Posterior],
    members: dict[str, EnsembleMember],
    rule_settings: Advice,
    advice: pd.DataFrame,
    scenarios: dict[str, Scenario],
    ranking: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """What ICES's table adds to `advice_options`: the config's scenarios, other percentiles, and a sweep of F."""
    pool, last_advice = Pool.of(posteriors, members, ranking), last_advice_in(advice)
    options = [(label, "scenario", _stated(pool, one, last_advice)) for label, one in scenarios.items()]
    for level in (one for one in _PERCENTILES if one != rule_settings.percentile):
        catch = msy_rule(pool, rule_settings.model_copy(update={"percentile": level}))["catch"]
        options.append((f"MSY rule, {100 * level:g}% point", "percentile", CatchOption(catch=catch)))
    options += [(f"{ratio:g} {pool.rate}msy", "sweep", CatchOption(f_msy=ratio)) for ratio in _SWEEP]
    return one_year_table(pool, options, advice)


def interim_table(
    posteriors: Mapping[str, Posterior],
    members: dict[str, EnsembleMember],
    ranking: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Medians in each year whose catch is assumed, be it the fit's last. Biomass is at the year's end."""
    pool = Pool.of(posteriors, members, ranking)
    last = [pool.past(pool.stocks[0].last_year)] if pool.stocks[0].posterior.data.assumed_catch else []
    return pd.DataFrame(
        {
            "year": own[0].year,
            "catch": pool.median([one.catch for one in own]),
            "f_ratio": pool.median(pool.mortality(own)),
            "b_ratio": pool.median([one.end for one in own]),
            "runs_differ": any(
                stock.outlook.interim != pool.stocks[0].outlook.interim for stock in pool.stocks
            ),
        }
        for own in (*last, *zip(*(stock.interim for stock in pool.stocks), strict=True))
    )


def kobe_matrix(
    posteriors: Mapping[str, Posterior],
    members: dict[str, EnsembleMember],
    years: int,
    advice: pd.DataFrame,
    ranking: pd.DataFrame | None = None,
    catches: list[float] | None = None,
) -> pd.DataFrame:
    """At round catches, and at the config's own `catches`, which `is_stated` marks."""
    pool, advised = Pool.of(posteriors, members, ranking), advice[advice["chosen"]].iloc[0]
    highest = 1.4 * max(advised["catch"], advised["last_catch"], pool.msy)
    rows = []
    for catch in sorted({*round_steps(highest, FEWEST_KOBE_CATCHES), *(catches or ())}):
        for own in pool.project(CatchOption(catch=catch), max(years, FEWEST_KOBE_YEARS, advised["years"])):
            under = [~one["risk_above_fmsy"] for one in pool.events(own)]
            over = [one.end >= 1 for one in own]
            both = [one & other for one, other in zip(under, over, strict=True)]
            rows.append((catch, own[0].year, *map(pool.share, (under, over, both))))
    table = pd.DataFrame(rows, columns=["catch", "year", "f_under_fmsy", "b_over_bmsy", "green"])
    return table.assign(is_stated=table["catch"].isin(catches or ()))
