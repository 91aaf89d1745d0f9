"""The advice sheet's own figures."""

import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pandalus.data.labels import Labels
from pandalus.language.sentences import say
from pandalus.report.figures import style
from pandalus.report.figures.refits import RATIOS, as_drawn, from_zero
from pandalus.report.figures.status import draw_course, draw_kobe
from pandalus.report.figures.style import Figures, of, panels
from pandalus.tables import Tables

_MOST_PEELS, _YEARS_SHOWN = 5, 20


def _course(tables: Tables, labels: Labels, has_kobe: bool) -> Figure:
    figure, grid = panels(4, 2, 1.6, fills=False) if has_kobe else panels(3, 3, 2.0, fills=False)
    draw_course(grid[:3], tables, labels)
    if has_kobe:
        draw_kobe(grid[3], tables, labels, labels.biomass_at)
        grid[3].set(title=say("figure.kobe"), xlabel="B/Bmsy")
    return figure


def _earlier_medians(tables: Tables) -> pd.DataFrame:
    """Of earlier assessments, or else of the retrospective fits."""
    if "earlier_assessments" in tables or "retrospective" not in tables:
        return tables.get("earlier_assessments", pd.DataFrame(columns=["last_year", "quantity"]))
    peels = tables["retrospective"].query("not projected and last_year < last_year.max()")
    recent = peels[peels["last_year"] > peels["last_year"].max() - _MOST_PEELS]
    return recent.melt(["last_year", "year"], list(RATIOS), "quantity", "median")


def _earlier(tables: Tables, labels: Labels) -> Figure:
    earlier, moment = _earlier_medians(tables), labels.biomass_at
    if earlier.empty:
        return Figure()
    figure, grid = panels(2, 2, 1.7, fills=False, year_ticks=5)
    first, years = earlier["last_year"].min() - _YEARS_SHOWN, sorted(earlier["last_year"].unique())
    for ratio, axes, title in zip(RATIOS, grid, (style.biomass_title(moment), "F/Fmsy"), strict=True):
        lines = []
        for number, last in enumerate(years):
            own = as_drawn(of(earlier, last_year=last, quantity=ratio), ratio, moment).query(
                f"year > {first}"
            )
            colour = colormaps["viridis"](0.85 - 0.6 * number / len(years))
            lines += axes.plot(
                own["year"], own["median"], color=colour, linewidth=0.9, marker="o", markevery=[-1]
            )
        own = as_drawn(of(tables["trajectories"], quantity=ratio), ratio, moment).query(f"year > {first}")
        style.shade(axes, own, "q25", "q75", style.GREY, 0.2)
        lines += axes.plot(own["year"], own["median"], color=style.BLACK)
        axes.set(title=title)
    from_zero(dict(zip(RATIOS, grid, strict=True)))
    names = [*(say("legend.data_to", year=last) for last in years), say("legend.this")]
    figure.legend(lines, names, loc="outside right center", fontsize=8, labelspacing=0.2)
    return figure


def _series(axes: Axes, yearly: pd.DataFrame, column: str, level: float, name: str) -> None:
    axes.plot(yearly["year"], yearly[column], "o-", color=style.BLUE, markersize=2.5)
    style.reference_line(axes, level, name)
    low, high = min(yearly[column].min(), level), max(yearly[column].max(), level)
    axes.set(title=say(f"axis.{column}"), ylim=(0.85 * low if column == "mean_length" else 0, 1.08 * high))


def _index_course(tables: Tables, labels: Labels) -> Figure:
    yearly = tables["index_rule"].rename(columns={"index": "biomass_index"})
    parts = tables["index_rule_parts"].set_index("part")
    levels = {
        "biomass_index": ("trigger", "trigger"),
        "mean_length": ("target_length", "target"),
        "harvest_rate": ("harvest_rate", "target"),
    }
    shown = {column: one for column, one in levels.items() if one[0] in parts.index}
    figure, (catch, *grid) = panels(
        1 + len(shown), 3 if len(shown) == 2 else 2, 2.0, fills=False, year_ticks=4
    )
    catch.bar(yearly["year"], yearly["catch"], color=style.GREY)
    catch.set(title=say("column.catch_in", unit=labels.unit))
    for axes, (column, (part, name)) in zip(grid, shown.items(), strict=True):
        _series(axes, yearly, column, parts["value"][part], say(f"legend.{name}"))
        axes.set_xlim(catch.get_xlim())
    for _, mean in parts[parts.index.isin(["recent_index", "earlier_index"])].iterrows():
        grid[0].hlines(
            mean["value"], mean["first_year"] - 0.4, mean["last_year"] + 0.4, color=style.ORANGE, linewidth=2
        )
    return figure


@style.styled
def sheet_figures(
    tables: Tables, labels: Labels, points: tuple[str, ...] = (), has_kobe: bool = False
) -> Figures:
    """`points` are the reference points that are drawn besides Bmsy and Fmsy."""
    if "index_rule" in tables:
        return {"course": _index_course(tables, labels), "earlier": Figure()}
    every = tables["reference_points"].rename(columns={"parameter": "point"})
    tables = {**tables, "reference_points": every[every["point"].isin(["Bmsy", "Fmsy", *points])]}
    return {"course": _course(tables, labels, has_kobe), "earlier": _earlier(tables, labels)}
