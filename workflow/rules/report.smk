# Provenance and PDFs. `every_table` and `every_figure` are all that the rules make for a config.
# `update` keeps the last good PDF until a new one is whole.


include: "figures.smk"
include: "overview.smk"


rule lay_out_tables:
    """Lay out the tables apart from the text, so that an edit to the text reuses them."""
    input:
        tables=every_table,
        templates=own_templates,
    output:
        "results/{name}/tables_part/pages.pdf",
        "results/{name}/tables_part/outline.json",
    log:
        "results/{name}/logs/lay_out_tables.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        name="{name}",
        config=derived("config"),
        labels=derived("labels"),
        data=derived("data"),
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
    log:
        "results/{name}/logs/lay_out_figures.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        name="{name}",
        config=derived("config"),
        labels=derived("labels"),
        data=derived("data"),
        images=derived("text.images"),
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
    shell:
        calling("pandalus.provenance.record.provenance_files")


rule render_report:
    """An assessment's report, with its data, config, tables and provenance attached."""
    input:
        users_files(derived("input_files")),
        tables=every_table,
        provenance="results/{name}/provenance.json",
        gate="results/{name}/fit/gate.json",
        equations="results/{name}/equations.json",
        parts=keyed({part: f"results/{{name}}/{part}_part/pages.pdf" for part in ("tables", "figures")}),
        outlines=keyed({part: f"results/{{name}}/{part}_part/outline.json" for part in ("tables", "figures")}),
        resolved_config="results/{name}/config.yaml",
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
        config=derived("config"),
        labels=derived("labels"),
        data=derived("data"),
        text=derived("text"),
    shell:
        calling("pandalus.report.assessment.render_report")


rule render_comparison:
    """A comparison's report."""
    input:
        users_files(compared("input_files")),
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
        comparison=compared("config"),
        runs=compared("runs"),
        text=compared("text"),
        images=compared("input_files"),
        why_not_ranked=compared("why_not_ranked"),
    shell:
        calling("pandalus.report.comparison.render_comparison")


rule render_advice:
    """The two-page advice sheet."""
    input:
        unpack(ranking_that_weighs),
        tables=tables("status", "kobe", "catch_options", "advice", "advice_outcomes", "advice_options"),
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
        lead=pooled("lead_run"),
        runs=pooled("labels"),
        comparison=pooled("comparison"),
    shell:
        calling("pandalus.report.advice_sheet.render_advice_sheet")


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
