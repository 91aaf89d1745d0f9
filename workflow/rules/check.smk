# Diagnostics of the main fit, and the refits that test it.


rule check_convergence:
    """Test the chains. This does not wait for the gate, since it is what one looks at after a miss."""
    output:
        table("convergence", "R-hat, ESS, Brooks-Gelman-Rubin, Geweke, Heidelberger-Welch and Raftery-Lewis."),
        table("sampling", "Each attempt at the main fit."),
        table("traces", "Evenly spaced draws of each chain."),
        table("autocorrelation", "Autocorrelation within the chains, to lag 50."),
    shell:
        step("check_convergence")


rule check_model:
    """Set the fitted series against the observed."""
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
    shell:
        step("check_model")


rule check_influence:
    """Find the observations and priors that the results lean on."""
    output:
        table("loo", "PSIS-LOO for each observation, with its Pareto k."),
        table("power_scaling", "The sensitivity of status and advice to each prior."),
    shell:
        step("check_influence")


rule compare_with_priors:
    """Find how far the indices moved the status and the advice, and what more would help."""
    output:
        table(
            "priors_alone", "Status and advice from the priors and the catches alone, and with the indices."
        ),
        table("most_helpful", "How much each kind of further knowledge would narrow the catch at Fmsy."),
    shell:
        step("compare_with_priors")


rule check_acceptance:
    """Judge the other checks against their thresholds."""
    output:
        table("checklist", "The acceptance checklist."),
    shell:
        step("check_acceptance")


rule fit_sensitivity:
    """Fit again with an index left out, or with other priors."""
    output:
        "results/{name}/sensitivity/{refit}/posterior.nc",
    priority: 1
    resources:
        **FIT_JOB,
    shell:
        step("fit_sensitivity")


rule collect_sensitivity:
    """Set those refits beside the main fit."""
    output:
        table("sensitivity", "Status and advice with an index left out, or with other priors."),
        table("sensitivity_paths", "Median B/Bmsy and F/Fmsy from each of those refits."),
    shell:
        step("collect_sensitivity")
