"""The loop itself: observe, assess, advise, fish."""

import math
import time
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import cast

import pandas as pd

from pandalus.advice.empirical_rules import frozen
from pandalus.assessments.evaluation import Loop
from pandalus.config.evaluation_settings import Rule
from pandalus.fit.nuts import Progress
from pandalus.fit.posterior import Posterior
from pandalus.fit.problem import Problem
from pandalus.fit.walnuts.refits import Refits
from pandalus.simulate.closed_loop.knowledge import Assessor, SimulatedKnowledge
from pandalus.simulate.closed_loop.rules import harvest_rule
from pandalus.simulate.closed_loop.truth import TrueStock
from pandalus.tables import Record
from pandalus.user_functions import Function

_PROGRESS_SECONDS = 10


def replicate_rows(
    truth: TrueStock,
    assessor: Assessor,
    rule: Callable[[SimulatedKnowledge], float],
    loop: Loop,
    advice: float,
) -> Iterator[Record]:
    """`advice` is the last real one."""
    lag, early = truth.advice_year - truth.last_year, (truth.outlook.start_month - 1) / 12
    before = last_catch = truth.pass_interim_year()
    allowed, mortality = before, math.nan
    member = loop.member.model_copy(update={"reference": loop.points or loop.member.reference})
    for step, year in enumerate(range(truth.advice_year, truth.advice_year + loop.years)):
        estimate, is_sound = math.nan, None
        if step % loop.rule.every == 0:
            data = truth.records.known_to(year - lag, allowed)
            known = SimulatedKnowledge(year, advice, data, assessor, member)
            known.years_gone = step
            known.mean_length = truth.mean_length(year, mortality) if step else None
            advice = rule(known)
            estimate, is_sound = known.estimated_b_ratio(), known.refit_is_sound
        # A management year that starts late leaves the first months to the advice before.
        allowed, before = early * before + (1 - early) * advice, advice
        fished, taken = truth.follow(year, allowed)
        events = {name: bool(event.item()) for name, event in truth.events(fished, "end").items()}
        mortality = truth.mortality_ratio(fished).item()
        yield {
            "year": year,
            "advice": advice,
            "catch": taken,
            "catch_before": last_catch,
            "b_ratio": fished.end.item(),
            "f_ratio": mortality,
            "below_blim": events["risk_below_blim"],
            "above_flim": events["risk_above_flim"],
            "green": not (events["risk_below_bmsy"] or events["risk_above_fmsy"]),
            "assessment_error": estimate / fished.start.item() - 1,
            "refit": is_sound is not None,
            "bad_refit": is_sound is False,
        }
        last_catch = taken


def block_table(
    posterior: Posterior,
    advice: pd.DataFrame,
    loop: Loop,
    replicates: list[int],
    progress: Progress,
    function: Function | None = None,
) -> pd.DataFrame:
    """`advice` is the real assessment's table."""
    given = (loop.rule.last_advice, advice["last_advice"].iloc[0], advice["last_catch"].iloc[0])
    last_advice = next(float(one) for one in given if one is not None and not math.isnan(one))
    tuned = cache(partial(Refits, Problem(posterior.data, posterior.priors), loop.refit_draws, loop.seed))
    rule = harvest_rule(cast(Rule, frozen(loop.rule, posterior.data)), function, loop.advice).catch
    rows = list[Record]()
    started = reported = time.monotonic()
    for done, replicate in enumerate(replicates, 1):
        truth = TrueStock(posterior, loop, replicate)
        assessor = Assessor(posterior, tuned, [loop.seed, replicate])
        for row in replicate_rows(truth, assessor, rule, loop, last_advice):
            rows.append({"replicate": replicate} | row)
        if (now := time.monotonic()) > reported + _PROGRESS_SECONDS and done < len(replicates):
            reported = now
            left = (now - started) / done * (len(replicates) - done)
            progress(f"{done} of {len(replicates)} replicates, and about {left:.0f} s left in this block")
    return pd.DataFrame(rows)
