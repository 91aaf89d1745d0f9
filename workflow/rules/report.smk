# Provenance and reports. `every_table` and `every_figure` are all that the rules make for a config.
# `update` keeps the last good report until a new one is whole.


include: "figures.smk"
include: "overview.smk"
include: "evaluation.smk"


rule lay_out_tables:
    """Lay out the tables apart from the text, so that an edit to the text reuses them."""
    input:
        tables=every_table,
        templates=own_templates,
    output:
        "results/{name}/tables_part/pages.pdf",
        "results/{name}/tables_part/outline.json",
        "results/{name}/tables_part/objects.json",
    log:
        "results/{name}/logs/lay_out_tables.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        name="{name}",
        fonts=font_state(),
        config=derived("config"),
        labels=derived("labels"),
        data=derived("data"),
        report_language=helpers.language,
    shell:
        calling("pandalus.report.assessment.lay_out_tables")


rule lay_out_figures:
    """The same for the figures, whose numbers follow those of the author's images."""
    input:
        tables=every_table,
        figures=every_figure,
        templates=own_templates,
    output:
        "results/{name}/figures_part/pages.pdf",
        "results/{name}/figures_part/outline.json",
        "results/{name}/figures_part/objects.json",
    log:
        "results/{name}/logs/lay_out_figures.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        name="{name}",
        fonts=font_state(),
        config=derived("config"),
        labels=derived("labels"),
        data=derived("data"),
        images=derived("text.images"),
        report_language=helpers.language,
    shell:
        calling("pandalus.report.assessment.lay_out_figures")


rule record_provenance:
    """Link each table and figure to its data, config, code and posteriors."""
    input:
        every_table,
        every_figure,
        users_files(derived("input_files")),
        priors="results/{name}/priors.json",
        advice="results/{name}/tables/advice.csv",
    output:
        "results/{name}/provenance.json",
        "results/{name}/config.yaml",
    log:
        "results/{name}/logs/record_provenance.log",
    wildcard_constraints:
        name=helpers.assessments,
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        name="{name}",
        config=derived("config"),
        inputs=derived("input_files"),
        exhibits=lambda wildcards: helpers.steps.exhibits(wildcards.name),
        git=lambda wildcards: git_state(Path()).model_dump(),
        tools=tools,
    shell:
        calling("pandalus.provenance.record.provenance_files")


rule record_composite_provenance:
    """The same for a comparison or an evaluation, with the data and the config of each of its assessments."""
    input:
        every_table,
        every_figure,
        users_files(composed("input_files")),
        priors=for_each(composed("sources"), "results/{run}/priors.json"),
        advice=for_each(composed("sources"), "results/{run}/tables/advice.csv"),
    output:
        "results/{name}/provenance.json",
        "results/{name}/config.yaml",
    log:
        "results/{name}/logs/record_provenance.log",
    wildcard_constraints:
        name=helpers.composites,
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        name="{name}",
        kind=composed("kind"),
        config=composed("standing_alone"),
        sources=composed("sources"),
        inputs=composed("input_files"),
        exhibits=lambda wildcards: helpers.steps.exhibits(wildcards.name),
        git=lambda wildcards: git_state(Path()).model_dump(),
        tools=tools,
    shell:
        calling("pandalus.provenance.record.composite_provenance_files")


rule summarise_advice:
    """The lines that end a run in the terminal."""
    input:
        tables=tables("status", "status_range", "advice"),
        checklists=for_each(pooled("members"), "results/{run}/tables/checklist.csv"),
    output:
        "results/{name}/summary.txt",
    log:
        "results/{name}/logs/summarise_advice.log",
    wildcard_constraints:
        name=helpers.name_pattern(*helpers.project.evaluation_names),
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        lead=pooled("lead_run"),
    shell:
        calling("pandalus.report.summary.advice_summary")


rule render_report:
    """An assessment's report, with its data, config, tables and provenance attached."""
    input:
        "results/{name}/summary.txt",
        users_files(derived("input_files")),
        tables=every_table,
        figures=["results/{name}/figures/summary.svg"],
        provenance="results/{name}/provenance.json",
        gate="results/{name}/fit/gate.json",
        equations="results/{name}/equations.json",
        parts=keyed({part: f"results/{{name}}/{part}_part/objects.json" for part in ("tables", "figures")}),
        outlines=keyed({part: f"results/{{name}}/{part}_part/outline.json" for part in ("tables", "figures")}),
        templates=own_templates,
    output:
        update("reports/{name}.pdf"),
    log:
        "results/{name}/logs/render_report.log",
    wildcard_constraints:
        name=helpers.assessments,
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        name="{name}",
        fonts=font_state(),
        config=derived("config"),
        labels=derived("labels"),
        data=derived("data"),
        text=derived("text"),
        report_language=helpers.language,
    shell:
        calling("pandalus.report.assessment.render_report")


