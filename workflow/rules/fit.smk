# The main fit and its convergence gate. A rule that has gate.json among its inputs runs only if the gate let it.


rule fit:
    """Sample the posterior. It goes first, since most other jobs wait for it."""
    input:
        priors="results/{name}/priors.json",
    output:
        "results/{name}/fit/posterior.nc",
    log:
        "results/{name}/logs/fit.log",
    priority: 2
    conda:
        ENVIRONMENT
    threads: 4
    resources:
        **FIT_JOB,
    params:
        data=derived("data"),
        sampling=setting("sampling"),
        gate=derived("gate"),
        own_functions=setting("model_functions"),
    shell:
        calling("pandalus.fit.step.fit")


rule apply_gate:
    """Stop the run if the fit did not converge, unless the config says to warn."""
    input:
        posterior="results/{name}/fit/posterior.nc",
    output:
        "results/{name}/fit/gate.json",
    log:
        "results/{name}/logs/apply_gate.log",
    priority: 2
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        on_failure=setting("convergence.on_failure"),
    shell:
        calling("pandalus.check.verdict.gate_record")


rule summarise_parameters:
    """Sum up each parameter's draws."""
    input:
        "results/{name}/fit/gate.json",
        posterior="results/{name}/fit/posterior.nc",
    output:
        table("parameters", "Each parameter's posterior, with R-hat and effective sample sizes."),
        table("correlations", "Posterior correlations between the main parameters."),
    log:
        "results/{name}/logs/summarise_parameters.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        reference=derived("fmsy_only"),
    shell:
        calling("pandalus.check.parameters.parameter_tables")
