"""The pipeline against JAGS and Stan, in one run of about 11 minutes. It needs `jags` and R's `rstan`.

With `--builds` it only times the builds, in about four minutes and without Stan.
"""

import compileall
import math
import re
import shutil
import statistics
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from jags import ITERATIONS, run_jags
from measure import SNAKEMAKE, Cost, measure, rerun_on_one_thread, snakemakes_share
from numpy.typing import NDArray
from stan import run_stan

from pandalus.assessments.assessment import load_assessment
from pandalus.assessments.project import Project
from pandalus.bundled import PACKAGE
from pandalus.fit.posterior import load_posterior
from pandalus.fit.problem import Problem
from pandalus.fit.run import fit_problem
from pandalus.machine import platform_facts, real_cores
from pandalus.mcmc.precision import mixing, quantile_with_error
from pandalus.new_stock.layout import lay_out
from pandalus.simulate.closed_loop.replicates import block_table
from pandalus.tables import read_csv

NAME = "barents_2014"
REPORT, POSTERIOR, STATUS = (
    f"reports/{NAME}.pdf",
    f"results/{NAME}/fit/posterior.nc",
    f"results/{NAME}/tables/status.csv",
)
Line = tuple[str, str, str, bool | None]


def build(project: Path, *arguments: str, cores: int = 8, afresh: bool = True, **environment: str) -> Cost:
    if afresh:
        shutil.rmtree(project / "results", ignore_errors=True)
    return measure([*SNAKEMAKE, "--cores", str(cores), *arguments], project, **environment)


def _largest_gap(theirs: dict[str, NDArray], ours: dict[str, NDArray]) -> float:
    pairs = (
        [quantile_with_error(one[name], level) for one in (theirs, ours)]
        for name in theirs
        for level in (0.25, 0.5, 0.75)
    )
    return max(abs(a - b) / math.hypot(a_error, b_error) for (a, a_error), (b, b_error) in pairs)


def _in_iterations(what: str, seconds: float, jags: Cost, target: int | None = None) -> Line:
    iterations = ITERATIONS * seconds / jags.wall
    found = f"{float(f'{iterations:.3g}'):,.0f} ({seconds:.3g} s)"
    return what, found, f"{target:,}" if target else "", iterations <= target if target else None


def efficiency(project: Path, theirs: dict[str, NDArray], jags: Cost) -> Iterator[Line]:
    """Each sampler's CPU is that of tuning and sampling. Ours holds the gate's statistics too."""
    stock, stored = load_assessment(NAME, project), load_posterior(project / POSTERIOR)
    in_stan, stan_seconds = run_stan(stock.data, project.parent)
    problem = Problem(stock.data, stored.priors)
    fit_problem(problem, stock.side_sampling, stock.side_gate)  # loads the compiled code
    started = time.process_time()
    ours = fit_problem(problem, stock.config.sampling, stock.gate).parameters()
    seconds = time.process_time() - started

    def rate(draws: dict[str, NDArray], cpu: float) -> float:
        return min(mixing(draws[name]).ess_bulk for name in theirs) / cpu

    for peer, gap in (("JAGS", _largest_gap(theirs, ours)), ("Stan", _largest_gap(in_stan["dense_e"], ours))):
        yield f"Largest gap from {peer}'s quartiles", f"{gap:.1f} Monte Carlo errors", "under 4", gap < 4
    own, in_jags = rate(ours, seconds), rate(theirs, jags.cpu)
    yield (
        "Lowest ESS for each CPU second",
        f"{own:,.0f}, or {own / in_jags:,.0f} × JAGS ({in_jags:.1f})",
        "1,000 ×",
        own >= 1000 * in_jags,
    )
    dense, diagonal = (rate(draws, stan_seconds[metric]) for metric, draws in in_stan.items())
    ahead = own / max(dense, diagonal)
    found = f"{ahead:.1f} × Stan ({dense:,.0f} with a dense metric, {diagonal:,.0f} with a diagonal one)"
    yield (
        f"The same against Stan, which compiled for {stan_seconds['compiling']:.0f} s",
        found,
        "3 ×",
        ahead >= 3,
    )


def refit(project: Path, jags: Cost) -> Line:
    """With the advice that follows from it, over 20 years."""
    block = next(
        one for one in Project(project).evaluation("barents_rules").blocks.values() if one.rule == "risk"
    )
    posterior, advice = (
        load_posterior(project / POSTERIOR),
        read_csv(project / f"results/{NAME}/tables/advice.csv"),
    )
    started = time.process_time()
    refits = block_table(posterior, advice, block.loop, [1, 2, 3], lambda _: None)["refit"].sum()
    return _in_iterations(
        "CPU for a refit in closed loop", (time.process_time() - started) / refits, jags, 1500
    )


def job_seconds(project: Path) -> str:
    """From the logs, whose last line holds each job's time."""
    kinds = {
        "retrospective": "retrospective fits",
        "fit": "main fit",
        "plot": "figures",
        "typeset": "figures",
    }
    kinds |= {"lay": "layout", "render": "layout"}
    logs, seconds = project / f"results/{NAME}/logs", Counter[str]()
    for log in logs.rglob("*.log"):
        kind = kinds.get(re.split("[_./]", log.relative_to(logs).as_posix())[0], "tables")
        seconds[kind] += round(10 * float(log.read_text().splitlines()[-1].split()[0]))
    return ", ".join(f"{kind} {tenths / 10:.0f}" for kind, tenths in seconds.most_common())


