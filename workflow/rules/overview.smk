# Many stocks side by side. A stock whose data cannot be read is listed with the reason, and has no jobs.


rule collect_overview:
    """Take each stock's status, advice and verdict."""
    input:
        tables=tables_of_each(
            listed("assessed"), "status", "status_range", "advice", "checklist", "trajectories"
        ),
        gates=for_each(listed("assessed"), "results/{run}/fit/gate.json"),
    output:
        table("overview", "Each stock's status, advice and verdict."),
        table("overview_paths", "Each stock's B/Bmsy and F/Fmsy by year."),
    log:
        "results/{name}/logs/collect_overview.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        stocks=listed("stocks"),
    shell:
        calling("pandalus.compare.overview.overview_tables")


rule plot_overview:
    """All the stocks on one Kobe plot."""
    input:
        tables=tables("overview"),
    output:
        figure("all_stocks", "Each stock's last median status."),
    log:
        "results/{name}/logs/plot_overview.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        report_language=helpers.language,
    shell:
        calling("pandalus.report.figures.overview.all_stocks_figure")


rule plot_each_stock:
    """A small plot for each row."""
    input:
        tables=tables("overview_paths"),
    output:
        "results/{name}/small_plots.json",
    log:
        "results/{name}/logs/plot_each_stock.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    shell:
        calling("pandalus.report.figures.overview.small_plots")


rule render_overview:
    """The overview's report, with its table attached."""
    input:
        table="results/{name}/tables/overview.csv",
        figures=["results/{name}/figures/all_stocks.svg"],
        small_plots="results/{name}/small_plots.json",
        templates=own_templates,
    output:
        update("reports/{name}.pdf"),
    log:
        "results/{name}/logs/render_report.log",
    wildcard_constraints:
        name=helpers.overviews,
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        name="{name}",
        fonts=font_state(),
        report=listed("config.report"),
        stocks=listed("stocks"),
        report_language=helpers.language,
    shell:
        calling("pandalus.report.overview.render_overview")


use rule render_overview as render_overview_form with:
    output:
        update("reports/{name}.{form,docx}"),
    log:
        "results/{name}/logs/render_{form}.log",
    params:
        form="{form}",
