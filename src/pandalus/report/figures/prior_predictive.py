"""The plot of `pandalus check`."""

from pathlib import Path

import numpy as np

from pandalus.data.fit_data import FitData
from pandalus.data.labels import Labels
from pandalus.files import replacing
from pandalus.language.sentences import say
from pandalus.report.figures import style
from pandalus.report.limits import MOST_PANELS
from pandalus.tables import Tables


@style.styled
def save_prior_predictive(path: Path, tables: Tables, data: FitData, labels: Labels) -> None:
    figure, grid = style.panels(2 + bool(data.indices), 1, 1.9, fills=False, year_ticks=10)
    top, middle, bottom = grid[0], grid[1], grid[-1]
    top.plot(tables["paths"], color=style.GREY, linewidth=0.4)
    handles, names = style.bands(top, tables["bands"]), style.band_labels()
    top.set(title=say("axis.drawn_stocks"), ylabel="B/Bmsy")
    top.set_ylim(0, min(1.1 * tables["bands"]["q95"].max(), 6))
    for number, series in enumerate(data.indices[:MOST_PANELS], 1):
        relative = np.divide(values := data.as_index(series), np.mean(values))
        handles += middle.plot(series.years, relative, "o", **style.line_style(number))
        names.append(labels.series[series.name])
    if data.indices:
        middle.set(ylabel=say("axis.index"), ylim=(0, None), xlim=top.get_xlim())
    faces = [style.GREY if year in data.reported_catch else "white" for year in data.catch_years]
    bottom.bar(data.catch_years, data.catch, color=faces, edgecolor=style.GREY)
    bottom.set(title=say("axis.open_bars") * ("white" in faces))
    bottom.set(ylabel=say("column.catch_in", unit=labels.unit), xlim=top.get_xlim())
    style.legend(figure, handles, names)
    with replacing(path) as scratch:
        figure.savefig(scratch, format="png", dpi=150)
