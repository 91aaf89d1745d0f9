"""One-step-ahead residuals: by year, against the normal, and against their own past."""

from statistics import NormalDist

import numpy as np
from matplotlib.figure import Figure

from pandalus.data.labels import Labels
from pandalus.language.sentences import say
from pandalus.report.figures import style
from pandalus.report.figures.style import of, panels
from pandalus.report.limits import MOST_ROWS_OF_PANELS
from pandalus.tables import Tables


@style.styled
def one_step_figure(tables: Tables, labels: Labels) -> Figure:
    counts, titles = (
        tables["one_step"]["series"].value_counts(),
        labels.series | {"catch": say("column.catch")},
    )
    names = [name for name in titles if counts.get(name, 0)][:MOST_ROWS_OF_PANELS] or list(labels.series)[:1]
    figure, grid = panels(3 * len(names), 3, 1.35)
    for row, name in enumerate(names):
        by_year, by_rank, by_lag = grid[3 * row : 3 * row + 3]
        own = of(tables["one_step"], series=name)
        residuals, n = (
            -own["residual"].to_numpy(),
            max(len(own), 1),
        )  # with the sign of the report's other residuals
        by_year.plot(own.get("time", own["year"]), residuals, "o", color=style.BLUE, markersize=2.5)
        by_year.set(title=style.short(titles[name], 30), ylabel=say("axis.residual"))
        style.year_axis(by_year, 4)
        expected = [NormalDist().inv_cdf((rank + 0.5) / n) for rank in range(len(own))]
        by_rank.plot(expected, np.sort(residuals), "o", color=style.BLUE, markersize=2.5)
        by_rank.axline((0, 0), slope=1, color=style.GREY, linewidth=0.6, linestyle="--")
        centred, lags = residuals - residuals.mean(), range(1, min(n // 2, 6) + 1)
        correlations = [centred[lag:] @ centred[:-lag] / (centred @ centred) for lag in lags]
        by_lag.bar(lags, correlations, 0.4, color=style.BLUE)
        by_lag.set(ylim=(-1, 1), xticks=lags, ylabel=say("axis.correlation"))
        for axes, level in ((by_year, 0), (by_lag, 1.96 / n**0.5), (by_lag, -1.96 / n**0.5)):
            style.reference_line(axes, level)
    for axes, title in zip(grid[-3:], ("column.year", "axis.normal_quantile", "axis.lag"), strict=False):
        axes.set(xlabel=say(title))
    return figure
