"""One call, from a table to an advice."""

import doctest
import io
import os
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from projects import QUICK, blocks, pdf_text, table_text

import pandalus
from pandalus import api
from pandalus.assessments.assessment import load_assessment
from pandalus.cli.main import main
from pandalus.errors import PandalusError
from pandalus.ingest.archive import Archive
from pandalus.library import study
from pandalus.library.given import results_for
from pandalus.new_stock.layout import lay_out

TABLE = pd.read_csv(io.StringIO(table_text())).drop(columns="unused")
SHORT = QUICK | {"retrospective": {"years": 1, "draws": 150}}


def read(table=TABLE, **settings):
    return results_for(table, None, settings).assessment


def test_without_priors_it_has_those_that_new_writes(small):
    TABLE.to_csv("stock.csv", index=False)
    assert main(["new", "stock", "--data", "stock.csv", "--unit", "kt"]) == 0
    written, given = load_assessment("stock"), read(units={"catch": "kt"})
    assert (given.prior_specs, given.data, given.unreviewed) == (
        written.prior_specs,
        written.data,
        written.unreviewed,
    )
    assert given.unreviewed


@pytest.mark.parametrize(
    "form",
    [
        lambda table: table.set_index("year"),
        lambda table: table.set_index("year").rename_axis(None),
        lambda table: table.astype(float).to_dict("list"),
        lambda table: table.assign(year=pd.to_datetime(table["year"].astype(str), format="%Y")),
        lambda table: table.convert_dtypes().sample(frac=1, random_state=1),
    ],
)
def test_any_form_of_a_frame_is_the_same_table(form):
    assert read(form(TABLE)).data == read().data


def test_a_missing_value_is_no_number():
    for blank in (np.nan, None, pd.NA, -(2**31)):
        table = TABLE.astype(object)
        table.loc[3, "survey"] = blank
        assert len(read(table).data.series[0].years) == len(TABLE) - 1


def test_stated_settings_take_the_place_of_the_drafted_ones():
    own = read(
        priors={"MSY": "dlnorm(4.5, 9)", "P0": 1.5},
        indices={"trawl": {"column": "survey", "log_q": "dunif(-4, 1)"}},
    )
    assert {"MSY", "P0", "K", "log_q[trawl]"} <= own.prior_specs.keys()
    assert not {"MSY", "P0", "q[trawl]", "r", "B0_over_K"} & set(own.unreviewed)
    assert {"K", "precision[trawl]"} <= set(own.unreviewed)
    assert [one.name for one in read(indices=["cpue"]).data.series] == ["cpue"]


def test_drafted_priors_follow_the_years_and_the_unit():
    assert read(years={"last": 2003}).prior_specs == read(TABLE[TABLE["year"] <= 2003]).prior_specs
    in_tonnes = read(TABLE.assign(catch=1000 * TABLE["catch"]), units={"catch": "t", "biomass": "kt"})
    assert in_tonnes.prior_specs == read(units={"catch": "kt"}).prior_specs


@pytest.mark.parametrize(
    ("table", "settings", "message"),
    [
        (TABLE, {"advise": {}}, r"assess\(\), key advise: .*Did you mean 'advice'"),
        (TABLE, {"units": {"catch": "stones"}}, "key units.catch"),
        (TABLE, {"indices": ["survy"]}, "Did you mean 'survey'"),
        (TABLE.assign(survey=-TABLE["survey"]), {}, "survey"),
        (7, {}, "not a table"),
        ("nowhere.csv", {}, "no such file"),
    ],
)
def test_a_mistake_is_named(table, settings, message):
    with pytest.raises(PandalusError, match=message):
        read(table, **settings)


def test_it_writes_nothing_and_leaves_snakemake_alone(tmp_path):
    script = f"""import io, sys, pandas, pandalus
fit = pandalus.assess(pandas.read_csv(io.StringIO({TABLE.to_csv(index=False)!r})), **{SHORT})
page = fit._repr_html_()
assert "Advice" in page and "Verdict" in page and "<img" in page
assert not [name for name in sys.modules if name.startswith("snakemake")]
import os; assert os.listdir() == []
sys.modules["weasyprint"] = None
fit.report("a.docx"), fit.report("a.html")"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert Archive.open(tmp_path / "a.docx").attachment("data.csv").startswith(b"year,catch,survey")


@pytest.mark.slow
def test_its_report_passes_the_audit_and_serves_as_last_years(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    fit = pandalus.assess(TABLE[:-1], "fjord", units={"catch": "kt"}, **SHORT)
    assert "The advice is" in pdf_text(fit.report("last.pdf"))
    assert "fjord" in pdf_text(fit.report("last_advice.pdf")).lower()
    assert main(["audit", "last.pdf", "--rerun"]) == 0
    later = pandalus.assess(TABLE, units={"catch": "kt"}, previous="last.pdf", **SHORT)
    assert later.table("advice")["last_advice"].iloc[0] == fit.table("advice").query("chosen")["catch"].item()
    with pytest.raises(PandalusError, match="must end in one of"):
        fit.report("last.txt")


def test_a_function_is_one_more_rule():
    def tenth(known):
        return float(np.median(known.posterior.p(known.year) * known.posterior["Bmsy"])) / 10

    fit = pandalus.assess(TABLE, advice={"basis": tenth}, **SHORT)
    advised = fit.table("advice").query("chosen")["catch"].item()
    assert advised == pytest.approx(np.median(fit.posterior.p(2009) * fit.posterior["Bmsy"]) / 10)
    assert fit.project([{"rule": tenth}], years=2)["catch"].iloc[0] == pytest.approx(advised)


@pytest.mark.slow
def test_the_examples_in_the_docstrings(tmp_path, monkeypatch):
    lay_out(tmp_path)
    monkeypatch.chdir(tmp_path)
    names = {"pandalus": pandalus, "table": TABLE, "fit": pandalus.load("sfa6_2011").fit()}
    outcomes = [doctest.testmod(module, extraglobs=names) for module in (api, study)]
    assert [(one.failed, one.attempted > 4) for one in outcomes] == [(0, True)] * 2


@pytest.mark.slow
def test_the_example_in_r(tmp_path):
    if not shutil.which("Rscript") or subprocess.run(["Rscript", "-e", "library(reticulate)"]).returncode:
        pytest.skip("R's reticulate is not installed")
    check = "stopifnot(is.data.frame(advice), is.numeric(advice$catch), sum(advice$chosen) == 1, advice$year == 2025)"
    (tmp_path / "example.R").write_text("".join(blocks("api.md", "r")) + check)
    done = subprocess.run(
        ["Rscript", "example.R"], cwd=tmp_path, env=os.environ | {"RETICULATE_PYTHON": sys.executable},
        capture_output=True, text=True,
    )  # fmt: skip
    assert done.returncode == 0, done.stderr
