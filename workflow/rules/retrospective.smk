# Each shortened fit is named by its last year, so that it still serves when a year is added.


rule fit_retrospective:
    """Fit the table as it stood in one earlier year."""
    output:
        "results/{name}/retrospective/{year}/posterior.nc",
    priority: 1
    resources:
        **FIT_JOB,
    shell:
        step("fit_retrospective")


rule collect_retrospective:
    """Set the shortened fits beside the full one, and score their predictions."""
    output:
        table("retrospective", "Median B/Bmsy and F/Fmsy from each shortened fit."),
        table("retrospective_fits", "How each shortened fit met the convergence gate."),
        table("mohn", "Mohn's rho."),
        table("hindcast", "Each index predicted one year beyond each shortened fit."),
        table("hindcast_skill", "MASE and the coverage of the predictive intervals."),
    shell:
        step("collect_retrospective")


rule score_predictions:
    """Score each shortened fit on the next year's indices. Only a comparison asks for this."""
    output:
        "results/{name}/prediction_scores.csv",
    shell:
        step("score_predictions")
