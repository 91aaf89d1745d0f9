# Simulation-based calibration: `snakemake --cores 8 calibration`. It is not part of `all`.


rule fit_simulated:
    """Simulate a batch of stocks from the priors, and fit each."""
    output:
        "results/calibration/batches/{number}.csv",
    resources:
        **FIT_JOB,
    shell:
        step("fit_simulated")


rule summarise_calibration:
    """Count how often the intervals held the truth."""
    output:
        table(
            "ranks",
            "For each simulated stock, the share of posterior draws below the true value.",
            of="calibration",
        ),
        table("coverage", "How often the 50% and 90% intervals held the true value.", of="calibration"),
    shell:
        step("summarise_calibration")


rule plot_calibration:
    """The ranks of the true values."""
    output:
        figure("ranks", "Rank plots from simulation-based calibration.", of="calibration"),
    shell:
        step("plot_calibration")


rule fit_simulated_options:
    """The same, under one set of the model's options."""
    output:
        "results/calibration/options/{options}-{number}.csv",
    resources:
        **FIT_JOB,
    shell:
        step("fit_simulated_options")


rule summarise_option_calibration:
    """The same count, for the parameters of the model's options."""
    output:
        table(
            "option_coverage",
            "How often the intervals held the truth, under each set of options.",
            of="calibration",
        ),
    shell:
        step("summarise_option_calibration")


rule check_simulated:
    """Simulate a batch of stocks with one fault or none, and put each through the fit checks."""
    output:
        "results/calibration/checks/{fault}-{number}.csv",
    resources:
        **FIT_JOB,
    shell:
        step("check_simulated")


rule summarise_error_rates:
    """Count the checks' false alarms, and the faults that they caught."""
    output:
        table("check_verdicts", "Each fit check's verdict on each simulated stock.", of="calibration"),
        table(
            "error_rates",
            "How often the fit checks objected, with each fault and with none.",
            of="calibration",
        ),
    shell:
        step("summarise_error_rates")


rule calibration:
    input:
        "results/calibration/tables/coverage.csv",
        "results/calibration/tables/option_coverage.csv",
        "results/calibration/tables/error_rates.csv",
        "results/calibration/figures/ranks.svg",
