"""A project that was made and built with the first release, or the last, used with today's code."""

import io
import os
import re
import shutil
import subprocess
import tarfile
from pathlib import Path

import pandas as pd
import pytest
from filelock import FileLock
from projects import REPORT, Folder, fits_among, pdf_text, table_text

import pandalus
from pandalus.bundled import BUNDLE, TEMPLATES
from pandalus.cli.main import main
from pandalus.fit.posterior import load_posterior
from pandalus.tables import read_csv

pytestmark = pytest.mark.slow
FIRST, LAST = "de2e027", "639a962"
first_only = pytest.mark.parametrize("release", [FIRST], indirect=True)
OVERRIDDEN = TEMPLATES / "assessment_summary.html"
STATUS, ARCHIVED = "results/small/tables/status.csv", "archive/old.pdf"


def build_with_release(root, commit):
    packed = subprocess.run(["git", "-C", BUNDLE, "archive", commit], capture_output=True)
    if packed.returncode:
        pytest.skip(f"the git history does not hold {commit}")
    with tarfile.open(fileobj=io.BytesIO(packed.stdout)) as archive:
        archive.extractall(root / "code", filter="data")
    folder = Folder.small(root / "project")
    shutil.copy(root / "code/Snakefile", folder.root)
    shutil.copytree(root / "code/profiles", folder / "profiles", dirs_exist_ok=True)
    folder.write(OVERRIDDEN, f"{(root / 'code' / OVERRIDDEN).read_text()}<p>Our own closing words.</p>")
    folder.environment["PYTHONPATH"] = str(root / "code/src")
    folder.snakemake(REPORT)
    assert "ingest/fit_" in (folder / "results/small/provenance.json").read_text()  # its own code ran
    (folder / "archive").mkdir()
    shutil.copy(folder / REPORT, folder / ARCHIVED)


@pytest.fixture(scope="session", params=[FIRST, LAST])
def release(tmp_path_factory, request):
    base = tmp_path_factory.getbasetemp()
    root = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / request.param
    with FileLock(f"{root}.lock"):
        if not (root / "project" / ARCHIVED).exists():
            build_with_release(root, request.param)
    return root


@pytest.fixture
def old(release, tmp_path, monkeypatch):
    folder = Folder(release / "project").copy(tmp_path / "project")
    monkeypatch.chdir(folder.root)
    return folder


def test_its_snakefile_and_profile_build_and_then_follow_the_data_and_priors(old):
    old.configure(previous=ARCHIVED)
    old.snakemake(REPORT)
    assert "Our own closing words" in pdf_text(old / REPORT)
    changed = read_csv(old / "results/small/tables/changed_results.csv")
    assert changed["old_value"].to_numpy() == pytest.approx(
        changed["new_value"].to_numpy(), rel=0.2, abs=0.05
    )
    assert old.steps_run(REPORT) == set()
    old.write("data/raw/small.csv", table_text() + "2009,70,200,0.8,7\n")
    assert fits_among(old.steps_run(STATUS)) == {"fit"}
    assert read_csv(old / STATUS)["year"].max() == 2009
    old.configure(priors={"P0": "dnorm(1.5, 15)"})
    assert {"build_priors", "fit", "assess_status"} <= old.steps_run(STATUS)


def test_its_pdf_passes_the_audit_and_its_results_open(old):
    assert main(["audit", ARCHIVED, "--rerun"]) == 0
    assert load_posterior(old / "results/small/fit/posterior.nc").p(2008).shape == (4, 300)
    assert isinstance(pandalus.load("small").fit().table("status"), pd.DataFrame)


@first_only
def test_all_its_templates_still_give_its_text(old, release):
    shutil.copytree(release / "code" / TEMPLATES, old / TEMPLATES, dirs_exist_ok=True)
    old.snakemake(REPORT, "reports/small_advice.pdf")
    now, then = (pdf_text(old / file).replace(" Our own closing words.", "") for file in (REPORT, ARCHIVED))
    # The sampler is another, so the figures differ by Monte Carlo error.
    (words, numbers), (old_words, old_numbers) = (
        (parts[::2], [float(number) for number in parts[1::2]])
        for parts in (
            re.split(r"(\d+\.?\d*)", text.partition("acceptance checks")[0][:-6]) for text in (now, then)
        )
    )
    assert words == old_words
    assert numbers == pytest.approx(old_numbers, rel=0.15, abs=3)
    assert "Conclusions" in now


@first_only
def test_its_templates_serve_among_todays(old, release):
    old.configure(previous=ARCHIVED)
    old.snakemake(REPORT)
    (old / OVERRIDDEN).unlink()
    pairs = (
        ("assessment", "assessment_figures"),
        ("assessment_results", "base"),
        ("assessment_tables", "macros"),
    )
    for pair in pairs:
        own = [shutil.copy(release / "code" / TEMPLATES / f"{name}.html", old / TEMPLATES) for name in pair]
        old.snakemake(REPORT)
        assert "The advice is" in pdf_text(old / REPORT), pair
        for file in own:
            Path(file).unlink()


@pytest.mark.parametrize("release", [LAST], indirect=True)
def test_the_last_releases_templates_give_its_tables_and_figures(old, release):
    shutil.copytree(release / "code" / TEMPLATES, old / TEMPLATES, dirs_exist_ok=True)
    old.snakemake(REPORT)
    now, then = (
        re.findall(r"(?:Table|Figure) \d+\. \w+", pdf_text(old / file)) for file in (REPORT, ARCHIVED)
    )
    assert now == then
    assert len(now) > 20


def test_the_templates_from_before_the_catalogue_serve_whole_and_in_part(built):
    def released(name):
        return subprocess.run(
            ["git", "-C", BUNDLE, "show", f"728368d:{name}"], capture_output=True, text=True
        ).stdout

    if not (names := released(TEMPLATES.as_posix()).split()[2:]):
        pytest.skip("the git history does not hold 728368d")
    fit = pandalus.load("small", built.root).fit()
    (built / TEMPLATES).mkdir(parents=True, exist_ok=True)
    # Each half of them is tried among today's other half.
    for chosen in (names, names[::2], names[1::2]):
        for name in chosen:
            built.write(TEMPLATES / name, released(f"{TEMPLATES.as_posix()}/{name}"))
        assert "The advice is" in fit.report(built / "small.html").read_text(encoding="utf-8")
        if "advice.html" in chosen:
            assert "The probability of each state" in pdf_text(fit.report(built / "small_advice.pdf"))
        for name in chosen:
            (built / TEMPLATES / name).unlink()
