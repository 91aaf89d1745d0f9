"""Every table and figure, by the step that makes it. Rules, provenance and `snakemake --report` all read this."""

TABLES: dict[str, dict[str, str]] = {
    "ingest": {"inputs": "The catches and indices as they were read, in the unit of the results."},
    "summarise_parameters": {
        "parameters": "Each parameter's posterior, with R-hat and effective sample sizes.",
        "correlations": "Posterior correlations between the main parameters.",
    },
    "summarise_priors": {
        "priors": "The priors that the sampler used, how they were built, and how far the data moved them.",
        "prior_posterior": "Prior and posterior densities.",
    },
    "check_convergence": {
        "convergence": "R-hat, ESS, Brooks-Gelman-Rubin, Geweke, Heidelberger-Welch and Raftery-Lewis.",
        "sampling": "Each attempt at the main fit.",
        "traces": "Evenly spaced draws of each chain.",
        "autocorrelation": "Autocorrelation within the chains, to lag 50.",
    },
    "check_model": {
        "fit": "Each observation with its fitted value, residual, predictive p and CPO.",
        "fit_bands": "The posterior of each series' fitted values.",
        "residuals": "Each series' error sd and runs test.",
        "process_errors": "The process error in each year's opening biomass.",
        "model_check": "Deviance, NCL, use of the floor, and the process errors' size and lag-1 correlation.",
    },
    "check_influence": {
        "loo": "PSIS-LOO for each observation, with its Pareto k.",
        "power_scaling": "The sensitivity of status and advice to each prior.",
    },
    "assess_status": {
        "status": "Risks and medians in the last two years, with Monte Carlo errors.",
        "kobe": "The probability of each Kobe quadrant in the last year.",
        "kobe_draws": "Draws of the last year's biomass and mortality ratios.",
        "kobe_path": "Median biomass and mortality ratios by year.",
    },
    "summarise_history": {
        "trajectories": "Biomass, mortality, production and consumption by year.",
        "reference_points": "The reference points, as ratios and in their own units.",
        "production": "The production curve.",
    },
    "project_options": {
        "catch_options": "Risks and medians under each catch option, in the tabled years.",
        "projections": "Risks and medians under each catch option, in every projected year.",
    },
    "project_yield": {
        "yield_at_risk": "The catch that has each risk of exceeding Fmsy.",
        "rebuilding": "Years from Blim to Bmsy with no catch, against r.",
        "growth_rate": "The posterior density of r.",
    },
    "advise": {
        "advice": "The MSY rule's catch, and the largest constant catch within the risk limits.",
        "advice_outcomes": "Risks and medians if an advised catch is taken.",
    },
    "collect_retrospective": {
        "retrospective": "Median B/Bmsy and F/Fmsy from each shortened fit.",
        "retrospective_fits": "How each shortened fit met the convergence gate.",
        "mohn": "Mohn's rho.",
        "hindcast": "Each index predicted one year beyond each shortened fit.",
        "hindcast_skill": "MASE and the coverage of the predictive intervals.",
    },
    "check_acceptance": {"checklist": "The acceptance checklist."},
    "collect_sensitivity": {
        "sensitivity": "Status and advice with an index left out, or with other priors.",
        "sensitivity_paths": "Median B/Bmsy and F/Fmsy from each of those refits.",
    },
    "compare_published": {
        "published": "Each published figure beside ours.",
        "agreement": "The largest difference in each kind of published figure.",
    },
    "compare_previous": {
        "changed_data": "Values added, revised or removed since the previous assessment.",
        "changed_settings": "Priors and settings changed since the previous assessment.",
        "changed_results": "Status and advice, then and now.",
        "previous_trajectories": "The previous assessment's B/Bmsy and F/Fmsy.",
    },
    "compare_runs": {
        "criteria": "Deviance, NCL, PSIS-LOO and process error of each run.",
        "run_parameters": "Each run's parameters.",
        "run_priors": "Each run's priors.",
        "run_trajectories": "Each run's biomass and mortality by year.",
        "run_process_errors": "Each run's process errors.",
        "run_status": "Each run's status.",
        "run_kobe_path": "Each run's median biomass and mortality ratios.",
        "run_advice": "Each run's advice.",
        "run_sampling": "How each run was sampled.",
    },
    "fit_least_squares": {
        "least_squares": "The estimates of a fit with observation error only.",
        "least_squares_path": "B/Bmsy and F/Fmsy in that fit.",
    },
    "summarise_calibration": {
        "ranks": "For each simulated stock, the share of posterior draws below the true value.",
        "coverage": "How often the 50% and 90% intervals held the true value.",
    },
}

FIGURES: dict[str, dict[str, str]] = {
    "plot_fit": {
        "inputs": "The indices, each scaled to its mean, and the catch.",
        "fit": "Observed and fitted series.",
        "residuals": "Residuals by year.",
        "process_errors": "Process errors by year.",
    },
    "plot_sampling": {
        "traces": "Traces of the chains.",
        "autocorrelation": "Autocorrelation within the chains.",
        "prior_posterior": "Priors against posteriors.",
    },
    "plot_status": {
        "trajectories": "Biomass and mortality against their MSY levels.",
        "phase": "Phase plot with reference lines.",
        "kobe": "Kobe plot with the probability of each quadrant.",
        "production": "The production curve and the implied yearly production.",
    },
    "plot_outlook": {
        "projections": "Projections under each catch option.",
        "rebuilding": "The posterior of r, and rebuilding time against r.",
    },
    "plot_retrospective": {
        "retrospective": "Retrospective B/Bmsy and F/Fmsy.",
        "hindcast": "Each index predicted one year ahead.",
    },
    "plot_predation": {"consumption": "Yearly consumption, and the predator."},
    "plot_sensitivity": {"sensitivity": "Biomass and mortality under each refit."},
    "plot_changes": {"changes": "This assessment against the previous one."},
    "plot_runs": {
        "run_trajectories": "Each run's biomass and mortality.",
        "run_phases": "Each run's phase plot.",
        "run_process_errors": "Each run's process errors.",
    },
    "plot_pool": {"kobe": "Kobe plot with the probability of each quadrant."},
    "plot_calibration": {"ranks": "Rank plots from simulation-based calibration."},
}


def files_of(step: str) -> dict[str, str]:
    """A step's files within its results folder, with what each holds."""
    tables = {f"tables/{name}.csv": text for name, text in TABLES.get(step, {}).items()}
    return tables | {f"figures/{name}.svg": text for name, text in FIGURES.get(step, {}).items()}
