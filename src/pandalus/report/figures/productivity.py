"""MSY by year."""

from matplotlib.figure import Figure

from pandalus.data.labels import Labels
from pandalus.language.sentences import say
from pandalus.report.figures import style
from pandalus.tables import Tables


@style.styled
def productivity_figure(tables: Tables, labels: Labels) -> Figure:
    inputs, yearly = tables["inputs"], tables["productivity"]
    figure, (top, *below) = style.panels(1 + ("covariate" in inputs), 1, 2.2, year_ticks=10)
    handles = style.bands(top, yearly)
    handles += top.plot(inputs["year"], inputs["catch"], "o", color=style.BLACK)
    tallest = max(min(yearly["q95"].max(), 1.6 * yearly["q75"].max()), inputs["catch"].max())
    top.set(ylabel=say("axis.msy_and_catch", unit=labels.unit), ylim=(0, 1.05 * tallest))
    in_force = tables["reference_points"].set_index("point").loc["MSY", "median"]
    style.reference_line(
        top, in_force, say("legend.long_term" if labels.productivity == "long_term" else "legend.prevailing")
    )
    for axes in below:
        axes.plot(inputs["year"], inputs["covariate"], marker="o", color=style.GREY)
        axes.set(ylabel=style.short(str(labels.covariate), 28), xlim=top.get_xlim())
    style.legend(figure, handles, [*style.band_labels(), say("column.catch")])
    return figure
