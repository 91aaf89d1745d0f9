"""How much do the data tell? A value past its threshold gets a note. Unreviewed priors, or no index, get a warning."""

import math
from collections.abc import Iterator

from pandalus.advice.choice import LIMITS
from pandalus.check.checklist.line import ERRORS, RATIO_NAMES, Line, counted, untested
from pandalus.check.checklist.remedies import MORE_CONTRAST, Remedies
from pandalus.check.scale import DROP
from pandalus.config.frameworks import CATEGORY_3
from pandalus.config.units import convert, recognise
from pandalus.data.labels import Labels
from pandalus.language.sentences import said
from pandalus.priors.natural import shown_as
from pandalus.tables import Tables

# At this lag-1 correlation the errors of a long projection add up to twice the variance.
HARMFUL_CORRELATION = 0.33
FEWEST_HINDCASTS = 3
_MUCH_THE_SAME = 1.5
"""The factor within which the priors alone must give the advice, for it to be said to rest on them."""


def _at_most(
    check: str, value: float, most: float, noise: float, sentences: tuple[str, str], remedy: str = ""
) -> Line:
    """`sentences` are for a pass and for a note. `noise` is how far another seed could move the value."""
    is_past, is_near = bool(value > most), bool(abs(value - most) < noise)
    rule = said("passes_if.at_most", limit=most)
    return Line(check, value, most, "note" if is_past else "pass", rule, sentences[is_past], is_near, remedy)


def _status(tables: Tables, remedies: Remedies) -> Iterator[Line]:
    paths = tables["trajectories"]
    fished = paths[(paths["quantity"] == "f_ratio") & (paths["median"] > 0)]
    for ratio, path in (("b_ratio", paths[paths["quantity"] == "b_ratio"]), ("f_ratio", fished)):
        last = path.iloc[-1]
        span = last["q975"] / last["q025"]
        # The last biomass is that at the start of the year after the data.
        sentence = said(f"check.width_{ratio}", year=last["year"] - (ratio == "b_ratio"), factor=span)
        yield _at_most(f"interval_width_{ratio}", span, 10, 1.5, (sentence, sentence), MORE_CONTRAST)
    reach = (fished["q975"] / fished["median"]).median()
    sentences = said("check.short_tail"), said("check.long_tail", factor=reach)
    remedy = f"Low productivity cannot be ruled out. {remedies.known_productivity}"
    yield _at_most("f_ratio_tail", reach, 3, 0.35, sentences, remedy)


def _advised_rule(tables: Tables) -> str | None:
    """None for an advice of no catch."""
    advised = tables["advice"].query("chosen and catch > 0")["rule"] if "advice" in tables else ()
    return next(iter(advised), None)


def _advice_follows_scale(tables: Tables) -> bool:
    """A closure does not, nor a catch that a limit, an index or a user's own function sets."""
    rule = _advised_rule(tables)
    return bool(rule and rule not in (*LIMITS, *CATEGORY_3) and "." not in rule)


def _priors_give_the_advice(tables: Tables) -> bool:
    if not _advice_follows_scale(tables):
        return False
    advice = tables["priors_alone"].set_index("quantity").loc["advice"]
    return 1 / _MUCH_THE_SAME < advice["prior_median"] / advice["posterior_median"] < _MUCH_THE_SAME


def _priors(tables: Tables) -> Iterator[Line]:
    share = tables["model_check"].set_index("quantity")["value"]["scale_from_priors"]
    from_priors = "check.scale_from_priors" if _priors_give_the_advice(tables) else "check.size_from_priors"
    sentences = said("check.scale_from_data"), said(from_priors)
    yield _at_most("scale_from_priors", share, 0.5, 0.07, sentences, MORE_CONTRAST)
    profile = tables.get("scale_profile")
    walls = [] if profile is None else list(profile.dropna(subset="bound").itertuples())
    if profile is not None and len(profile) > 2:
        name, top = profile["parameter"].iloc[0], profile.iloc[-1]
        sentence = said("check.scale_open" if top["is_open"] else "check.scale_closed", name=name)
        if walls:
            key = "check.scale_at_bound" if _advice_follows_scale(tables) else "check.size_at_bound"
            sentence = said(key, name=name, bound=float(f"{walls[-1].bound:.6g}"))
        is_open = bool(walls or top["is_open"])
        remedy = "Give a proper prior on MSY or K, or a known catchability."
        yield Line("scale_profile", top["log_likelihood"], -DROP, "note" if is_open else "pass",
                   said("passes_if.under", limit=-DROP), sentence, abs(top["log_likelihood"] + DROP) < 0.4, remedy)  # fmt: skip
    scaling = tables["power_scaling"]
    swaying = scaling[scaling["sensitivity"] > 0.05]
    moved = [RATIO_NAMES[quantity] for quantity in swaying["quantity"].unique()]
    quiet = "check.unswayed" if "advice" in set(scaling["quantity"]) else "check.status_unswayed"
    quiet = "check.unswayed_but_scale" if share > 0.5 else quiet
    swayed = counted("check.swayed", names=map(shown_as, swaying["parameter"].unique()), results=moved)
    sentences = said("check.unswayed_but_bound" if walls else quiet), swayed
    remedy = "Give those priors' sources, and try others with diagnostics.prior_grid."
    line = _at_most("prior_dependence", max(scaling["sensitivity"], default=0), 0.05, 0, sentences, remedy)
    lowest, highest = (
        max(scaling["sensitivity"] + sign * ERRORS * scaling["mcse"], default=0) for sign in (-1, 1)
    )
    yield line._replace(borderline=bool(lowest < 0.05 < highest))
    priors = tables["priors"].dropna(subset="at_bound")
    pressed = counted("check.at_bound", names=map(shown_as, priors.query("at_bound > 0.025")["parameter"]))
    share = max(priors["at_bound"], default=0)
    remedy = "The bound then shapes the result. Give its reason, or widen it."
    yield _at_most("posterior_at_bound", share, 0.025, 0.01, (pressed, pressed), remedy)


