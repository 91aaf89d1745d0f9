"""After each kind of change: which jobs run, and whether the result is that of a build from nothing."""

import os
import shutil

import pytest
from projects import REPORT, fits_among, pdf_text, table_text

from pandalus.bundled import BUNDLE, LANGUAGES, TEMPLATES

TABLE, CONFIG = "data/raw/small.csv", "config/assessments/small.yaml"
TABLES = [f"results/small/tables/{name}.csv" for name in ("retrospective", "catch_options")]
LAYOUT = {"render_report"}
PEELS = {f"retrospective/{year}" for year in range(2002, 2008)}


@pytest.fixture
def peeled(built_once, tmp_path):
    return built_once("peeled", TABLES, retrospective={"years": 6}).copy(tmp_path / "project")


def assert_as_from_nothing(folder, targets):
    fresh = folder.copy(folder.root.with_name("elsewhere"), "results", ".snakemake", "*.pdf")
    fresh.snakemake(*targets, cores=8)
    for target in targets:
        assert (folder / target).read_bytes() == (fresh / target).read_bytes(), target


def correct(folder, year):
    row = next(line for line in (folder / TABLE).read_text().splitlines() if line.startswith(str(year)))
    cells = row.split(",")
    folder.replace(TABLE, row, ",".join([*cells[:2], "222.2", *cells[3:]]))


def with_own_code(folder):
    """Runs the project on a copy of the package, which a test may edit."""
    for part in ("src", "workflow", TEMPLATES, LANGUAGES):
        shutil.copytree(BUNDLE / part, folder.root.with_name("code") / part)
    shutil.copy(BUNDLE / "environment.yml", folder.root.with_name("code"))
    folder.environment["PYTHONPATH"] = str(folder.root.with_name("code") / "src")
    return "../code/src/pandalus"


def test_a_second_run_does_nothing_and_imports_no_sampler(built):
    built.environment["PYTHONPROFILEIMPORTTIME"] = "1"
    output = built.snakemake(REPORT)
    assert "Nothing to be done" in output
    assert " pydantic\n" in output
    assert not any(f" {package}\n" in output for package in ("pymc", "nutpie", "numba", "matplotlib"))
    shutil.rmtree(built / ".snakemake")
    assert "Nothing to be done" in built.snakemake(REPORT)


def test_changes_that_no_fit_sees(built, finished):
    os.utime(built / TABLE)
    built.write(CONFIG, "# a comment\n" + (built / CONFIG).read_text())
    built.configure("other", {"extends": "small", "data": "data/raw/other.csv"})
    built.write("data/raw/other.csv", table_text(12))
    assert built.steps_run(REPORT) == set()
    assert (built / REPORT).read_bytes() == (finished / REPORT).read_bytes()
    (built / TABLE).write_bytes(table_text().replace(",7\n", ",8\r\n").encode())
    assert built.steps_run(REPORT) == {"record_provenance", "render_report"}


@pytest.mark.slow
def test_text_templates_plots_options_rules_and_reference_points_fit_nothing(built):
    built.write("config/assessments/small.md", "# Ice\n\nLess of it.\n")
    assert built.steps_run(REPORT) == {"record_provenance", "render_report"}
    built.write("reports/templates/assessment_changes.html", "<h2>Our own template</h2>")
    assert built.steps_run(REPORT) == LAYOUT
    built.configure(projections={"catch_options": [20, 61]})
    assert (
        built.steps_run(REPORT)
        == {"project_options", "project_recovery", "plot_outlook", "summarise_advice", "record_provenance"}
        | LAYOUT
    )
    built.replace(f"{(code := with_own_code(built))}/report/figures/fit.py", "1, 1.85, year", "1, 1.8, year")
    built.replace(f"{code}/../../{LANGUAGES}/en.yaml", "Index over its mean", "Index as a share")
    for file in ("advice/harvest_rules.py", "config/advice_settings.py", "config/frameworks.py"):
        built.replace(f"{code}/{file}", "\n\n\n", "\n\nA_NEW_RULE = None\n\n")
    built.configure(reference_points={"blim": 0.35})
    ran = built.steps_run(REPORT)
    assert {"plot_fit", "assess_status"} <= ran
    assert not fits_among(ran)
    assert all(
        words in pdf_text(built / REPORT)
        for words in ("Less of it", "Our own template", "Index as a share", "0.35 Bmsy")
    )
    assert_as_from_nothing(built, [REPORT])


def test_the_last_index_corrected_in_an_older_file_without_snakemakes_memory(peeled):
    correct(peeled, 2008)
    os.utime(peeled / TABLE, (1e9, 1e9))
    shutil.rmtree(peeled / ".snakemake")
    assert fits_among(peeled.steps_run(*TABLES)) == {"fit"}
    assert_as_from_nothing(peeled, TABLES)


def test_a_year_appended(peeled):
    peeled.write(TABLE, table_text() + "2009,70,200,0.8,7\n")
    assert fits_among(peeled.steps_run(*TABLES)) == {"fit", "retrospective/2008"}
    assert_as_from_nothing(peeled, TABLES)


def test_a_value_five_years_back_corrected(peeled):
    correct(peeled, 2003)
    assert fits_among(peeled.steps_run(*TABLES)) == {"fit"} | PEELS - {"retrospective/2002"}
    assert_as_from_nothing(peeled, TABLES)


@pytest.mark.parametrize("change", ["prior", "model code", "sampler version"])
@pytest.mark.slow
def test_changes_that_every_fit_sees(built, change):
    if change == "prior":
        built.configure(priors={"P0": "dnorm(1.5, 15)"})
    elif change == "model code":
        built.replace(f"{with_own_code(built)}/fit/problem.py", "LEVEL_KNEE = 0.3", "LEVEL_KNEE = 0.4")
    else:
        built.write(
            "../site/nutpie-9.9.dist-info/METADATA", "Metadata-Version: 2.1\nName: nutpie\nVersion: 9.9\n"
        )
        built.environment["PYTHONPATH"] = str(built.root.with_name("site"))
    assert fits_among(built.steps_run(*TABLES)) == {"fit", "retrospective/2007"}
    assert_as_from_nothing(built, TABLES)


def test_an_edited_result_is_rebuilt_even_with_its_old_date(built, finished):
    status = built / TABLES[1]
    date = status.stat().st_mtime
    built.replace(TABLES[1], "2009,20,20,", "2009,20,99,")
    os.utime(status, (date, date))
    assert built.steps_run(TABLES[1]) == {"project_options"}
    assert status.read_bytes() == (finished / TABLES[1]).read_bytes()


def test_a_table_builds_only_what_it_needs_and_a_mistake_stops_before_any_job(small):
    assert "total 4" in " ".join(small.snakemake("--dry-run", "results/small/tables/status.csv").split())
    small.configure(prior={})
    assert "Did you mean 'priors'?" in small.snakemake(REPORT, fails=True)
    assert "Did you mean 'small.yaml'?" in small.snakemake("reports/smal.pdf", fails=True)
    assert not (small / "results").exists()
