"""The rules as a Snakemake user meets them: dry runs, reasons, reports, and rules of their own."""

import os
import re
import signal
import time

import pytest
from projects import REPORT, blocks
from pypdf import PdfReader

import pandalus
from pandalus.cli.main import main
from pandalus.tables import read_csv

ADVICE, BIOMASS = (f"results/small/tables/{name}.csv" for name in ("advice", "biomass"))
MEDIAN = ("--config", "advice={percentile: 0.5}")


def reason(output, rule):
    return re.search(rf"rule {rule}:\n(?:.+\n)*? +reason: (.*)", output)[1]


def append(folder, file, text):
    folder.write(file, f"{(folder / file).read_text()}\n\n{text}")


@pytest.mark.slow
def test_looking_at_another_config_does_not_reach_a_paused_build(built, finished):
    for file in (ADVICE, "results/small/fit/posterior.nc", log := "results/small/logs/fit.log"):
        (built / file).unlink()
    build = built.start(ADVICE, start_new_session=True)
    while not (built / log).exists():
        assert build.poll() is None, build.stdout.read()
        time.sleep(0.02)
    os.killpg(build.pid, signal.SIGSTOP)
    try:
        for look in ("--dry-run", "--dag", "--summary"):
            built.snakemake(ADVICE, *MEDIAN, look)
    finally:
        os.killpg(build.pid, signal.SIGCONT)
    output = build.communicate()[0]
    assert build.returncode == 0, output
    assert (built / ADVICE).read_bytes() == (finished / ADVICE).read_bytes()
    built.snakemake(ADVICE, *MEDIAN)
    assert (built / ADVICE).read_bytes() != (finished / ADVICE).read_bytes()


def test_a_dry_run_names_the_setting_or_file_that_changed_and_writes_nothing(built):
    def files():
        return {path: path.stat().st_mtime_ns for path in (built / "results").rglob("*")}

    before = files()
    output = built.snakemake("--dry-run", REPORT, *MEDIAN)
    assert re.match("Params have changed.*advice", reason(output, "advise"))
    assert "rule fit:" not in output
    built.configure(priors={"P0": "dnorm(1.5, 15)"})
    output = built.snakemake("--dry-run", ADVICE)
    assert re.match("Params have changed.*specs", reason(output, "build_priors"))
    assert reason(output, "fit") == "Input files updated by another job: results/small/priors.json"
    assert files() == before


def test_snakemakes_report_has_the_captions_and_refuses_stale_tables(built):
    built.snakemake(REPORT, "--report", "report.html")
    assert "Phase plot with reference lines" in (built / "report.html").read_text()
    built.configure(advice={"percentile": 0.5})
    assert f"{ADVICE} is out of date" in built.snakemake(ADVICE, "--report", "stale.html", fails=True)
    assert not (built / "stale.html").exists()


@pytest.mark.slow
def test_the_docs_own_rule_joins_the_report_the_api_and_the_audit(built, monkeypatch):
    built.write("my_tables.py", blocks("workflow.md", "python")[0])
    append(built, "Snakefile", blocks("workflow.md", "snakemake")[0])
    assert "mean_biomass" in built.steps_run(REPORT)
    ours = read_csv(built / "results/small/tables/trajectories.csv").query("quantity == 'biomass'")
    means = read_csv(built / BIOMASS)["biomass"]
    assert means.to_numpy() == pytest.approx(ours["median"].to_numpy(), rel=0.3)
    assert any(name.endswith("biomass.csv") for name in PdfReader(built / REPORT).attachments)
    assert pandalus.load("small", built.root).fit().table("biomass")["biomass"].equals(means)
    monkeypatch.chdir(built.root)
    assert main(["audit", "small", "--rerun"]) == 0
    built.replace("my_tables.py", ".mean()", ".max()")
    assert main(["audit", "small"]) == 1
    assert built.steps_run(BIOMASS) == {"mean_biomass"}
    assert (read_csv(built / BIOMASS)["biomass"] > means).all()
    built.replace("Snakefile", "unit=", "units=")
    assert "Name the rule's inputs and params as" in built.snakemake(BIOMASS, fails=True)


def test_a_plain_rule_follows_the_posterior(built):
    rule = 'rule sum:\n    input: "results/{name}/fit/posterior.nc"\n    output: "mine/{name}.txt"\n'
    append(built, "Snakefile", f'{rule}    shell: "cksum {{input}} > {{output}}"\n')
    built.snakemake("mine/small.txt")
    before = (built / "mine/small.txt").read_text()
    assert "Nothing to be done" in built.snakemake("mine/small.txt")
    built.configure(priors={"P0": "dnorm(1.5, 15)"})
    built.snakemake("mine/small.txt")
    assert (built / "mine/small.txt").read_text() != before


def test_a_project_may_inherit_a_rule_and_use_the_words_of_earlier_rules(built):
    inherited = (
        "use rule project_yield as project_far with:\n"
        '    output: [f"results/{{name}}/far/{one}.csv" for one in ("yield_at_risk", "rebuilding", "growth_rate")]\n'
        '    log: "results/{name}/logs/project_far.log"\n'
        "    params: years=7\n"
    )
    plain = (
        'rule count:\n    input: every_table, for_each(pooled("members"), "results/{run}/fit/gate.json")\n'
        '    output: "mine/{name}.txt"\n    resources: **SHORT_JOB\n    shell: "ls {input} > {output}"\n'
    )
    append(built, "Snakefile", f"{inherited}\n{plain}")
    built.snakemake(far := "results/small/far/yield_at_risk.csv", "mine/small.txt")
    assert read_csv(built / far)["year"].nunique() == 7
    assert {ADVICE, "results/small/fit/gate.json"} <= set((built / "mine/small.txt").read_text().split())


def test_a_rule_that_makes_other_files_than_its_step_is_refused(built):
    append(built, "Snakefile", 'rule other:\n    output: "results/{name}/x.csv"\n    shell: step("advise")\n')
    assert "must make results/{name}/tables/advice.csv" in built.snakemake(ADVICE, fails=True)
