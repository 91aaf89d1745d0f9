"""The pipeline against JAGS, in one run: `./run python benchmarks/run.py`. It needs `jags`, and about 8 minutes."""

import math
import re
import shutil
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from jags import ITERATIONS, run_jags
from measure import Cost, measure
from numpy.typing import NDArray

from pandalus.fit.posterior import load_posterior
from pandalus.ingest.assessment import load_assessment
from pandalus.machine import platform_facts, real_cores
from pandalus.mcmc.precision import mixing, quantile_with_error
from pandalus.start.layout import lay_out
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
    return measure(
        [sys.executable, "-m", "snakemake", "--cores", str(cores), *arguments], project, **environment
    )


def efficiency(project: Path, theirs: dict[str, NDArray], jags: Cost) -> Iterator[Line]:
    cost = build(project, POSTERIOR)
    ours = load_posterior(project / POSTERIOR).parameters()
    gaps = []
    for name, draws in theirs.items():
        for level in (0.25, 0.5, 0.75):
            (a, a_error), (b, b_error) = (
                quantile_with_error(draws, level),
                quantile_with_error(ours[name], level),
            )
            gaps.append(abs(a - b) / math.hypot(a_error, b_error))
    yield (
        "Largest gap between the posteriors' quartiles",
        f"{max(gaps):.1f} Monte Carlo errors",
        "under 4",
        max(gaps) < 4,
    )
    their_ess, our_ess = (min(mixing(draws[name]).ess_bulk for name in theirs) for draws in (theirs, ours))
    ratio = (our_ess / cost.cpu) / (their_ess / jags.cpu)
    found = f"{ratio:,.0f} × JAGS ({our_ess:,.0f} in {cost.cpu:.1f} s; {their_ess:.0f} in {jags.cpu:.0f} s)"
    yield "Lowest ESS for each CPU second", found, "300, aim 1,000", ratio >= 300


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
    for what, cost, target in (
        ("from an empty `results/`", full, "1, aim 0.33"),
        ("with empty compile caches", first, ""),
    ):
        met = cost.wall <= jags.wall if target else None
        yield f"The report, {what}", f"{cost.wall / jags.wall:.2f} × JAGS ({cost.wall:.0f} s)", target, met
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
    with (project / f"config/assessments/{NAME}.md").open("a") as text:
        text.write("\nOne more sentence.\n")
    edit = build(project, REPORT, afresh=False)
    yield (
        "After a text edit",
        f"{edit.wall / full.wall:.3f} of the full time ({edit.wall:.1f} s)",
        "0.167",
        edit.wall <= full.wall / 6,
    )
    idle = build(project, REPORT, afresh=False)
    yield "With nothing to do", f"{idle.wall / full.wall:.3f} of the full time ({idle.wall:.1f} s)", "", None


def scaling(folder: Path) -> Iterator[Line]:
    script = str(Path(__file__).with_name("scaling.py").resolve())
    base, years, indices = (
        measure([sys.executable, script, *size], folder, OPENBLAS_NUM_THREADS="1")
        for size in (("45", "4"), ("450", "4"), ("45", "40"))
    )
    for what, cost in (("years (45 to 450)", years), ("indices (4 to 40)", indices)):
        time, memory = float(cost.output) / float(base.output), cost.megabytes / base.megabytes
        found = f"{time:.1f} × the time a draw, {memory:.1f} × the memory ({cost.megabytes:.0f} MB)"
        yield f"Ten times the {what}", found, "15", max(time, memory) <= 15 and cost.megabytes < 1500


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
    if not shutil.which("jags"):
        sys.exit("JAGS is missing. On Debian or Ubuntu: apt-get install jags")
    with tempfile.TemporaryDirectory() as scratch:
        folder, project = Path(scratch), Path(scratch, "project")
        lay_out(project)
        theirs, jags = run_jags(load_assessment(NAME, project).data, folder)
        first = build(
            project, REPORT, NUMBA_CACHE_DIR=str(folder / "numba"), MPLCONFIGDIR=str(folder / "matplotlib")
        )
        build(project, POSTERIOR)  # fills the usual caches
        lines = [
            *efficiency(project, theirs, jags),
            *whole_report(project, jags, first),
            *scaling(folder),
            low_biomass_tail(project),
        ]
    facts = platform_facts()
    print(
        f"{real_cores()} cores of {facts['processor']}, Python {facts['python']}. "
        f"JAGS took {jags.wall:.0f} s for {ITERATIONS:,} iterations.\n"
    )
    print("| Measure | Result | Target | Met |\n| --- | --- | --- | --- |")
    for *cells, met in lines:
        print("|", " | ".join([*cells, "" if met is None else "yes" if met else "no"]), "|")
    return 0 if lines[0][3] else 1


if __name__ == "__main__":
    sys.exit(main())
