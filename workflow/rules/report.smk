# Provenance and reports. `update` keeps the last good report until a new one is whole.


include: "figures.smk"
include: "overview.smk"
include: "evaluation.smk"


rule record_provenance:
    """Link each table and figure to its data, config, code and posteriors."""
    output:
        "results/{name}/provenance.json",
        "results/{name}/config.yaml",
    wildcard_constraints:
        name=helpers.assessments,
    shell:
        step("record_provenance")


rule record_composite_provenance:
    """The same for a comparison or an evaluation, with the data and the config of each of its assessments."""
    output:
        "results/{name}/provenance.json",
        "results/{name}/config.yaml",
    wildcard_constraints:
        name=helpers.composites,
    shell:
        step("record_composite_provenance")


rule summarise_advice:
    """The lines that end a run in the terminal."""
    output:
        "results/{name}/summary.txt",
    wildcard_constraints:
        name=helpers.name_pattern(*helpers.project.evaluation_names),
    shell:
        step("summarise_advice")


rule render_report:
    """An assessment's report, with its data, config, tables and provenance attached."""
    output:
        update("reports/{name}.pdf"),
    wildcard_constraints:
        name=helpers.assessments,
    shell:
        step("render_report")


rule render_other_form:
    """The same, for Word or as a page."""
    output:
        update("reports/{name}.{form}"),
    wildcard_constraints:
        name=helpers.assessments,
    shell:
        step("render_other_form")


rule render_comparison:
    """A comparison's report."""
    output:
        update("reports/{name}.pdf"),
    wildcard_constraints:
        name=helpers.comparisons,
    shell:
        step("render_comparison")


rule render_comparison_form:
    """The same, for Word or as a page."""
    output:
        update("reports/{name}.{form}"),
    wildcard_constraints:
        name=helpers.comparisons,
    shell:
        step("render_comparison_form")


rule render_advice:
    """The advice sheet, as its body's reader expects it."""
    output:
        update("reports/{name}_advice.pdf"),
    shell:
        step("render_advice")


rule render_advice_form:
    """The same, for Word."""
    output:
        update("reports/{name}_advice.{form,docx}"),
    shell:
        step("render_advice_form")


rule render_reproduction:
    """Every published figure beside ours."""
    output:
        update("reports/reproduction.pdf"),
    shell:
        step("render_reproduction")


rule write_standard_graphs:
    """The upload to ICES's Standard Graphs."""
    output:
        update("reports/{name}_sag.xml"),
    shell:
        step("write_standard_graphs")


rule render_workbook:
    """Every table, as a sheet of one workbook."""
    output:
        update("reports/{name}.xlsx"),
    shell:
        step("render_workbook")


rule render_png:
    """One figure as PNG."""
    output:
        "results/{name}/figures/{drawn,[a-z_]+}.png",
    shell:
        step("render_png")
