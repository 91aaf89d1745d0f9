"""An index from records within an assessment: its versions, its reruns, its report and its audit."""

import base64
import re
import shutil

import numpy as np
import pandas as pd
import pytest
from projects import CONFIG, QUICK, fits_among, merged, pdf_text

import pandalus as library
from pandalus.assessments.assessment import load_assessment
from pandalus.errors import InputError
from pandalus.ingest.archive import Archive
from pandalus.records import made_index
from pandalus.simulate.records import simulated_logbook, simulated_survey

AREAS = {"north": 3000, "middle": 1500, "south": 800}
RECORDS = {"file": "log.csv", "method": "delta_lognormal", "factors": ["vessel"], "covariates": ["depth"]}


@pytest.fixture
def stock(small):
    return pd.read_csv(small / CONFIG["data"], index_col="year")


@pytest.fixture
def log(small, stock):
    records = simulated_logbook(
        stock["survey"].to_dict(), 2500, 20, "delta_lognormal", np.random.default_rng(1)
    )
    records["vessel"] = records["vessel"].str.replace("boat", "Secret")
    records.to_csv(small / "log.csv", index=False)
    small.configure(indices={"cpue": {"records": RECORDS, "fixed_sd": 0.1}}, retrospective={"years": 2})
    return records


def cpue(data):
    return next(one for one in data.series if one.name == "cpue")


def test_each_retrospective_fit_has_the_index_of_its_own_years(log):
    assessment = load_assessment("small")
    for data in (assessment.data, *assessment.peels.values()):
        own = library.make_index(
            log[log["year"] <= data.last_year], **{key: RECORDS[key] for key in list(RECORDS)[1:]}
        )
        assert (cpue(data).years, cpue(data).values) == (list(own["year"]), list(own["index"]))
        assert cpue(data).known_variance == pytest.approx(list(own["se"] ** 2 + 0.01))


def test_only_the_years_that_changed_are_made_again(log, small, monkeypatch):
    last, spans, estimated = log["year"].max(), [], made_index.estimated
    monkeypatch.setattr(
        made_index,
        "estimated",
        lambda own, settings: spans.append(own.year.max()) or estimated(own, settings),
    )
    before = load_assessment("small").peels
    log.assign(catch=log["catch"] * np.where(log["year"] == last, 2, 1)).to_csv(
        small / "log.csv", index=False
    )
    assert (load_assessment("small").peels, spans) == (before, [last, last - 1, last - 2, last])
    for file in (small / made_index.STORE).iterdir():
        file.write_text(file.read_text().replace("0.", "1."))
    assert load_assessment("small").peels == before


def test_versions_that_were_made_elsewhere(small, stock):
    last = stock.index.max()
    stock.assign(then=(1000 * stock["cpue"]).loc[: last - 1], error=0.3).to_csv(small / CONFIG["data"])
    plain = library.load("small").fit().table("hindcast")
    small.configure(
        indices={"cpue": {"peels": {int(last) - 1: "then", 1950: "cpue"}, "log_q": "dunif(-10, 5)"}}
    )
    with pytest.raises(InputError, match="a fit to 1950 cannot have a value"):
        load_assessment("small")
    small.configure(indices={"cpue": {"peels": {1950: None}}})
    assert cpue(load_assessment("small").peels[str(last - 1)]).values == pytest.approx(
        list(1000 * stock["cpue"])[:-1]
    )
    # The version has another scale, which must not count as an error of prediction.
    assert list(library.load("small").fit().table("hindcast")["predicted"]) == pytest.approx(
        list(plain["predicted"]), rel=0.15
    )
    small.configure(retrospective={"years": 0})
    assert any(
        "no retrospective fit ends in this year" in one for one in load_assessment("small").setting_warnings
    )


def test_records_may_not_share_a_file_that_the_report_carries(log, small):
    small.configure(indices={"cpue": {"records": {"file": f"./{CONFIG['data']}"}}})
    with pytest.raises(InputError, match="records must stay confidential"):
        load_assessment("small")


