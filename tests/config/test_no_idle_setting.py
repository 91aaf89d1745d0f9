"""For each key of the schema, under each model and framework, another value changes a result or is warned of."""

import re
import typing
import warnings
from functools import reduce
from itertools import islice
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import pandas as pd
import pytest
from projects import CONFIG, merged, table_text
from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from pandalus.config.advice_settings import CatchOption
from pandalus.config.schema import Config
from pandalus.distributions.prior_spec import PriorSpec
from pandalus.errors import InputError, PandalusError, SettingWarning
from pandalus.files import digest
from pandalus.library.given import results_for
from pandalus.library.reporting import write_report
from pandalus.library.results import Results

MODELS = {
    "yearly": {},
    "continuous": {"model": {"steps": 2}},
    "laplace": {"model": {"steps": 2}, "sampling": {"engine": "laplace"}},
}
FRAMEWORKS = {
    "none": {},
    "ices": {"framework": "ices"},
    "nafo": {"framework": "nafo"},
    "dfo": {"framework": "dfo"},
    "tuna": {"framework": "tuna", "chance": 0.6},
    "us": {"framework": "us", "p_star": 0.4},
}
BASE = merged(
    CONFIG,
    {
        "sampling": {"draws": 100, "tune": 100},
        "convergence": {"on_failure": "warn", "attempts": 1},
        "retrospective": {"years": 2, "draws": 100},
        "projections": {"years": 4, "yield_years": 3},
    },
)
# The stock is then on the slope of every rule, so that each of its keys can bite.
ON_THE_SLOPE = {"reference_points": {"blim": 0.1, "btrigger": 2.5}}
WIDE, NARROW = {"median": 1, "log_sd": 1}, {"cv_range": [0.2, 0.3]}
PREDATION = {"predation": {"predator": "cod", "Omax": "dnorm(0.1, 400)", "P50": "dnorm(1, 25)"}}
EATEN = merged(PREDATION, {"predation": {"consumption": {"precision": NARROW}}})
LENGTHS = {"mean_length": {2007: 420, 2008: 400}, "lc": 260, "linf": 580, "growth_k": 0.1, "index": "survey"}
RFB = {"advice": {"basis": "rfb", "last_advice": 50, "empirical": LENGTHS | {"trigger": 1e4}}}
PAPER = {"published": {"citation": "A paper", "tables": [{"file": "paper.csv", "table": "parameters"}]}}
GAP, MORE = {"table": {"catch": "gappy"}}, {"more_data": [{"file": "more.csv", "columns": "cpue"}]}
UNKNOWN_SCALE = {
    "years": {"last": 1996},
    "priors": {"K": WIDE | {"median": 3000}, "MSY": WIDE | {"median": 100}},
}
HARD = {"convergence": {"ess": 100_000}}


def survey(**keys):
    return {"indices": {"survey": keys}}


def of_a_series(block, context):
    values = {
        "label": "Other",
        "precision": NARROW | {"cv_range": [0.4, 0.5]},
        "se": "error",
        "fixed_sd": 0.3,
    }
    values |= {"sd_multipliers": {2000: 4}, "errors": "student_t", "column": "other"}
    heavy = merged(context, nested(f"{block}.errors", "student_t"))
    return {f"{block}.{key}": (value, context) for key, value in values.items()} | {
        f"{block}.degrees_of_freedom": (2.5, heavy)
    }


def nested(key, value):
    return reduce(lambda inner, name: {name: inner}, reversed(key.split(".")), value)