use rule render_report as render_other_form with:
    input:
        "results/{name}/summary.txt",
        users_files(derived("input_files")),
        tables=every_table,
        figures=every_figure,
        provenance="results/{name}/provenance.json",
        gate="results/{name}/fit/gate.json",
        equations="results/{name}/equations.json",
        templates=own_templates,
    output:
        update("reports/{name}.{form}"),
    log:
        "results/{name}/logs/render_{form}.log",
    params:
        form="{form}",


rule render_comparison:
    """A comparison's report."""
    input:
        summary_if_pooled,
        users_files(compared("input_files")),
        provenance="results/{name}/provenance.json",
        tables=every_table,
        figures=every_figure,
        gates=for_each(compared("config.runs"), "results/{run}/fit/gate.json"),
        templates=own_templates,
    output:
        update("reports/{name}.pdf"),
    log:
        "results/{name}/logs/render_report.log",
    wildcard_constraints:
        name=helpers.comparisons,
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        name="{name}",
        fonts=font_state(),
        comparison=compared("config"),
        runs=compared("runs"),
        text=compared("text"),
        images=compared("input_files"),
        why_not_ranked=compared("why_not_ranked"),
        report_language=helpers.language,
    shell:
        calling("pandalus.report.comparison.render_comparison")


use rule render_comparison as render_comparison_form with:
    output:
        update("reports/{name}.{form}"),
    log:
        "results/{name}/logs/render_{form}.log",
    params:
        form="{form}",


rule render_advice:
    """The two-page advice sheet."""
    input:
        "results/{name}/summary.txt",
        provenance="results/{name}/provenance.json",
        tables=advice_tables(
            "status",
            "status_range",
            "kobe",
            "catch_options",
            "advice",
            "advice_outcomes",
            "advice_options",
            "kobe_path",
            "recovery_years",
            "rebuilding_catch",
        ),
        checklists=for_each(pooled("members"), "results/{run}/tables/checklist.csv"),
        figures=sheet_figures,
        gates=for_each(pooled("members"), "results/{run}/fit/gate.json"),
        templates=own_templates,
    output:
        update("reports/{name}_advice.pdf"),
    log:
        "results/{name}/logs/render_advice.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        name="{name}",
        fonts=font_state(),
        lead=pooled("lead_run"),
        runs=pooled("labels"),
        comparison=pooled("comparison"),
        report_language=helpers.language,
    shell:
        calling("pandalus.report.advice_sheet.render_advice_sheet")


use rule render_advice as render_advice_form with:
    output:
        update("reports/{name}_advice.{form,docx}"),
    log:
        "results/{name}/logs/render_advice_{form}.log",
    params:
        form="{form}",


rule render_reproduction:
    """Every published figure beside ours."""
    input:
        tables=tables_of_each(published_runs, "published", "agreement"),
        gates=for_each(published_runs, "results/{run}/fit/gate.json"),
        templates=own_templates,
    output:
        update("reports/reproduction.pdf"),
    log:
        "results/reproduction/logs/render_report.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        runs=published_runs,
    shell:
        calling("pandalus.report.reproduction.render_reproduction")


rule write_standard_graphs:
    """The upload to ICES's Standard Graphs."""
    input:
        tables=tables("trajectories", "reference_points", "catches", "advice"),
    output:
        update("reports/{name}_sag.xml"),
    log:
        "results/{name}/logs/write_standard_graphs.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        header=setting("report.sag"),
        unit=setting("unit"),
    shell:
        calling("pandalus.report.standard_graphs.standard_graphs")


rule render_workbook:
    """Every table, as a sheet of one workbook."""
    input:
        tables=every_table,
    output:
        update("reports/{name}.xlsx"),
    log:
        "results/{name}/logs/render_workbook.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    shell:
        calling("pandalus.report.exports.workbook")


rule render_png:
    """One figure as PNG."""
    input:
        drawing="results/{name}/figures/{drawn}.svg",
    output:
        "results/{name}/figures/{drawn,[a-z_]+}.png",
    log:
        "results/{name}/logs/render_png_{drawn}.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    shell:
        calling("pandalus.report.exports.png_figure")
