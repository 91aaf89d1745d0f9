"""How much do the data tell? A value past its threshold gets a note. Only priors that nobody has reviewed get a warning."""

import math
from collections.abc import Iterator

from pandalus.check.checklist.line import ERRORS, RATIO_NAMES, Line, listed, untested
from pandalus.check.scale import DROP
from pandalus.config.units import convert, recognise
from pandalus.ingest.labels import Labels
from pandalus.tables import Tables

# At this lag-1 correlation the errors of a long projection add up to twice the variance.
HARMFUL_CORRELATION = 0.33
FEWEST_HINDCASTS = 3
_MORE_CONTRAST = (
    "A survey's known catchability would help most, then an index from the fishery's early years."
)


def _at_most(
    check: str, value: float, most: float, noise: float, sentences: tuple[str, str], remedy: str = ""
) -> Line:
    """`sentences` are for a pass and for a note. `noise` is how far another seed could move the value."""
    is_past = bool(value > most)
    return Line(
        check,
        value,
        most,
        "note" if is_past else "pass",
        f"at most {most:g}",
        sentences[is_past],
        bool(abs(value - most) < noise),
        remedy,
    )


def _status(tables: Tables) -> Iterator[Line]:
    paths = tables["trajectories"]
    fished = paths[(paths["quantity"] == "f_ratio") & (paths["median"] > 0)]
    for ratio, path in (("b_ratio", paths[paths["quantity"] == "b_ratio"]), ("f_ratio", fished)):
        last = path.iloc[-1]
        span = last["q975"] / last["q025"]
        sentence = f"The 95% interval of {RATIO_NAMES[ratio]} in {last['year']} spans a factor of {span:.1f}."
        yield _at_most(f"interval_width_{ratio}", span, 10, 1.5, (sentence, sentence), _MORE_CONTRAST)
    reach = (fished["q975"] / fished["median"]).median()
    sentences = (
        "F/Fmsy has no long upper tail.",
        f"F/Fmsy has a long upper tail: in a typical year its 97.5% point is {reach:.1f} times its median.",
    )
    yield _at_most(
        "f_ratio_tail",
        reach,
        3,
        0.35,
        sentences,
        "Low productivity cannot be ruled out. Give a prior on r.",
    )


def _priors(tables: Tables) -> Iterator[Line]:
    share = tables["model_check"].set_index("quantity")["value"]["scale_from_priors"]
    sentences = (
        "The size of the stock is set mainly by the data, or by a known catchability.",
        "The size of the stock, and so of the advice, is set more by the priors than by the data.",
    )
    yield _at_most("scale_from_priors", share, 0.5, 0.07, sentences, _MORE_CONTRAST)
    profile = tables.get("scale_profile")
    walls = [] if profile is None else list(profile.dropna(subset="bound").itertuples())
    if profile is not None and len(profile) > 2:
        name, top = profile["parameter"].iloc[0], profile.iloc[-1]
        said = f"The data set an upper limit on {name}."
        if top["is_open"]:
            said = f"The data set no upper limit on {name}, so its prior does."
        if walls:
            said = (
                f"The likelihood of {name} is flat up to its prior's bound, {walls[-1].bound:,.6g}, "
                "so the advice rests on that bound."
            )
        is_open = bool(walls or top["is_open"])
        remedy = "Give a proper prior on MSY or K, or a known catchability."
        yield Line("scale_profile", top["log_likelihood"], -DROP, "note" if is_open else "pass", f"under -{DROP}", said,
                   abs(top["log_likelihood"] + DROP) < 0.4, remedy)  # fmt: skip
    scaling = tables["power_scaling"]
    swaying = scaling[scaling["sensitivity"] > 0.05]
    moved = listed(RATIO_NAMES[quantity] for quantity in swaying["quantity"].unique())
    sentences = (
        "Apart from that bound, no prior's weight moves the results much."
        if walls
        else "No single prior's weight moves the results much, though the priors together set the scale."
        if share > 0.5
        else "Neither status nor advice moves much when a prior is made weaker or stronger.",
        f"The weight given to the prior on {listed(swaying['parameter'].unique())} moves {moved}.",
    )
    line = _at_most(
        "prior_dependence",
        max(scaling["sensitivity"], default=0),
        0.05,
        0,
        sentences,
        "Give those priors' sources, and try others with diagnostics.prior_grid.",
    )
    lowest, highest = (
        max(scaling["sensitivity"] + sign * ERRORS * scaling["mcse"], default=0) for sign in (-1, 1)
    )
    yield line._replace(borderline=bool(lowest < 0.05 < highest))
    priors = tables["priors"].dropna(subset="at_bound")
    sentences = (
        "No posterior is piled up against a bound of its prior.",
        f"The posterior of {listed(priors.query('at_bound > 0.025')['parameter'])} presses on a bound of its prior.",
    )
    yield _at_most(
        "posterior_at_bound",
        max(priors["at_bound"], default=0),
        0.025,
        0.01,
        sentences,
        "The bound then shapes the result. Give its reason, or widen it.",
    )


