"""Settings that do nothing under the chosen rule or model. They are warned of, and never refused."""

from collections.abc import Iterator

from pandalus.assessments.named_priors import prior_keys
from pandalus.config.fit_settings import LIGHT_GATE
from pandalus.config.idle_advice import Idle, idle_advice
from pandalus.config.layers import stated_in
from pandalus.config.schema import Config
from pandalus.config.yaml_file import KeyPath
from pandalus.data.fit_data import TIMED, FitData

_GATE = "r_hat ess tail_ess divergences attempts retrospective_ess retrospective_tail_ess"


def _conditions(config: Config, data: FitData, has_peels: bool) -> list[tuple[object, str, str, str]]:
    """When some keys are idle, their block, those keys, and why."""
    is_laplace, points = config.sampling.engine == "laplace", config.reference_points
    is_metropolis = data.steps and config.sampling.engine == "kernel"
    mixes = config.predation or (points.fmsy == "instantaneous" and not data.steps)
    has_refits = has_peels or config.diagnostics.leave_one_out or config.other_priors
    suffix = config.data.lower().rpartition(".")[2]
    is_left_to_f = data.steps and data.unknown_catch and not any(data.unknown_catch.values())
    no_chains, no_refits = "under Laplace's approximation, which has no chains", "without a retrospective fit"
    return [
        (is_laplace, "sampling", "tune target_accept", no_chains),
        (is_laplace, "convergence", _GATE, no_chains),
        (is_metropolis, "sampling", "target_accept", "with model.steps, unless sampling.engine is nutpie"),
        (is_metropolis, "convergence", "divergences", "with model.steps, unless sampling.engine is nutpie"),
        (data.steps, "reference_points", "fmsy", "with model.steps, where F is a rate already"),
        (not mixes, "reference_points", "mixed_mortality", "without predation or an instantaneous Fmsy"),
        (not data.productivity_changes, "reference_points", "productivity", "while productivity is constant"),
        (suffix in ("csv", "tsv", "txt"), "table", "sheet", "for a text file"),
        (suffix in ("xlsx", "ods"), "table", "encoding", "for a workbook"),
        ((data.season_knots or data.seasons) == 1, "model", "target_f", "without catches by season"),
        (
            not config.observes_interim_catch,
            "projections",
            "interim_is_observed",
            "without an interim catch above zero, under the engine laplace",
        ),
        (
            (config.projections.interim_years or 1) < config.projections.interim_count,
            "projections",
            "interim_years",
            "beside a longer series of interim catches",
        ),
        (not config.has_mixture, "priors", "outlier_odds outlier_excess", "while no errors are a mixture"),
        ((data.season_knots or data.seasons) == 1, "model", "spline_order", "without a seasonal pattern"),
        (not data.catch_gaps, "catches", "span_gaps", "while no catch is missing"),
        (not data.unknown_catch, "catches", "unknown unknown_in", "while no catch is unknown"),
        (
            is_left_to_f,
            "catches",
            "unknown unknown_in",
            "with model.steps, where an unknown catch follows from F",
        ),
        (not config.report.authors, "report", "affiliation", "without authors"),
        (
            not any(one.precision for one in data.indices),
            "priors",
            "alpha",
            "while no index's error is estimated",
        ),
        (len(data.indices) == 1, "diagnostics", "leave_one_out", "with only one index"),
        (not data.indices, "diagnostics", "leave_one_out", "without an index"),
        (not data.indices, "retrospective", "min_index_years", "without an index"),
        (not data.indices and config.retrospective.years, "retrospective", "years", "without an index"),
        (not has_peels, "diagnostics", "mohn_peels short_lived", no_refits),
        (not has_refits, "retrospective", "draws", no_refits),
    ]


def _after_the_last_year(config: Config, data: FitData) -> Iterator[KeyPath]:
    fitted = {*data.timed_priors, *(("depletion", year) for year in data.depletion_years)}
    for state in ("depletion", *TIMED):
        for time in getattr(config.priors, state) or ():
            if (state, time) not in fitted:
                yield "priors", state, f"{time:.10g}"
    if (changes := config.model.productivity) and changes.regimes and not data.regimes:
        yield "model", "productivity", "regimes"
    for name, index in config.indices.items():
        if index.q_breaks and min(index.q_breaks) > data.last_year:
            yield "indices", name, "q_breaks"


def idle_settings(config: Config, data: FitData, has_peels: bool) -> Iterator[Idle]:
    """Those that differ from their defaults, and from what `new` writes. A report's own config spells out every key."""
    yield from ((("advice", *key), why) for key, why in idle_advice(config.advice, config.rules))
    for holds, block, keys, why in _conditions(config, data, has_peels):
        stated = stated_in(getattr(config, block)) if holds else {}
        chosen = (key for key, value in stated.items() if LIGHT_GATE.get(key) != value)
        yield from (((block, key), why) for key in chosen if key in keys.split())
    for name, index in config.indices.items():
        if index.timing and index.dates:
            yield ("indices", name, "timing"), "beside dates"
        elif index.timing and index.needs_catch and data.steps:
            yield ("indices", name, "timing"), "for effort, which is that of the whole year"
    for year in config.catches.sd_multipliers or ():
        if year not in data.catch_years:
            yield ("catches", "sd_multipliers", str(year)), "for a year that is not fitted"
    yield from ((path, "after years.last") for path in _after_the_last_year(config, data))
    if config.extends:  # a config's own was used up in finding its base
        yield ("extends",), "outside an assessment's own file"
    for name in set(config.unreviewed or ()) - prior_keys(config).keys():
        yield ("unreviewed",), f"for '{name}', which is no prior"


def idle_versions(config: Config, peel_years: list[int]) -> Iterator[Idle]:
    for name, index in config.indices.items():
        for year in sorted((index.peels or {}).keys() - set(peel_years)):
            yield ("indices", name, "peels", str(year)), "since no retrospective fit ends in this year"
