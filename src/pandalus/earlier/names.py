"""Further released names that have changed."""

from pandalus.earlier_names import MOVED, RENAMED

MOVED |= {
    "library.actions": "steps.actions",
    "library.plan": "steps.plan",
    "library.step": "steps.job",
    "workflow.actions": "steps.actions",
    "workflow.step": "steps.job",
    "workflow.steps": "workflow.rule_reader",
}
RENAMED |= {
    **{f"steps.plan.{name}": f"steps.step.{name}" for name in ("GATE", "POSTERIOR", "PRIORS")},
    **{f"workflow.helpers.{name}": f"workflow.rule_reader.{name}" for name in ("calling", "keyed")},
    "config.files.layered_config": "config.layers.layered_config",
    "config.files.REVIEW": "config.yaml_file.REVIEW",
    "library.results.Steps": "steps.plan.Plan",
    "steps.job.Step": "steps.job.Job",
    "workflow.rule_reader.Steps": "workflow.rule_reader.RuleReader",
    "workflow.runner.run_step": "workflow.runner.run_job",
}