# Another value for each key, with any settings that go before it and any that go with it.
CHANGES = {
    "data": "other.csv",
    "source": "Elsewhere",
    "species": "Pandalus borealis",
    "table.catch": "other",
    "table.year": "later",
    "table.missing": (["9"], survey(column="coded")),
    "table.where": {"area": "a"},
    "more_data": MORE["more_data"],
    "catches.se": "error",
    "catches.zeros": ("unknown", {"table": {"catch": "closed"}}),
    "catches.errors": "student_t",
    "catches.sd_multipliers": {2000: 4},
    "catches.span_gaps": (True, GAP),
    "catches.blanks": ({"gappy": "unknown"}, {"table": {"catch": ["catch", "gappy"]}}),
    "catches.unknown.median": (200, GAP),
    "catches.unknown.log_sd": (0.05, GAP),
    "catches.unknown.range95": ([150, 200], GAP),
    "catches.unknown_in": ({"2000": {"median": 200}}, GAP),
    "years.first": 1993,
    "years.last": 2006,
    "units.catch": "t",
    "units.biomass": "t",
    "model.production": "fox",
    "model.initial_year": 1988,
    "model.process_error_from": 1995,
    "model.catch_log_sd": 0.3,
    "model.steps": 4,
    "model.stochastic_msy": True,
    "model.target_f": "start",
    "model.start_time": 1985,
    "model.season_knots": (2, survey(timing=0.5)),
    "model.spline_order": 1,
    "model.f_sd_changes_at": 2000,
    "model.depensation_below": 0.9,
    "model.floor": (0.1, {"projections": {"catch_options": [900]}}),
    "model.p_cap": 1.5,
    "model.soft_bounds": [0.5, 0.6],
    "model.productivity.regimes": [2000],
    "model.productivity.random_walk": True,
    "model.productivity.covariate": "cod",
    "model.productivity.label": ("Cod", {"model": {"productivity": {"covariate": "cod"}}}),
    "model.productivity.factor": (2, {"model": {"productivity": {"regimes": [2000]}}}),
    "priors.MSY": "dlnorm(log(60), 8)",
    "priors.r": (0.3, {}, {"priors": {"MSY": None}}),
    "priors.Fmsy": (0.15, {}, {"priors": {"MSY": None}}),
    "priors.K": "dlnorm(log(1500), 8)",
    "priors.P0": 1.2,
    "priors.B0_over_K": (0.6, {}, {"priors": {"P0": None}}),
    **{f"priors.{key}_precision": NARROW for key in ("process", "f", "catch")},
    **{f"priors.{key}": WIDE | {"median": 3, "log_sd": 0.2} for key in ("alpha", "beta")},
    "priors.rho": 0.5,
    "priors.mean_b_ratio": {"median": 0.6, "log_sd": 0.05},
    "priors.m": 3,
    "priors.Bmsy_over_K": 0.4,
    "priors.depletion": {2005: {"median": 0.6, "log_sd": 0.1}},
    **{
        f"priors.{key}": {2005: {"median": 0.6, "log_sd": 0.05}}
        for key in ("b_ratio", "f_ratio", "fishing_mortality")
    },
    "priors.biomass": {2005: {"median": 300, "log_sd": 0.05}},
    "priors.first_f": {"median": 0.5, "log_sd": 0.05},
    "priors.further": {"r": {"median": 0.6, "log_sd": 0.05}},
    **{f"priors.outlier_{key}": (WIDE, survey(errors="mixture")) for key in ("odds", "excess")},
    "unreviewed": ["K"],
    **of_a_series("indices.survey", {}),
    "indices.survey.unit": "t",
    "indices.survey.log_q": "dunif(-1, 0)",
    "indices.survey.q": (0.4, {}, survey(log_q=None)),
    "indices.survey.same_q_as": ("cpue", {}, survey(log_q=None)),
    "indices.survey.same_precision_as": ("cpue", {}, survey(precision=None)),
    "indices.survey.timing": 0.7,
    "indices.survey.dates": "error",
    "indices.survey.se_unit": ("index", survey(se="error")),
    "indices.survey.kind": "effort",
    "indices.survey.fleet": (
        "other",
        merged(survey(kind="effort"), {"table": {"catch": ["catch", "other"]}}),
    ),
    "indices.survey.q_drift": 0.05,
    "indices.survey.q_breaks": [2000],
    "indices.survey.q_factor": (2, survey(q_breaks=[2000])),
    "predation.predator": ("other", PREDATION),
    "predation.label": ("Cod", PREDATION),
    "predation.Omax": (0.05, PREDATION),
    "predation.P50": (2, PREDATION),
    **of_a_series("predation.consumption", EATEN),
    "sampling.seed": 5,
    "sampling.chains": 5,
    "sampling.draws": 350,
    "sampling.tune": 200,
    "sampling.target_accept": 0.8,
    "sampling.engine": "laplace",
    "convergence.r_hat": 1.000001,
    "convergence.ess": 100_000,
    "convergence.tail_ess": 100_000,
    "convergence.divergences": 0.5,
    "convergence.attempts": (2, HARD),
    "convergence.retrospective_ess": 100_000,
    "convergence.retrospective_tail_ess": 100_000,
    "convergence.on_failure": ("stop", HARD),
    "retrospective.years": 1,
    "retrospective.min_index_years": 17,
    "retrospective.draws": 200,
    "diagnostics.mohn_peels": 1,
    "diagnostics.short_lived": True,
    "diagnostics.leave_one_out": True,
    "diagnostics.prior_grid": {"P0": [1.2]},
    "reference_points.blim": 0.45,
    "reference_points.btrigger": 0.9,
    "reference_points.flim": 1.3,
    "reference_points.fmsy": "instantaneous",
    "reference_points.productivity": "long_term",
    "reference_points.mixed_mortality": True,
    "status.biomass_at": "start",
    "projections.interim": 40,
    "projections.interim_years": (2, {"projections": {"interim": 40}}),
    "projections.interim_is_observed": (True, {"projections": {"interim": 90}}),
    "projections.start_month": 7,
    "projections.predator": (500, PREDATION),
    "projections.predator_series": ([500], PREDATION),
    "projections.rebuild.to": "blim",
    "projections.rebuild.by_year": 2014,
    "projections.rebuild.chance": 0.7,
    "projections.catch_options": [33],
    "projections.years": 6,
    "projections.table_years": [3],
    "projections.biomass_at": "start",
    "projections.yield_risks": [0.2],
    "projections.yield_years": 2,
    "projections.rebuilding_interval": 0.5,
    "advice.framework": ("dfo", {"advice": {"framework": "ices", "chance": None, "p_star": None}}),
    "advice.basis": ("rb", {"advice": {"empirical": {"index": "survey"}}}),
    "advice.settings": {"share": 0.5},
    "advice.catch_cap": (10, UNKNOWN_SCALE),
    "advice.change_limit.down": (0.01, {"advice": {"last_advice": 500}} | ON_THE_SLOPE),
    "advice.change_limit.up": (0.01, {"advice": {"last_advice": 0.01}} | ON_THE_SLOPE),
    "advice.last_advice": 77,
    "advice.f_target": (0.2, ON_THE_SLOPE),
    **{f"advice.{key}percentile": (0.05, ON_THE_SLOPE) for key in ("", "b_", "f_")},
    "advice.zero_below_blim": (
        False,
        {"advice": {"closes_below": 2, "risk_limits": {"risk_above_flim": 0.9}}},
    ),
    "advice.risk_limits": {"risk_above_fmsy": 0.01},
    "advice.horizon": (
        8,
        {
            "advice": {"risk_limits": {"risk_below_blim": 0.1}, "f_target": 3},
            "reference_points": {"blim": 0.1},
        },
    ),
    "advice.closes_below": (2, ON_THE_SLOPE),
    "advice.full_above": (9, ON_THE_SLOPE),
    "advice.leaf": ("lower", ON_THE_SLOPE),
    "advice.chance": 0.3,
    "advice.by_year": 2030,
    "advice.p_star": 0.2,
    "advice.sigma": 1.5,
    "advice.sigma_growth": (0.5, {"advice": {"sigma": 0.5, "assessment_year": 2005}}),
    "advice.assessment_year": (2000, {"advice": {"sigma": 0.5}}),
    "advice.empirical.index": ("cpue", RFB),
    "advice.empirical.trigger": (2e4, RFB),
    "advice.empirical.growth_k": (0.3, RFB),
    "advice.empirical.multiplier": (0.5, RFB),
    "advice.empirical.mean_length": ({2008: 300}, RFB),
    "advice.empirical.lc": (200, RFB),
    "advice.empirical.linf": (700, RFB),
    "advice.empirical.harvest_rate": (0.1, RFB),
    "published.citation": ("Another", PAPER),
    "published.advice": (50, PAPER),
    "published.tables": ([{"file": "paper.csv", "table": "parameters", "source": "Table 9"}], PAPER),
    "published.discrepancies": ([{"printed": "A slip", "action": "Mended"}], PAPER),
    **{
        f"report.{key}": "Other words"
        for key in ("title", "series", "number", "meeting", "date", "stock", "short_title")
    },
    "report.affiliation": ("An institute", {"report": {"authors": ["The developers"]}}),
    "report.species": ("Other words", {"report": {"title": "Other words"}}),
    "report.authors": ["The developers"],
    "report.language": "fr",
    "report.past_advice": {2007: 50},
    "report.past_tac": {2007: 50},
    "report.text": "text.md",
    "report.risk_threshold": 0.5,
    "report.references": ["A reference."],
}
ELSEWHERE = {
    "format": "there is only one",
    "extends": "test_config.py",
    "previous": "tests/compare",
    **dict.fromkeys(("imported", "advice.scenarios"), "tests/new_stock/test_saved_fits.py"),
    "model.extend": "tests/model, since it compiles PyMC's graph",
    "report.sag": "tests/report",
    **dict.fromkeys(("indices.survey.records", "indices.survey.peels"), "tests/records"),
    "advice.empirical.lengths": "tests/advice/test_lengths.py",
    **{
        f"table.{key}": "tests/ingest, since the file must be of that layout"
        for key in ("decimal", "sheet", "encoding", "season", "series", "value", "se")
    },
}
WORDS = re.compile(r"report\.|published\.|source|species|unreviewed|.*\.(label|unit)$|units.catch")
"""Keys that change what a document says, and no number."""
ECHOES = ("inputs", "catches", "sampling", "priors", "prior_posterior")
"""Tables that repeat a setting, whether or not it acts."""
REMEMBERED = {}


