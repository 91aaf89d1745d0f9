# What the rules share. docs/workflow.md says how a rule is read, and how to add one.
from snakemake.utils import min_version

from pandalus.bundled import BUNDLE, TEMPLATES
from pandalus.config.frameworks import FRAMEWORKS
from pandalus.errors import NotAskedFor
from pandalus.fingerprints import code_behind, reporting_tools, version_of
from pandalus.machine import font_state
from pandalus.provenance.git import git_state
from pandalus.workflow.helpers import Helpers, calling, figure, keyed, table, tables

min_version("9.27")

helpers = Helpers(workflow)
setting, derived, only_with = helpers.setting, helpers.derived, helpers.only_with
pooled, compared, listed, evaluated = helpers.pooled, helpers.compared, helpers.listed, helpers.evaluated

composed = helpers.composed
ENVIRONMENT = BUNDLE / "environment.yml"
SHORT_JOB = {"mem_mb": 1000, "runtime": 15}
FIT_JOB = {"mem_mb": 1500, "runtime": 120}
CHANGE_TABLES = ("inputs", "priors", "parameters", "status", "advice", "trajectories", "reference_points")


wildcard_constraints:
    name=helpers.name_pattern(),
    year=r"\d+",
    number=r"\d+",
    block=r"[\w-]+",
    form="html|docx",
    refit=r"[a-z_]+\d+",


# ---- Files of other assessments


def for_each(runs, pattern):
    """One file of each assessment that `runs(wildcards)` names, keyed by that name."""
    return lambda wildcards: keyed({run: pattern.format(run=run) for run in runs(wildcards)})


def tables_of_each(runs, *names):
    """Keyed `<assessment>/<table>`."""
    return lambda wildcards: keyed(
        {f"{run}/{name}": f"results/{run}/tables/{name}.csv" for run in runs(wildcards) for name in names}
    )


def published_runs(wildcards):
    return {name: run.model_dump(mode="json") for name, run in helpers.project.published.items()}


def donor_runs(wildcards):
    donor = helpers.project.donor(wildcards.name)
    return [donor.name] if donor else []


def donor_posterior(wildcards):
    return {"donor": f"results/{run}/fit/posterior.nc" for run in donor_runs(wildcards)}


def ranking_that_weighs(wildcards):
    comparison = helpers.project.advice_basis(wildcards.name).comparison
    return {"ranking": "results/{name}/tables/ranking.csv"} if comparison and comparison.weights_from else {}


def only_under(*frameworks):
    """An input of no files, which keeps a rule to the advice under these frameworks."""

    def no_files(wildcards):
        if pooled("lead.config.advice.framework")(wildcards) not in frameworks:
            raise NotAskedFor.without(wildcards.name, f"advice.framework to {' or '.join(frameworks)}")
        return []

    return no_files


def standard_table(wildcards):
    framework = pooled("lead.config.advice.framework")(wildcards)
    return tables("kobe_matrix" if framework == "tuna" else "scenarios") if framework else []


def framework_tables(wildcards):
    lead = tables("reference_points", "catches", of=pooled("lead.name")(wildcards))
    return [*tables("kobe_path", "kobe_draws"), *lead, *standard_table(wildcards)]


def least_squares_run(wildcards):
    if not (run := helpers.project.comparison(wildcards.name).config.least_squares):
        raise NotAskedFor.without(wildcards.name, "least_squares")
    return run


def previous_tables(wildcards):
    previous = helpers.project.previous(wildcards.name)
    return [f"results/{previous.name}/tables/{name}.csv" for name in CHANGE_TABLES] if previous else []


def previous_advice(wildcards):
    previous = helpers.project.advised_before(wildcards.name)
    return {"previous": f"results/{previous.name}/tables/advice.csv"} if previous else {}


def previous_and_present_units(wildcards):
    previous = helpers.project.advised_before(wildcards.name)
    return [previous and previous.config.unit, pooled("lead.config.unit")(wildcards)]


def previous_config(wildcards):
    previous = helpers.project.previous(wildcards.name)
    return previous and previous.config.model_dump(mode="json")


# ---- Files whose number follows from the config


