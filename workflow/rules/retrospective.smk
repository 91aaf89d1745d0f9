# Each shortened fit is named by its last year, so that it still serves when a year is added.


rule fit_retrospective:
    """Fit the table as it stood in one earlier year."""
    input:
        priors=peel_priors,
    output:
        "results/{name}/retrospective/{year}/posterior.nc",
    log:
        "results/{name}/logs/retrospective/{year}.log",
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        **FIT_JOB,
    params:
        data=derived("peels.{year}"),
        sampling=derived("side_sampling"),
        gate=derived("side_gate"),
        own_functions=setting("model_functions"),
    shell:
        calling("pandalus.fit.step.fit")


rule collect_retrospective:
    """Set the shortened fits beside the full one, and score their predictions."""
    input:
        "results/{name}/fit/gate.json",
        posterior="results/{name}/fit/posterior.nc",
        peels=retrospective_fits,
    output:
        table("retrospective", "Median B/Bmsy and F/Fmsy from each shortened fit."),
        table("retrospective_fits", "How each shortened fit met the convergence gate."),
        table("mohn", "Mohn's rho."),
        table("hindcast", "Each index predicted one year beyond each shortened fit."),
        table("hindcast_skill", "MASE and the coverage of the predictive intervals."),
    log:
        "results/{name}/logs/collect_retrospective.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        reference=derived("fmsy_only"),
        mohn_peels=setting("diagnostics.mohn_peels"),
        on_failure=setting("convergence.on_failure"),
    shell:
        calling("pandalus.check.retrospective.retrospective_tables")


rule score_predictions:
    """Score each shortened fit on the next year's indices. Only a comparison asks for this."""
    input:
        peels=retrospective_fits,
    output:
        "results/{name}/prediction_scores.csv",
    log:
        "results/{name}/logs/score_predictions.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        data=derived("data"),
    shell:
        calling("pandalus.check.hindcast.prediction_scores")
