"""The acceptance checklist. docs/diagnostics.md gives the source of each threshold."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import pandas as pd

from pandalus.check.gate_record import GateRecord
from pandalus.config.units import convert, recognise
from pandalus.ingest.labels import Labels
from pandalus.tables import Tables

MOHN_RANGE = {False: (-0.15, 0.20), True: (-0.22, 0.30)}
# At this lag-1 correlation the errors of a long projection add up to twice the variance.
HARMFUL_CORRELATION = 0.33
RATIO_NAMES = {"b_ratio": "B/Bmsy", "f_ratio": "F/Fmsy", "advice": "the advised catch"}


class Line(NamedTuple):
    check: str
    value: float
    threshold: float
    verdict: str
    rule: str
    sentence: str


def _at_most(check: str, value: float, warn: float, fail: float, sentences: tuple[str, str]) -> Line:
    """`sentences` are for a pass, and for anything else."""
    verdict = "pass" if value <= warn else "warn" if value <= fail else "fail"
    return Line(check, value, warn, verdict, f"at most {warn:g}", sentences[verdict != "pass"])


def _untested(check: str, threshold: float, reason: str) -> Line:
    return Line(check, math.nan, threshold, "warn", "", f"Not tested: {reason}.")


def _listed(names: Iterable[str]) -> str:
    *first, last = list(names) or [""]
    if len(first) > 4:
        first, last = first[:4], f"{len(first) - 3} more"
    return f"{', '.join(first)} and {last}" if first else last


def _convergence(gate: GateRecord, refits: pd.DataFrame) -> Iterator[Line]:
    limit = gate["limits"]["r_hat"]
    sentence = (
        gate["misses"]
        or f"The chains agree, with an effective sample size of {gate['ess_bulk']:,.0f} or more."
    )
    yield Line(
        "convergence",
        gate["r_hat"],
        limit,
        "pass" if gate["passed"] else "fail",
        f"under {limit:g}",
        sentence,
    )
    if len(refits):
        missed = [
            str(year)
            for year, passed in zip(refits["last_year"], refits["passed"], strict=True)
            if not passed
        ]
        sentences = (
            "Every retrospective fit met the gate.",
            f"The gate was missed by the fit to {_listed(missed)}.",
        )
        yield _at_most("retrospective_convergence", len(missed), 0, 0, sentences)


def _residuals(tables: Tables, labels: Labels) -> Iterator[Line]:
    indices = tables["residuals"].query("is_index")
    p_value = indices["p_value"].min()
    patterned = _listed(labels.series[name] for name in indices.query("p_value < 0.05")["series"])
    # A failure allows for the number of indices tested, as Bonferroni does.
    verdict = "pass" if p_value >= 0.05 else "warn" if p_value * len(indices) >= 0.01 else "fail"
    sentence = f"The residuals of {patterned} keep one sign for too long to be chance."
    if verdict == "pass":
        sentence = "No index has residuals that keep one sign for longer than chance allows."
    yield Line("residual_runs", p_value, 0.05, verdict, "at least 0.05", sentence)
    pareto_k = tables["loo"]["pareto_k"]
    heavy = f"{(pareto_k > 0.7).sum()} of {len(pareto_k)}"
    sentences = (
        "No single observation sways the fit much.",
        f"For {heavy} observations the fit leans so much on that one value that PSIS-LOO is unreliable.",
    )
    yield _at_most("pareto_k", pareto_k.max(), 0.7, math.inf, sentences)


def _retrospective(tables: Tables, labels: Labels, short_lived: bool) -> Iterator[Line]:
    low, high = MOHN_RANGE[short_lived]
    for ratio, rho, peels in tables["mohn"][["quantity", "rho", "peels"]].itertuples(index=False):
        check, name = f"mohn_rho_{ratio}", RATIO_NAMES[ratio]
        if not peels:
            yield _untested(check, high, f"no retrospective fit gives an error in {name}")
            continue
        side = "above" if rho > 0 else "below"
        sentence = (
            f"Fits with fewer years put their last {name} {abs(rho):.1%} {side} the full fit's, on average."
        )
        verdict = "pass" if low <= rho <= high else "fail"
        yield Line(check, rho, high if rho > 0 else low, verdict, f"from {low:g} to {high:g}", sentence)
    skill = tables["hindcast_skill"].dropna(subset="mase")
    if skill.empty:
        yield _untested("hindcast_mase", 1, "no retrospective fit is followed by a new index value")
        return
    poor = [labels.series[name] for name in skill.query("mase >= 1")["series"]]
    verdict = "pass" if not poor else "warn" if len(poor) < len(skill) else "fail"
    sentence = (
        f"For {_listed(poor)}, last year's value predicts the next as well as the model does, or better."
    )
    if not poor:
        sentence = "The model predicts each index a year ahead better than its last value does."
    yield Line("hindcast_mase", skill["mase"].max(), 1, verdict, "under 1", sentence)
    inside, count = round((skill["coverage_95"] * skill["n"]).sum()), int(skill["n"].sum())
    verdict = "pass" if inside / count >= 0.8 else "warn" if inside / count >= 0.6 else "fail"
    sentence = f"{inside} of {count} index values fell inside the 95% interval predicted a year before."
    yield Line("hindcast_coverage", inside / count, 0.8, verdict, "at least 0.8", sentence)


def _status(tables: Tables) -> Iterator[Line]:
    paths = tables["trajectories"]
    fished = paths[(paths["quantity"] == "f_ratio") & (paths["median"] > 0)]
    for ratio, path in (("b_ratio", paths[paths["quantity"] == "b_ratio"]), ("f_ratio", fished)):
        last = path.iloc[-1]
        span = last["q95"] / last["q05"]
        sentence = f"The 90% interval of {RATIO_NAMES[ratio]} in {last['year']} spans a factor of {span:.1f}."
        yield _at_most(f"interval_width_{ratio}", span, 10, 100, (sentence, sentence))
    reach = (fished["q975"] / fished["median"]).median()
    sentences = (
        "F/Fmsy has no long upper tail.",
        f"F/Fmsy has a long upper tail: in a typical year its 97.5% point is {reach:.1f} times its median.",
    )
    yield _at_most("f_ratio_tail", reach, 3, math.inf, sentences)


def _priors(tables: Tables) -> Iterator[Line]:
    scaling = tables["power_scaling"]
    swaying = scaling[scaling["sensitivity"] > 0.05]
    moved = _listed(RATIO_NAMES[quantity] for quantity in swaying["quantity"].unique())
    sentences = (
        "Neither status nor advice moves much when a prior is made weaker or stronger.",
        f"The weight given to the prior on {_listed(swaying['parameter'].unique())} moves {moved}.",
    )
    yield _at_most("prior_dependence", max(scaling["sensitivity"], default=0), 0.05, math.inf, sentences)
    priors = tables["priors"].dropna(subset="at_bound")
    sentences = (
        "No posterior presses on a bound of its prior.",
        f"The posterior of {_listed(priors.query('at_bound > 0.025')['parameter'])} presses on a bound of its prior.",
    )
    yield _at_most("posterior_at_bound", max(priors["at_bound"], default=0), 0.025, 0.1, sentences)


def _serial_correlation(found: pd.Series) -> Line:
    """A short series can rarely prove a correlation, so a pass needs a harmful one to be ruled out."""
    check, lag, upper = "process_serial_correlation", found["lag1_left"], found["lag1_left_upper"]
    if math.isnan(lag):
        return _untested(check, HARMFUL_CORRELATION, "the indices cover too few years")
    evidence = f"their lag-1 correlation is {lag:.2f}, and could be as high as {upper:.2f}".replace(
        " -0", " −0"
    )
    sentences = (
        f"Process errors do not persist much: {evidence}.",
        f"Process errors may be serially correlated: {evidence}.",
    )
    fail = HARMFUL_CORRELATION if found["lag1_left_positive"] > 0.99 else math.inf
    return _at_most(check, upper, HARMFUL_CORRELATION, fail, sentences)


def _process(tables: Tables) -> Iterator[Line]:
    found = tables["model_check"].set_index("quantity")["value"]
    process, observation = found["sigma_process"], tables["residuals"].query("is_index")["sd"].mean()
    sizes = (
        f"Process error (sd {process:.2f}) {{}} the indices' mean observation error (sd {observation:.2f})."
    )
    sentences = (sizes.format("is no larger than"), sizes.format("exceeds"))
    yield _at_most("process_over_observation_error", process / observation, 1, 2, sentences)
    yield _serial_correlation(found)
    sentence = f"Some year's removals exceed the stock in {100 * found['floor_share']:.2g}% of the draws."
    yield _at_most("biomass_floor", found["floor_share"], 0.01, 0.1, (sentence, sentence))


def _catchability(tables: Tables, labels: Labels) -> Iterator[Line]:
    """Only an index in a unit of biomass has a q that can be too high."""
    parameters, upper = tables["parameters"].set_index("parameter"), {}
    for name in tables["residuals"].query("is_index")["series"]:
        if (unit := recognise(labels.units[name])) and recognise(labels.unit):
            upper[labels.series[name]] = convert(parameters.loc[f"q[{name}]", "q75"], unit, labels.unit)
    high = _listed(label for label, q in upper.items() if q > 1)
    sentences = (
        "No survey is likely to see more than the whole stock."
        if upper
        else "No index is stated in a unit of biomass, so any q is plausible.",
        f"q is high for {high}: there is more than one chance in four that the survey sees more than the whole stock.",
    )
    line = _at_most("catchability", max(upper.values(), default=0), 1, 2, sentences)
    yield line if upper else line._replace(value=math.nan)


def checklist_table(tables: Tables, gate: GateRecord, labels: Labels, short_lived: bool) -> pd.DataFrame:
    return pd.DataFrame(
        [
            *_convergence(gate, tables["retrospective_fits"]),
            *_residuals(tables, labels),
            *_retrospective(tables, labels, short_lived),
            *_status(tables),
            *_priors(tables),
            *_process(tables),
            *_catchability(tables, labels),
        ]
    )
