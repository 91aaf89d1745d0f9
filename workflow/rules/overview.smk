# Many stocks side by side. A stock whose data cannot be read is listed with the reason, and has no jobs.


rule collect_overview:
    """Take each stock's status, advice and verdict."""
    output:
        table("overview", "Each stock's status, advice and verdict."),
        table("overview_paths", "Each stock's B/Bmsy and F/Fmsy by year."),
    shell:
        step("collect_overview")


rule plot_overview:
    """All the stocks on one Kobe plot."""
    output:
        figure("all_stocks", "Each stock's last median status."),
    shell:
        step("plot_overview")


rule plot_each_stock:
    """A small plot for each row."""
    output:
        "results/{name}/small_plots.json",
    shell:
        step("plot_each_stock")


rule render_overview:
    """The overview's report, with its table attached."""
    output:
        update("reports/{name}.pdf"),
    wildcard_constraints:
        name=helpers.overviews,
    shell:
        step("render_overview")


rule render_overview_form:
    """The same, for Word."""
    output:
        update("reports/{name}.{form,docx}"),
    wildcard_constraints:
        name=helpers.overviews,
    shell:
        step("render_overview_form")
