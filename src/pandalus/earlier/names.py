"""Every released name that has changed, and what it is now."""

_OF_ASSESSMENTS = (
    "assessment",
    "comparison",
    "composite",
    "evaluation",
    "named_priors",
    "overview",
    "project",
)
MOVED = {
    "advice.status_range": "earlier.status_range",
    "check.learning": "check.prior_posterior",
    "check.observations": "fit.observations",
    "compare.changes": "compare.previous",
    "compare.least_squares": "fit.least_squares",
    "distributions.recipe": "distributions.prior_spec",
    "earlier_names": "earlier.names",
    "figures": "report.figures",
    "fit.careful": "fit.walnuts",
    "fit.careful.walnuts": "fit.walnuts.orbit",
    "fit.kernel.changes": "fit.kernel.trends",
    "fit.model": "earlier.fit_model",
    "fit.step": "fit.run",
    "fit.stepped": "fit.continuous",
    "fit.stepped.chains": "fit.continuous.metropolis",
    "fit.stepped.model": "fit.continuous.problem",
    "fit.stepped.run": "fit.continuous.estimators",
    "ingest.advice_settings": "config.advice_settings",
    "ingest.config_files": "config.files",
    "ingest.fit_settings": "earlier.fit_settings",
    "ingest.report_settings": "config.report_settings",
    "ingest.schema": "config.schema",
    "ingest.source_file": "source_file",
    "ingest.units": "config.units",
    "ingest.yaml_file": "config.yaml_file",
    **{f"ingest.{name}": f"data.{name}" for name in ("fit_data", "labels", "years")},
    **{f"ingest.{name}": f"assessments.{name}" for name in _OF_ASSESSMENTS},
    "library.actions": "steps.actions",
    "library.plan": "steps.plan",
    "library.step": "steps.job",
    "model.changes": "model.time_varying",
    "production": "model.production",
    "project": "advice",
    "project.advice": "advice.rules",
    "provenance.code": "fingerprints",
    "start": "new_stock",
    "start.editor_schema": "config.editor_schema",
    "start.weak_priors": "earlier.weak_priors",
    "start.preview": "cli.preview",
    "workflow.actions": "steps.actions",
    "workflow.changes": "workflow.staleness",
    "workflow.code": "fingerprints",
    "workflow.git": "provenance.git",
    "workflow.machine": "machine",
    "workflow.project": "earlier.workflow_project",
    "workflow.provenance": "provenance.record",
    "workflow.step": "steps.job",
    "workflow.steps": "workflow.rule_reader",
}
"""Modules. A package takes along those of its modules that have no line of their own."""

RENAMED = {
    "advice.last_advice.last_advised": "earlier.functions.last_advised",
    "advice.rules.Advised": "advice.harvest_rules.Advised",
    "advice.rules.constant_catch": "advice.harvest_rules.constant_catch",
    "advice.rules.msy_rule": "advice.harvest_rules.msy_rule",
    "assessments.composite.Source": "assessments.composite.AttachedRun",
    "check.prior_posterior.learning_tables": "check.prior_posterior.prior_posterior_tables",
    "config.advice_settings.Member": "config.advice_settings.EnsembleMember",
    "config.advice_settings.Moment": "config.advice_settings.TimeOfYear",
    "config.files.layered_config": "config.layers.layered_config",
    "config.files.REVIEW": "config.yaml_file.REVIEW",
    "config.schema.Observed": "config.series_settings.Observed",
    "distributions.prior_spec.AnyRecipe": "distributions.prior_spec.AnyPriorSpec",
    "distributions.prior_spec.Recipe": "distributions.prior_spec.PriorSpec",
    "fit.continuous.estimators.fit_in_steps": "earlier.functions.fit_in_steps",
    "fit.continuous.laplace.descend": "earlier.functions.descend",
    "fit.continuous.metropolis.Chains": "fit.continuous.metropolis.MetropolisChains",
    "fit.continuous.problem.SteppedModel": "fit.continuous.problem.ContinuousProblem",
    "fit.continuous.problem.log_bmsy_over_k": "earlier.functions.log_bmsy_over_k",
    "fit.continuous.problem.log_density": "fit.continuous.problem.walled",
    "fit.continuous.problem.season_basis": "model.substeps.season_basis",
    "fit.gate.Verdict": "fit.gate.GateCheck",
    "fit.nuts.Run": "fit.nuts.Samples",
    "fit.nuts.Effort": "fit.nuts.ChainPlan",
    "fit.nuts.compiling": "fit.compiling.compiling",
    "fit.walnuts.orbit.DENSITY": "fit.density.DENSITY",
    "fit.walnuts.sampler.CarefulSampler": "fit.walnuts.sampler.WalnutsSampler",
    "assessments.named_priors.prior_recipes": "assessments.named_priors.prior_specs",
    "ingest.sheets.sheet.Run": "ingest.sheets.sheet.TextRun",
    "library.results.Steps": "steps.plan.Plan",
    "fit.kernel.records.OBSERVATION": "fit.kernel.layout.OBSERVATION",
    "model.definition.Stock": "model.definition.Equation",
    "observation_kinds.Consumption": "observation_kinds.AmountEaten",
    "simulate.closed_loop.knowledge.Knowledge": "simulate.closed_loop.knowledge.SimulatedKnowledge",
    "simulate.prior_predictive.LARGEST_SD": "fit.prior_draws.LARGEST_SD",
    "simulate.prior_predictive.is_vague_gamma": "fit.prior_draws.is_vague_gamma",
    "simulate.closed_loop.rules.HarvestRule": "user_functions.Function",
    "new_stock.sorting.errors_of": "earlier.functions.errors_with_notes",
    "new_stock.sorting.LARGEST_ERROR": "new_stock.error_columns.LARGEST_ERROR",
    "new_stock.spict.read_spict": "new_stock.r_import.read_r_object",
    "new_stock.from_table.start_from_table": "earlier.functions.start_from_table",
    "report.document.Document": "report.document.Manuscript",
    "report.findings.verdict.as_first_released": "earlier.templates.as_first_released",
    "report.wording.counted": "earlier.templates.counted",
    "simulate.closed_loop.rules.as_function": "earlier.functions.as_function",
    **{f"steps.plan.{name}": f"steps.step.{name}" for name in ("GATE", "POSTERIOR", "PRIORS")},
    "simulate.stock.follow_catches": "model.paths.follow_catches",
    "steps.job.Step": "steps.job.Job",
    **{f"workflow.helpers.{name}": f"workflow.rule_reader.{name}" for name in ("calling", "keyed")},
    "workflow.rule_reader.Steps": "workflow.rule_reader.RuleReader",
    "workflow.runner.run_step": "workflow.runner.run_job",
    "report.render.font_warning": "report.resources.font_warning",
    "report.resources.Resources": "report.fetcher.Resources",
    **{
        f"workflow.job.{name}": f"workflow.environment.{name}"
        for name in ("ONLY_LOGS", "STEP_FOLDER", "collect_rarely", "step_file")
    },
    "workflow.staleness.Changes": "workflow.staleness.Staleness",
}
"""Classes and functions, each under the present name of the module that held it."""

