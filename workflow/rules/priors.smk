# Priors from the config, and what the data made of them.


rule build_priors:
    """Turn each stated prior into a distribution. The prior on K may wait for another assessment's fit."""
    input:
        for_each(donor_runs, "results/{run}/fit/gate.json"),
        unpack(donor_posterior),
    output:
        "results/{name}/priors.json",
    log:
        "results/{name}/logs/build_priors.log",
    priority: 3
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        specs=derived("prior_specs"),
        donor_unit_factor=lambda wildcards: helpers.project.donor_unit_factor(wildcards.name),
    shell:
        calling("pandalus.priors.construct.priors_record")


rule build_other_priors:
    """The same, for one mix of `diagnostics.prior_grid`."""
    input:
        for_each(donor_runs, "results/{run}/fit/gate.json"),
        unpack(donor_posterior),
    output:
        "results/{name}/sensitivity/{refit}/priors.json",
    log:
        "results/{name}/logs/sensitivity/{refit}/priors.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        specs=derived("refits.{refit}.prior_specs"),
        donor_unit_factor=lambda wildcards: helpers.project.donor_unit_factor(wildcards.name),
    shell:
        calling("pandalus.priors.construct.priors_record")


use rule build_other_priors as build_peel_priors with:
    output:
        "results/{name}/retrospective/{year}/priors.json",
    log:
        "results/{name}/logs/retrospective/{year}/priors.log",
    params:
        specs=derived("peel_prior_specs.{year}"),


rule summarise_priors:
    """Set each prior against its posterior."""
    input:
        "results/{name}/fit/gate.json",
        posterior="results/{name}/fit/posterior.nc",
        priors="results/{name}/priors.json",
    output:
        table(
            "priors",
            "The priors that the sampler used, how they were built, and how far the data moved them.",
        ),
        table("prior_posterior", "Prior and posterior densities."),
    log:
        "results/{name}/logs/summarise_priors.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    shell:
        calling("pandalus.check.prior_posterior.prior_posterior_tables")
