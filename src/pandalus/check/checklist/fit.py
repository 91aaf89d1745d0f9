"""Do the data contradict the model? Each check gives a p, and all share the two thresholds."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd
from scipy import special

from pandalus.check.checklist.biology import biology_lines
from pandalus.check.checklist.line import RATIO_NAMES, Line, counted, is_gross_revision, untested
from pandalus.check.checklist.remedies import Remedies
from pandalus.check.one_step import FEWEST_VALUES
from pandalus.data.labels import Labels
from pandalus.language.sentences import said
from pandalus.tables import Tables

WARNS_BELOW, FAILS_BELOW = 0.025, 0.004
MOHN_RANGE = {False: (-0.15, 0.20), True: (-0.22, 0.30)}
_P_NOISE = 1.6
"""The factor by which a p may differ between seeds."""


def _verdict(p: float) -> str:
    return "pass" if p >= WARNS_BELOW else "warn" if p >= FAILS_BELOW else "fail"


def _by_p(
    check: str, p: float, sentences: tuple[str, str], remedy: str, reach: tuple[float, float] | None = None
) -> Line:
    """`sentences` are for a pass and for an alarm. `reach` is how low and how high another seed could put p."""
    low, high = reach or (p / _P_NOISE, p * _P_NOISE)
    verdict, rule = _verdict(p), said("passes_if.p", limit=WARNS_BELOW)
    is_near = _verdict(low) != _verdict(high)
    return Line(check, p, WARNS_BELOW, verdict, rule, sentences[verdict != "pass"], is_near, remedy)


def _lowest(p_values: pd.Series) -> float:
    """Allowing for the number of series, as Bonferroni does."""
    return min(1.0, p_values.min() * len(p_values))


def _named(series: str, labels: Labels) -> str:
    return labels.series.get(series) or said("check.the_catch")


def _worst(table: pd.DataFrame, labels: Labels) -> list[str]:
    return [_named(name, labels) for name in table[table["p_value"] * len(table) < WARNS_BELOW]["series"]]


def _residuals(tables: Tables, labels: Labels, remedies: Remedies) -> Iterator[Line]:
    indices = tables["residuals"].query("is_index and n >= @FEWEST_VALUES")
    too_few = said("check.few_values", count=FEWEST_VALUES)
    if indices.empty:
        yield untested("residual_runs", WARNS_BELOW, too_few)
    else:
        sentences = said("check.runs_random"), said("check.runs_long", series=_worst(indices, labels))
        reach = _lowest(indices["p_lowest"]), _lowest(indices["p_highest"])
        yield _by_p("residual_runs", _lowest(indices["p_value"]), sentences, remedies.drift, reach)
    one_step = {"bias": remedies.drift, "trend": remedies.drift, "autocorrelation": remedies.persistence}
    for test, remedy in (one_step | dict.fromkeys(("normality", "outlier"), remedies.wild_value)).items():
        own = tables["one_step_tests"].query("test == @test")
        if own.empty:
            yield untested(f"one_step_{test}", WARNS_BELOW, too_few)
            continue
        about: dict[str, Any] = {"series": _worst(own, labels)}
        if test == "outlier" and about["series"]:
            largest = tables["one_step"].loc[tables["one_step"]["residual"].abs().idxmax()]
            about = {"worst": _named(largest["series"], labels), "year": largest["year"]}
        fault = said(f"check.{test}_fault", **about) if any(about.values()) else ""
        yield _by_p(f"one_step_{test}", _lowest(own["p_value"]), (said(f"check.{test}_sound"), fault), remedy)


def _mohn(ratio: str, rho: float, p: float, short_lived: bool, remedy: str) -> Line:
    """Outside the usual range it warns. It fails if it is gross, or more than the fits' own uncertainty allows."""
    low, high = MOHN_RANGE[short_lived]
    size = said(
        "check.mohn_above" if rho > 0 else "check.mohn_below", ratio=RATIO_NAMES[ratio], size=abs(rho)
    )
    is_large, is_near = not low <= rho <= high, min(abs(rho - low), abs(rho - high)) < 0.03
    is_near |= is_gross_revision(0.95 * rho) != is_gross_revision(1.05 * rho)
    is_near |= is_large and not is_gross_revision(rho) and FAILS_BELOW / _P_NOISE < p < FAILS_BELOW * _P_NOISE
    if is_gross_revision(rho):
        size = said("check.mohn_gross", size=size, rho=rho)
    elif is_large:
        key = "check.mohn_large" if p >= WARNS_BELOW else "check.mohn_too_large"
        size = said(key, size=size, p=float(f"{max(p, 0.001):.2g}"))
    return Line(
        f"mohn_rho_{ratio}",
        rho,
        high if rho > 0 else low,
        "pass" if not is_large else "fail" if p < FAILS_BELOW or is_gross_revision(rho) else "warn",
        said("passes_if.between", low=low, high=high),
        size,
        is_near,
        remedy,
    )


