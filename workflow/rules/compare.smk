# An assessment against its paper, its predecessor, and other runs.


rule compare_published:
    """Set our figures beside those that a paper printed."""
    input:
        only_with("published"),
        tables=tables_that_were_printed,
        posterior="results/{name}/fit/posterior.nc",
    output:
        table("published", "Each published figure beside ours."),
        table("agreement", "The largest difference in each kind of published figure."),
    log:
        "results/{name}/logs/compare_published.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        printed=derived("printed"),
        convention=derived("as_the_paper"),
    shell:
        calling("pandalus.compare.published.published_tables")


rule compare_previous:
    """List what changed since the previous assessment, which is another config or a PDF."""
    input:
        only_with("previous"),
        users_files(derived("previous_pdf")),
        tables=tables(*CHANGE_TABLES),
        old_tables=previous_tables,
    output:
        table("changed_data", "Values added, revised or removed since the previous assessment."),
        table("changed_settings", "Priors and settings changed since the previous assessment."),
        table("changed_results", "Status and advice, then and now."),
        table("previous_trajectories", "The previous assessment's B/Bmsy and F/Fmsy."),
    log:
        "results/{name}/logs/compare_previous.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        config=derived("config"),
        old_config=previous_config,
        pdf=derived("previous_pdf"),
    shell:
        calling("pandalus.compare.previous.changes_since_previous")


rule compare_runs:
    """Stack the runs' tables, and score their fits."""
    input:
        tables=tables_of_each(
            compared("config.runs"),
            "parameters",
            "priors",
            "trajectories",
            "process_errors",
            "status",
            "kobe_path",
            "productivity",
            "reference_points",
            "advice",
            "sampling",
            "checklist",
            "model_check",
            "loo",
            "fit",
        ),
    output:
        table("criteria", "Deviance, NCL, PSIS-LOO and process error of each run."),
        table("run_parameters", "Each run's parameters."),
        table("run_priors", "Each run's priors."),
        table("run_trajectories", "Each run's biomass and mortality by year."),
        table("run_process_errors", "Each run's process errors."),
        table("run_status", "Each run's status."),
        table("run_kobe_path", "Each run's median biomass and mortality ratios."),
        table("run_productivity", "Each run's MSY by year."),
        table("run_reference_points", "Each run's reference points."),
        table("run_advice", "Each run's advice."),
        table("run_checklist", "Each run's acceptance checks."),
        table("run_sampling", "How each run was sampled."),
    log:
        "results/{name}/logs/compare_runs.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        runs=compared("config.runs"),
    shell:
        calling("pandalus.compare.runs.comparison_tables")


rule rank_runs:
    """Rank runs on the same data by their predictions."""
    input:
        scores=for_each(compared("ranked_runs"), "results/{run}/prediction_scores.csv"),
    output:
        table("ranking", "The runs ranked by how well they predicted the indices a year ahead, with weights."),
        table("run_predictions", "Each run's log density of each year's indices, predicted a year before."),
    log:
        "results/{name}/logs/rank_runs.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        runs=compared("config.runs"),
        gives_weights=lambda wildcards: bool(compared("config.weights_from")(wildcards)),
    shell:
        calling("pandalus.compare.ranking.ranking_tables")


rule fit_least_squares:
    """Fit one of the runs again, with observation error only."""
    input:
        lambda wildcards: f"results/{least_squares_run(wildcards)}/fit/gate.json",
        posterior=lambda wildcards: f"results/{least_squares_run(wildcards)}/fit/posterior.nc",
    output:
        table("least_squares", "The estimates of a fit with observation error only."),
        table("least_squares_path", "B/Bmsy and F/Fmsy in that fit."),
    log:
        "results/{name}/logs/fit_least_squares.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    shell:
        calling("pandalus.fit.least_squares.least_squares_tables")