def _prediction(tables: Tables, labels: Labels) -> Iterator[Line]:
    skill = tables["hindcast_skill"].dropna(subset="mase").query("n >= @FEWEST_HINDCASTS")
    if skill.empty:
        yield untested("hindcast_mase", 1, said("check.few_hindcasts", count=FEWEST_HINDCASTS))
    else:
        poor = [labels.series[name] for name in skill.query("mase > 1")["series"]]
        sentences = said("check.skill"), said("check.no_skill", series=poor)
        yield _at_most("hindcast_mase", skill["mase"].max(), 1, 0.06, sentences)
    pareto_k = tables["loo"]["pareto_k"]
    sentence = said("check.influential", count=(pareto_k > 0.7).sum(), total=len(pareto_k))
    yield _at_most("pareto_k", pareto_k.max(), 0.7, 0.3, (sentence, sentence))


def _process(tables: Tables, remedies: Remedies) -> Iterator[Line]:
    found = tables["model_check"].set_index("quantity")["value"]
    process, observation = found["sigma_process"], tables["residuals"].query("is_index")["sd"].mean()
    sizes = {"process": process, "observation": observation}
    remedy = "The stock then follows the indices more than the model, and projections are wide."
    sentences = said("check.process_small", **sizes), said("check.process_large", **sizes)
    yield _at_most("process_over_observation_error", process / observation, 1, 0.06, sentences, remedy)
    check, lag, upper = "process_serial_correlation", found["lag1_left"], found["lag1_left_upper"]
    if math.isnan(lag):
        yield untested(check, HARMFUL_CORRELATION, said("check.few_years"))
        return
    persists = "check.serial_surely" if found["lag1_left_positive"] > 0.99 else "check.serial_perhaps"
    sentences = said("check.serial_none", lag=lag, upper=upper), said(persists, lag=lag, upper=upper)
    yield _at_most(check, upper, HARMFUL_CORRELATION, 0.025, sentences, remedies.serial_errors)


def _catchability(tables: Tables, labels: Labels) -> Line:
    """Only an index in a unit of biomass has a q that can be too high."""
    parameters, upper = tables["parameters"].set_index("parameter"), {}
    for name in tables["residuals"].query("is_index")["series"]:
        is_biomass = name not in (*labels.effort, *labels.other_kinds)
        if is_biomass and (unit := recognise(labels.units[name])) and recognise(labels.unit):
            upper[labels.series[name]] = convert(parameters.loc[f"q[{name}]", "q75"], unit, labels.unit)
    if not upper:
        return untested("catchability", 1, said("check.no_biomass_unit"))
    too_high = [label for label, q in upper.items() if q > 1]
    sentences = said("check.q_usual"), said("check.q_high", series=too_high)
    remedy = "Check the index's unit, and bound q if the survey cannot overcount."
    return _at_most("catchability", max(upper.values()), 1, 0.06, sentences, remedy)


def _unreviewed(tables: Tables, labels: Labels) -> Iterator[Line]:
    if labels.unreviewed:
        is_by_index = "advice" in tables and tables["advice"]["rule"].isin(CATEGORY_3).any()
        sentence = said("check.fit_unreviewed" if is_by_index else "check.unreviewed")
        rule = said("passes_if.none_unreviewed")
        remedy = "Put in what is known of the stock, and remove the marks REVIEW from the config."
        yield Line("priors_reviewed", len(labels.unreviewed), 0, "warn", rule, sentence, remedy=remedy)


def information_lines_without_index(tables: Tables, labels: Labels, remedies: Remedies) -> Iterator[Line]:
    remedy = "A survey, or a catch rate from logbooks, would let the data speak."
    yield Line("no_index", 0, 1, "warn", said("passes_if.an_index"), said("check.no_index"), remedy=remedy)
    yield from _unreviewed(tables, labels)
    yield from _status(tables, remedies)


def information_lines(tables: Tables, labels: Labels, remedies: Remedies | None = None) -> Iterator[Line]:
    remedies = remedies or Remedies()
    yield from _unreviewed(tables, labels)
    yield from _status(tables, remedies)
    yield from _priors(tables)
    yield from _prediction(tables, labels)
    yield from _process(tables, remedies)
    yield _catchability(tables, labels)