def _prediction(tables: Tables, labels: Labels) -> Iterator[Line]:
    skill = tables["hindcast_skill"].dropna(subset="mase").query("n >= @FEWEST_HINDCASTS")
    if skill.empty:
        yield untested(
            "hindcast_mase", 1, f"no index has {FEWEST_HINDCASTS} values that follow a retrospective fit"
        )
    else:
        poor = listed(labels.series[name] for name in skill.query("mase > 1")["series"])
        sentences = (
            "The model predicts each index a year ahead better than its last value does.",
            f"For {poor}, last year's value predicts the next as well as the model does, or better.",
        )
        yield _at_most("hindcast_mase", skill["mase"].max(), 1, 0.06, sentences)
    pareto_k = tables["loo"]["pareto_k"]
    sentences = (
        "No single observation sways the fit much.",
        f"For {(pareto_k > 0.7).sum()} of {len(pareto_k)} observations the fit leans much "
        "on that one value, so their PSIS-LOO scores are rough.",
    )
    yield _at_most("pareto_k", pareto_k.max(), 0.7, 0.3, sentences)


def _process(tables: Tables) -> Iterator[Line]:
    found = tables["model_check"].set_index("quantity")["value"]
    process, observation = found["sigma_process"], tables["residuals"].query("is_index")["sd"].mean()
    sizes = (
        f"Process error (sd {process:.2f}) {{}} the indices' mean observation error (sd {observation:.2f})."
    )
    remedy = "The stock then follows the indices more than the model, and projections are wide."
    yield _at_most(
        "process_over_observation_error",
        process / observation,
        1,
        0.06,
        (sizes.format("is no larger than"), sizes.format("exceeds")),
        remedy,
    )
    check, lag, upper = "process_serial_correlation", found["lag1_left"], found["lag1_left_upper"]
    if math.isnan(lag):
        yield untested(check, HARMFUL_CORRELATION, "the indices cover too few years")
        return
    evidence = f"their lag-1 correlation is {lag:.2f}, and could be as high as {upper:.2f}".replace(
        " -0", " −0"
    )
    persist = "are" if found["lag1_left_positive"] > 0.99 else "may be"
    sentences = (
        f"Process errors do not persist much: {evidence}.",
        f"Process errors {persist} serially correlated: {evidence}.",
    )
    yield _at_most(
        check,
        upper,
        HARMFUL_CORRELATION,
        0.025,
        sentences,
        "A prior on rho carries that into the projections.",
    )


def _catchability(tables: Tables, labels: Labels) -> Line:
    """Only an index in a unit of biomass has a q that can be too high."""
    parameters, upper = tables["parameters"].set_index("parameter"), {}
    for name in tables["residuals"].query("is_index")["series"]:
        if (
            name not in (*labels.effort, *labels.other_kinds)
            and (unit := recognise(labels.units[name]))
            and recognise(labels.unit)
        ):
            upper[labels.series[name]] = convert(parameters.loc[f"q[{name}]", "q75"], unit, labels.unit)
    if not upper:
        return untested("catchability", 1, "no index is stated in a unit of biomass")
    sentences = (
        "No survey is likely to see more than the whole stock.",
        f"q is high for {listed(label for label, q in upper.items() if q > 1)}: there is more than one "
        "chance in four that the survey sees more than the whole stock.",
    )
    return _at_most(
        "catchability",
        max(upper.values()),
        1,
        0.06,
        sentences,
        "Check the index's unit, and bound q if the survey cannot overcount.",
    )


def information_lines(tables: Tables, labels: Labels) -> Iterator[Line]:
    if labels.unreviewed:
        sentence = "The advice is provisional, since some priors have not been reviewed for this stock."
        remedy = "Put in what is known of the stock, and remove the marks REVIEW from the config."
        yield Line(
            "priors_reviewed", len(labels.unreviewed), 0, "warn", "none unreviewed", sentence, remedy=remedy
        )
    yield from _status(tables)
    yield from _priors(tables)
    yield from _prediction(tables, labels)
    yield from _process(tables)
    yield _catchability(tables, labels)
