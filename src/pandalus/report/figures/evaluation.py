"""Figures of a closed-loop evaluation."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from pandalus.language.catalogue import current, speaking
from pandalus.language.numbers import share
from pandalus.language.sentences import say
from pandalus.report.figures import style
from pandalus.report.figures.style import of, panels
from pandalus.tables import Tables

Names = Mapping[str, str]
_MARKERS = "osD^vP*X<>ph"
_TRADED = {"risk_below_blim": "axis.worst_risk", "catch_change": "axis.catch_change"}
_MOST_ROWS = 6


def _as_percent(axis: Axis) -> None:
    language = current()

    def label(level: float, _: float) -> str:
        with speaking(language):  # it may be drawn long after
            return share(round(level, 8) + 0.0)

    axis.set_major_formatter(label)


def _trade_off(performance: pd.DataFrame, rules: Names, models: Names, units: Names, limit: float) -> Figure:
    figure, grid = panels(
        2 * len(models), 2 if len(models) < 5 else 4, 2.5 if len(models) == 1 else 2.0, fills=False
    )
    handles = {}
    for row, model in enumerate(models):
        for (measure, title), axes in zip(_TRADED.items(), grid[2 * row :], strict=False):
            for number, rule in enumerate(rules):
                own = of(performance, operating_model=model, rule=rule).set_index("measure")
                (x, y), errors = (own.loc[[measure, "mean_catch"], column] for column in ("value", "mcse"))
                colour = style.line_style(number)["color"]
                look = {"color": colour, "marker": _MARKERS[number], "markersize": 5.5}
                axes.errorbar(x, y, 2 * errors.iloc[1], 2 * errors.iloc[0], color=colour, linewidth=0.7)
                (handles[rule],) = axes.plot(x, y, linestyle="", clip_on=False, zorder=3, **look)
            if measure == "risk_below_blim":
                style.reference_line(axes, limit, say("legend.limit"), upright=True)
                axes.set(ylabel=say("axis.mean_catch", unit=units[model]))
            axes.set(
                xlabel=say(title), xlim=(0, 1.08 * axes.get_xlim()[1]), ylim=(0, 1.08 * axes.get_ylim()[1])
            )
            _as_percent(axes.xaxis)
        grid[2 * row].set_title(style.short(models[model]) * (len(models) > 1), pad=11)
    style.legend(figure, handles.values(), rules.values())
    return figure


def _by_year(
    table: pd.DataFrame, rules: Names, models: Names, column: str, title: str, level: float
) -> Figure:
    figure, grid = panels(len(models), 2 if len(models) < 7 else 3, 2.3, fills=False, year_ticks=6)
    handles = {}
    for (model, label), axes in zip(models.items(), grid, strict=True):
        for number, (rule, name) in enumerate(rules.items()):
            if len(own := of(table, operating_model=model, rule=rule)):
                look = style.line_style(number)
                (handles[name],) = axes.plot(own["year"], own[column], marker=_MARKERS[number], **look)
                if "q05" in own:
                    axes.plot(own["year"], own[["q05", "q95"]], linewidth=0.6, **look)
        style.reference_line(axes, level, say("legend.limit") * bool(level))
        axes.set(
            title=style.short(label) * (len(models) > 1), ylabel=title, ylim=(0 if level else None, None)
        )
        _as_percent(axes.yaxis)
    style.legend(figure, handles.values(), handles)
    return figure


def _fans(fans: pd.DataFrame, rules: Names, unit: str) -> Figure:
    titles = {
        "b_ratio": say("axis.closing_b_ratio"),
        "f_ratio": "F/Fmsy",
        "catch": say("column.catch_in", unit=unit),
    }
    figure, grid = panels(3 * len(rules), 3, min(2.0, 8.2 / len(rules)), fills=False, year_ticks=4)
    for column, (quantity, title) in enumerate(titles.items()):
        every = of(fans, quantity=quantity)
        top = 1.1 * min(every["q95"].max(), 2.5 * every["q75"].max()) or 1.0
        for (rule, label), axes in zip(rules.items(), grid[column::3], strict=True):
            own = of(every, rule=rule)
            handles = style.bands(axes, own)
            singles = axes.plot(own["year"], own.filter(like="replicate_"), color=style.BLACK, linewidth=0.45)
            top = {"b_ratio": max(top, 1.1), "f_ratio": min(max(top, 1.1), 6)}.get(quantity, top)
            axes.set(ylabel=title, ylim=(0, top), title=style.short(label, 28) * (column == 0))
            if quantity != "catch":
                style.reference_line(axes, 1)
    style.legend(figure, [*handles, singles[0]], [*style.band_labels(), say("legend.replicates")])
    return figure


@style.styled
def evaluation_figures(
    tables: Tables, rules: dict[str, str], models: dict[str, str], units: dict[str, str], risk_limit: float
) -> dict[str, object]:
    """There are fans for each operating model and every few rules, so those are kept together, as SVG."""
    fans, risks, names = tables["fans"], of(tables["yearly_risk"], measure="risk_below_blim"), list(rules)
    groups = [
        {rule: rules[rule] for rule in names[at : at + _MOST_ROWS]} for at in range(0, len(names), _MOST_ROWS)
    ]
    errors = of(fans, quantity="assessment_error")
    return {
        "trade_off": _trade_off(tables["performance"], rules, models, units, risk_limit),
        "yearly_risk": _by_year(risks, rules, models, "value", say("quantity.risk_below_blim"), risk_limit),
        "assessment_error": _by_year(errors, rules, models, "median", say("axis.error"), 0),
        "fan_figures": [
            {"model": model, "svg": style.as_svg(_fans(of(fans, operating_model=model), group, units[model]))}
            for model in models
            for group in groups
        ],
    }
