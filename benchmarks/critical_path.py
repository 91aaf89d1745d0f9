"""Builds the Barents Sea report from nothing, and draws when each job ran: `critical_path.py PICTURE`."""

import sys
import tempfile
import time
from pathlib import Path

from matplotlib.figure import Figure
from measure import SNAKEMAKE, measure

from pandalus.new_stock.layout import lay_out
from pandalus.report.figures import style

NAME = "barents_2014"
KINDS = {
    "retrospective": ("Retrospective fits", style.SKY),
    "fit": ("Main fit", style.BLUE),
    "plot": ("Figures", style.ORANGE),
    "render": ("Layout", style.RED),
    "": ("Tables", style.GREEN),
}


def jobs_in(logs: Path, started: float) -> list[tuple[float, float, str]]:
    """A log's last line holds its job's time, and was written as that ended."""
    found = []
    for log in logs.rglob("*.log"):
        seconds = float(log.read_text().splitlines()[-1].split()[0])
        found.append((log.stat().st_mtime - started - seconds, seconds, log.relative_to(logs).as_posix()))
    return sorted(found)


@style.styled
def draw(jobs: list[tuple[float, float, str]], picture: Path) -> None:
    axes, shown = (figure := Figure((7, 4.2))).add_subplot(), {}
    for row, (start, seconds, log) in enumerate(jobs):
        label, colour = next(kind for first, kind in KINDS.items() if log.startswith(first))
        shown[label] = axes.barh(row, max(seconds, 0.05), left=start, color=colour)
        axes.annotate(log.removesuffix(".log"), (start + seconds + 0.15, row), va="center", fontsize=6)
    axes.set(
        xlabel="Seconds since the command was given",
        xlim=(0, 1.12 * (start + seconds)),
        yticks=[],
        ylim=(len(jobs), -1),
    )
    style.legend(figure, shown.values(), shown)
    figure.savefig(picture, dpi=130)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        lay_out(project := Path(scratch))
        measure(
            [*SNAKEMAKE, "--cores", "8", "results/sfa6_2011/fit/gate.json"], project
        )  # fills the compile caches
        started = time.time()
        cost = measure([*SNAKEMAKE, "--cores", "8", f"reports/{NAME}.pdf"], project)
        draw(jobs_in(project / f"results/{NAME}/logs", started), Path(sys.argv[1]))
    print(f"{cost.wall:.1f} s, and {cost.cpu:.1f} s of CPU.")
