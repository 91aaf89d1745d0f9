"""One look for every figure: Okabe and Ito's colour-blind-safe palette, at the report's text width."""

import io
import math
import textwrap
import warnings
from collections.abc import Callable, Iterable
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import MaxNLocator, ScalarFormatter

from pandalus.files import write_text
from pandalus.language.numbers import mark
from pandalus.language.sentences import say, with_short_names
from pandalus.report.figures.svg import tidied

Figures = dict[str, Figure]
WIDTH = 6.7
HALF_PAGE, WHOLE_PAGE = 4.1, 8.9
"""In inches, with room for a heading and captions."""
BLUE, ORANGE, GREEN, RED, PURPLE, SKY, BLACK, YELLOW = (
    "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#222222", "#F0E442",
)  # fmt: skip
GREY = "#777777"
_COLOURS = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, BLACK)
_DASHES = ("-", "--", "-.", ":")
_SETTINGS: Any = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 8),
    "axes.xmargin": 0.02,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "lines.linewidth": 1.2,
    "lines.markersize": 3,
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
    "text.parse_math": False,  # a $ in a user's label is a dollar sign
    "text.hinting": "no_hinting",
    "svg.fonttype": "none",
    "svg.hashsalt": "pandalus",
}
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class _Ticks(ScalarFormatter):
    def __init__(self, decimal: str, thousands: str) -> None:
        super().__init__()
        self._decimal, self._thousands = decimal, thousands

    def __call__(self, x: float, pos: int | None = None) -> str:
        text = super().__call__(x, pos).replace(".", self._decimal)
        is_long = (
            text.isdigit() and max(self.axis.get_view_interval() if self.axis else [0]) > 10_000
        )  # and so no year
        return f"{int(text):,}".replace(",", self._thousands) if is_long else text


def _localise_ticks(figure: object) -> None:
    for axes in figure.axes if isinstance(figure, Figure) else ():
        for axis in (axes.xaxis, axes.yaxis):
            if type(axis.get_major_formatter()) is ScalarFormatter:
                axis.set_major_formatter(_Ticks(mark("decimal"), mark("thousands")))


