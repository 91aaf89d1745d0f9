"""Figures of the stock's course and its status."""

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from pandalus.config.advice_settings import TimeOfYear
from pandalus.data.labels import Labels
from pandalus.language.numbers import percent
from pandalus.language.sentences import say
from pandalus.report.figures import style
from pandalus.report.figures.fit import catch_bars
from pandalus.report.figures.style import Figures, of, panels
from pandalus.tables import Tables

_QUADRANTS = {
    "healthy": (1, 0, style.GREEN),
    "overfishing": (1, 1, style.ORANGE),
    "overfished": (0, 0, style.YELLOW),
    "overfished_and_overfishing": (0, 1, style.RED),
}


def ratio_name(labels: Labels) -> str:
    return f"{labels.mortality}/{labels.mortality}msy"


def _biomass_title(moment: TimeOfYear) -> str:
    return say("axis.b_ratio_at", at=say(f"in_the_year.{moment}"))


def mark_biomass(axes: Axes, tables: Tables, upright: bool = False) -> None:
    points = tables["reference_points"].set_index("point")["ratio"]
    style.reference_lines(
        axes, {name: points[name] for name in ("Bmsy", "Btrigger", "Blim") if name in points}, upright
    )


def mark_mortality(axes: Axes, tables: Tables, labels: Labels) -> None:
    points = tables["reference_points"].set_index("point")["ratio"]
    levels = {labels.mortality + name[1:]: points[name] for name in ("Fmsy", "Flim") if name in points}
    axes.set_ylim(0, max(axes.get_ylim()[1], 1.08 * max(levels.values())))
    style.reference_lines(axes, levels)


def ratio_bands(
    top: Axes, bottom: Axes, tables: Tables, labels: Labels, later: pd.DataFrame | None = None
) -> list[Artist]:
    """Biomass and mortality against their reference points, and after the history any `later` years."""
    biomass, mortality = (
        of(tables["trajectories"], quantity=name) for name in ("b_ratio", labels.mortality_ratio)
    )
    tallest = max(
        1.1 * mortality["median"].max(), min(1.05 * mortality["q95"].max(), 3 * mortality["q95"].median())
    )
    if later is not None:
        biomass = pd.concat([biomass, of(later, quantity="b_ratio")]).drop_duplicates("year", keep="last")
        mortality = pd.concat([mortality, ahead := of(later, quantity="mortality_ratio")])
        tallest = max(tallest, min(1.05 * ahead["q95"].max(), 4), min(1.1 * ahead["median"].max(), 10))
    handles = style.bands(top, style.dated(biomass, labels.biomass_at))
    style.bands(bottom, mortality, colour=style.RED)
    top.set(ylabel=style.biomass_title(labels.biomass_at), ylim=(0, max(top.get_ylim()[1], 1.1)))
    bottom.set(ylabel=ratio_name(labels), xlim=top.get_xlim(), ylim=(0, tallest))
    mark_biomass(top, tables)
    mark_mortality(bottom, tables, labels)
    for axes in (top, bottom):
        style.year_axis(axes, 10)
    return handles


def draw_course(grid: list[Axes], tables: Tables, labels: Labels) -> None:
    """Catch, biomass and mortality."""
    catch, biomass, mortality = grid
    catch_bars(catch, tables["catches"][tables["catches"]["year"] >= tables["inputs"]["year"].min()])
    if legend := catch.get_legend():
        legend.remove()
    ratio_bands(biomass, mortality, tables, labels)
    titles = say("column.catch_in", unit=labels.unit), biomass.get_ylabel(), ratio_name(labels)
    for axes, title in zip(grid, titles, strict=True):
        axes.set(title=title, ylabel="")
        style.year_axis(axes, 4)


def _summary(tables: Tables, labels: Labels) -> Figure:
    figure, grid = panels(3, 3, 2.0, fills=False)
    draw_course(grid, tables, labels)
    return figure


