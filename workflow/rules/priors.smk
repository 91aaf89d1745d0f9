# Priors from the config, and what the data made of them.


rule build_priors:
    """Turn each stated prior into a distribution. The prior on K may wait for another assessment's fit."""
    output:
        "results/{name}/priors.json",
    priority: 3
    shell:
        step("build_priors")


rule build_other_priors:
    """The same, for one mix of `diagnostics.prior_grid`."""
    output:
        "results/{name}/sensitivity/{refit}/priors.json",
    shell:
        step("build_other_priors")


rule build_peel_priors:
    """The same, for one retrospective fit, where a prior follows the catches."""
    output:
        "results/{name}/retrospective/{year}/priors.json",
    shell:
        step("build_peel_priors")


rule summarise_priors:
    """Set each prior against its posterior."""
    output:
        table(
            "priors",
            "The priors that the sampler used, how they were built, and how far the data moved them.",
        ),
        table("prior_posterior", "Prior and posterior densities."),
    shell:
        step("summarise_priors")
