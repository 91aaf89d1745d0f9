"""A caveat is true of the advice that was given, and a remedy suits the model."""

import math

import pandas as pd
import pytest
from sound_tables import GATE, LABELS, SOUND, statistic

from pandalus.check.checklist import checklist_table
from pandalus.distributions.prior_spec import PriorSpec
from pandalus.new_stock.taxa import plausible_fmsy
from pandalus.report.findings.verdict import Verdict
from pandalus.report.rows import rows_of

COD = plausible_fmsy("Gadus morhua")
FROM_PRIORS = statistic("scale_from_priors", 0.9)
EVERY_ALARM = [
    ("one_step_tests", slice(None), "p_value", 0.01),
    ("mohn", slice(None), "rho", 0.5),
    ("retrospective", 1, "b_ratio", 9),
    ("retrospective_fits", 0, "passed", False),
    statistic("lag1_left_upper", 0.9),
]


def checklist(changes=(), rule="msy_rule", catch=100, from_priors=100, fmsy=0.2, features=("normal",)):
    tables = {name: pd.DataFrame(columns) for name, columns in SOUND.items()}
    tables["advice"] = pd.DataFrame({"rule": [rule], "catch": catch, "chosen": True})
    tables["priors_alone"] = pd.DataFrame(
        {"quantity": ["advice"], "prior_median": from_priors, "posterior_median": catch}
    )
    more = pd.DataFrame({"parameter": ["MSY", "Fmsy"], "median": [100, fmsy]})
    tables["parameters"] = pd.concat([tables["parameters"], more])
    for name, rows, column, value in changes:
        tables[name].loc[rows, column] = value
    return checklist_table(tables, GATE, LABELS, False, list(features), COD)


def verdict(lines, **given):
    return Verdict(rows_of({"checklist": lines}).values(), **given)


def sentence(lines, check):
    return lines.set_index("check")["sentence"][check]


@pytest.mark.parametrize(
    ("advice", "is_of_advice"),
    [
        ({}, True),
        ({"catch": 0, "from_priors": 5809}, False),
        ({"from_priors": 300}, False),
        ({"from_priors": math.nan}, False),
        *(({"rule": rule}, False) for rule in ("catch_cap", "change_limit", "rb", "own.rule")),
    ],
)
def test_the_advice_is_said_to_rest_on_the_priors_only_where_it_does(advice, is_of_advice):
    found = sentence(checklist([FROM_PRIORS], **advice), "scale_from_priors")
    assert "more by the priors" in found and ("advice" in found) == is_of_advice


def test_a_closure_rests_on_no_bound():
    wall = [("scale_profile", 2, "bound", 5000.0)]
    assert "the advice rests" in sentence(checklist(wall), "scale_profile")
    assert "advice" not in sentence(checklist(wall, catch=0), "scale_profile")


@pytest.mark.parametrize(
    ("fmsy", "found"), [(0.015, "implausibly low"), (0.2, "could have"), (2, "implausibly high")]
)
def test_impossible_biology_is_questioned(fmsy, found):
    lines = checklist(fmsy=fmsy)
    assert found in sentence(lines, "productivity")
    assert ("hard to believe" in verdict(lines).sentence) == verdict(lines).is_alarming == (fmsy != 0.2)


def test_what_is_plausible_follows_the_species():
    assert [plausible_fmsy(name)[0] for name in ("Gadus morhua", None, "Sebastes mentella")] == [
        0.05,
        0.025,
        0.0075,
    ]
    assert plausible_fmsy("Gadus morhua", PriorSpec(growth_k=0.05))[0] == pytest.approx(
        0.04 / math.exp(1.545), rel=0.01
    )


@pytest.mark.parametrize(("rho", "size"), [(2.7, "270.0% above"), (-0.6, "60.0% below")])
def test_a_gross_revision_is_printed_as_it_is_and_bars_the_advice(rho, size):
    lines = checklist([("mohn", 0, "rho", rho)])
    assert size in sentence(lines, "mohn_rho_b_ratio")
    assert "not reliable" in verdict(lines).sentence and not verdict(lines).is_contradicted
    assert "does not rest on the model" in verdict(lines, advice_needs_fit=False).sentence
    assert "can be used" in verdict(checklist([("mohn", 0, "rho", rho / 3)])).sentence


def test_a_remedy_is_offered_once():
    offered = " ".join(line["remedy"] for line in verdict(checklist(EVERY_ALARM)).to_mend)
    assert [
        offered.count(key) for key in ("model.productivity", "q_drift", "student_t", "sampling.draws")
    ] == [1] * 4


@pytest.mark.parametrize(
    ("features", "barred"),
    [
        (
            ["steps", "laplace"],
            ["model.productivity", "rho", "q_drift", "q_breaks", "sampling.draws", "student_t"],
        ),
        (["rho", "productivity", "drift", "one_index"], ["model.productivity", "rho", "q_drift", "indices"]),
    ],
)
def test_a_remedy_is_one_that_the_model_can_still_take(features, barred):
    usual, own = (" ".join(checklist(EVERY_ALARM, features=one)["remedy"]) for one in (["normal"], features))
    assert [(key in usual, key in own) for key in barred] == [(True, False)] * len(barred)
