# Figures are drawn from the tables alone.


rule plot_fit:
    """The data, and how the model fits them."""
    input:
        tables=tables("inputs", "catches", "fit", "fit_bands", "residuals", "one_step", "process_errors"),
    output:
        figure("inputs", "The indices, each scaled to its mean, and the catch."),
        figure("fit", "Observed and fitted series."),
        figure("residuals", "Residuals by year."),
        figure("one_step", "One-step-ahead residuals by year, against the normal, and their autocorrelation."),
        figure("process_errors", "Process errors by year."),
    log:
        "results/{name}/logs/plot_fit.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        labels=derived("labels"),
        report_language=helpers.language,
    shell:
        calling("pandalus.report.figures.fit.fit_figures")


rule plot_sampling:
    """The chains, and priors against posteriors."""
    input:
        tables=tables("traces", "autocorrelation", "prior_posterior"),
    output:
        figure("traces", "Traces of the chains."),
        figure("autocorrelation", "Autocorrelation within the chains."),
        figure("prior_posterior", "Priors against posteriors."),
    log:
        "results/{name}/logs/plot_sampling.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        labels=derived("labels"),
        report_language=helpers.language,
    shell:
        calling("pandalus.report.figures.sampling.sampling_figures")


rule plot_status:
    """The stock's course and status."""
    input:
        tables=tables(
            "inputs",
            "catches",
            "trajectories",
            "reference_points",
            "production",
            "kobe",
            "kobe_draws",
            "kobe_path",
        ),
    output:
        figure("trajectories", "Biomass and mortality against their MSY levels."),
        figure("summary", "Catch, biomass and mortality, for the first page."),
        figure("phase", "Phase plot with reference lines."),
        figure("kobe", "Kobe plot with the probability of each quadrant."),
        figure("production", "The production curve and the implied yearly production."),
    log:
        "results/{name}/logs/plot_status.log",
    wildcard_constraints:
        name=helpers.assessments,
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        labels=derived("labels"),
        biomass_at=setting("status.biomass_at"),
        report_language=helpers.language,
    shell:
        calling("pandalus.report.figures.status.status_figures")


rule plot_outlook:
    """Projections and rebuilding."""
    input:
        tables=tables(
            "projections",
            "reference_points",
            "rebuilding",
            "growth_rate",
            "trajectories",
            "advised_course",
            "risk_curve",
        ),
    output:
        figure("projections", "Projections under each catch option."),
        figure("fan", "Biomass and mortality from the history into the projection, under the advised catch."),
        figure("risk_curve", "Risk against catch, with the advice marked."),
        figure("rebuilding", "The posterior of r, and rebuilding time against r."),
    log:
        "results/{name}/logs/plot_outlook.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        labels=derived("labels"),
        biomass_at=setting("projections.biomass_at"),
        report_language=helpers.language,
    shell:
        calling("pandalus.report.figures.outlook.outlook_figures")


rule plot_retrospective:
    """The shortened fits and their predictions."""
    input:
        tables=tables("retrospective", "hindcast"),
    output:
        figure("retrospective", "Retrospective B/Bmsy and F/Fmsy."),
        figure("hindcast", "Each index predicted one year ahead."),
    log:
        "results/{name}/logs/plot_retrospective.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        labels=derived("labels"),
        report_language=helpers.language,
    shell:
        calling("pandalus.report.figures.refits.retrospective_figures")


rule plot_predation:
    """What the predator ate."""
    input:
        only_with("predation"),
        tables=tables("inputs", "trajectories"),
    output:
        figure("consumption", "Yearly consumption, and the predator."),
    log:
        "results/{name}/logs/plot_predation.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        labels=derived("labels"),
        report_language=helpers.language,
    shell:
        calling("pandalus.report.figures.status.predation_figure")


rule plot_productivity:
    """How productivity changed."""
    input:
        only_with("model.productivity"),
        tables=tables("inputs", "productivity", "reference_points"),
    output:
        figure("productivity", "MSY by year, beside the catch."),
    log:
        "results/{name}/logs/plot_productivity.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        labels=derived("labels"),
        report_language=helpers.language,
    shell:
        calling("pandalus.report.figures.productivity.productivity_figure")


rule plot_sensitivity:
    """The refits beside the main fit."""
    input:
        tables=tables("sensitivity_paths"),
    output:
        figure("sensitivity", "Biomass and mortality under each refit."),
    log:
        "results/{name}/logs/plot_sensitivity.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        labels=derived("labels"),
        grid=setting("diagnostics.prior_grid"),
        report_language=helpers.language,
    shell:
        calling("pandalus.report.figures.refits.sensitivity_figure")


rule plot_changes:
    """This assessment beside the previous one."""
    input:
        tables=tables("trajectories", "previous_trajectories"),
    output:
        figure("changes", "This assessment against the previous one."),
    log:
        "results/{name}/logs/plot_changes.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        report_language=helpers.language,
    shell:
        calling("pandalus.report.figures.refits.change_figure")


rule plot_runs:
    """A comparison's runs, side by side."""
    input:
        tables=plotted_run_tables,
    output:
        figure("run_trajectories", "Each run's biomass and mortality."),
        figure("run_advice", "Each run's last status and its advice."),
        figure("run_productivity", "Each run's MSY by year."),
        figure("run_phases", "Each run's phase plot."),
        figure("run_process_errors", "Each run's process errors."),
    log:
        "results/{name}/logs/plot_runs.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        labels=compared("labels"),
        report_language=helpers.language,
    shell:
        calling("pandalus.report.figures.comparison.comparison_figures")


rule plot_pool:
    """A weighted comparison's status."""
    input:
        tables=tables("kobe", "kobe_draws", "kobe_path"),
    output:
        figure("kobe", "Kobe plot with the probability of each quadrant."),
    log:
        "results/{name}/logs/plot_pool.log",
    wildcard_constraints:
        name=helpers.comparisons,
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        labels=pooled("lead.labels"),
        biomass_at=pooled("lead.config.status.biomass_at"),
        report_language=helpers.language,
    shell:
        calling("pandalus.report.figures.status.kobe_figure")


rule typeset_equations:
    """The equations of this assessment's model."""
    output:
        "results/{name}/equations.json",
    log:
        "results/{name}/logs/typeset_equations.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        curve=derived("curve"),
        predation=derived("has_predation"),
        autoregressive=derived("is_autoregressive"),
        instantaneous=derived("has_instantaneous_fmsy"),
        options=derived("model_options"),
        report_language=helpers.language,
    shell:
        calling("pandalus.report.figures.equations.typeset")


rule plot_framework:
    """The management body's standard figure."""
    input:
        only_under(*FRAMEWORKS),
        tables=framework_tables,
    output:
        figure("framework", "The standard figure of the advice's framework."),
    log:
        "results/{name}/logs/plot_framework.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        labels=pooled("lead.labels"),
        settings=pooled("lead.config.advice"),
        report_language=helpers.language,
    shell:
        calling("pandalus.report.figures.framework.framework_figure")
