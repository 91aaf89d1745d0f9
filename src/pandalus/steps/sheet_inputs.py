"""What the advice sheet and its figures are made from. That differs for a pool, a grid and a rule that needs no fit."""

from typing import Any

from pandalus.config.sheet_layouts import sheet_layout
from pandalus.steps.step import Arguments, FileSet, figures, results
from pandalus.steps.subject import Subject, by_stem, users_files

SHEET_FIGURES = results("sheet/course.svg", "sheet/earlier.svg")
_OF_A_FIT = "status status_range kobe kobe_path catch_options advice_outcomes advice_options recovery_years rebuilding_catch"
_WHERE_MADE = (
    "scenarios catch_scenarios kobe_matrix interim ranking grid_runs grid_axes index_rule index_rule_parts "
    "parameters pooled_parameters mohn earlier_assessments"
)


def _made(it: Subject, names: str) -> str:
    return " ".join(name for name in names.split() if name in it.every(".csv"))


def _history(it: Subject) -> dict[str, str]:
    """A pool's tables, under the names of one assessment's."""
    if not it.basis.comparison:
        return it.tables("trajectories reference_points")
    return {
        "trajectories": it.table("pooled_trajectories"),
        "reference_points": it.table("pooled_parameters"),
    }


def sheet_figure_inputs(it: Subject) -> Arguments:
    if not it.lead.advice.needs_fit:
        return Arguments(tables=it.tables("index_rule index_rule_parts"), **it.labelled)
    beside = _made(it, "earlier_assessments") or _made(it, "retrospective")
    own = it.tables(f"kobe kobe_draws kobe_path {beside}", of_lead="inputs catches")
    layout = sheet_layout(it.lead.advice)
    has_kobe = any("course_and_kobe" in one.parts for one in layout.headings)
    return Arguments(
        tables=FileSet(own | _history(it)), points=layout.points, has_kobe=has_kobe, **it.labelled
    )


def sheet_exhibits(it: Subject) -> dict[str, Any]:
    tables = it.tables(
        f"advice {_OF_A_FIT} {_made(it, _WHERE_MADE)}", of_lead=f"inputs catches {it.beside_the_advice}"
    )
    # A project's own copy of an earlier template may show the last two.
    drawn = [
        name
        for name in ("kobe", "framework", "grid_axes", "trajectories", "run_trajectories")
        if name in it.every(".svg")
    ]
    own = [file.format(name=it.name) for file in SHEET_FIGURES]
    return {
        "tables": FileSet(tables | _history(it)),
        "figures": by_stem([*figures(" ".join(drawn), it.name), *own]),
    }


def sheet_inputs(it: Subject) -> Arguments:
    author = it.comparison if it.basis.comparison else it.assessment
    return Arguments(
        it.file("summary.txt"),
        *users_files(*author.input_files),
        **it.audited(it.basis.members),
        **sheet_exhibits(it),
        checklists=it.checklists,
        lead=it.basis.lead_run,
        runs=it.basis.labels,
        comparison=it.basis.comparison,
        text=author.text,
    )


def comparison_exhibits(it: Subject) -> dict[str, Any]:
    """A grid's report holds its sheet."""
    own = {"tables": it.every(".csv"), "figures": it.every(".svg")}
    return (
        {kind: FileSet(own[kind] | more) for kind, more in sheet_exhibits(it).items()}
        if it.comparison.config.grid
        else own
    )
