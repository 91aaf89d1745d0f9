"""The functions that `common.smk` once held, which a project's own rules may use."""

from collections.abc import Callable
from typing import Any

from pandalus import bundled, errors, fingerprints, machine
from pandalus.config.frameworks import FRAMEWORKS
from pandalus.provenance.git import git_state
from pandalus.steps import subject
from pandalus.steps.table import CHANGE_TABLES
from pandalus.workflow.helpers import Helpers
from pandalus.workflow.rule_reader import keyed

_INPUTS = {
    "every_table": ("render_workbook", "tables"),
    "retrospective_fits": ("collect_retrospective", "peels"),
    "sensitivity_fits": ("collect_sensitivity", "fits"),
    "peel_priors": ("fit_retrospective", "priors"),
    "refit_priors": ("fit_sensitivity", "priors"),
    "previous_tables": ("compare_previous", "old_tables"),
    "framework_tables": ("plot_framework", "tables"),
    "plotted_run_tables": ("plot_runs", "tables"),
    "sheet_figures": ("render_advice", "figures"),
    "blocks_of_replicates": ("measure_performance", "blocks"),
    "tables_that_were_printed": ("compare_published", "tables"),
}
"""Each is now an input of a step."""


def earlier_words(helpers: Helpers) -> dict[str, object]:
    def input_of(step: str, name: str) -> Callable[[Any], object]:
        return lambda of: helpers.table_rules.needs(step, of)[name]

    def users_files(lookup: Callable[[Any], Any]) -> Callable[[Any], list[str]]:
        def files(of: Any) -> list[str]:
            found = found if isinstance(found := lookup(of), list) else [found]
            return subject.users_files(*(one["file"] if isinstance(one, dict) else one for one in found))

        return files

    it = helpers.subject
    return {word: input_of(*place) for word, place in _INPUTS.items()} | {
        "for_each": lambda runs, file: lambda of: keyed({run: file.format(run=run) for run in runs(of)}),
        "tables_of_each": lambda runs, *names: (
            lambda of: keyed(subject.tables_of_each(runs(of), " ".join(names)))
        ),
        "only_under": lambda *frameworks: lambda of: it(of).only_under(*frameworks) and [],
        "ranking_that_weighs": lambda of: {key: str(file) for key, file in it(of).ranking.items()},
        "every_figure": lambda of: keyed(it(of).every(".svg")),
        "own_templates": lambda of: keyed(it(of).templates),
        "users_files": users_files,
        "composed": helpers.composed,
        "CHANGE_TABLES": tuple(CHANGE_TABLES.split()),
        "FRAMEWORKS": FRAMEWORKS,
        "BUNDLE": bundled.BUNDLE,
        "TEMPLATES": bundled.TEMPLATES,
        "NotAskedFor": errors.NotAskedFor,
        "version_of": fingerprints.version_of,
        "font_state": machine.font_state,
        "git_state": git_state,
    }
