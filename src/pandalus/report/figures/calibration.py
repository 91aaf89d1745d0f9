"""Rank plots of the calibration."""

from matplotlib.figure import Figure
from scipy import stats

from pandalus.language.sentences import say, term
from pandalus.report.figures import style
from pandalus.tables import Tables

BINS = 10
_TITLES = {"MSY": None, "K": None, "b_ratio": "column.last_b_ratio", "f_ratio": "axis.last_f_ratio"}


@style.styled
def rank_figure(tables: Tables) -> Figure:
    figure, grid = style.panels(len(_TITLES), 4, 2.0, fills=False)
    for (quantity, title), axes in zip(_TITLES.items(), grid, strict=True):
        ranks = style.of(tables["ranks"], quantity=quantity)["rank"]
        low, high = stats.binom.interval(0.95, len(ranks), 1 / BINS)
        band = axes.axhspan(low, high, color=style.GREY, alpha=0.25, linewidth=0)
        axes.hist(ranks, BINS, range=(0, 1), color=style.BLUE, alpha=0.7, rwidth=0.9)
        axes.set(title=say(title) if title else term(quantity), xlabel=say("axis.rank"))
        axes.set_ylim(0, max(axes.get_ylim()[1], 1.3 * high))
    grid[0].set(ylabel=say("axis.stocks"))
    style.legend(figure, [band], style.named("calibrated"))
    return figure
