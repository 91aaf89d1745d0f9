"""The library and the workflow run the same steps, and give the same numbers."""

import importlib
import re

import pandas as pd
import pytest
from projects import CONFIG, REPORT
from pydantic_core import to_jsonable_python

import pandalus
from pandalus.assessments.project import Project
from pandalus.bundled import BUNDLE, RULES
from pandalus.library import results
from pandalus.steps.plan import Plan
from pandalus.steps.table import STEPS
from pandalus.tables import read_csv
from pandalus.workflow.listing import Listing

EVERY_OPTION = {"diagnostics": {"leave_one_out": True, "prior_grid": {"P0": ["dnorm(1, 9)"]}}}


@pytest.mark.parametrize(
    "name",
    [
        "barents_2014_update",
        "barents_2014_nafo",
        "north_sea_2013_donor",
        "west_greenland_2002_model2",
        "nafo_3lno_2013_walk",
    ],
)
def test_the_library_and_snakemake_read_the_same_jobs_from_the_table(name, monkeypatch):
    monkeypatch.chdir(BUNDLE)
    project = Project(overrides=EVERY_OPTION if "barents" in name else {})
    plan, listing = Plan(project, name), Listing(project, name)
    for folder in ("tables", "figures"):
        assert plan.exhibits(folder) == listing.exhibits(folder)
    for rule in (job for job in listing.steps if not job.id.startswith(("record_", "render_"))):
        own = plan.maker(rule.outputs[0])
        assert (own.id, own.function, own.needs) == (rule.id, rule.function, rule.needs)
        assert to_jsonable_python(own.settings) == rule.settings
        assert set(own.inputs) == {file for file, maker in rule.inputs.items() if maker}


def test_each_step_has_the_rule_of_its_name():
    rules = "".join(file.read_text(encoding="utf-8") for file in RULES.glob("*.smk"))
    pairs = re.findall(r'rule (\w+):\n(?: .*\n)*? +step\("(\w+)"\)', rules)
    assert sorted(pairs) == sorted((name, name) for name in STEPS)


@pytest.mark.parametrize("name", STEPS)
def test_each_step_names_a_function(name):
    module, _, function = f"pandalus.{STEPS[name].function}".rpartition(".")
    assert callable(getattr(importlib.import_module(module), function))


def test_assess_gives_every_table_of_the_workflow(finished):
    settings = {key: value for key, value in CONFIG.items() if key != "data"}
    fit = pandalus.assess(pd.read_csv(finished / CONFIG["data"]), **settings)
    built = sorted((finished / "results/small/tables").glob("*.csv"))
    assert fit.tables == sorted(file.stem for file in built)
    for file in built:
        pd.testing.assert_frame_equal(fit.table(file.stem), read_csv(file), check_exact=True, obj=file.stem)
    assert fit.summary() == (finished / "results/small/summary.txt").read_text(encoding="utf-8")


def test_load_uses_a_stored_fit_only_while_it_holds(built, monkeypatch):
    ran, run = [], results.Results.run
    monkeypatch.setattr(results.Results, "run", lambda self, step: ran.append(step.id) or run(self, step))
    pandalus.load("small", built.root).fit().table("mohn")
    assert not {"fit", "retrospective/2007"} & set(ran)
    for change in (
        {"priors": {"P0": "dnorm(1.5, 15)"}},
        {"sampling": {"seed": 5}},
        {"years": {"last": 2007}},
    ):
        ran.clear()
        pandalus.load("small", built.root, **change).fit()
        assert "fit" in ran
    assert (built / REPORT).exists()
