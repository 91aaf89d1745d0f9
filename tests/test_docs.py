"""The docs' own examples, run as they are written."""

import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import yaml
from projects import blocks, pdf_text
from pypdf import PdfReader

import pandalus
from pandalus.assessments.project import Project
from pandalus.bundled import BUNDLE
from pandalus.cli.main import main
from pandalus.config.editor_schema import editor_schema
from pandalus.config.schema import Config
from pandalus.errors import DataWarning, PandalusError
from pandalus.new_stock.layout import lay_out
from pandalus.report.findings.status import RECORD
from pandalus.tables import read_csv

EXAMPLES = runpy.run_path(str(BUNDLE / "docs/examples.py"))
SHORTER = "echo 'retrospective: {years: 1}' > config/config.yaml\n"


@pytest.mark.slow
def test_the_tutorial(tmp_path):
    first, *rest = blocks("tutorial.md", "sh")
    table = f"cat > data/raw/fjord.csv <<'TABLE'\n{blocks('tutorial.md', 'csv')[0]}TABLE\n"
    script = f"set -e\n{first}{table}{SHORTER}{''.join(rest)}"
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-c", script], cwd=tmp_path, env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "fjord: the chain is whole."), done.stderr
    assert "met the convergence gate" in pdf_text(tmp_path / "myproject/reports/fjord.pdf")
    assert len(PdfReader(tmp_path / "myproject/reports/fjord_advice.pdf").pages) == 2


@pytest.mark.slow
def test_the_manual_shows_what_its_examples_print(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    printed = EXAMPLES["transcript"](tmp_path)
    shown = list(EXAMPLES["shown_outputs"](printed))
    assert len(shown) > 25
    assert [one for one in shown if not one.fresh or one.gap > 0.15] == []
    assert (
        max(one.gap for one in EXAMPLES["shown_outputs"](printed.replace(" t in 2019", "0 t in 2019"))) > 0.15
    )


def test_the_config_page_gives_what_new_writes(tmp_path, monkeypatch):
    lay_out(tmp_path)
    monkeypatch.chdir(tmp_path)
    assert main(["new", "mine", "--unit", "kt", "--data", "data/raw/barents_2014.csv"]) == 0
    written = yaml.safe_load(Path("config/assessments/mine.yaml").read_text("utf-8"))
    page = (
        (BUNDLE / "docs/config.md")
        .read_text("utf-8")
        .partition("## What `new` writes")[2]
        .partition("\n## ")[0]
    )
    rows = [line.split(" | ") for line in page.splitlines() if line.startswith("| `")]
    shown = {
        key.rpartition(".")[2]: value.strip("`")
        for row in rows
        for key, value in zip(re.findall("`(.*?)`", row[0]), row[2].split(", "), strict=True)
    }
    assert shown == {
        key: str(one)
        for block in ("advice", "sampling", "convergence")
        for key, one in written[block].items()
    }


def test_the_guides_configs_are_valid(tmp_path, monkeypatch):
    lay_out(tmp_path, bare=True)
    monkeypatch.chdir(tmp_path)
    EXAMPLES["lay_out"](tmp_path)
    assert main(["new", "fjord", "--data", "data/raw/fjord.csv"]) == 0
    project = Project()
    names = (name for name in project.assessment_names if name.startswith("fjord"))
    assert [name for name in names if project.assessment(name).unreviewed] == ["fjord"]
    assert len(project.comparison("fjord_runs").assessments) == 3


def test_the_guide_to_records(tmp_path, monkeypatch, capsys):
    lay_out(tmp_path)
    monkeypatch.chdir(tmp_path)
    for page in ("records.md", "catches-alone.md"):
        assert main(blocks(page, "sh")[0].split()[1:]) == 0
    printed, names = capsys.readouterr().out, {}
    assert all(line in printed for line in blocks("records.md", "text")[0].splitlines())
    assert blocks("records.md", "yaml")[0] in Path("config/assessments/bank.yaml").read_text("utf-8")
    with pytest.warns(DataWarning):
        exec(blocks("records.md", "python")[0], names)
    assert list(names["index"]["index"]) == Project().assessment("bank").data.series[0].values


def test_the_api_page(tmp_path, monkeypatch):
    lay_out(tmp_path)
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("".join(blocks("api.md", "python")[:3]), names)
    assert list(names["outlook"]["option"].unique()) == ["40", "80", "0.5 × Fmsy"]
    assert [Path(file).exists() for file in ("kobe.png", "posterior.nc", "results")] == [True, True, False]


def test_the_api_gives_the_workflows_numbers(finished, small):
    fit = pandalus.load("small").fit()
    pd.testing.assert_frame_equal(fit.table("status"), read_csv(finished / "results/small/tables/status.csv"))
    with pytest.raises(PandalusError, match="Did you mean 'status'"):
        fit.table("statsu")


def test_the_config_page_has_a_valid_example_and_names_every_key():
    Config.model_validate(yaml.safe_load(blocks("config.md", "yaml")[0]))
    schema, words = (
        editor_schema(),
        set(re.findall(r"\w+", (BUNDLE / "docs/config.md").read_text(encoding="utf-8"))),
    )
    inner = ("PriorSpec", "PublishedTable", "Discrepancy", "StandardGraphs")
    sections = [schema, *(section for name, section in schema["$defs"].items() if name not in inner)]
    assert {key for section in sections for key in section["properties"]} <= words


def test_every_link_leads_somewhere():
    broken = []
    for page in (BUNDLE / "README.md", *(BUNDLE / "docs").glob("*.md")):
        prose = re.sub(r"(?s)```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"))
        for file, anchor in re.findall(r'(?:\]\(|src=")(?!http)([^)#"]*)#?([^)"]*)', prose):
            target = page.parent / file if file else page
            headings = (
                re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8")) if anchor and target.exists() else []
            )
            anchors = [re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings]
            broken += [f"{page.name}: {file}#{anchor}"] * (
                not target.exists() or anchor not in ("", *anchors)
            )
    assert broken == []


def test_the_record_that_reports_quote_is_the_manuals():
    page = (BUNDLE / "docs/defaults.md").read_text(encoding="utf-8")
    rows = re.findall(r"(?m)^\| The posterior \| [\d.]+ \| ([\d.]+) \| (\d+)%", page)
    for ratio, (error, held) in zip("bf", rows[:2], strict=True):
        assert (RECORD[f"{ratio}_error"], RECORD[f"{ratio}_held"]) == (float(error), int(held) / 100)
