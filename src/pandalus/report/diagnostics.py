"""What is left to look at when a fit misses the gate."""

from pathlib import Path

from pandalus.check.convergence import convergence_tables
from pandalus.config.units import UNSTATED
from pandalus.data.labels import Labels
from pandalus.fit.posterior import Posterior
from pandalus.report.figures.sampling import trace_figure
from pandalus.report.figures.style import save_svg
from pandalus.tables import write_csv


def leave_diagnostics(folder: Path, posterior: Posterior) -> None:
    tables = convergence_tables(posterior)
    for name in ("convergence", "sampling"):
        write_csv(folder / f"{name}.csv", tables[name])
    save_svg(folder / "traces.svg", trace_figure(tables, Labels(unit=UNSTATED)))