ATTRIBUTES = {
    "library.results.Results.is_in_a_project": "project.has_folder",
    "advice.stock.Stock.status_f_ratio": "f_ratio",
    "assessments.assessment.Assessment.recipes": "prior_specs",
    "assessments.assessment.Refit.recipes": "prior_specs",
}
"""Attributes of classes. A project's own rules may ask for these."""

METHODS = (
    "fit.continuous.problem.ContinuousProblem.state_offset",
    "fit.posterior.Posterior.within_year",
    "library.results.Results.drawn",
    "library.results.Results.steps_of",
    "steps.plan.Plan.file",
)
"""Each is now the function of that name in `functions.py`."""

_JOB, _PLAN, _CHECK = {"step": "job"}, {"effort": "plan"}, {"verdict": "check"}
_OF_THE_EQUATION = (
    "with_assumed_catch",
    "states",
    "process_errors",
    "depletions",
    "soft_bounds",
    "observations",
)
ARGUMENTS: dict[str, dict[str, str]] = {
    "config.files.with_bases": {"seen": ""},
    "fit.attempts.Attempts.try_harder": _CHECK,
    "fit.gate.GateCheck.harder": _PLAN,
    "library.results.Results.__init__": {"steps": "plan"},
    **{f"library.results.Results.{name}": _JOB for name in ("run", "code_of")},
    **{f"model.definition.{name}": {"stock": "equation"} for name in _OF_THE_EQUATION},
    **{f"priors.construct.{name}": {"recipes": "specs"} for name in ("build_priors", "priors_record")},
    "report.assessment.render_report": {"parts": "", "outlines": ""},
    **{f"steps.actions.{name}": _JOB for name in ("in_its_language", "perform")},
    "steps.job.receipt_for": _JOB,
    "workflow.guarantees.Guarantees.__init__": {"steps": "reader"},
    "workflow.runner.run_job": _JOB,
    "workflow.staleness.Ledger.changes": _JOB,
}
"""Each with the present name of an argument, or none where the function no longer needs it."""

CALLS = {
    "fit.compiled_graph.CompiledGraph.__init__": "compiled_graph",
    "fit.coordinates.Graph.__init__": "graph",
    "report.forms.published": "published",
}
"""These took other arguments. Each has a function in `calls.py` that takes both kinds."""

PREFIX = "pandalus."
PACKAGES = ("figures", "fit.careful", "fit.stepped", "project", "start")


def present_module(name: str) -> str:
    inner = name.removeprefix(PREFIX)
    package, _, module = inner.rpartition(".")
    if inner == name or not (inner in MOVED or package in PACKAGES):
        return name
    return PREFIX + MOVED.get(inner, f"{MOVED.get(package)}.{module}")