def section_in(annotation):
    """The block of keys that a field holds, if it holds one."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return None if issubclass(annotation, PriorSpec | CatchOption) else annotation
    inner = () if typing.get_origin(annotation) in (list, dict) else typing.get_args(annotation)
    return next(filter(None, map(section_in, inner)), None)


def keys_of(section, prefix=""):
    for name, field in section.model_fields.items():
        if name == "indices":
            yield from keys_of(typing.get_args(field.annotation)[1], "indices.survey.")
        elif prefix + name not in ELSEWHERE and (inner := section_in(field.annotation)):
            yield from keys_of(inner, f"{prefix}{name}.")
        else:
            yield prefix + name


def test_every_key_of_the_schema_is_tried():
    assert set(keys_of(Config)) == {*CHANGES, *ELSEWHERE}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """With the files that the changes name. A job that has been run with the same settings is not run again."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data/raw").mkdir(parents=True)
    (tmp_path / CONFIG["data"]).write_text(table_text())
    table = pd.read_csv(CONFIG["data"])
    wave = 1 + 0.3 * np.sin(np.arange(len(table)))
    table = table.assign(
        other=table["catch"] * wave, later=table["year"] + 1, error=0.2 * wave, cod=100 * wave, consumption=8 * wave,
        gappy=table["catch"].where(table["year"] != 2000), coded=table["survey"].where(table["year"] != 2000, 9),
        closed=table["catch"].where(table["year"] != 2000, 0), area=np.where(table["year"] > 1992, "a", "b"),
    )  # fmt: skip
    table.round(4).to_csv(CONFIG["data"], index=False)
    for file in ("other.csv", "more.csv"):
        table.assign(cpue=table["cpue"] * wave).round(4).to_csv(file, index=False)
    (tmp_path / "paper.csv").write_text("parameter,median\nMSY,90\n")
    (tmp_path / "text.md").write_text("## Introduction\n\nOur own words.\n")
    run = Results.run

    def key_of(results, job):
        known = vars(results).setdefault("keys", {})
        if job.id not in known:
            before = [key_of(results, results.maker(file)) for file in job.inputs]
            known[job.id] = digest([job.function, to_jsonable_python(job.settings), before])
        return known[job.id]

    def run_once(results, job, *more):
        if more:
            return run(results, job, *more)
        if (key := key_of(results, job)) not in REMEMBERED:
            REMEMBERED[key] = run(results, job)
        return REMEMBERED[key]

    monkeypatch.setattr(Results, "run", run_once)


