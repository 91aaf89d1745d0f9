# Figures, provenance and PDFs. `update` keeps the last good PDF until a new one is whole.


use rule step as plot_fit with:
    input:
        helpers.needs("plot_fit"),
    output:
        helpers.described("plot_fit", report),
    log:
        "results/{name}/logs/plot_fit.log",


use rule step as plot_sampling with:
    input:
        helpers.needs("plot_sampling"),
    output:
        helpers.described("plot_sampling", report),
    log:
        "results/{name}/logs/plot_sampling.log",


use rule step as plot_status with:
    input:
        helpers.needs("plot_status"),
    output:
        helpers.described("plot_status", report),
    log:
        "results/{name}/logs/plot_status.log",
    wildcard_constraints:
        name=helpers.assessments,


use rule step as plot_outlook with:
    input:
        helpers.needs("plot_outlook"),
    output:
        helpers.described("plot_outlook", report),
    log:
        "results/{name}/logs/plot_outlook.log",


use rule step as plot_retrospective with:
    input:
        helpers.needs("plot_retrospective"),
    output:
        helpers.described("plot_retrospective", report),
    log:
        "results/{name}/logs/plot_retrospective.log",


use rule step as plot_predation with:
    input:
        helpers.needs("plot_predation"),
    output:
        helpers.described("plot_predation", report),
    log:
        "results/{name}/logs/plot_predation.log",


use rule step as plot_sensitivity with:
    input:
        helpers.needs("plot_sensitivity"),
    output:
        helpers.described("plot_sensitivity", report),
    log:
        "results/{name}/logs/plot_sensitivity.log",


use rule step as plot_changes with:
    input:
        helpers.needs("plot_changes"),
    output:
        helpers.described("plot_changes", report),
    log:
        "results/{name}/logs/plot_changes.log",


use rule step as plot_runs with:
    input:
        helpers.needs("plot_runs"),
    output:
        helpers.described("plot_runs", report),
    log:
        "results/{name}/logs/plot_runs.log",


use rule step as plot_pool with:
    input:
        helpers.needs("plot_pool"),
    output:
        helpers.described("plot_pool", report),
    log:
        "results/{name}/logs/plot_pool.log",
    wildcard_constraints:
        name=helpers.comparisons,


use rule step as typeset_equations with:
    input:
        helpers.needs("typeset_equations"),
    output:
        "results/{name}/equations.json",
    log:
        "results/{name}/logs/typeset_equations.log",


use rule step as lay_out_tables with:
    input:
        helpers.needs("lay_out_tables"),
    output:
        "results/{name}/tables_part/pages.pdf",
        "results/{name}/tables_part/outline.json",
    log:
        "results/{name}/logs/lay_out_tables.log",


use rule step as lay_out_figures with:
    input:
        helpers.needs("lay_out_figures"),
    output:
        "results/{name}/figures_part/pages.pdf",
        "results/{name}/figures_part/outline.json",
    log:
        "results/{name}/logs/lay_out_figures.log",


use rule step as record_provenance with:
    input:
        helpers.needs("record_provenance"),
    output:
        "results/{name}/provenance.json",
        "results/{name}/config.yaml",
    log:
        "results/{name}/logs/record_provenance.log",


use rule step as render_report with:
    input:
        helpers.needs("render_report"),
    output:
        update("reports/{name}.pdf"),
    log:
        "results/{name}/logs/render_report.log",


use rule step as render_advice with:
    input:
        helpers.needs("render_advice"),
    output:
        update("reports/{name}_advice.pdf"),
    log:
        "results/{name}/logs/render_advice.log",


use rule step as render_reproduction with:
    input:
        helpers.needs("render_report", "reproduction"),
    output:
        update("reports/reproduction.pdf"),
    log:
        "results/reproduction/logs/render_report.log",
