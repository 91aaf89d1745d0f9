# Simulation-based calibration: `snakemake --cores 8 calibration`. It is not part of `all`.


use rule step as fit_simulated with:
    input:
        helpers.needs("batches/{number}", "calibration"),
    output:
        "results/calibration/batches/{number}.csv",
    log:
        "results/calibration/logs/batches/{number}.log",
    resources:
        mem_mb=1500,
        runtime=120,


use rule step as summarise_calibration with:
    input:
        helpers.needs("summarise_calibration", "calibration"),
    output:
        helpers.described("summarise_calibration", report, "calibration"),
    log:
        "results/calibration/logs/summarise_calibration.log",


use rule step as plot_calibration with:
    input:
        helpers.needs("plot_calibration", "calibration"),
    output:
        helpers.described("plot_calibration", report, "calibration"),
    log:
        "results/calibration/logs/plot_calibration.log",


rule calibration:
    input:
        "results/calibration/tables/coverage.csv",
        "results/calibration/figures/ranks.svg",
