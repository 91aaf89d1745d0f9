"""Many stocks on one Kobe plot, and a small plot of each."""

import numpy as np
from matplotlib.figure import Figure

from pandalus.report.figures import style
from pandalus.report.figures.status import shade_quadrants, square_root_scale
from pandalus.report.figures.style import of, panels
from pandalus.tables import Tables

_AROUND = [
    (distance * np.cos(angle), distance * np.sin(angle))
    for distance in (7, 14, 22)
    for angle in np.arange(0.8, 7, np.pi / 4)
]


@style.styled
def all_stocks_figure(tables: Tables) -> Figure:
    """Each is numbered as its row is."""
    stocks = tables["overview"].dropna(subset="b_ratio")
    figure, (axes,) = panels(1, 1, 4.6, fills=False)
    right, top = (1.08 * max([2, *stocks[name]]) for name in ("b_ratio", "f_ratio"))
    shade_quadrants(axes, right, top)
    axes.set(xlabel="B/Bmsy", xlim=(0, right), ylim=(0, top))
    square_root_scale(axes, "F/Fmsy", (0, 0.05, 0.25, 0.5, 1, 1.5, 2, 3, 5, 10, 20))
    points = np.column_stack([stocks["b_ratio"] / right * 440, np.sqrt(stocks["f_ratio"] / top) * 295])
    taken = list(points)
    for at, (row, stock) in zip(points, stocks.iterrows(), strict=True):
        place = stock["b_ratio"], stock["f_ratio"]
        face = "white" if stock["verdict"] == "fail" else style.BLACK
        axes.plot(*place, "o", color=style.BLACK, mfc=face, markersize=3.5, clip_on=False)
        offset = max(
            _AROUND,
            key=lambda near: min(7.5, np.hypot(*((at + near - np.array(taken)) / (1.2, 1)).T).min() + 1.5),
        )
        taken.append(at + offset)
        line = {"arrowstyle": "-", "linewidth": 0.3, "shrinkA": 0, "shrinkB": 2}
        axes.annotate(
            str(row + 1), place, offset, textcoords="offset points",
            ha="center", va="center", fontsize=7, arrowprops=line if np.hypot(*offset) > 8 else None,
        )  # fmt: skip
    return figure


@style.styled
def small_plots(tables: Tables) -> dict[str, str]:
    """As SVG, by assessment."""
    drawn = {}
    for name, own in tables["overview_paths"].groupby("assessment", sort=False):
        figure = Figure((1.55, 0.42))
        figure.set_layout_engine("none")
        axes = figure.add_axes((0, 0.03, 1, 0.94))
        biomass, mortality = of(own, quantity="b_ratio"), of(own, quantity="f_ratio")
        style.shade(axes, biomass, "q05", "q95", style.BLUE, 0.15)
        axes.plot(biomass["year"], biomass["median"], color=style.BLUE, linewidth=0.9)
        axes.plot(
            mortality["year"], mortality["median"], color=style.RED, linewidth=0.8, linestyle=(0, (2, 1))
        )
        axes.axhline(1, color=style.GREY, linewidth=0.4)
        axes.set_ylim(0, 1.1 * max(2, own["median"].max()))
        axes.set_axis_off()
        drawn[str(name)] = style.as_svg(figure)
    return drawn
