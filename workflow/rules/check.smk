# Diagnostics of the main fit, and the refits that test it.


rule check_convergence:
    """Test the chains. This does not wait for the gate, since it is what one looks at after a miss."""
    input:
        posterior="results/{name}/fit/posterior.nc",
    output:
        table("convergence", "R-hat, ESS, Brooks-Gelman-Rubin, Geweke, Heidelberger-Welch and Raftery-Lewis."),
        table("sampling", "Each attempt at the main fit."),
        table("traces", "Evenly spaced draws of each chain."),
        table("autocorrelation", "Autocorrelation within the chains, to lag 50."),
    log:
        "results/{name}/logs/check_convergence.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    shell:
        calling("pandalus.check.convergence.convergence_tables")


rule check_model:
    """Set the fitted series against the observed."""
    input:
        "results/{name}/fit/gate.json",
        posterior="results/{name}/fit/posterior.nc",
    output:
        table("fit", "Each observation with its fitted value, residual, predictive p and CPO."),
        table("fit_bands", "The posterior of each series' fitted values."),
        table("residuals", "Each series' error sd and runs test."),
        table("one_step", "Each observation's one-step-ahead residual."),
        table("one_step_tests", "Tests of each series' one-step-ahead residuals."),
        table("scale_profile", "The likelihood of the stock's scale."),
        table("process_errors", "The process error in each year's opening biomass."),
        table(
            "model_check",
            "Deviance, NCL, use of the floor, and the process errors' size and lag-1 correlation.",
        ),
    log:
        "results/{name}/logs/check_model.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    shell:
        calling("pandalus.check.model_check.model_check_tables")


rule check_influence:
    """Find the observations and priors that the results lean on."""
    input:
        "results/{name}/fit/gate.json",
        posterior="results/{name}/fit/posterior.nc",
        advised="results/{name}/tables/advice.csv",
    output:
        table("loo", "PSIS-LOO for each observation, with its Pareto k."),
        table("power_scaling", "The sensitivity of status and advice to each prior."),
    log:
        "results/{name}/logs/check_influence.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        member=derived("member"),
        advice=setting("advice"),
        biomass_at=setting("status.biomass_at"),
        own_functions=setting("own_rules"),
    shell:
        calling("pandalus.check.influence.influence_tables")


rule compare_with_priors:
    """Find how far the indices moved the status and the advice, and what more would help."""
    input:
        "results/{name}/fit/gate.json",
        posterior="results/{name}/fit/posterior.nc",
        advised="results/{name}/tables/advice.csv",
    output:
        table(
            "priors_alone", "Status and advice from the priors and the catches alone, and with the indices."
        ),
        table("most_helpful", "How much each kind of further knowledge would narrow the catch at Fmsy."),
    log:
        "results/{name}/logs/compare_with_priors.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        member=derived("member"),
        advice=setting("advice"),
        biomass_at=setting("status.biomass_at"),
        own_functions=setting("own_rules"),
    shell:
        calling("pandalus.check.priors_alone.priors_alone_tables")


rule check_acceptance:
    """Judge the other checks against their thresholds."""
    input:
        gate="results/{name}/fit/gate.json",
        tables=tables(
            "retrospective_fits",
            "residuals",
            "one_step",
            "one_step_tests",
            "loo",
            "hindcast",
            "mohn",
            "hindcast_skill",
            "trajectories",
            "power_scaling",
            "priors",
            "model_check",
            "parameters",
            "retrospective",
            "scale_profile",
        ),
    output:
        table("checklist", "The acceptance checklist."),
    log:
        "results/{name}/logs/check_acceptance.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        labels=derived("labels"),
        short_lived=setting("diagnostics.short_lived"),
    shell:
        calling("pandalus.check.checklist.table.checklist_table")


rule fit_sensitivity:
    """Fit again with an index left out, or with other priors."""
    input:
        priors=refit_priors,
    output:
        "results/{name}/sensitivity/{refit}/posterior.nc",
    log:
        "results/{name}/logs/sensitivity/{refit}.log",
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        **FIT_JOB,
    params:
        data=derived("refits.{refit}.data"),
        sampling=derived("side_sampling"),
        gate=derived("side_gate"),
        own_functions=setting("model_functions"),
    shell:
        calling("pandalus.fit.step.fit")


rule collect_sensitivity:
    """Set those refits beside the main fit."""
    input:
        "results/{name}/fit/gate.json",
        fits=sensitivity_fits,
        advised="results/{name}/tables/advice.csv",
    output:
        table("sensitivity", "Status and advice with an index left out, or with other priors."),
        table("sensitivity_paths", "Median B/Bmsy and F/Fmsy from each of those refits."),
    log:
        "results/{name}/logs/collect_sensitivity.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        member=derived("member"),
        advice=setting("advice"),
        biomass_at=setting("status.biomass_at"),
        on_failure=setting("convergence.on_failure"),
        own_functions=setting("own_rules"),
    shell:
        calling("pandalus.check.sensitivity.sensitivity_tables")
