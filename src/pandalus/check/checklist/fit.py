"""Do the data contradict the model? Each check gives a p, and all share the two thresholds."""

import math
from collections.abc import Iterator

import pandas as pd
from scipy import special

from pandalus.check.checklist.line import RATIO_NAMES, Line, listed, untested
from pandalus.check.one_step import FEWEST_VALUES
from pandalus.ingest.labels import Labels
from pandalus.tables import Tables

WARNS_BELOW, FAILS_BELOW = 0.025, 0.004
MOHN_RANGE = {False: (-0.15, 0.20), True: (-0.22, 0.30)}
_P_NOISE = 1.6
"""The factor by which a p may differ between seeds."""
_DRIFT = (
    "Catchability may have changed, or the indices cover different parts of the stock. "
    "Fit them one at a time, or let an index's catchability change, with q_drift or q_breaks."
)
_SHIFT = "Productivity may have changed, or catches gone unreported. Try model.productivity, a prior on rho, or catches.se."
_WILD = (
    "One value may be a slip or a year effect. Check it. If it stands, set errors "
    "to student_t, or widen its error with sd_multipliers."
)
_ONE_STEP = {
    "bias": ("are off centre", "centre on zero", _DRIFT),
    "trend": ("drift over the years", "show no drift", _DRIFT),
    "autocorrelation": (
        "are correlated from year to year",
        "are no more correlated from year to year than chance allows",
        f"{_SHIFT} With several indices, see whether they conflict.",
    ),
    "normality": ("are not normal", "look normal", _WILD),
    "outlier": ("include one too large for chance", "include none too large for chance", _WILD),
}


def _verdict(p: float) -> str:
    return "pass" if p >= WARNS_BELOW else "warn" if p >= FAILS_BELOW else "fail"


def _by_p(
    check: str, p: float, sentences: tuple[str, str], remedy: str, reach: tuple[float, float] | None = None
) -> Line:
    """`sentences` are for a pass and for an alarm. `reach` is how low and how high another seed could put p."""
    low, high = reach or (p / _P_NOISE, p * _P_NOISE)
    verdict = _verdict(p)
    sentence = sentences[verdict != "pass"]
    return Line(
        check,
        p,
        WARNS_BELOW,
        verdict,
        f"p at least {WARNS_BELOW:g}",
        sentence,
        _verdict(low) != _verdict(high),
        remedy,
    )


def _lowest(p_values: pd.Series) -> float:
    """Allowing for the number of series, as Bonferroni does."""
    return min(1.0, p_values.min() * len(p_values))


def _worst(table: pd.DataFrame, labels: Labels) -> str:
    return listed(
        labels.series[name] for name in table[table["p_value"] * len(table) < WARNS_BELOW]["series"]
    )


def _residuals(tables: Tables, labels: Labels) -> Iterator[Line]:
    indices = tables["residuals"].query("is_index and n >= @FEWEST_VALUES")
    too_few = f"no index has {FEWEST_VALUES} values"
    if indices.empty:
        yield untested("residual_runs", WARNS_BELOW, too_few)
    else:
        sentences = (
            "No index has residuals that keep one sign for longer than chance allows.",
            f"The residuals of {_worst(indices, labels)} keep one sign for too long to be chance.",
        )
        yield _by_p(
            "residual_runs",
            _lowest(indices["p_value"]),
            sentences,
            _DRIFT,
            (_lowest(indices["p_lowest"]), _lowest(indices["p_highest"])),
        )
    for test, (fault, sound, remedy) in _ONE_STEP.items():
        own = tables["one_step_tests"].query("test == @test")
        if own.empty:
            yield untested(f"one_step_{test}", WARNS_BELOW, too_few)
            continue
        sentences = (
            f"The one-step-ahead residuals {sound}.",
            f"The one-step-ahead residuals of {_worst(own, labels)} {fault}.",
        )
        line = _by_p(f"one_step_{test}", _lowest(own["p_value"]), sentences, remedy)
        if test == "outlier" and line.verdict != "pass":
            worst = tables["one_step"].loc[tables["one_step"]["residual"].abs().idxmax()]
            line = line._replace(
                sentence=f"{line.sentence} It is that of {labels.series[worst['series']]} in {worst['year']}."
            )
        yield line


def _mohn(ratio: str, rho: float, p: float, short_lived: bool) -> Line:
    """Outside the usual range it warns. It fails if it is also more than the fits' own uncertainty allows."""
    low, high = MOHN_RANGE[short_lived]
    size = (
        f"Fits with fewer years put their last {RATIO_NAMES[ratio]} {abs(rho):.1%} "
        f"{'above' if rho > 0 else 'below'} the full fit's, on average"
    )
    is_large, is_near = not low <= rho <= high, min(abs(rho - low), abs(rho - high)) < 0.03
    if is_large:
        allowed = "though within" if p >= WARNS_BELOW else "and more than"
        size += f". This Mohn's rho is outside the usual range, {allowed} what their uncertainty allows (p = {max(p, 0.001):.2g})"
    return Line(
        f"mohn_rho_{ratio}",
        rho,
        high if rho > 0 else low,
        "pass" if not is_large else "fail" if p < FAILS_BELOW else "warn",
        f"from {low:g} to {high:g}",
        f"{size}.",
        is_near or (is_large and FAILS_BELOW / _P_NOISE < p < FAILS_BELOW * _P_NOISE),
        _SHIFT,
    )


