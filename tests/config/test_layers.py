"""Settings are laid over each other in one order, wherever they are given."""

import multiprocessing
import pickle
import warnings

import pandas as pd
import pytest
import yaml
from projects import CONFIG, merged, pdf_text

import pandalus as library
from pandalus.assessments.project import Project
from pandalus.bundled import BUNDLE
from pandalus.check.verdict import GateMissed
from pandalus.config.advice_settings import CatchOption
from pandalus.errors import InputError, PandalusError, SettingWarning
from pandalus.library.given import results_for

FRAMEWORKS = [
    {"framework": "ices"},
    {"framework": "nafo"},
    {"framework": "dfo"},
    {"framework": "tuna", "chance": 0.6},
    {"framework": "us", "p_star": 0.4},
]
RB = {"basis": "rb", "last_advice": 30, "empirical": {"index": "survey"}}
AS_INIT_WROTE_IT = """reference_points:
  blim: 0.3                   # times Bmsy
  btrigger: 0.5
  flim: 1.7
advice:
  f_target: 1
  percentile: 0.35
  horizon: 3
"""


def assessed(**changes):
    settings = merged(CONFIG, changes)
    return library.assess(settings.pop("data"), **settings)


def advised(fit):
    return fit.table("advice").query("chosen")["catch"].item()


def rule_in_loop(small, rule, **settings):
    small.configure(**settings)
    small.write(
        "config/evaluations/e.yaml", yaml.safe_dump({"operating_models": ["small"], "rules": {"r": rule}})
    )
    return next(iter(Project().evaluation("e").blocks.values())).loop.rule


@pytest.mark.parametrize("advice", FRAMEWORKS)
@pytest.mark.parametrize("names_the_framework", ["project", "assessment"])
def test_a_framework_lies_under_the_projects_own_settings(small, advice, names_the_framework):
    own = {
        "advice": {"percentile": 0.15, "f_target": 0.8, "horizon": 5},
        "reference_points": {"blim": 0.45},
        "projections": {"interim": 70},
    }
    small.configure("whole", merged(CONFIG, merged(own, {"advice": advice})))
    expected = Project().assessment("whole").config
    in_project = merged(own, {"advice": advice}) if names_the_framework == "project" else own
    small.write("config/config.yaml", yaml.safe_dump(in_project))
    small.configure(advice=advice if names_the_framework == "assessment" else {})
    assert Project().assessment("small").config == expected
    assert (expected.advice.percentile, expected.reference_points.blim.fixed) == (0.15, 0.45)


@pytest.mark.parametrize("in_project", ["", "  framework: nafo\n"])
def test_the_lines_that_init_once_wrote_give_way_to_a_framework_with_a_warning(small, in_project):
    small.write("config/config.yaml", AS_INIT_WROTE_IT + in_project)
    assert Project().assessment("small").setting_warnings == [] or in_project
    small.configure(advice={} if in_project else {"framework": "nafo"})
    own = Project().assessment("small")
    assert (own.config.advice.f_target, own.config.reference_points.btrigger.fixed) == (0.85, 0.75)
    assert [warning.split(": ")[0].split()[-1] for warning in own.setting_warnings] == [
        "reference_points.btrigger",
        "reference_points.flim",
        "advice.f_target",
        "advice.percentile",
    ]


@pytest.mark.parametrize("removed", ["advice: {percentile: null}", "advice: null"])
@pytest.mark.parametrize("name", ["child", "grandchild"])
def test_a_null_in_a_config_that_extends_removes_the_projects_key(small, removed, name):
    small.write("config/config.yaml", "advice: {percentile: 0.1}")
    small.write("config/assessments/child.yaml", f"extends: small\n{removed}")
    small.write("config/assessments/grandchild.yaml", "extends: child\nadvice: {f_target: 0.8}")
    assert Project().assessment(name).config.advice.percentile == 0.35


def test_a_project_may_choose_the_built_in_value_under_its_own_framework(small):
    small.write("config/config.yaml", "advice: {framework: nafo, percentile: 0.35}")
    assert Project().assessment("small").config.advice.percentile == 0.35


@pytest.mark.parametrize("below", ["advice: {framework: ices}", "projections: {interim: {f_msy: 1}}"])
def test_an_interim_catch_replaces_the_one_below_it_whole(small, below):
    small.write("config/config.yaml", below)
    small.configure(projections={"interim": {"series": [70, 80]}})
    own = Project().assessment("small")
    assert (own.config.projections.interim, own.advice_year) == (CatchOption(series=[70, 80]), 2011)


