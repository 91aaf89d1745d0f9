# Figures are drawn from the tables alone.


rule plot_fit:
    """The data, and how the model fits them."""
    output:
        figure("inputs", "The indices, each scaled to its mean, and the catch."),
        figure("fit", "Observed and fitted series."),
        figure("residuals", "Residuals by year."),
        figure("one_step", "One-step-ahead residuals by year, against the normal, and their autocorrelation."),
        figure("process_errors", "Process errors by year."),
    shell:
        step("plot_fit")


rule plot_records:
    """How each index was made from its records."""
    output:
        figure("record_indices", "The raw and the finished series, and each term's influence."),
        figure("record_residuals", "The residuals of each catch-rate model, by year and against the normal."),
    shell:
        step("plot_records")


rule plot_sampling:
    """The chains, and priors against posteriors."""
    output:
        figure("traces", "Traces of the chains."),
        figure("autocorrelation", "Autocorrelation within the chains."),
        figure("prior_posterior", "Priors against posteriors."),
    shell:
        step("plot_sampling")


rule plot_status:
    """The stock's course and status."""
    output:
        figure("trajectories", "Biomass and mortality against their MSY levels."),
        figure("summary", "Catch, biomass and mortality, for the first page."),
        figure("phase", "Phase plot with reference lines."),
        figure("kobe", "Kobe plot with the probability of each quadrant."),
        figure("production", "The production curve and the implied yearly production."),
    wildcard_constraints:
        name=helpers.assessments,
    shell:
        step("plot_status")


rule plot_outlook:
    """Projections and rebuilding."""
    output:
        figure("projections", "Projections under each catch option."),
        figure("fan", "Biomass and mortality from the history into the projection, under the advised catch."),
        figure("risk_curve", "Risk against catch, with the advice marked."),
        figure("rebuilding", "The posterior of r, and rebuilding time against r."),
    shell:
        step("plot_outlook")


rule plot_retrospective:
    """The shortened fits and their predictions."""
    output:
        figure("retrospective", "Retrospective B/Bmsy and F/Fmsy."),
        figure("hindcast", "Each index predicted one year ahead."),
    shell:
        step("plot_retrospective")


rule plot_predation:
    """What the predator ate."""
    output:
        figure("consumption", "Yearly consumption, and the predator."),
    shell:
        step("plot_predation")


rule plot_productivity:
    """How productivity changed."""
    output:
        figure("productivity", "MSY by year, beside the catch."),
    shell:
        step("plot_productivity")


rule plot_sensitivity:
    """The refits beside the main fit."""
    output:
        figure("sensitivity", "Biomass and mortality under each refit."),
    shell:
        step("plot_sensitivity")


rule plot_changes:
    """This assessment beside the previous one."""
    output:
        figure("changes", "This assessment against the previous one."),
    shell:
        step("plot_changes")


rule plot_runs:
    """A comparison's runs, side by side."""
    output:
        figure("run_trajectories", "Each run's biomass and mortality."),
        figure("run_advice", "Each run's last status and its advice."),
        figure("run_productivity", "Each run's MSY by year."),
        figure("run_phases", "Each run's phase plot."),
        figure("run_process_errors", "Each run's process errors."),
    shell:
        step("plot_runs")


rule plot_pool:
    """A weighted comparison's status."""
    output:
        figure("kobe", "Kobe plot with the probability of each quadrant."),
    wildcard_constraints:
        name=helpers.comparisons,
    shell:
        step("plot_pool")


rule typeset_equations:
    """The equations of this assessment's model."""
    output:
        "results/{name}/equations.json",
    threads: 0  # as for ingest
    shell:
        step("typeset_equations")


rule plot_framework:
    """The management body's standard figure."""
    output:
        figure("framework", "The standard figure of the advice's framework."),
    shell:
        step("plot_framework")


rule plot_grid:
    """A grid's answer at each level."""
    output:
        figure("grid_axes", "Status, MSY and advice at each level of each axis."),
    shell:
        step("plot_grid")


rule plot_sheet:
    """The figures that only the advice sheet has."""
    output:
        "results/{name}/sheet/course.svg",
        "results/{name}/sheet/earlier.svg",
    shell:
        step("plot_sheet")
