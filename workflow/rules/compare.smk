# An assessment against its paper, its predecessor, and other runs.


rule compare_published:
    """Set our figures beside those that a paper printed."""
    output:
        table("published", "Each published figure beside ours."),
        table("agreement", "The largest difference in each kind of published figure."),
    shell:
        step("compare_published")


rule compare_previous:
    """List what changed since the previous assessment, which is another config or a PDF."""
    output:
        table("changed_data", "Values added, revised or removed since the previous assessment."),
        table("changed_settings", "Priors and settings changed since the previous assessment."),
        table("changed_results", "Status and advice, then and now."),
        table("previous_trajectories", "The previous assessment's B/Bmsy and F/Fmsy."),
        table("earlier_assessments", "Their medians, and the advice, in up to four earlier assessments."),
    shell:
        step("compare_previous")


rule compare_imported:
    """Set our answer beside that of the tool from which the config was imported."""
    output:
        table("imported", "Status, MSY and catches, in the other tool and here."),
    shell:
        step("compare_imported")


rule compare_runs:
    """Stack the runs' tables, and score their fits."""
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
    shell:
        step("compare_runs")


rule rank_runs:
    """Rank runs on the same data by their predictions."""
    output:
        table("ranking", "The runs ranked by how well they predicted the indices a year ahead, with weights."),
        table("run_predictions", "Each run's log density of each year's indices, predicted a year before."),
    shell:
        step("rank_runs")


rule fit_least_squares:
    """Fit one of the runs again, with observation error only."""
    output:
        table("least_squares", "The estimates of a fit with observation error only."),
        table("least_squares_path", "B/Bmsy and F/Fmsy in that fit."),
    shell:
        step("fit_least_squares")


rule weigh_runs:
    """Set the weight of each run of a grid, by its levels, its gate and its checks."""
    output:
        table("run_weights", "Each run's verdict and weight."),
        table("grid_checklist", "Each acceptance check, as the median run has it."),
    shell:
        step("weigh_runs")


rule summarise_grid:
    """Find what each axis of a grid does to the answer."""
    output:
        table("grid_runs", "Each run's levels, weight, status, MSY and advice."),
        table("grid_axes", "Status, MSY and advice from the runs that share each level."),
    shell:
        step("summarise_grid")