def _trajectories(tables: Tables, labels: Labels) -> Figure:
    figure, (top, bottom) = panels(2, 1, 2.1)
    handles = ratio_bands(top, bottom, tables, labels)
    names = style.band_labels()
    if labels.assumed_year:
        last = of(tables["trajectories"], quantity=labels.mortality_ratio)["median"].iloc[-1]
        handles += bottom.plot(labels.assumed_year, last, "o", color=style.RED, mfc="white", markersize=4.5)
        names.append(labels.year(labels.assumed_year))
    style.legend(figure, handles, names)
    return figure


def label_years(
    axes: Axes, years: pd.Series, x: pd.Series, y: pd.Series, labels: Labels | None = None
) -> None:
    """The last year, the first, and every fifth, each only where it covers no other label."""
    spans = np.array([np.ptp(axes.get_xlim()), np.ptp(axes.get_ylim())])
    points = list(zip(years, x, y, strict=True))
    placed: list[list[float]] = []
    for year, *at in [points[-1], points[0], *(point for point in points if point[0] % 5 == 0)]:
        if all((abs(np.subtract(at, other) / spans) > (0.07, 0.05)).any() for other in placed):
            placed.append(at)
            text = labels.year(year) if labels else str(year)
            box = {"facecolor": "white", "edgecolor": "none", "pad": 0.4, "alpha": 0.8}
            axes.annotate(text, tuple(at), (4, 5), textcoords="offset points", fontsize=8, bbox=box, zorder=4)


def label_ends(axes: Axes, path: pd.DataFrame, labels: Labels) -> None:
    ends = path.iloc[[0, -1]]
    label_years(axes, ends["year"], ends["b_ratio"], ends["mortality_ratio"], labels)


def square_root_scale(
    axes: Axes, ratio: str, ticks: tuple[float, ...] = (0, 0.5, 1, 2, 4, 10, 20, 50, 100)
) -> None:
    axes.set_yscale("function", functions=(lambda y: np.sqrt(np.maximum(y, 0)), np.square))
    axes.set_yticks([tick for tick in ticks if tick < axes.get_ylim()[1]])
    axes.set(ylabel=say("axis.square_root", ratio=ratio))


def _phase(tables: Tables, labels: Labels, moment: TimeOfYear) -> Figure:
    path = tables["kobe_path"]
    last = path["year"].max()
    biomass = of(tables["trajectories"], quantity="b_ratio", year=last + (moment == "end")).iloc[0]
    mortality = of(tables["trajectories"], quantity=labels.mortality_ratio, year=last).iloc[0]
    figure, (axes,) = panels(1, 1, 3.6)
    axes.plot(
        path["b_ratio"], path["mortality_ratio"], marker="o", color=style.BLUE, linewidth=0.7, markersize=2.5
    )
    axes.plot(biomass[["q25", "q75"]], [mortality["median"]] * 2, color=style.RED, linewidth=1.6)
    axes.plot([biomass["median"]] * 2, mortality[["q25", "q75"]], color=style.RED, linewidth=1.6)
    axes.plot(biomass["median"], mortality["median"], "o", color=style.RED, markersize=5)
    axes.set(xlabel=_biomass_title(moment), ylabel=ratio_name(labels))
    axes.set_xlim(0, 1.06 * max(axes.get_xlim()[1], 1.1))
    mark_biomass(axes, tables, upright=True)
    mark_mortality(axes, tables, labels)
    if path["mortality_ratio"].max() < axes.get_ylim()[1] / 4:
        square_root_scale(axes, ratio_name(labels), (0, 0.02, 0.1, 0.25, 0.5, 1, 1.5, 2, 3, 5))
    label_years(axes, path["year"], path["b_ratio"], path["mortality_ratio"], labels)
    return figure


def shade_quadrants(axes: Axes, right: float, top: float) -> None:
    for high_b, high_f, colour in _QUADRANTS.values():
        size = (right - 1 if high_b else 1, top - 1 if high_f else 1)
        axes.add_patch(Rectangle((high_b, high_f), *size, color=colour, alpha=0.28, linewidth=0))