def test_check_shows_each_setting_with_its_origin(small, pandalus):
    small.write("config/config.yaml", "sampling:\n  seed: 7\n")
    small.write(
        "config/assessments/top.yaml", "extends: small\nadvice:\n  framework: dfo\n  percentile: 0.2\n"
    )
    rows = {
        line.split()[0]: " ".join(line.split()[1:])
        for line in pandalus("check", "top", "--settings").splitlines()
    }
    assert rows["sampling.seed"] == "7 config/config.yaml, line 2"
    assert rows["advice.percentile"] == "0.2 config/assessments/top.yaml, line 4"
    assert rows["reference_points.btrigger"] == "0.8 the framework dfo"
    assert rows["advice.zero_below_blim"] == "true built-in default"
    assert rows["sampling.draws"].startswith("300 config/assessments/small.yaml, line ")


def test_an_idle_setting_is_named_by_check_the_build_and_the_library(small, pandalus):
    small.configure(advice={"framework": "us", "p_star": 0.4, "closes_below": 0.99})
    named = "key advice.closes_below: this does nothing to the advice under the rule p_star"
    assert named in pandalus("check", "small")
    assert named in pandalus("check", "small", "--settings")
    assert named in small.snakemake("results/small/priors.json")
    with pytest.warns(SettingWarning, match=named) as caught:
        library.load("small")
    assert caught[0].filename == __file__
    with pytest.warns(SettingWarning, match="key advice.p_star"):
        assessed(advice={"p_star": 0.4})


def test_a_key_that_a_projected_rule_reads_is_not_idle(small):
    small.configure(advice={"p_star": 0.4}, projections={"catch_options": [{"rule": "p_star"}]})
    assert Project().assessment("small").setting_warnings == []


@pytest.mark.parametrize(
    "stated", [{}, {"advice": {"percentile": 0.2}}, {"reference_points": {"btrigger": 1.1}}]
)
@pytest.mark.parametrize("advice", [*FRAMEWORKS[1:], {"framework": "dfo", "basis": "lower"}, RB])
def test_a_users_rule_gets_a_frameworks_advice_as_the_config_would(small, advice, stated):
    settings = merged(stated, {"projections": {"interim": 150}})
    with warnings.catch_warnings(action="ignore", category=SettingWarning):
        direct = assessed(**merged(settings, {"advice": advice}))
    through = assessed(**merged(settings, {"advice": {"basis": lambda known: known.advice(**advice)}}))
    assert advised(through) == pytest.approx(advised(direct))


@pytest.mark.parametrize(
    ("advice", "rule", "expected"),
    [
        ({"basis": "rb"}, {}, {"basis": "rb", "every": 2}),
        ({"basis": "rb"}, {"every": 1}, {"every": 1}),
        ({"basis": "rb"}, {"basis": "msy_rule"}, {"every": 1}),
        (FRAMEWORKS[4], {"basis": "standard"}, {"basis": "p_star", "p_star": 0.4}),
        (FRAMEWORKS[4], {"framework": "us"}, {"basis": "p_star", "p_star": 0.4}),
        (FRAMEWORKS[1], {"framework": "dfo"}, {"f_target": 1, "closes_below": 0.4, "full_above": 0.8}),
        (
            {"basis": "constant_catch", "percentile": 0.2},
            FRAMEWORKS[0],
            {"basis": "msy_rule", "percentile": 0.2},
        ),
        (FRAMEWORKS[3] | {"by_year": 2015}, {}, {"by_year": None, "horizon": 7}),
        ({}, FRAMEWORKS[3] | {"by_year": 2012}, {"by_year": None, "horizon": 4}),
    ],
)
def test_a_closed_loop_runs_the_rule_that_gave_the_advice(small, advice, rule, expected):
    found = rule_in_loop(small, rule, advice=advice)
    assert {key: getattr(found, key) for key in expected} == expected


def test_a_rule_that_cannot_apply_is_refused_in_its_place_and_an_idle_key_is_named(small, pandalus):
    with pytest.raises(InputError, match=r"e.yaml, line \d+, key rules.r.p_star: each council"):
        rule_in_loop(small, {"basis": "p_star"})
    rule_in_loop(small, {"basis": "msy_rule", "leaf": "upper"})
    assert "key rules.r.leaf: this does nothing" in pandalus("check", "e")
    rule_in_loop(small, {}, advice={"basis": "rb"})
    assert "rb the config of small" in " ".join(pandalus("check", "e", "--settings").split())