def retrospective_fits(wildcards):
    years = helpers.project.assessment(wildcards.name).peels
    return keyed({year: f"results/{wildcards.name}/retrospective/{year}/posterior.nc" for year in years})


def peel_priors(wildcards):
    return f"results/{{name}}/{helpers.project.assessment(wildcards.name).peel_priors_file(wildcards.year)}"


def sensitivity_fits(wildcards):
    if not (refits := helpers.project.assessment(wildcards.name).refits):
        raise NotAskedFor.without(wildcards.name, "diagnostics.leave_one_out or diagnostics.prior_grid")
    folders = {"Main fit": "fit"} | {one.label: f"sensitivity/{refit}" for refit, one in refits.items()}
    return keyed(
        {label: f"results/{wildcards.name}/{folder}/posterior.nc" for label, folder in folders.items()}
    )


def refit_priors(wildcards):
    has_own = helpers.derived("refits.{refit}.prior_specs")(wildcards)
    return "results/{name}/sensitivity/{refit}/priors.json" if has_own else "results/{name}/priors.json"


def tables_that_were_printed(wildcards):
    printed = helpers.project.assessment(wildcards.name).printed
    return [f"results/{{name}}/tables/{name}.csv" for one in printed for name in one.our_tables]


def plotted_run_tables(wildcards):
    names = ["run_advice", "run_trajectories", "run_kobe_path", "run_process_errors", "run_productivity"]
    if helpers.project.comparison(wildcards.name).config.least_squares:
        names.append("least_squares_path")
    return [f"results/{{name}}/tables/{name}.csv" for name in names]


def of_operating_model(file):
    return lambda wildcards: f"results/{evaluated('blocks.{block}.assessment')(wildcards)}/{file}"


def functions_in_loop(wildcards):
    evaluation = helpers.project.evaluation(wildcards.name)
    models = [name for one in evaluation.assessments.values() for name in one.config.user_functions]
    return [*evaluated("blocks.{block}.loop.rule.user_functions")(wildcards), *models]


def blocks_of_replicates(wildcards):
    return [
        f"results/{{name}}/blocks/{block}.csv" for block in helpers.project.evaluation(wildcards.name).blocks
    ]


def calibration_batches(wildcards):
    return [f"results/calibration/batches/{number}.csv" for number in helpers.project.calibration.batches]


def option_batches(wildcards):
    return [
        f"results/calibration/options/{batch}.csv" for batch in helpers.project.calibration.option_batches
    ]


def check_batches(wildcards):
    return [f"results/calibration/checks/{batch}.csv" for batch in helpers.project.calibration.check_batches]


# ---- What goes into a PDF


def every_table(wildcards):
    return [file for file in helpers.steps.exhibits(wildcards.name) if file.endswith(".csv")]


def every_figure(wildcards):
    return [file for file in helpers.steps.exhibits(wildcards.name) if file.endswith(".svg")]


def sheet_figures(wildcards):
    course = "run_trajectories" if wildcards.name in helpers.project.comparison_names else "trajectories"
    framework = ["framework"] * bool(standard_table(wildcards))
    return [f"results/{{name}}/figures/{name}.svg" for name in ("kobe", course, *framework)]


def advice_tables(*names):
    return lambda wildcards: [
        *tables(*names),
        *tables("catches", of=pooled("lead.name")(wildcards)),
        *standard_table(wildcards),
        *ranking_that_weighs(wildcards).values(),
    ]


def summary_if_pooled(wildcards):
    return ["results/{name}/summary.txt"] * helpers.project.comparison(wildcards.name).config.is_pooled


def tools(wildcards):
    return reporting_tools("snakemake")


def own_templates(wildcards):
    """The package's own count as code."""
    return keyed({file.name: file.as_posix() for file in sorted(TEMPLATES.glob("[!.]*")) if file.is_file()})


def users_files(lookup):
    """The files that a param describes. Snakemake would take braces for a wildcard, so such a name is left out."""

    def files(wildcards):
        found = lookup(wildcards) or []
        names = [
            one["file"] if isinstance(one, dict) else one
            for one in (found if isinstance(found, list) else [found])
        ]
        return [Path(name).as_posix() for name in names if "{" not in name]

    return files
