"""Figures that set other fits beside the main one: retrospective, hindcast, sensitivity and the last assessment."""

import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pandalus.data.labels import Labels
from pandalus.distributions.prior_spec import AnyPriorSpec
from pandalus.language.sentences import say
from pandalus.report.figures import style
from pandalus.report.figures.fit import series_panels
from pandalus.report.figures.style import Figures, of, panels
from pandalus.report.findings.priors import refit_in_words
from pandalus.report.limits import MOST_REFITS
from pandalus.report.notation import Notation
from pandalus.tables import Tables

RATIOS = ("b_ratio", "f_ratio")


def ratio_panels(height: float = 2.0, moment: str = "start") -> tuple[Figure, dict[str, Axes]]:
    figure, grid = panels(2, 1, height, year_ticks=10)
    grid[1].sharex(grid[0])
    grid[0].set(ylabel=style.biomass_title(moment))
    grid[1].set(ylabel="F/Fmsy")
    return figure, dict(zip(RATIOS, grid, strict=True))


def as_drawn(table: pd.DataFrame, ratio: str, moment: str) -> pd.DataFrame:
    return style.dated(table, moment) if ratio == "b_ratio" else table


def from_zero(grid: dict[str, Axes]) -> None:
    for axes, point in zip(grid.values(), ("Bmsy", "Fmsy"), strict=True):
        axes.set_ylim(0, None)
        if axes.get_ylim()[1] > 1:
            style.reference_line(axes, 1, point)


def _retrospective(tables: Tables, moment: str) -> Figure:
    table = tables["retrospective"]
    last_years = sorted(table["last_year"].unique())
    figure, grid = ratio_panels(2.1, moment)
    for ratio, axes in grid.items():
        lines = []
        for number, last_year in enumerate(last_years):
            own, is_full = of(table, last_year=last_year), last_year == last_years[-1]
            colour = style.BLACK if is_full else colormaps["viridis"](0.9 - 0.8 * number / len(last_years))
            seen, later = own[own["year"] <= last_year], own[own["year"] >= last_year]
            seen = as_drawn(seen, ratio, moment)
            later = later.assign(year=later["year"] - (last_year - seen["year"].max()))
            lines += axes.plot(seen["year"], seen[ratio], color=colour, linewidth=1.5 if is_full else 0.8)
            axes.plot(later["year"], later[ratio], ":o", color=colour, linewidth=0.7, markevery=[0])
        # A projection that collapses would flatten everything else.
        axes.set_ylim(0, min(1.05 * axes.get_ylim()[1], 1.5 * table.loc[~table["projected"], ratio].max()))
    from_zero(grid)
    style.legend(figure, lines, map(str, last_years), say("legend.last_year"))
    return figure


def _hindcast(tables: Tables, labels: Labels) -> Figure:
    figure, named = series_panels(tables["hindcast"]["series"].unique(), 1.8)
    handles: list = []
    for name, axes in named:
        own = of(tables["hindcast"], series=name)
        handles = [
            axes.vlines(own["year"], own["q025"], own["q975"], color=style.BLUE, alpha=0.4, linewidth=2.5)
        ]
        handles += axes.plot(own["year"], own["predicted"], "s", color=style.BLUE)
        handles += axes.plot(own["year"], own["naive"], "x", color=style.RED, markersize=4)
        handles += axes.plot(own["year"], own["observed"], "o", color=style.BLACK)
        axes.set(title=style.short(labels.with_unit(name)), ylim=(0, None))
        axes.set_xlim(own["year"].min() - 0.6, own["year"].max() + 0.6)
    names = style.named("predictive", "prediction", "last_value", "observed")
    style.legend(figure, handles, names[: len(handles)])
    return figure


@style.styled
def retrospective_figures(tables: Tables, labels: Labels) -> Figures:
    return {"retrospective": _retrospective(tables, labels.biomass_at), "hindcast": _hindcast(tables, labels)}


@style.styled
def sensitivity_figure(
    tables: Tables, labels: Labels | None = None, grid: dict[str, list[AnyPriorSpec]] | None = None
) -> Figure:
    runs = tables["sensitivity_paths"]["run"].unique()[:MOST_REFITS]
    moment = labels.biomass_at if labels and "sensitivity" in tables else "start"
    figure, by_ratio = ratio_panels(2.0 + 0.06 * len(runs), moment)
    for ratio, axes in by_ratio.items():
        lines = []
        for number, run in enumerate(runs):
            own = of(tables["sensitivity_paths"], run=run)
            if ratio == "b_ratio" and moment == "end":
                closing = of(tables["sensitivity"], run=run).assign(year=own["year"].max() + 1)
                own = style.dated(pd.concat([own, closing]), moment)
            lines += axes.plot(
                own["year"], own[ratio], linewidth=1 if number else 2, **style.line_style(number)
            )
    from_zero(by_ratio)
    names = (refit_in_words(run, grid or {}) for run in runs)
    style.legend(figure, lines, map(Notation(labels.series if labels else {}).worded, names))
    return figure


@style.styled
def change_figure(tables: Tables, biomass_at: str = "start") -> Figure:
    figure, grid = ratio_panels(moment=biomass_at)
    for ratio, axes in grid.items():
        lines = []
        for number, name in enumerate(("trajectories", "previous_trajectories")):
            own, look = (
                as_drawn(of(tables[name], quantity=ratio), ratio, biomass_at),
                style.line_style(number),
            )
            style.shade(axes, own, "q25", "q75", look["color"], 0.2)
            lines += axes.plot(own["year"], own["median"], marker="o", markevery=[-1], **look)
    from_zero(grid)
    style.legend(figure, lines, style.named("this", "previous"))
    return figure
