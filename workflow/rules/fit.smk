# The main fit and its convergence gate. A step that reads the fit runs only if the gate let it.


rule fit:
    """Sample the posterior. It goes first, since most other jobs wait for it."""
    output:
        "results/{name}/fit/posterior.nc",
    priority: 2
    threads: helpers.fit_threads
    resources:
        **FIT_JOB,
    shell:
        step("fit")


rule apply_gate:
    """Stop the run if the fit did not converge, unless the config says to warn."""
    output:
        "results/{name}/fit/gate.json",
    priority: 2
    shell:
        step("apply_gate")


rule summarise_parameters:
    """Sum up each parameter's draws."""
    output:
        table("parameters", "Each parameter's posterior, with R-hat and effective sample sizes."),
        table("correlations", "Posterior correlations between the main parameters."),
    shell:
        step("summarise_parameters")
