"""Configs, and their agreement with the table."""

import json
import re
import tomllib

import jsonschema
import pytest
import yaml
from projects import CONFIG

from pandalus.assessments.assessment import load_assessment
from pandalus.bundled import BUNDLE
from pandalus.config.editor_schema import editor_schema
from pandalus.config.evaluation_settings import Evaluation
from pandalus.config.schema import Config
from pandalus.config.yaml_file import parse_yaml, read_yaml
from pandalus.errors import InputError
from pandalus.ingest.stock_data import cut_at

FILE, TABLE = "config/assessments/small.yaml", "data/raw/small.csv"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"projections": {"catch_option": [1]}},
            r"line \d+, key projections.catch_option: .*Did you mean 'catch_options'",
        ),
        ({"priors": {"K": "dlognorm(7, 3)"}}, "key priors.K: .*Did you mean 'dlnorm'"),
        ({"priors": {"K": "dlnorm(2500, 3)"}}, r"Did you mean dlnorm\(log\(2500\), 3\)"),
        ({"priors": {"r": 0.3}}, "give MSY or r, not both"),
        ({"priors": {"K": None}}, "key priors.K: this key is required"),
        ({"priors": {"K": {"median": 5}}}, "median with range95"),
        ({"sampling": {"chains": 2}}, "key sampling.chains"),
        ({"indices": {"cpue": {"sd_multipliers": {1890: 2}}}}, "no year 1890"),
        ({"indices": {"cpue": {"log_q": None, "same_q_as": "survy"}}}, "Did you mean 'survey'"),
        ({"format": 2}, "Upgrade pandalus"),
        ({"extends": "small"}, "in a circle"),
        ({"indices": {f"i{n}": CONFIG["indices"]["cpue"] for n in range(100)}}, "at most 100"),
    ],
)
def test_a_config_mistake_is_named_with_its_key(small, changes, message):
    small.configure(**changes)
    with pytest.raises(InputError, match=f"small.yaml.*{message}"):
        load_assessment("small")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("", r"year 1996\), column year: no catch is given for 1995"),
        ("1995,-3,5,5\n", "column catch: a catch cannot be negative"),
        ("1995,3,0,5\n", r"column survey: 0 is not above zero.*table\.missing"),
        ("1995,3,5,-9999\n", r"column cpue: -9999 is not above zero.*table\.missing"),
    ],
)
def test_a_wrong_value_is_named_with_its_row(small, row, message):
    small.write(TABLE, re.sub("1995,.*\n", row, (small / TABLE).read_text()))
    with pytest.raises(InputError, match=f"small.csv, row 6 .*{message}"):
        load_assessment("small")


@pytest.mark.parametrize(
    "text",
    [
        "a: &a [*a]\n",
        "a: " + "[" * 5000 + "]" * 5000,
        "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(12)),
    ],
    ids=["circle", "deep", "wide"],
)
def test_a_config_without_bound_is_refused(small, text):
    small.write(FILE, text)
    with pytest.raises(InputError, match="too far"):
        load_assessment("small")


def test_a_run_states_only_what_differs(small):
    small.configure(
        "run", {"extends": "small", "priors": {"K": {"median": 5000, "log_sd": 1}}, "indices": {"cpue": None}}
    )
    run, base = load_assessment("run").config, load_assessment("small").config
    assert (run.priors.K.median, run.priors.MSY, list(run.indices)) == (5000, base.priors.MSY, ["survey"])


def test_tonnes_and_fleets_give_the_same_data_as_kilotonnes(small):
    in_kilotonnes = load_assessment("small").data
    _, *rows = (line.split(",") for line in (small / TABLE).read_text().splitlines())
    split = [
        f"{year},{round(float(catch) * 1000) - 500},500,{survey},{cpue}\n"
        for year, catch, survey, cpue, _ in rows
    ]
    small.write(TABLE, "year,trawl,pots,survey,cpue\n" + "".join(split))
    small.configure(units={"catch": "t", "biomass": "kt"}, table={"catch": ["trawl", "pots"]})
    assert load_assessment("small").data == in_kilotonnes


def test_a_cut_equals_a_table_that_ended_there(small):
    whole = load_assessment("small").data
    small.configure(years={"last": 2003})
    assert cut_at(whole, 2003) == load_assessment("small").data


def test_a_retrospective_keeps_enough_index_years(small):
    small.configure(retrospective={"years": 15})
    assert load_assessment("small").peel_years == list(range(2007, 1999, -1))


def test_the_shipped_defaults_are_the_built_in_ones(small):
    plain = read_yaml(small / FILE)
    assert plain.over(read_yaml(BUNDLE / "config/config.yaml")).validated(Config) == plain.validated(Config)


@pytest.mark.parametrize("kind", ["assessment", "comparison"])
def test_the_published_schema_is_current_and_takes_the_examples(kind):
    schema = json.loads((BUNDLE / f"config/{kind}.schema.json").read_text())
    assert schema == editor_schema(kind == "comparison"), "write it again with `pandalus schema`"
    for file in (BUNDLE / f"config/{kind}s").glob("*.yaml"):
        jsonschema.validate(json.loads(json.dumps(yaml.safe_load(file.read_text()))), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"extends": "base", "prior": {}}, schema)


def test_conda_users_get_the_same_dependencies():
    project = tomllib.loads((BUNDLE / "pyproject.toml").read_text())["project"]
    python, *_, pip = yaml.safe_load((BUNDLE / "environment.yml").read_text())["dependencies"]
    assert (python, pip["pip"]) == (f"python{project['requires-python']}", [*project["dependencies"], "-e ."])


def test_an_evaluation_that_could_never_end_is_refused():
    models, rules = (
        [{"assessment": "small", "name": f"m{at}"} for at in range(12)],
        {f"r{at}": {} for at in range(12)},
    )
    with pytest.raises(ValueError, match="the limit is 500,000"):
        Evaluation(operating_models=models, rules=rules, replicates=10_000)


def test_a_mark_for_review_ends_when_its_prior_is_replaced():
    base = parse_yaml("priors:\n  P0: {median: 1, log_sd: 1} # REVIEW\n  K: 9 # REVIEW\n", "base.yaml")
    top = parse_yaml("priors: {P0: {mean: 1, sd: 1}}", "top.yaml")
    assert top.over(base).marked_in_force == [("base.yaml", 3)]