def test_assess_takes_tables_of_records_and_no_document_carries_them(log, stock, tmp_path):
    hauls = simulated_survey((1e6 * stock["survey"]).to_dict(), AREAS, 12, np.random.default_rng(2)).drop(
        range(1, 12)
    )
    log.loc[3, "effort"] = 0
    indices = {
        "trawl": {
            "records": {
                "file": hauls,
                "method": "stratified",
                "strata": pd.DataFrame(AREAS.items(), columns=["stratum", "area"]),
            }
        },
        "fleet": {"records": RECORDS | {"file": log}},
    }
    fit = library.assess(
        stock,
        indices=indices,
        retrospective={"years": 1},
        **merged(QUICK, {"convergence": {"on_failure": "warn"}}),
    )
    assert list(fit.table("inputs")) == ["year", "catch", "trawl", "fleet"]
    assert fit.table("record_counts")[["series", "reason", "records"]].to_numpy().tolist() == [
        ["trawl", "used", 637], ["fleet", "used", 2499], ["fleet", "not_positive", 1]
    ]  # fmt: skip
    assert (
        0.02 < fit.table("record_terms").set_index("term")["trend"]["vessel"] < 0.06
    )  # the boats gain 4% a year
    page = fit.report(tmp_path / "page.html").read_text("utf-8")
    carried = b"".join(map(base64.b64decode, re.findall(r'href="data:[^,"]*,([^"]*)"', page)))
    assert all(
        text in page
        for text in ("Indices from records", "has only one haul", "Changes in vessel raised", "Bentley")
    )
    assert b"record" in carried
    assert b"secret" not in (carried + page.encode()).lower()


@pytest.mark.slow
def test_the_workflow_and_the_audit(log, small, pandalus, tmp_path, monkeypatch):
    small.snakemake("reports/small.pdf")
    archive = Archive.open(small / "reports/small.pdf")
    assert b"secret" not in b"".join(archive.attachments.values()).lower()
    assert [one["file"] for one in archive.provenance()["inputs"] if not one["attachment"]] == ["log.csv"]
    assert "Each retrospective fit makes the index again" in pdf_text(small / "reports/small.pdf")
    assert "the chain is whole" in pandalus("audit", "small")
    assert "not here" not in pandalus("audit", "small", "--rerun")
    shutil.copy(small / "reports/small.pdf", tmp_path)
    with monkeypatch.context() as elsewhere:
        elsewhere.chdir(tmp_path)
        assert "The records of cpue are not here" in pandalus("audit", "small.pdf", "--rerun")
    log[::-1].to_csv(small / "log.csv", index=False)
    assert "log.csv was changed" in pandalus("audit", "small", status=1)
    assert fits_among(small.steps_run("reports/small.pdf")) == set()
    log[:-5].to_csv(small / "log.csv", index=False)
    assert fits_among(small.steps_run("reports/small.pdf")) == {"fit"}


def test_new_recognises_a_logbook(log, stock, pandalus):
    stock[["catch"]].to_csv("catch.csv")
    names = {"year": "Date", "vessel": "Boat ID", "effort": "Hours", "catch": "Weight (kg)"}
    log = log.assign(
        species=np.where(log.index % 9, "cod", "ling"),
        crew=log.index % 4,
        year=[f"1/2/{year}" for year in log["year"]],
    )
    log.rename(columns=names).to_csv("mine.csv", index=False)
    command = ("new", "mine", "--data", "catch.csv", "--records", "mine.csv")
    assert '--where "species=cod"' in pandalus(*command, status=1)
    assert "left out: crew" in pandalus(*command, "--where", "species=cod")
    assert load_assessment("mine").config.indices["cpue"].records.model_dump(exclude_defaults=True) == {
        "file": "mine.csv", "method": "delta_lognormal", "year": "Date", "catch": "Weight (kg)", "effort": "Hours",
        "factors": ["Boat ID", "month"], "covariates": ["depth"], "where": {"species": "cod"},
    }  # fmt: skip
    assert "--records" in pandalus("new", "other", "--data", "log.csv", status=1)
    assert "total catch" in pandalus("new", "other", "--records", "log.csv", status=1)


@pytest.mark.parametrize(
    "flags",
    [
        "catch.csv --records hauls.csv --strata areas.csv",
        "catch.csv --records areas.csv hauls.csv",
        "areas.csv hauls.csv catch.csv --records",
    ],
)
def test_new_recognises_a_survey(flags, stock, pandalus):
    stock[["catch"]][:-1].to_csv("catch.csv")
    hauls = simulated_survey((1e6 * stock["survey"]).to_dict(), AREAS, 12, np.random.default_rng(2))
    hauls.rename(columns={"effort": "swept_km2", "catch": "catch_kg"}).to_csv("hauls.csv", index=False)
    pd.Series(AREAS, name="area_km2").rename_axis("stratum").to_csv("areas.csv")
    pandalus("new", "mine", "--data", *flags.split())
    found = load_assessment("mine")
    assert found.data.series[0].values == list(library.make_index(hauls, "stratified", strata=AREAS)["index"])
    assert (found.config.indices["survey"].unit, bool(found.data.assumed_catch)) == ("kg", True)
