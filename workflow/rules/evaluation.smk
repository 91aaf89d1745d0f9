# Harvest rules in closed loop. An evaluation is built when it is asked for, and is not part of `all`.


rule simulate_block:
    """Follow one rule under one operating model, in a few replicates."""
    input:
        of_operating_model("fit/gate.json"),
        posterior=of_operating_model("fit/posterior.nc"),
        advice=of_operating_model("tables/advice.csv"),
    output:
        "results/{name}/blocks/{block}.csv",
    log:
        "results/{name}/logs/blocks/{block}.log",
    conda:
        ENVIRONMENT
    resources:
        **FIT_JOB,
    params:
        loop=evaluated("blocks.{block}.loop"),
        replicates=evaluated("blocks.{block}.replicates"),
        own_functions=functions_in_loop,
    shell:
        calling("pandalus.simulate.closed_loop.replicates.block_table")


rule measure_performance:
    """Sum up each rule's replicates."""
    input:
        blocks=blocks_of_replicates,
    output:
        table("performance", "Each rule's measures under each operating model, with Monte Carlo errors."),
        table("precaution", "Whether each rule keeps the risk limit, and how many of its refits went badly."),
        table("yearly_risk", "Each rule's risks below Blim and above Flim, by year."),
        table(
            "fans",
            "Quantiles of biomass, mortality, catch and the assessment's error, with a few single paths.",
        ),
    log:
        "results/{name}/logs/measure_performance.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        owners=evaluated("owners"),
        risk_limit=evaluated("config.risk_limit"),
    shell:
        calling("pandalus.simulate.closed_loop.performance.performance_tables")


rule plot_evaluation:
    """The rules side by side."""
    input:
        tables=tables("performance", "yearly_risk", "fans"),
    output:
        figure("trade_off", "Each rule's mean catch against its risk and the change in its catch."),
        figure("yearly_risk", "Each rule's risk below Blim by year."),
        figure("assessment_error", "The error of the simulated assessments by year."),
        "results/{name}/fan_figures.json",
    log:
        "results/{name}/logs/plot_evaluation.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        rules=evaluated("rule_labels"),
        models=evaluated("model_labels"),
        units=evaluated("units"),
        risk_limit=evaluated("config.risk_limit"),
        report_language=helpers.language,
    shell:
        calling("pandalus.report.figures.evaluation.evaluation_figures")


rule summarise_evaluation:
    """The lines that end a run in the terminal."""
    input:
        tables=tables("performance", "precaution"),
    output:
        "results/{name}/summary.txt",
    log:
        "results/{name}/logs/summarise_evaluation.log",
    wildcard_constraints:
        name=helpers.evaluations,
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        rules=evaluated("rule_labels"),
        models=evaluated("model_labels"),
        units=evaluated("units"),
    shell:
        calling("pandalus.report.summary.evaluation_summary")


rule render_evaluation:
    """An evaluation's report."""
    input:
        "results/{name}/summary.txt",
        users_files(evaluated("input_files")),
        tables=every_table,
        figures=every_figure,
        fans="results/{name}/fan_figures.json",
        provenance="results/{name}/provenance.json",
        gates=for_each(evaluated("sources"), "results/{run}/fit/gate.json"),
        templates=own_templates,
    output:
        update("reports/{name}.pdf"),
    log:
        "results/{name}/logs/render_report.log",
    wildcard_constraints:
        name=helpers.evaluations,
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        name="{name}",
        fonts=font_state(),
        evaluation=evaluated("config"),
        runs=evaluated("runs"),
        rules=evaluated("rule_labels"),
        models=evaluated("model_labels"),
        units=evaluated("units"),
        continued=evaluated("continued"),
        text=evaluated("text"),
        report_language=helpers.language,
    shell:
        calling("pandalus.report.evaluation.render_evaluation")


use rule render_evaluation as render_evaluation_form with:
    output:
        update("reports/{name}.{form}"),
    log:
        "results/{name}/logs/render_{form}.log",
    params:
        form="{form}",