def read(settings):
    with warnings.catch_warnings(record=True, action="always") as caught:
        results = results_for(
            settings["data"], "stock", {key: settings[key] for key in settings.keys() - {"data"}}
        )
    return results, [str(one.message) for one in caught if one.category is SettingWarning]


def words(results):
    """Without the digests and the attachments, which any setting changes."""
    for file in map(Path, ("report.html", "report_advice.docx")):
        if (key := (file, results.assessment.config.model_dump_json())) not in REMEMBERED:
            write_report(results, file)
            page = file.read_bytes() if file.suffix == ".html" else ZipFile(file).read("word/document.xml")
            REMEMBERED[key] = re.sub(rb'\b[0-9a-f]{8,}\b|"data:[^"]+|(?s:<script.*?</script>)', b"", page)
        yield REMEMBERED[key]


def numbers(results, key, is_named):
    try:
        gate = results.own("fit/gate.json")
    except PandalusError as error:
        yield type(error)
        return
    names = ["parameters", "status", "projections", "scenarios", "kobe_matrix"]
    if key.startswith("advice."):  # the rows of the rules that are not followed do not count
        yield results.table("advice").query("chosen")
    else:
        yield str(gate) if key.startswith("convergence.") and not is_named else gate["passed"]
        yield str(sorted(results.exhibits("tables")))
        names += [name for name in results.exhibits("tables") if name not in (*names, *ECHOES)]
    yield from (results.table(name) for name in names if name in results.exhibits("tables"))