def _peels_inside(tables: Tables, remedy: str) -> Line:
    """One of SPiCT's checks."""
    paths, count = tables["retrospective"], int(tables["mohn"]["peels"].max())
    ends = paths[paths["year"] == paths["last_year"]].sort_values("year").iloc[-count - 1 : -1]
    if not count:
        return untested("peels_inside", 0, said("check.no_peels"))
    full = tables["trajectories"].set_index(["quantity", "year"])

    def outside(margin: float) -> list[int]:
        return sorted({
            year for ratio in ("b_ratio", "f_ratio") for year, value in zip(ends["year"], ends[ratio], strict=True)
            if not full.loc[(ratio, year), "q025"] / margin <= value <= full.loc[(ratio, year), "q975"] * margin
        })  # fmt: skip

    years, is_near = outside(1), bool(outside(0.95)) != bool(outside(1.05))
    rule, sentence = said("passes_if.none_outside"), counted("check.peels_outside", years=years)
    return Line("peels_inside", len(years), 0, "warn" if years else "pass", rule, sentence, is_near, remedy)


def _retrospective(tables: Tables, short_lived: bool, shift: str) -> Iterator[Line]:
    for row in tables["mohn"].itertuples():
        if row.peels and row.values_removed:
            yield _mohn(row.quantity, row.rho, row.p_value, short_lived, shift)
        else:
            key = "check.no_value_removed" if row.peels else "check.no_error"
            reason = said(key, ratio=RATIO_NAMES[row.quantity])
            yield untested(f"mohn_rho_{row.quantity}", MOHN_RANGE[short_lived][1], reason)
    hindcast = tables["hindcast"]
    if (count := len(hindcast)) < 3:
        yield untested("hindcast_coverage", WARNS_BELOW, said("check.few_predictions"))
        return

    def misses(margin: float) -> int:
        reach = (hindcast["q975"] / hindcast["q025"]) ** margin
        return int((~hindcast["observed"].between(hindcast["q025"] / reach, hindcast["q975"] * reach)).sum())

    p, lowest, highest = (
        float(special.bdtrc(misses(margin) - 1, count, 0.05)) if misses(margin) else 1.0
        for margin in (0, -0.04, 0.04)
    )
    sentence = said("check.coverage", count=count, inside=count - misses(0))
    remedy = f"The recent years are less predictable than the earlier ones. {shift}"
    line = _by_p("hindcast_coverage", p, (sentence, sentence), remedy, (lowest, highest))
    yield line._replace(value=1 - misses(0) / count, rule=said("passes_if.by_chance"))


def _prior_conflict(tables: Tables) -> Line:
    priors = tables["priors"].dropna(subset="conflict_p")
    if priors.empty:
        return untested("prior_conflict", WARNS_BELOW, said("check.flat_priors"))
    names, p = list(priors.query("conflict_p < 0.05")["shown_as"]), priors["conflict_p"].min()
    sentences = counted("check.slight_conflict", names=names), counted("check.conflict", names=names)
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


def fit_lines(
    tables: Tables,
    labels: Labels,
    short_lived: bool,
    remedies: Remedies | None = None,
    plausible_fmsy: tuple[float, float] | None = None,
) -> Iterator[Line]:
    remedies = remedies or Remedies()
    yield from _residuals(tables, labels, remedies)
    yield from _retrospective(tables, short_lived, remedies.shift)
    yield _prior_conflict(tables)
    if "retrospective" in tables and "trajectories" in tables:
        yield _peels_inside(tables, remedies.shift)
    if "parameters" in tables:
        yield from biology_lines(tables, plausible_fmsy, remedies)


def fit_lines_without_index(
    tables: Tables, remedies: Remedies, plausible_fmsy: tuple[float, float] | None
) -> Iterator[Line]:
    yield _prior_conflict(tables)
    yield from biology_lines(tables, plausible_fmsy, remedies)