@pytest.mark.parametrize("year", [2008, 2109, 2303])
def test_a_year_that_is_past_or_too_far_off_is_refused(small, year):
    refusal = "by_year: the advice is for 2009, and this year must be from then to 2108"
    with pytest.raises(InputError, match=refusal):
        assessed(advice=FRAMEWORKS[3] | {"by_year": year})
    with pytest.raises(InputError, match=refusal):
        assessed(projections={"rebuild": {"by_year": year}})
    with pytest.raises(InputError, match=refusal):
        rule_in_loop(small, FRAMEWORKS[3] | {"by_year": year})
    with pytest.raises(PandalusError, match=refusal):
        advised(assessed(advice={"basis": lambda known: known.advice(**FRAMEWORKS[3], by_year=year)}))


@pytest.mark.parametrize(
    "keys", [{"framework": "dfo", "basis": "constant_catch"}, FRAMEWORKS[3] | {"by_year": 2011}]
)
def test_a_rules_keys_and_a_users_function_give_the_configs_advice_in_closed_loop(small, keys):
    rules = {"keys": keys, "function": lambda known: known.advice(**keys)}
    done = library.evaluate(operating_models=["small"], rules=rules, years=2, replicates=2, refit_draws=100)
    by_keys, by_function = (
        done.replicates.loc[done.replicates["rule"] == rule, "advice"].tolist() for rule in rules
    )
    assert by_keys == pytest.approx(by_function)
    assert by_keys[0] == pytest.approx(advised(assessed(advice=keys)))


def warned_of(small, **settings):
    """The keys that the warnings name."""
    small.configure(whole=merged(CONFIG, settings))
    return [one.split("key ")[1].split(":")[0] for one in Project().assessment("small").setting_warnings]


@pytest.mark.parametrize(
    "scenario, idle",
    [
        ({"basis": "msy_rule"}, []),
        ({"framework": "dfo"}, []),
        ({"basis": "msy_rule", "percentile": 0.2}, ["advice.percentile"]),
        ({"p_star": 0.3}, ["advice.percentile"]),
        ({"catch": 30}, ["advice.percentile"]),
    ],
)
def test_a_key_that_a_scenario_reads_is_not_idle(small, scenario, idle):
    advice = {"framework": "us", "p_star": 0.4, "percentile": 0.1, "scenarios": {"x": scenario}}
    assert warned_of(small, advice=advice) == idle


def test_a_rules_horizon_is_idle_beside_the_assessments_by_year(small):
    rule_in_loop(small, {"horizon": 3}, advice={"framework": "tuna", "chance": 0.6, "by_year": 2020})
    (warning,) = Project().evaluation("e").setting_warnings
    assert "rules.r.horizon: this does nothing beside by_year" in warning


@pytest.mark.parametrize(
    "blim, keys, lost",
    [
        (0.3, {"framework": "dfo"}, ["advice.percentile", "reference_points.blim"]),
        (0.3, {"framework": "dfo", "percentile": 0.35, "closes_below": 0.3}, []),
        (0.25, {"framework": "dfo"}, ["advice.percentile"]),
        (0.3, {"framework": "ices"}, []),
    ],
)
def test_a_line_that_gives_way_to_a_rules_framework_is_named(small, blim, keys, lost):
    points, advice = {"blim": blim}, {"percentile": 0.35}
    assert warned_of(small, reference_points=points, advice=advice | {"scenarios": {"x": keys}}) == lost
    rule_in_loop(small, keys)
    warnings = Project().evaluation("e").setting_warnings
    assert len(warnings) == len(lost)
    assert all(key in warning for key, warning in zip(lost, warnings, strict=True))


@pytest.mark.parametrize(
    "key, settings",
    [
        ("priors.depletion.2008", {"priors": {"depletion": {2008: {"median": 0.4, "log_sd": 0.2}}}}),
        ("priors.b_ratio.2008", {"priors": {"b_ratio": {2008: {"median": 0.4, "log_sd": 0.2}}}}),
        ("model.productivity.regimes", {"model": {"productivity": {"regimes": [2007]}}}),
        ("indices.survey.q_breaks", {"indices": {"survey": {"q_breaks": [2007]}}}),
    ],
)
def test_a_setting_for_a_year_after_the_last_is_idle(small, key, settings):
    assert warned_of(small, **settings) == []
    assert warned_of(small, years={"last": 2005}, **settings) == [key]


@pytest.mark.parametrize("years, idle", [(1, ["projections.interim_years"]), (2, []), (None, [])])
def test_fewer_interim_years_than_catches_are_idle(small, years, idle):
    assert warned_of(small, projections={"interim": {"series": [30, 40]}, "interim_years": years}) == idle


