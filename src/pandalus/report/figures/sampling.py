"""Figures of the chains, and of priors against posteriors."""

from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from pandalus.data.labels import Labels
from pandalus.language.sentences import say, term
from pandalus.report.figures import style
from pandalus.report.figures.style import Figures, of, panels
from pandalus.report.limits import MOST_PANELS
from pandalus.report.notation import Notation
from pandalus.tables import Tables


def _titled(parameter: str, labels: Labels) -> str:
    if parameter in ("K", "MSY"):
        return style.short(f"{term(parameter)} ({term(labels.unit)})", 26)
    return style.short(Notation(labels.series).worded(parameter), 26)


@style.styled
def trace_figure(tables: Tables, labels: Labels) -> Figure:
    names = tables["traces"]["parameter"].unique()
    figure, grid = panels(len(names), 2, 1.5)
    for name, axes in zip(names, grid, strict=True):
        for number, (_, chain) in enumerate(of(tables["traces"], parameter=name).groupby("chain")):
            colour = colormaps["viridis"](number % 4 * 0.3)
            axes.plot(chain["draw"], chain["value"], color=colour, linewidth=0.4)
        axes.set(title=_titled(name, labels), xlabel=say("axis.draw"))
        axes.xaxis.set_major_locator(MaxNLocator(4))
    return figure


def _autocorrelation(tables: Tables, labels: Labels) -> Figure:
    names = tables["autocorrelation"]["parameter"].unique()
    figure, grid = panels(len(names), 2, 1.5)
    for name, axes in zip(names, grid, strict=True):
        own = of(tables["autocorrelation"], parameter=name)
        axes.fill_between(own["lag"], own["value"], step="mid", color=style.BLUE, linewidth=0.4)
        axes.set(title=_titled(name, labels), xlabel=say("axis.lag"), ylabel=say("axis.autocorrelation"))
        axes.set(ylim=(min(own["value"].min(), 0) - 0.05, 1), yticks=[0, 0.5, 1])
    return figure


def _prior_posterior(tables: Tables, labels: Labels) -> Figure:
    names = tables["prior_posterior"]["parameter"].unique()[:MOST_PANELS]
    figure, grid = panels(len(names), 4, 1.3)
    handles: list = []
    for name, axes in zip(names, grid, strict=True):
        own = of(tables["prior_posterior"], parameter=name)
        handles = [*axes.plot(own["value"], own["prior"], color=style.RED, linestyle="--")]
        handles.append(
            axes.fill_between(own["value"], own["posterior"], color=style.BLUE, alpha=0.45, linewidth=0)
        )
        axes.set(title=_titled(name, labels), yticks=[], ylim=(0, 1.4 * own["posterior"].max()))
        axes.spines["left"].set_visible(False)
        axes.xaxis.set_major_locator(MaxNLocator(3))
    style.legend(figure, handles, [say("column.prior"), say("column.posterior")][: len(handles)])
    return figure


@style.styled
def sampling_figures(tables: Tables, labels: Labels) -> Figures:
    return {
        "traces": trace_figure(tables, labels),
        "autocorrelation": _autocorrelation(tables, labels),
        "prior_posterior": _prior_posterior(tables, labels),
    }