def differs(one, other):
    """By more than another start moves the search for a mode."""
    if not isinstance(one, pd.DataFrame) or not isinstance(other, pd.DataFrame):
        return type(one) is not type(other) or one != other
    try:
        figures = (table.filter(regex="^(?!.*(mcse|ess_|r_hat|mode))") for table in (one, other))
        pd.testing.assert_frame_equal(*figures, rtol=0.002, atol=1e-4)
    except AssertionError:
        return True
    return False


def outcome(key, model, framework):
    value, context, *beside = change if isinstance(change := CHANGES[key], tuple) else (change, {})
    before = reduce(merged, (BASE, MODELS[model], {"advice": FRAMEWORKS[framework]}, context))
    try:
        (then, _), (now, warned) = read(before), read(reduce(merged, (before, nested(key, value), *beside)))
    except InputError as error:
        assert "model.steps" in str(error)  # any other refusal is a mistake in CHANGES
        return "refused"
    if then.assessment.config == now.assessment.config:
        return "refused"  # it is the value that this model or framework has already
    is_named = any(f"{key}.".startswith(re.search(r"key (\S+):", one)[1] + ".") for one in warned)
    outputs = (words(one) if WORDS.match(key) else numbers(one, key, is_named) for one in (then, now))
    # For time, a key that is warned of is held only against the main tables.
    acts = any(islice(map(differs, *outputs), 6 if is_named else None))
    return {(True, False): "acts", (False, True): "warned", (True, True): "falsely warned"}.get(
        (acts, is_named), "ignored"
    )


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
def test_a_setting_acts_or_is_warned_of(model, folder):
    found = {
        (key, framework): outcome(key, model, framework)
        for key in CHANGES
        for framework in FRAMEWORKS
        if not WORDS.match(key) and (model, key) != ("laplace", "convergence.on_failure")  # it meets its gate
    }
    wrong = {case: one for case, one in found.items() if one in ("ignored", "falsely warned")}
    assert not wrong, "\n".join(f"{key} is {one} under {body}" for (key, body), one in wrong.items())


@pytest.mark.slow
def test_a_setting_of_words_reaches_a_document(folder):
    """Documents are slow to write, so one model and one framework stand for all."""
    found = {key: outcome(key, "yearly", "ices") for key in CHANGES if WORDS.match(key)}
    assert {key: one for key, one in found.items() if one != "acts"} == {}
