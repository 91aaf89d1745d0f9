"""A management body's standard figure."""

from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from pandalus.advice.harvest_rules import LEAF, MsyRule, Ramp
from pandalus.config.advice_settings import Advice
from pandalus.data.labels import Labels
from pandalus.language.sentences import say, term
from pandalus.report.figures import style
from pandalus.report.figures.status import label_ends, ratio_name, square_root_scale
from pandalus.report.figures.style import of, panels
from pandalus.tables import Tables

_COLLAPSED = 20
"""A projected F/Fmsy above this is that of a stock that is gone."""
_ZONES = {"critical": style.RED, "cautious": style.YELLOW, "healthy": style.GREEN}


def _rule_and_path(tables: Tables, labels: Labels, settings: Advice) -> Figure:
    points = tables["reference_points"].set_index("point")["ratio"].to_dict()
    path, draws, scenarios = tables["kobe_path"], tables["kobe_draws"], tables["scenarios"]
    scenarios = scenarios[
        ~scenarios["option"].isin(set(settings.scenarios or ()) - {"The rule", "Fmsy"})
    ]  # too many to draw
    figure, (axes,) = panels(1, 1, 3.3, fills=False)
    blim = points["Blim"] if settings.closes_below is None else settings.closes_below
    btrigger = settings.full_above or points["Btrigger"]
    across, up = (draws[name].quantile([0.1, 0.9]) for name in ("b_ratio", "mortality_ratio"))
    right = 1.06 * max(1.2, path["b_ratio"].max(), across.max(), scenarios["b_ratio"].max())
    highest = max(path["mortality_ratio"].max(), up.max(), min(scenarios["f_ratio"].max(), _COLLAPSED))
    top = 1.15 * max(points["Flim"], settings.f_target, highest)
    zones = pairwise((0, blim, btrigger, right))
    for (name, colour), edges in zip(_ZONES.items(), zones, strict=True):
        # Above the limit on fishing, no biomass is green.
        limit = min(points["Flim"], 1) if name == "healthy" else top
        axes.fill_between(edges, 0, limit, color=colour, alpha=0.16, linewidth=0)
        if settings.framework != "ices":
            place = (sum(edges) / 2, 0.98)
            axes.annotate(
                say(f"legend.{name}"),
                place,
                xycoords=("data", "axes fraction"),
                ha="center",
                va="top",
                fontsize=8,
            )
    b_ratios = np.linspace(0, right, 400)

    def line(leaf: str) -> list[float]:
        rule = (MsyRule if settings.framework == "ices" and settings.basis != "ramp" else Ramp)(
            settings.model_copy(update={"leaf": leaf})
        )
        return [rule.f_ratio(one, blim, btrigger) for one in b_ratios]

    shown = dict[str, Artist]()
    (shown[say("legend.rule")],) = axes.plot(b_ratios, line(settings.leaf), color=style.BLACK, linewidth=1.6)
    if settings.framework == "nafo":
        lower, _, upper = map(line, LEAF)
        leaf = axes.fill_between(b_ratios, lower, upper, color=style.GREEN, alpha=0.45, linewidth=0)
        shown[say("legend.leaf")] = leaf
    (course,) = axes.plot(path["b_ratio"], path["mortality_ratio"], "o-", color=style.BLUE, linewidth=0.7)
    shown[say("legend.stock")] = course
    last = path.iloc[-1]
    axes.plot(across, [last["mortality_ratio"]] * 2, color=style.BLUE, linewidth=1.8)
    axes.plot([last["b_ratio"]] * 2, up, color=style.BLUE, linewidth=1.8)
    distinct = scenarios.groupby("option", sort=False)["catch"].agg(tuple).drop_duplicates().index
    for number, option in enumerate(distinct, 1):
        own = of(scenarios, option=option)
        look: dict[str, Any] = style.line_style(number) | {"marker": "s", "linewidth": 0.9}
        name = say("legend.under_rule") if option == "The rule" else term(option)
        is_too_high = own["f_ratio"].max() > top
        (shown[name],) = axes.plot(own["opening_b_ratio"], own["f_ratio"], clip_on=is_too_high, **look)
    axes.set(xlim=(0, right), ylim=(0, top), xlabel="B/Bmsy", ylabel=ratio_name(labels))
    if top > 3 * points["Flim"]:
        square_root_scale(axes, ratio_name(labels))
    is_apart = abs(points["Flim"] - settings.f_target) > 0.04 * min(top, 3)
    style.reference_line(axes, settings.f_target, f"{labels.mortality}target" if is_apart else "")
    style.reference_line(axes, points["Flim"], f"{labels.mortality}lim")
    for name, value in (("Blim", blim), ("Btrigger", btrigger)):
        style.reference_line(axes, value, name, upright=True)
    label_ends(axes, path, labels)
    style.legend(figure, shown.values(), shown)
    return figure


def _limits(tables: Tables, labels: Labels) -> Figure:
    figure, (axes,) = panels(1, 1, 2.4, fills=False, year_ticks=10)
    past, ahead = tables["catches"].tail(15), of(tables["scenarios"], option="The rule")
    shown = {
        say("column.catch"): axes.bar(past["year"], past["median"], color=style.GREY),
        "ABC": axes.bar(ahead["year"], ahead["catch"], color=style.BLUE),
        "OFL": axes.plot(ahead["year"], ahead["ofl"], "o-", color=style.RED)[0],
    }
    axes.set(ylabel=say("column.catch_in", unit=labels.unit))
    style.legend(figure, shown.values(), shown)  # type: ignore[arg-type]
    return figure


def _green(tables: Tables, labels: Labels, settings: Advice) -> Figure:
    figure, (axes,) = panels(1, 1, 3.0)
    matrix = tables["kobe_matrix"]
    years = matrix["year"].unique()
    shown = {}
    for number, year in enumerate(years[[0, 2, len(years) // 2, -1]]):
        own = of(matrix, year=year)
        (shown[str(year)],) = axes.plot(own["catch"], 100 * own["green"], **style.line_style(number))
    if settings.chance:
        style.reference_line(axes, 100 * settings.chance)
    axes.set(xlabel=say("axis.constant_catch", unit=labels.unit), xlim=(0, None))
    axes.set(ylabel=say("axis.green"), ylim=(0, 100))
    style.legend(figure, shown.values(), shown)
    return figure


@style.styled
def framework_figure(tables: Tables, labels: Labels, settings: Advice) -> Figure:
    if settings.framework == "tuna":
        return _green(tables, labels, settings)
    if settings.framework == "us":
        return _limits(tables, labels)
    return _rule_and_path(tables, labels, settings)
