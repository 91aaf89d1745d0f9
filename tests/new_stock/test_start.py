"""`pandalus init`, `new` and `check`."""

import re

import pytest
from projects import table_text

from pandalus.assessments.assessment import load_assessment
from pandalus.assessments.project import Project


def test_init_lays_out_every_example_and_overwrites_nothing(pandalus, tmp_path):
    pandalus("init", tmp_path / "fresh")
    assert {"reports/barents_2014.pdf", "reports/reproduction.pdf"} < set(
        Project(tmp_path / "fresh").all_reports()
    )
    assert "already holds Snakefile" in pandalus("init", tmp_path / "fresh", status=1)


def test_new_finds_the_columns_of_a_file_from_elsewhere(pandalus, tmp_path):
    rows = "".join(f"{year};{1000 + year};{year - 1990},5;0,2;ok\n" for year in range(2000, 2012))
    (tmp_path / "mine.csv").write_bytes(
        f"Реки\nГод;Catch (t);Съёмка: #1 (kg/h);Съёмка: #1 se;note\n{rows}".encode("cp1251")
    )
    pandalus("new", "mine", "--data", tmp_path / "mine.csv")
    assessment = load_assessment("mine")
    (series,) = assessment.data.series
    assert (series.name, series.values[0], series.known_variance[0]) == (
        "Съёмка: #1",
        10.5,
        pytest.approx(0.04),
    )
    assert (assessment.unit, bool(assessment.config.priors.K.from_msy.from_catches)) == ("t", True)
    assert "exists already" in pandalus("new", "mine", "--data", tmp_path / "mine.csv", status=1)
    assert [
        line
        for line in pandalus("check", "mine").splitlines()
        if "Warning" in line and "review" not in line.lower()
    ] == []


def test_new_leaves_nothing_behind_after_a_mistake(pandalus, small, tmp_path):
    (tmp_path / "bad.csv").write_text(table_text() + "2009,5,-9999,1,7\n")
    before = set(small.root.rglob("*.*"))
    assert "bad.csv: row 20 (year 2009), column survey" in pandalus(
        "new", "bad", "--data", tmp_path / "bad.csv", status=1
    )
    assert set(small.root.rglob("*.*")) == before
    pandalus("new", "bad", "--data", tmp_path / "bad.csv", "--missing", "-9999", "--index", "survey")
    assert load_assessment("bad").data.series[0].years[-1] == 2008


def test_check_shows_the_data_and_priors_in_natural_units(pandalus, small):
    output = " ".join(pandalus("check", "small").split())
    assert "survey 1991 2008 18" in output
    assert "dgamma(4, 0.1125) sigma[cpue] 0.175 0.113 to 0.321" in output
    assert output.endswith("No warnings.")
    assert (small / "results/small/prior_predictive.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"priors": {"P0": "dnorm(1.5, 0.26)"}}, "If you meant an sd, write {mean: 1.5, sd: 0.26}"),
        ({"priors": {"K": "dlnorm(6.9, 0.5)"}}, "log_sd: 0.5"),
        ({"priors": {"K": "dnorm(1000, 300)"}}, "so the sd is 0.0577"),
        ({"priors": {"process_precision": 0.1}}, "puts the sd above 1"),
        ({"priors": {"K": "dlnorm(log(1000000), 4)"}}, "tonnes against kilotonnes"),
        ({"projections": {"catch_options": [20000]}}, "tonnes against kilotonnes"),
        ({"priors": {"K": "dunif(10, 200)"}}, "puts K below the largest catch"),
        (
            {"priors": {"K": {"median": 900, "range95": [100, 1600]}}},
            "is used as 225 to 3.6e+03. To keep the range, give a median of 400",
        ),
        ({"indices": {"cpue": {"log_q": "dunif(0, 1)"}}}, "values the size of cpue"),
    ],
)
def test_check_warns_of_the_usual_mistakes(pandalus, small, changes, warning):
    small.configure(**changes)
    assert warning in pandalus("check", "small")


def test_check_shows_the_error_in_force(pandalus, small):
    survey = {"precision": {"cv_range": [0.1, 0.4]}, "sd_multipliers": dict.fromkeys(range(1991, 2000), 2)}
    small.configure(indices={"survey": survey, "cpue": {"precision": 1 / 0.09, "fixed_sd": 0.4}})
    output = " ".join(pandalus("check", "small").split())
    assert re.search(r"survey 1991–1999 \S+ 0.200 to 0.800", output)
    assert re.search(r"survey 2000–2008 \S+ 0.100 to 0.400", output)
    assert "cpue all 0.500" in output


def test_resilience_gives_its_classes_range_and_only_to_r(pandalus, small):
    pandalus("new", "mine", "--data", "data/raw/small.csv", "--resilience", "Very low")
    assert "0.00750 to 0.0500" in pandalus("check", "mine")
    assert "Choose from: very_low" in pandalus(
        "new", "x", "--data", "data/raw/small.csv", "--resilience", "some", status=1
    )
    small.configure(priors={"K": {"resilience": "high"}})
    assert "only on r" in pandalus("check", "small", status=1)
