"""Figures of several runs side by side."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pandalus.data.labels import Labels
from pandalus.language.sentences import say
from pandalus.report import wording
from pandalus.report.figures import style
from pandalus.report.figures.refits import as_drawn, from_zero, ratio_panels
from pandalus.report.figures.status import label_ends, ratio_name
from pandalus.report.figures.style import Figures, of, panels
from pandalus.tables import Tables


def _medians(axes: Axes, table: pd.DataFrame) -> list:
    lines = []
    for number, (_, own) in enumerate(table.groupby("run", sort=False)):
        look = style.line_style(number)
        style.shade(axes, own, "q25", "q75", look["color"], 0.15)
        lines += axes.plot(own["year"], own["median"], **look)
    return lines


def _units(labels: dict[str, Labels]) -> list[str]:
    return list(dict.fromkeys(one.unit for one in labels.values()))


def _trajectories(tables: Tables, runs: list[str], moment: str) -> Figure:
    figure, grid = ratio_panels(2.1, moment)
    for ratio, axes in grid.items():
        lines = _medians(axes, as_drawn(of(tables["run_trajectories"], quantity=ratio), ratio, moment))
        if "least_squares_path" in tables:
            path = as_drawn(tables["least_squares_path"], ratio, moment)
            lines += axes.plot(path["year"], path[ratio], color=style.BLACK, linestyle=":")
    from_zero(grid)
    style.legend(figure, lines, [*runs, say("legend.least_squares")][: len(lines)])
    return figure


def _phases(tables: Tables, labels: dict[str, Labels]) -> Figure:
    paths = tables["run_kobe_path"]
    figure, grid = panels(len(labels), 3 if len(labels) % 3 == 0 else 2, 2.5)
    right, top = (1.12 * max(paths[name].max(), 1.1) for name in ("b_ratio", "mortality_ratio"))
    for number, ((run, own_labels), axes) in enumerate(zip(labels.items(), grid, strict=True)):
        own = of(paths, run=run)
        colour = style.line_style(number)["color"]
        axes.plot(
            own["b_ratio"], own["mortality_ratio"], marker="o", markersize=2, linewidth=0.7, color=colour
        )
        axes.set(title=style.short(run, 30), xlabel="B/Bmsy", ylabel=ratio_name(own_labels))
        axes.set(xlim=(0, right), ylim=(0, top))
        style.reference_line(axes, 1)
        style.reference_line(axes, 1, upright=True)
        label_ends(axes, own, own_labels)
    return figure


def _process_errors(tables: Tables, runs: list[str]) -> Figure:
    figure, (axes,) = panels(1, 1, 2.4, year_ticks=10)
    style.legend(figure, _medians(axes, tables["run_process_errors"]), runs)
    style.reference_line(axes, 0)
    axes.set(ylabel=say("axis.process_error"))
    return figure


def _productivity(tables: Tables, labels: dict[str, Labels]) -> Figure:
    figure, (axes,) = panels(1, 1, 2.4, year_ticks=10)
    style.legend(figure, _medians(axes, tables["run_productivity"]), labels)
    axes.set(ylabel=say("axis.msy", units=_units(labels)), ylim=(0, None))
    return figure


def _status_and_advice(tables: Tables, labels: dict[str, Labels]) -> Figure:
    figure, grid = panels(3, 3, 0.9 + 0.3 * len(labels), fills=False)
    titles = say("column.last_b_ratio"), say("axis.last_f_ratio"), say("axis.advice", units=_units(labels))
    for number, run in enumerate(labels):
        for axes, quantity in zip(grid, ("b_ratio", "f_ratio"), strict=False):
            last = of(tables["run_trajectories"], run=run, quantity=quantity).iloc[-1]
            axes.plot(last[["q05", "q95"]], [number] * 2, color=style.BLUE, alpha=0.5, linewidth=2)
            axes.plot(last["median"], number, "o", color=style.BLUE, markersize=4.5)
        catch = of(tables["run_advice"], run=run, chosen=True)["catch"].item()
        bar = grid[2].barh(number, catch, 0.6, color=style.GREY)
        grid[2].bar_label(bar, [wording.number(catch)], padding=2, fontsize=8)
    for axes, title in zip(grid, titles, strict=True):
        names = [style.short(run, 30) * (axes is grid[0]) for run in labels]
        axes.set(title=title, yticks=range(len(labels)), yticklabels=names, ylim=(len(labels) - 0.5, -0.5))
        axes.set_xlim(0, 1.25 * axes.get_xlim()[1] if axes is grid[2] else max(axes.get_xlim()[1], 1.1))
    for axes in grid[:2]:
        style.reference_line(axes, 1, upright=True)
    return figure


@style.styled
def comparison_figures(tables: Tables, labels: dict[str, Labels]) -> Figures:
    return {
        "run_trajectories": _trajectories(tables, list(labels), next(iter(labels.values())).biomass_at),
        "run_advice": _status_and_advice(tables, labels),
        "run_productivity": _productivity(tables, labels),
        "run_phases": _phases(tables, labels),
        "run_process_errors": _process_errors(tables, list(labels)),
    }
