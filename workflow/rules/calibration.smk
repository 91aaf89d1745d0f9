# Simulation-based calibration: `snakemake --cores 8 calibration`. It is not part of `all`.


rule fit_simulated:
    """Simulate a batch of stocks from the priors, and fit each."""
    output:
        "results/calibration/batches/{number}.csv",
    log:
        "results/calibration/logs/batches/{number}.log",
    conda:
        ENVIRONMENT
    resources:
        **FIT_JOB,
    params:
        stocks=lambda wildcards: helpers.project.calibration.batch(wildcards.number),
        seed=lambda wildcards: helpers.project.calibration.seed,
    shell:
        calling("pandalus.simulate.calibration.rank_table")


rule summarise_calibration:
    """Count how often the intervals held the truth."""
    input:
        batches=calibration_batches,
    output:
        table(
            "ranks",
            "For each simulated stock, the share of posterior draws below the true value.",
            of="calibration",
        ),
        table("coverage", "How often the 50% and 90% intervals held the true value.", of="calibration"),
    log:
        "results/calibration/logs/summarise_calibration.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    shell:
        calling("pandalus.simulate.coverage.coverage_tables")


rule plot_calibration:
    """The ranks of the true values."""
    input:
        tables=tables("ranks", of="calibration"),
    output:
        figure("ranks", "Rank plots from simulation-based calibration.", of="calibration"),
    log:
        "results/calibration/logs/plot_calibration.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    shell:
        calling("pandalus.report.figures.calibration.rank_figure")


use rule fit_simulated as fit_simulated_options with:
    output:
        "results/calibration/options/{options}-{number}.csv",
    log:
        "results/calibration/logs/options/{options}-{number}.log",
    params:
        options="{options}",
        stocks=lambda wildcards: helpers.project.calibration.batch(f"{wildcards.options}-{wildcards.number}"),
        seed=lambda wildcards: helpers.project.calibration.seed,


rule summarise_option_calibration:
    """The same count, for the parameters of the model's options."""
    input:
        batches=option_batches,
    output:
        table(
            "option_coverage",
            "How often the intervals held the truth, under each set of options.",
            of="calibration",
        ),
    log:
        "results/calibration/logs/summarise_option_calibration.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    shell:
        calling("pandalus.simulate.coverage.option_coverage_table")


rule check_simulated:
    """Simulate a batch of stocks with one fault or none, and put each through the fit checks."""
    output:
        "results/calibration/checks/{fault}-{number}.csv",
    log:
        "results/calibration/logs/checks/{fault}-{number}.log",
    conda:
        ENVIRONMENT
    resources:
        **FIT_JOB,
    params:
        fault="{fault}",
        stocks=lambda wildcards: helpers.project.calibration.batch(f"{wildcards.fault}-{wildcards.number}"),
        seed=lambda wildcards: helpers.project.calibration.seed,
    shell:
        calling("pandalus.simulate.error_rates.verdict_table")


rule summarise_error_rates:
    """Count the checks' false alarms, and the faults that they caught."""
    input:
        batches=check_batches,
    output:
        table("check_verdicts", "Each fit check's verdict on each simulated stock.", of="calibration"),
        table(
            "error_rates",
            "How often the fit checks objected, with each fault and with none.",
            of="calibration",
        ),
    log:
        "results/calibration/logs/summarise_error_rates.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    shell:
        calling("pandalus.simulate.error_rates.error_rate_tables")


rule calibration:
    input:
        "results/calibration/tables/coverage.csv",
        "results/calibration/tables/option_coverage.csv",
        "results/calibration/tables/error_rates.csv",
        "results/calibration/figures/ranks.svg",
