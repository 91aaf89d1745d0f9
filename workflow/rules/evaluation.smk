# Harvest rules in closed loop. An evaluation is built when it is asked for, and is not part of `all`.


rule simulate_block:
    """Follow one rule under one operating model, in a few replicates."""
    output:
        "results/{name}/blocks/{block}.csv",
    resources:
        **FIT_JOB,
    shell:
        step("simulate_block")


rule measure_performance:
    """Sum up each rule's replicates."""
    output:
        table("performance", "Each rule's measures under each operating model, with Monte Carlo errors."),
        table("precaution", "Whether each rule keeps the risk limit, and how many of its refits went badly."),
        table("yearly_risk", "Each rule's risks below Blim and above Flim, by year."),
        table(
            "fans",
            "Quantiles of biomass, mortality, catch and the assessment's error, with a few single paths.",
        ),
    shell:
        step("measure_performance")


rule plot_evaluation:
    """The rules side by side."""
    output:
        figure("trade_off", "Each rule's mean catch against its risk and the change in its catch."),
        figure("yearly_risk", "Each rule's risk below Blim by year."),
        figure("assessment_error", "The error of the simulated assessments by year."),
        "results/{name}/fan_figures.json",
    shell:
        step("plot_evaluation")


rule summarise_evaluation:
    """The lines that end a run in the terminal."""
    output:
        "results/{name}/summary.txt",
    wildcard_constraints:
        name=helpers.evaluations,
    shell:
        step("summarise_evaluation")


rule render_evaluation:
    """An evaluation's report."""
    output:
        update("reports/{name}.pdf"),
    wildcard_constraints:
        name=helpers.evaluations,
    shell:
        step("render_evaluation")


rule render_evaluation_form:
    """The same, for Word or as a page."""
    output:
        update("reports/{name}.{form}"),
    wildcard_constraints:
        name=helpers.evaluations,
    shell:
        step("render_evaluation_form")