def whole_report(project: Path, jags: Cost, first: Cost) -> Iterator[Line]:
    two = build(project, REPORT, cores=2)
    from_two = (project / REPORT).read_bytes()
    full = build(project, REPORT)
    yield _in_iterations("The report from an empty `results/`", (two.wall + full.wall) / 2, jags, 100_000)
    yield _in_iterations("The same with empty compile caches", first.wall, jags)
    yield (
        "Snakemake's own share of the CPU",
        f"{snakemakes_share(full):.1%}",
        "5%",
        snakemakes_share(full) < 0.05,
    )
    yield "Job seconds, from an empty `results/`", job_seconds(project), "", None
    same = from_two == (project / REPORT).read_bytes()
    found = f"{full.wall / two.wall:.2f} × the time, {'the same' if same else 'another'} PDF"
    yield "`--cores 8` against `--cores 2`", found, "within 15%", same and full.wall <= 1.15 * two.wall
    yield (
        "Largest job's memory",
        f"{full.megabytes / jags.megabytes:.0f} × JAGS ({full.megabytes:.0f} MB)",
        "1,500 MB",
        full.megabytes < 1500,
    )
    table = project / f"data/raw/{NAME}.csv"
    rows = table.read_text().splitlines(keepends=True)
    table.write_text("".join(rows[:-1]))
    build(project, REPORT)  # afresh, or the newest retrospective fit would be left from the builds above
    table.write_text("".join(rows))
    update = build(project, REPORT, afresh=False)
    yield _in_iterations("The report after a new year of data", update.wall, jags, 80_000)
    edits = []
    for _ in range(3):
        with (project / f"config/assessments/{NAME}.md").open("a") as text:
            text.write("\nOne more sentence.\n")
        edits.append(build(project, REPORT, afresh=False).wall)
    yield _in_iterations("The report after a text edit", statistics.median(edits), jags, 15_000)
    yield _in_iterations("With nothing to do", build(project, REPORT, afresh=False).wall, jags)
    checks = [
        measure([str(Path(sys.executable).with_name("pandalus")), "check", NAME], project).wall
        for _ in range(3)
    ]
    yield _in_iterations("`pandalus check`", statistics.median(checks), jags, 10_000)


def scaling(folder: Path) -> Iterator[Line]:
    script = str(Path(__file__).with_name("scaling.py").resolve())
    base, years, indices = (
        measure([sys.executable, script, *size], folder, OPENBLAS_NUM_THREADS="1")
        for size in (("45", "4"), ("450", "4"), ("45", "40"))
    )
    for what, cost in (("years (45 to 450)", years), ("indices (4 to 40)", indices)):
        slower, memory = float(cost.output) / float(base.output), cost.megabytes / base.megabytes
        found = f"{slower:.1f} × the time a draw, {memory:.1f} × the memory ({cost.megabytes:.0f} MB)"
        yield f"Ten times the {what}", found, "15", max(slower, memory) <= 15 and cost.megabytes < 1500


def low_biomass_tail(project: Path) -> Line:
    risks = []
    for seed in range(1, 6):
        build(project, STATUS, "--config", f"sampling={{seed: {seed}}}")
        risks.append(
            100 * read_csv(project / STATUS).query("quantity == 'risk_below_btrigger'")["value"].iloc[-1]
        )
    found = ", ".join(f"{risk:.2f}%" for risk in risks)
    return "Risk below Btrigger, seeds 1 to 5", found, "0.7% to 1.4%", min(risks) >= 0.7 and max(risks) <= 1.4


def main() -> int:
    if not (shutil.which("jags") and shutil.which("Rscript")):
        sys.exit(
            "JAGS or R is missing. On Debian or Ubuntu: apt-get install jags r-cran-rstan r-cran-bh g++ make"
        )
    compileall.compile_dir(PACKAGE, quiet=1)  # as pip does, and a checkout may not have
    with tempfile.TemporaryDirectory() as scratch:
        folder, project = Path(scratch), Path(scratch, "project")
        lay_out(project)
        theirs, jags = run_jags(load_assessment(NAME, project).data, folder)
        first = build(
            project, REPORT, NUMBA_CACHE_DIR=str(folder / "numba"), MPLCONFIGDIR=str(folder / "matplotlib")
        )
        build(project, POSTERIOR)  # fills the usual caches
        only_builds = "--builds" in sys.argv
        lines = [] if only_builds else list(efficiency(project, theirs, jags))
        agrees = all(line[3] for line in lines[:2])
        lines += [*whole_report(project, jags, first), refit(project, jags)]
        lines += [] if only_builds else [*scaling(folder), low_biomass_tail(project)]
    facts = platform_facts()
    print(
        f"{real_cores()} cores of {facts['processor']}, Python {facts['python']}. "
        f"JAGS took {jags.wall:.0f} s for {ITERATIONS:,} iterations.\n"
    )
    print("| Measure | Result | Target | Met |\n| --- | --- | --- | --- |")
    for *cells, met in lines:
        print("|", " | ".join([*cells, "" if met is None else "yes" if met else "no"]), "|")
    return 0 if agrees else 1


if __name__ == "__main__":
    rerun_on_one_thread()
    sys.exit(main())
