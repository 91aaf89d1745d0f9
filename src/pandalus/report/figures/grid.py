"""A grid's answer at each level of each axis."""

from matplotlib.figure import Figure

from pandalus.data.labels import Labels
from pandalus.language.sentences import say
from pandalus.report.figures import style
from pandalus.report.figures.status import ratio_name
from pandalus.tables import Tables


@style.styled
def axes_figure(tables: Tables, labels: Labels) -> Figure:
    rows = tables["grid_axes"].fillna({"axis": "", "axis_level": ""})
    places = rows.index + 0.6 * (rows["axis"] != rows["axis"].shift()).cumsum()
    figure, grid = style.panels(4, 4, 0.75 + 0.17 * places.max(), fills=False)
    titles = {
        "b_ratio": "B/Bmsy",
        "f_ratio": ratio_name(labels),
        "MSY": say("axis.msy", units=[labels.unit]),
        "advice": say("axis.advice", units=[labels.unit]),
    }
    names = [
        f"{axis}: {level}" if axis else say("column.all_runs")
        for axis, level in rows[["axis", "axis_level"]].values
    ]
    for axes, (name, title) in zip(grid, titles.items(), strict=True):
        axes.axvline(rows[name][0], color=style.BLACK, linewidth=0.5)
        axes.hlines(
            places, rows[f"{name}_q05"], rows[f"{name}_q95"], color=style.BLUE, alpha=0.5, linewidth=2
        )
        axes.plot(rows[name], places, "o", color=style.BLUE, markersize=4)
        if name.endswith("ratio"):
            style.reference_line(axes, 1, upright=True)
        axes.set(title=title, xlim=(0, 1.03 * axes.get_xlim()[1]), ylim=(places.max() + 0.6, 0))
        axes.set_yticks(
            places, [(one if len(one) < 32 else f"{one[:30]}…") * (axes is grid[0]) for one in names]
        )
        axes.locator_params("x", nbins=3)
    return figure
