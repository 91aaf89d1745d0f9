"""Figures of how each index was made from its records."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pandalus.data.labels import Labels, spaced
from pandalus.distributions.prior_spec import Z95
from pandalus.language.sentences import say
from pandalus.report.figures import style
from pandalus.report.figures.style import Figures, of, panels
from pandalus.report.limits import MOST_ROWS_OF_PANELS
from pandalus.tables import Tables


def _every_year(rows: pd.DataFrame) -> pd.DataFrame:
    """So that a line breaks where a year has no value."""
    years = range(rows["year"].min(), rows["year"].max() + 1)
    return rows.set_index("year").reindex(years).reset_index()


def _influence(axes: Axes, influence: pd.DataFrame, title: str) -> None:
    terms, lines = influence["term"].unique(), []
    for number, term in enumerate(terms):
        own = _every_year(of(influence, term=term))
        lines += axes.plot(own["year"], own["influence"], **style.line_style(number))
    style.reference_line(axes, 1)
    low, high = axes.get_ylim()
    axes.set(
        title=title, ylabel=say("axis.influence"), ylim=(min(low, 0.9), max(high + (high - low) / 3, 1.1))
    )
    axes.legend(
        lines, [style.short(spaced(term), 18) for term in terms], ncols=3, loc="upper center", fontsize=8
    )


def _indices(tables: Tables, labels: Labels) -> Figure:
    made, influence = tables["record_indices"], tables["record_influence"]
    names = made["series"].unique()[:MOST_ROWS_OF_PANELS]
    count = len(names) + influence[influence["series"].isin(names)]["series"].nunique()
    figure, grid = panels(count, 2, 2.5, fills=False, year_ticks=5 if count > 1 else 10)
    for name in names:
        own, axes = _every_year(of(made, series=name)), grid.pop(0)
        low, high = (own["index"] * np.exp(sign * Z95 * own["se"]) for sign in (-1, 1))
        handles = [
            *axes.plot(own["year"], own["index"], "o-", color=style.BLUE),
            axes.vlines(own["year"], low, high, color=style.BLUE, alpha=0.4, linewidth=2),
            *axes.plot(own["year"], own["raw"], "x--", color=style.RED, markersize=4, linewidth=0.8),
        ]
        axes.set(title=style.short(labels.with_unit(name)), ylim=(0, None))
        if len(terms := of(influence, series=name)):
            _influence(grid.pop(0), terms, style.short(labels.series[name]))
    style.legend(figure, handles, style.named("made_index", "interval_95", "raw_index"))
    return figure


def _residuals(tables: Tables, labels: Labels) -> Figure:
    names = tables["record_residuals"]["series"].unique()[:MOST_ROWS_OF_PANELS]
    figure, grid = panels(2 * len(names), 2, 2.3, fills=False)
    for name, by_year, against in zip(names, grid[::2], grid[1::2], strict=True):
        yearly = _every_year(of(tables["record_indices"], series=name))
        handles = style.bands(by_year, yearly.rename(columns=lambda column: column.removeprefix("residual_")))
        style.year_axis(by_year, 5)
        style.reference_line(by_year, 0)
        by_year.set(title=style.short(labels.series[name]), ylabel=say("axis.residual"))
        own = of(tables["record_residuals"], series=name)
        against.plot(own["normal"], own["normal"], color=style.GREY, linewidth=0.6, linestyle="--")
        against.plot(own["normal"], own["residual"], "o", color=style.BLACK, markersize=2)
        against.set(xlabel=say("axis.normal_quantile"), ylabel=say("axis.residual"))
    if len(names):
        style.legend(figure, handles, style.band_labels())
    return figure


@style.styled
def record_figures(tables: Tables, labels: Labels) -> Figures:
    return {"record_indices": _indices(tables, labels), "record_residuals": _residuals(tables, labels)}