def _peels_inside(tables: Tables) -> Line:
    """One of SPiCT's checks."""
    paths, count = tables["retrospective"], int(tables["mohn"]["peels"].max())
    ends = paths[paths["year"] == paths["last_year"]].sort_values("year").iloc[-count - 1 : -1]
    if not count:
        return untested("peels_inside", 0, "there is no retrospective fit")
    full = tables["trajectories"].set_index(["quantity", "year"])

    def outside(margin: float) -> list[int]:
        return sorted({
            year for ratio in ("b_ratio", "f_ratio") for year, value in zip(ends["year"], ends[ratio], strict=True)
            if not full.loc[(ratio, year), "q025"] / margin <= value <= full.loc[(ratio, year), "q975"] * margin
        })  # fmt: skip

    sentence = (
        f"The retrospective fit to {listed(map(str, outside(1)))} ends outside the full fit's 95% interval."
        if outside(1)
        else "Each recent retrospective fit ends within the full fit's 95% interval."
    )
    is_near = bool(outside(0.95)) != bool(outside(1.05))
    return Line(
        "peels_inside",
        len(outside(1)),
        0,
        "warn" if outside(1) else "pass",
        "none outside",
        sentence,
        is_near,
        _SHIFT,
    )


def _curve(tables: Tables) -> Line:
    """Another of SPiCT's."""
    ratio = tables["parameters"].set_index("parameter")["median"].get("Bmsy_over_K", 0.5)
    is_usual = 0.1 <= ratio <= 0.9
    sentence = f"The production curve peaks at {ratio:.2f} K, which is {'' if is_usual else 'not '}realistic."
    remedy = "Give the shape a narrower prior, or fix it."
    return Line(
        "curve_shape",
        ratio,
        0.1 if ratio < 0.5 else 0.9,
        "pass" if is_usual else "warn",
        "from 0.1 to 0.9",
        sentence,
        remedy=remedy,
    )


def _retrospective(tables: Tables, short_lived: bool) -> Iterator[Line]:
    for row in tables["mohn"].itertuples():
        if row.peels and row.values_removed:
            yield _mohn(row.quantity, row.rho, row.p_value, short_lived)
        else:
            reason = "no retrospective fit " + (
                "leaves out an index value" if row.peels else f"gives an error in {RATIO_NAMES[row.quantity]}"
            )
            yield untested(f"mohn_rho_{row.quantity}", MOHN_RANGE[short_lived][1], reason)
    hindcast = tables["hindcast"]
    if (count := len(hindcast)) < 3:
        yield untested(
            "hindcast_coverage", WARNS_BELOW, "fewer than 3 index values follow a retrospective fit"
        )
        return

    def misses(margin: float) -> int:
        reach = (hindcast["q975"] / hindcast["q025"]) ** margin
        return int((~hindcast["observed"].between(hindcast["q025"] / reach, hindcast["q975"] * reach)).sum())

    p, lowest, highest = (
        float(special.bdtrc(misses(margin) - 1, count, 0.05)) if misses(margin) else 1.0
        for margin in (0, -0.04, 0.04)
    )
    sentence = (
        f"{count - misses(0)} of {count} index values fell inside the 95% interval predicted a year before."
    )
    remedy = f"The recent years are less predictable than the earlier ones. {_SHIFT}"
    line = _by_p("hindcast_coverage", p, (sentence, sentence), remedy, (lowest, highest))
    yield line._replace(value=1 - misses(0) / count)


def _prior_conflict(tables: Tables) -> Line:
    priors = tables["priors"].dropna(subset="conflict_p")
    if priors.empty:
        return untested("prior_conflict", WARNS_BELOW, "every prior is flat or fixed")
    names, p = listed(priors.query("conflict_p < 0.05")["shown_as"]), priors["conflict_p"].min()
    outside = f"The posterior of {names} lies outside the 95% range that its prior favours"
    sentences = (
        f"{outside}, though not by much." if names else "Each posterior lies where its prior allows.",
        f"{outside}.",
    )
    remedy = (
        "Either the prior is wrong for this stock, or the model strains to fit. "
        "Check its unit and source, and refit with a wider one."
    )
    line = _by_p("prior_conflict", p, sentences, remedy)
    # It never fails: a prior that the data overrule does little harm.
    return line._replace(
        verdict="warn" if line.verdict == "fail" else line.verdict,
        borderline=line.borderline and p > math.sqrt(WARNS_BELOW * FAILS_BELOW),
    )


def fit_lines(tables: Tables, labels: Labels, short_lived: bool) -> Iterator[Line]:
    yield from _residuals(tables, labels)
    yield from _retrospective(tables, short_lived)
    yield _prior_conflict(tables)
    if "retrospective" in tables and "trajectories" in tables:
        yield _peels_inside(tables)
    if "parameters" in tables:
        yield _curve(tables)
