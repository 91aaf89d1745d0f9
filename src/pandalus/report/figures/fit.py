"""Figures of the data and of how the model fits them."""

from collections.abc import Iterable
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pandalus.data.labels import Labels
from pandalus.language.sentences import say
from pandalus.report.figures import style
from pandalus.report.figures.one_step import one_step_figure
from pandalus.report.figures.style import Figures, of, panels
from pandalus.report.limits import DISCOUNTED, MOST_PANELS
from pandalus.tables import Tables

_NOT_REPORTED = {"assumed": (["assumed"], "/////"), "estimated": (["unknown", "incomplete"], "")}


def catch_bars(axes: Axes, catches: pd.DataFrame) -> None:
    reported = of(catches, basis="reported")
    axes.bar(reported["year"], reported["prior_median"], color=style.GREY)
    outlined: Any = {"color": "white", "edgecolor": style.BLACK, "linewidth": 0.6}
    for label, (bases, hatch) in _NOT_REPORTED.items():
        if len(own := catches[catches["basis"].isin(bases)]):
            axes.bar(own["year"], own["median"], hatch=hatch, label=say(f"legend.{label}"), **outlined)
            axes.vlines(own["year"], own["q05"], own["q95"], color=style.BLACK, linewidth=0.6)
    if len(reported) < len(catches):
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0)


def _inputs(tables: Tables, labels: Labels) -> Figure:
    inputs = tables["inputs"]
    names = list(of(tables["residuals"], is_index=True)["series"])[:MOST_PANELS]
    figure, grid = panels(1 + bool(names), 1, 1.85, year_ticks=10)
    top, bottom, lines = grid[0], grid[-1], []
    catch_bars(bottom, tables["catches"][tables["catches"]["year"] >= inputs["year"].min()])
    bottom.set(ylabel=say("column.catch_in", unit=labels.unit))
    if not names:
        return figure
    for number, name in enumerate(names):
        relative = inputs[name] / inputs[name].mean()
        lines += top.plot(inputs["year"], relative, marker="o", **style.line_style(number))
    title = say("axis.index_or_effort" if labels.effort else "axis.index")
    top.set(ylabel=title, ylim=(0, None), xlim=bottom.get_xlim())
    style.legend(figure, lines, (labels.series[name] for name in names))
    return figure


def series_panels(series: Iterable[str], height: float) -> tuple[Figure, list[tuple[str, Axes]]]:
    names = list(series)[:MOST_PANELS]
    figure, grid = panels(len(names), 2 if len(names) <= 8 else 3, height, year_ticks=5)
    return figure, list(zip(names, grid, strict=True))


def _fit(tables: Tables, labels: Labels) -> Figure:
    figure, named = series_panels(labels.series, 1.9)
    if not named:
        return figure
    rings = []
    for name, axes in named:
        observed = of(tables["fit"], series=name)
        handles = style.bands(axes, of(tables["fit_bands"], series=name))
        handles += axes.plot(observed["year"], observed["observed"], "o", color=style.BLACK)
        axes.set(title=style.short(labels.with_unit(name)), ylim=(0, None))
        if len(own := observed[observed["weight"] < DISCOUNTED]):
            rings = axes.plot(
                own["year"], own["observed"], "o", color=style.RED, mfc="none", markersize=7, clip_on=False
            )
    names = [*style.band_labels(), *style.named("observed", *["discounted"] * len(rings))]
    style.legend(figure, handles + rings, names)
    return figure


def _residuals(tables: Tables, labels: Labels) -> Figure:
    figure, named = series_panels(labels.series, 1.35)
    for name, axes in named:
        own = of(tables["fit"], series=name)
        colours = [style.BLUE if r > 0 else style.ORANGE for r in own["residual_pct"]]
        axes.bar(own["year"], own["residual_pct"], color=colours)
        axes.axhline(0, color=style.BLACK, linewidth=0.6)
        axes.set(title=style.short(labels.series[name]), ylabel=say("quantity.residual_pct"))
    return figure


def _process_errors(tables: Tables) -> Figure:
    figure, (axes,) = panels(1, 1, 2.2, year_ticks=10)
    style.legend(figure, style.bands(axes, tables["process_errors"]), style.band_labels())
    style.reference_line(axes, 0)
    axes.set(ylabel=say("axis.process_error"))
    return figure


@style.styled
def fit_figures(tables: Tables, labels: Labels) -> Figures:
    return {
        "inputs": _inputs(tables, labels),
        "fit": _fit(tables, labels),
        "residuals": _residuals(tables, labels),
        "one_step": one_step_figure(tables, labels),
        "process_errors": _process_errors(tables),
    }