def styled(draw: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Runs `draw` under this style alone, whatever the user's matplotlibrc says."""

    @wraps(draw)
    def under_style(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        with mpl.rc_context(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph")
            mpl.rcdefaults()
            mpl.rcParams.update(_SETTINGS)
            drawn = draw(*args, **kwargs)
            for figure in drawn.values() if isinstance(drawn, dict) else [drawn]:
                _localise_ticks(figure)
            return drawn

    return under_style


@styled
def as_svg(figure: Figure) -> str:
    _localise_ticks(figure)
    if figure.axes and isinstance(engine := figure.get_layout_engine(), ConstrainedLayoutEngine):
        engine.execute(figure)
    # With any engine, even one that does nothing, saving would draw it all twice.
    with mpl.rc_context({"figure.constrained_layout.use": False}):
        figure.set_layout_engine(None)
        figure.savefig(text := io.StringIO(), format="svg", metadata={"Date": None, "Creator": None})
    return tidied(text.getvalue())


def save_svg(path: Path, figure: Figure) -> None:
    write_text(path, as_svg(figure))


def panels(
    count: int, columns: int, height: float, width: float = WIDTH, fills: bool = True, year_ticks: int = 0
) -> tuple[Figure, list[Axes]]:
    """`height` is what a row needs. A figure that `fills` then grows to half a page, or to a whole one.

    With `year_ticks`, each panel has years along it.
    """
    columns = max(min(columns, count), 1)
    rows = max(math.ceil(count / columns), 1)
    filled = HALF_PAGE if height * rows < 5.3 else WHOLE_PAGE
    figure = Figure((width, filled if fills and width == WIDTH else min(height * rows, WHOLE_PAGE)))
    grid = [figure.add_subplot(rows, columns, number + 1) for number in range(count)]
    for axes in grid if year_ticks else ():
        year_axis(axes, year_ticks)
    return figure, grid


def line_style(number: int) -> dict[str, Any]:
    """Colour and dash both differ, so that a grey print can be read too."""
    return {"color": _COLOURS[number % len(_COLOURS)], "linestyle": _DASHES[number % len(_DASHES)]}


def short(label: str, width: int = 44) -> str:
    return textwrap.fill(label, width, max_lines=2, placeholder="…")


def legend(
    figure: Figure, handles: Iterable[Artist], labels: Iterable[str], title: str | None = None
) -> None:
    names = [short(label, 60) for label in labels]
    columns = max(int(figure.get_figwidth() * 15 // (max(map(len, names), default=0) + 8)), 1)
    columns = math.ceil(len(names) / math.ceil(len(names) / columns)) if names else 1
    figure.legend(list(handles), names, loc="outside lower center", ncols=columns, title=title)


def year_axis(axes: Axes, ticks: int = 6) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(ticks, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))


def shade(
    axes: Axes, table: pd.DataFrame, low: str, high: str, colour: str, alpha: float, x: str = "year"
) -> Artist:
    return axes.fill_between(table[x], table[low], table[high], color=colour, alpha=alpha, linewidth=0)


def bands(axes: Axes, table: pd.DataFrame, x: str = "year", colour: str = BLUE) -> list[Artist]:
    """The median, the quartiles and the 90% interval. Returns their legend handles."""
    wide = shade(axes, table, "q05", "q95", colour, 0.14, x)
    narrow = shade(axes, table, "q25", "q75", colour, 0.3, x)
    return [*axes.plot(table[x], table["median"], color=colour), narrow, wide]


def named(*entries: str) -> list[str]:
    """From the catalogue's section `legend`."""
    return [say(f"legend.{entry}") for entry in entries]


def band_labels() -> list[str]:
    return named("median", "quartiles", "interval")


def _label_line(axes: Axes, at: float, label: str, upright: bool) -> None:
    label = with_short_names(label)
    look: Any = {"textcoords": "offset points", "color": "#555555", "fontsize": 8, "annotation_clip": False}
    if upright:
        axes.annotate(label, (at, 1), (0, 2), ("data", "axes fraction"), ha="center", va="bottom", **look)
    else:
        axes.annotate(label, (1, at), (2, 0), ("axes fraction", "data"), va="center", **look)


def reference_line(axes: Axes, value: float, label: str = "", upright: bool = False) -> None:
    (axes.axvline if upright else axes.axhline)(value, color=GREY, linewidth=0.6, linestyle="--")
    if label:
        _label_line(axes, value, label, upright)


def reference_lines(axes: Axes, levels: dict[str, float], upright: bool = False) -> None:
    """Labels that would cover each other are moved apart, and lines at one level share a label."""
    values = sorted(set(levels.values()))
    for value in values:
        reference_line(axes, value, upright=upright)
    points = 72 / axes.figure.dpi * (axes.bbox.width if upright else axes.bbox.height)
    gap = (26 if upright else 9) / points * np.ptp(axes.get_xlim() if upright else axes.get_ylim())
    places = np.array(values)
    for _ in range(20):
        overlaps = np.maximum(gap - np.diff(places), 0) / 2
        places += np.r_[0, overlaps] - np.r_[overlaps, 0]
    for value, at in zip(values, places, strict=True):
        _label_line(axes, at, " = ".join(name for name, level in levels.items() if level == value), upright)


def dated(biomass: pd.DataFrame, moment: str) -> pd.DataFrame:
    """The tables hold the biomass at the start of each year. It is drawn in the year that the text gives it for."""
    if moment == "start":
        return biomass
    return biomass[biomass["year"] > biomass["year"].min()].assign(year=lambda own: own["year"] - 1)


def biomass_title(moment: str) -> str:
    return say("axis.opening_b_ratio" if moment == "start" else "axis.closing_b_ratio")


def of(table: pd.DataFrame, **values: object) -> pd.DataFrame:
    """The rows that have these values."""
    for column, value in values.items():
        table = table[table[column] == value]
    return table


BAND_LABELS = band_labels()
"""For projects' own figures."""
