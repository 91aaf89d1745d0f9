"""Figures of projections and rebuilding."""

from matplotlib.figure import Figure

from pandalus.config.advice_settings import TimeOfYear
from pandalus.data.labels import Labels
from pandalus.language.sentences import say, term
from pandalus.report import wording
from pandalus.report.figures import style
from pandalus.report.figures.status import mark_biomass, mark_mortality, ratio_bands, ratio_name
from pandalus.report.figures.style import Figures, of, panels
from pandalus.tables import Tables

_HIGHEST_MORTALITY = 5


def _projections(tables: Tables, labels: Labels, moment: TimeOfYear) -> Figure:
    risks = ("risk_below_btrigger", "risk_above_fmsy", "risk_below_blim", "risk_above_flim")
    titles = {
        "b_ratio": say("axis.median_b_ratio", at=say(f"in_the_year.{moment}")),
        labels.mortality_ratio: say("axis.median_of", ratio=ratio_name(labels)),
    } | {risk: f"{wording.quantity(risk, labels.mortality)} (%)" for risk in risks}
    options = tables["projections"]["option"].unique()
    figure, grid = panels(len(titles), 2, 1.95, year_ticks=5)
    for (quantity, title), axes in zip(titles.items(), grid, strict=True):
        lines = []
        for number, option in enumerate(options):
            own = of(tables["projections"], option=option, quantity=quantity)
            values = own["value"] * (100 if quantity.startswith("risk") else 1)
            lines += axes.plot(
                own["year"], values, marker="o" if len(own) == 1 else "", **style.line_style(number)
            )
        axes.set(title=title, ylim=(0, max(1.05 * axes.get_ylim()[1], 1.1)))
    grid[1].set_ylim(0, min(grid[1].get_ylim()[1], _HIGHEST_MORTALITY))
    mark_biomass(grid[0], tables)
    mark_mortality(grid[1], tables, labels)
    style.legend(figure, lines, map(term, options), say("column.catch_option", unit=labels.unit))
    return figure


def _fan(tables: Tables, labels: Labels) -> Figure:
    figure, (top, bottom) = panels(2, 1, 2.0)
    handles = ratio_bands(top, bottom, tables, labels, tables["advised_course"])
    first = tables["advised_course"]["year"].min()
    opening = first - (labels.biomass_at == "end")
    for axes, start, words in ((top, opening, say("legend.projection")), (bottom, first - 0.5, "")):
        axes.axvline(start, color=style.BLACK, linewidth=0.7)
        axes.annotate(words, (start, 1), (2, 2), ("data", "axes fraction"), "offset points", fontsize=8)
    style.legend(figure, handles, style.band_labels())
    return figure


def _risk_curve(tables: Tables, labels: Labels) -> Figure:
    curve, rate = tables["risk_curve"], labels.mortality
    risks = ("risk_above_fmsy", "risk_above_flim", "risk_below_btrigger", "risk_below_blim")
    year, horizon, advised = curve["year"].iloc[0], curve["horizon"].iloc[0], of(curve, is_advice=True)
    figure, grid = panels(2, 2, 3.0)
    titles = {"": say("axis.in_year", year=year), "worst_": say("axis.worst_year", year=year + horizon - 1)}
    top = min(110 * curve.filter(like="worst_").to_numpy().max() + 1, 100)
    catch = advised["catch"].item()
    for (prefix, title), axes in zip(titles.items(), grid, strict=True):
        lines = []
        for number, risk in enumerate(risks):
            look = style.line_style(number)
            lines += axes.plot(curve["catch"], 100 * curve[prefix + risk], **look)
            axes.plot(advised["catch"], 100 * advised[prefix + risk], "o", color=look["color"], clip_on=False)
        lines.append(axes.axvline(catch, color=style.BLACK, linewidth=1.6, alpha=0.6, clip_on=False))
        axes.set(title=title, xlabel=say("column.catch_in", unit=labels.unit), ylabel=say("axis.risk"))
        axes.set(xlim=(0, None), ylim=(0, top))
    advice = say("legend.advice", catch=catch, unit=labels.unit)
    style.legend(figure, lines, [*(wording.quantity(risk, rate) for risk in risks), advice])
    return figure


def _rebuilding(tables: Tables) -> Figure:
    figure, (left, right) = panels(2, 2, 2.1)
    density, times = tables["growth_rate"], tables["rebuilding"]
    left.fill_between(density["r"], density["density"], color=style.BLUE, alpha=0.45, linewidth=0)
    for r in times["r"].iloc[[0, -1]]:
        style.reference_line(left, r, upright=True)
    right.plot(times["r"], times["years"], color=style.BLUE)
    left.set(xlabel=say("axis.growth_rate"), ylabel=say("axis.density"), ylim=(0, None))
    right.set(xlabel=say("axis.growth_rate"), ylabel=say("axis.rebuilding"), ylim=(0, None))
    return figure


@style.styled
def outlook_figures(tables: Tables, labels: Labels, biomass_at: TimeOfYear) -> Figures:
    return {
        "projections": _projections(tables, labels, biomass_at),
        "rebuilding": _rebuilding(tables),
        "fan": _fan(tables, labels),
        "risk_curve": _risk_curve(tables, labels),
    }