def draw_kobe(axes: Axes, tables: Tables, labels: Labels, biomass_at: TimeOfYear) -> None:
    path, draws = tables["kobe_path"], tables["kobe_draws"]
    right, top = (
        1.08 * max(2, path[name].max(), draws[name].quantile(0.97)) for name in ("b_ratio", "mortality_ratio")
    )
    right *= 1.1  # or the corner's label would cover the course of a large stock
    shares = tables["kobe"].set_index("quantity")["value"]
    shade_quadrants(axes, right, top)
    for name, (high_b, high_f, _) in _QUADRANTS.items():
        corner = (0.985 if high_b else 0.015, 0.98 if high_f else 0.02)
        align = {"ha": "right" if high_b else "left", "va": "top" if high_f else "bottom"}
        box = {"facecolor": "white", "edgecolor": "none", "pad": 1.5, "alpha": 0.85}
        text = percent(shares[name])
        axes.annotate(text, corner, xycoords="axes fraction", weight="bold", bbox=box, **align)  # type: ignore[arg-type]
    # One path of round dots draws far faster in the PDF than hundreds of markers.
    dots = np.repeat(draws[["b_ratio", "mortality_ratio"]].to_numpy(), 3, axis=0)
    dots[1::3, 0] += 1e-3
    dots[2::3] = np.nan
    axes.plot(*dots.T, color=style.GREY, linewidth=1.6, solid_capstyle="round", alpha=0.55, snap=False)
    axes.plot(path["b_ratio"], path["mortality_ratio"], color=style.BLACK, linewidth=0.7)
    last = path.iloc[-1]
    axes.plot(last["b_ratio"], last["mortality_ratio"], "o", color=style.BLUE, markersize=6, mec="white")
    axes.set(xlabel=_biomass_title(biomass_at), ylabel=ratio_name(labels), xlim=(0, right), ylim=(0, top))
    label_ends(axes, path, labels)


@style.styled
def kobe_figure(tables: Tables, labels: Labels, biomass_at: TimeOfYear) -> Figure:
    figure, (axes,) = panels(1, 1, 3.1, 4.2)
    draw_kobe(axes, tables, labels, biomass_at)
    return figure


def _production(tables: Tables, labels: Labels) -> Figure:
    figure, (axes,) = panels(1, 1, 3.1)
    curve, yearly = tables["production"], of(tables["trajectories"], quantity="production_ratio")
    biomass = of(tables["trajectories"], quantity="b_ratio")["median"].iloc[:-1]
    handles = style.bands(axes, curve, "b_ratio")[:1]
    handles += axes.plot(biomass, yearly["median"], "o", color=style.BLACK)
    style.reference_line(axes, 0)
    lowest = min(yearly["median"].min(), 0) - 0.3
    axes.set(xlabel=_biomass_title("start"), ylabel=say("quantity.productivity"), xlim=(0, None))
    axes.set_ylim(lowest, max(yearly["median"].max(), 1) + 0.3)
    label_years(axes, yearly["year"], biomass, yearly["median"], labels)
    style.legend(figure, handles, style.named("curve", "yearly_production"))
    return figure


@style.styled
def status_figures(tables: Tables, labels: Labels, biomass_at: TimeOfYear) -> Figures:
    return {
        "trajectories": _trajectories(tables, labels),
        "summary": _summary(tables, labels),
        "phase": _phase(tables, labels, biomass_at),
        "kobe": kobe_figure(tables, labels, biomass_at),
        "production": _production(tables, labels),
    }


@style.styled
def predation_figure(tables: Tables, labels: Labels) -> Figure:
    figure, (top, bottom) = panels(2, 1, 1.9, year_ticks=10)
    inputs = tables["inputs"]
    handles = style.bands(top, of(tables["trajectories"], quantity="consumption"))
    handles += top.plot(inputs["year"], inputs["catch"], color=style.RED, linestyle="--")
    names = [*style.band_labels(), say("column.catch")]
    if "consumption" in inputs:
        handles += top.plot(inputs["year"], inputs["consumption"], "o", color=style.BLACK)
        names.append(say("legend.consumption"))
    bottom.bar(inputs["year"], inputs["predator"], color=style.GREY)
    top.set(ylabel=say("axis.consumption", unit=labels.unit), ylim=(0, None), xlim=bottom.get_xlim())
    bottom.set(ylabel=style.short(str(labels.predator), 28))
    style.legend(figure, handles, names)
    return figure