def test_a_null_on_the_command_line_removes_a_key(small):
    small.configure(advice={"p_star": 0.3}, previous="absent")
    removed = "--config", "advice={p_star: null}", "previous=null"
    assert "Warning" not in small.snakemake("--dry-run", "results/small/tables/advice.csv", *removed)


def test_a_base_that_is_named_on_top_is_idle(small):
    with pytest.warns(SettingWarning, match="key extends: this does nothing outside"):
        library.load("small", extends="other")


def test_a_warning_spares_a_shared_line_and_names_a_rule_that_overrules_the_framework(small):
    small.configure(advice={"basis": "msy_rule", "leaf": "upper"})
    small.write("config/assessments/top.yaml", "extends: small\nadvice: {framework: ices}")
    (idle,) = Project().assessment("top").setting_warnings
    assert idle.endswith("so set it to null in config/assessments/top.yaml.")
    small.write("config/assessments/top.yaml", "extends: small\nadvice: {framework: dfo, leaf: null}")
    (overruled,) = Project().assessment("top").setting_warnings
    assert "key advice.basis: this sets the advice, in place of the rule of the framework" in overruled


@pytest.mark.parametrize("rule", ["p_star", "kobe", "rfb"])
def test_project_refuses_a_rule_as_the_config_does(small, rule):
    with pytest.raises(InputError) as by_config:
        assessed(projections={"catch_options": [{"rule": rule}]})
    with pytest.raises(InputError) as by_project:
        assessed().project([{"rule": rule}])
    assert str(by_project.value).partition("key ")[2] == str(by_config.value).partition("key ")[2]


def test_assess_takes_the_keys_of_table_beside_a_table(small):
    settings = {key: value for key, value in CONFIG.items() if key != "data"}
    frame, expected = pd.read_csv(CONFIG["data"]), assessed().table("inputs")
    for fit in (
        library.assess(frame.rename(columns={"catch": "taken"}), table={"catch": "taken"}, **settings),
        library.assess(table=frame, **settings),
        library.assess(**CONFIG),
    ):
        pd.testing.assert_frame_equal(fit.table("inputs"), expected)


def test_an_error_arrives_from_another_process(small):
    with pytest.raises(GateMissed) as caught:
        assessed(convergence={"ess": 100_000, "attempts": 1})
    missed = pickle.loads(pickle.dumps(caught.value))
    assert (type(missed), str(missed), missed.posterior.shape) == (GateMissed, str(caught.value), (4, 300))
    with (
        multiprocessing.get_context("spawn").Pool(1) as pool,
        pytest.raises(InputError, match="no such file"),
    ):
        pool.map_async(library.assess, ["absent.csv"]).get(timeout=120)


def test_a_path_that_cannot_be_written_gets_a_message(small):
    fit = assessed(report={"sag": {"StockCode": "a", "ContactPerson": "b", "ModelName": "c"}})
    small.write("file", "")
    for write, name in ((fit.report, "x.xlsx"), (fit.report, "x.xml"), (fit.save, "x.nc")):
        with pytest.raises(PandalusError, match="cannot be written"):
            write(f"file/{name}")


def test_a_comparison_has_no_upload_to_ices(small):
    small.configure("other", CONFIG)
    small.write("config/comparisons/both.yaml", "runs: {small: A, other: B}\nweights: {small: 1, other: 1}")
    assert "both is a comparison" in small.snakemake("reports/both_sag.xml", fails=True)


def test_the_configs_that_we_write_and_ship_have_no_idle_setting(small):
    shipped = Project(BUNDLE)
    for name in shipped.assessment_names:
        shipped.assessment(name)
    for name in (*shipped.comparison_names, *shipped.evaluation_names):
        shipped.composite(name)
    assert shipped.setting_warnings == []
    with warnings.catch_warnings(action="error", category=SettingWarning):
        results_for(CONFIG["data"], None, {"model": {"steps": 2}, "sampling": {"engine": "laplace"}})


@pytest.mark.slow
def test_a_pool_with_predation_in_any_run_speaks_of_total_mortality(small):
    eaten = {"predator": "unused", "Omax": "dnorm(1, 400)", "P50": "dnorm(1, 25)"}
    small.configure("eaten", CONFIG | {"predation": eaten})
    small.write("config/comparisons/both.yaml", "runs: {small: A, eaten: B}\nweights: {small: 1, eaten: 1}")
    small.snakemake(sheet := "reports/both_advice.pdf")
    text = pdf_text(small / sheet)
    assert all(words in text for words in ("Z/Zmsy", "Above Zmsy", "times Zmsy"))
    assert not any(words in text for words in ("Above Fmsy", "times Fmsy", "Flim"))
