"""The steps that turn tables and figures into PDFs."""

from pathlib import Path
from typing import Any

from pandalus.bundled import BUNDLE, TEMPLATES
from pandalus.ingest.assessment import Assessment
from pandalus.ingest.author_text import AuthorText, read_author_text
from pandalus.ingest.config_files import REPRODUCTION
from pandalus.workflow.git import git_state
from pandalus.workflow.step import Need, Plan, main_gate

_SHEET_TABLES = ("status", "kobe", "catch_options", "advice", "advice_outcomes")


def _templates(root: Path) -> dict[str, str]:
    """Each template's file: the project's own where it has one, and otherwise the package's."""
    packaged = {file.name: str(file) for file in sorted((BUNDLE / TEMPLATES).iterdir())}
    own = {
        file.name: str(TEMPLATES / file.name)
        for file in sorted((root / TEMPLATES).glob("[!.]*"))
        if file.is_file()
    }
    return packaged | own


def plan_pdf(
    plan: Plan,
    step: str,
    template: str,
    root: Path,
    needs: dict[str, Need],
    text: AuthorText | None = None,
    **facts: Any,
) -> None:
    """`facts` are the template's variables, besides the tables, the figures and the text."""
    templates, suffix = _templates(root), "_advice" if step == "render_advice" else ""
    plan.add(
        step,
        "report.render:render_pdf",
        needs,
        outputs=[f"reports/{plan.name}{suffix}.pdf"],
        sources=[*templates.values(), *(text.images.values() if text else ())],
        template=template,
        text=text or AuthorText(),
        facts={"name": plan.name} | facts,
    )


def plan_advice_sheet(plan: Plan, lead: Assessment, runs: list[str], figure: str, /, **facts: Any) -> None:
    checked = {name: Plan(name).tables("checklist")["checklist"] for name in runs}
    needs: dict[str, Need] = {
        "tables": plan.tables(*_SHEET_TABLES) | {f"checklist/{name}": path for name, path in checked.items()},
        "figures": {name: plan.path(f"figures/{name}.svg") for name in ("kobe", figure)},
        "records": {name: main_gate(name) for name in runs},
    }
    facts = {"report": lead.config.report, "weights": {}, "largest_catch": max(lead.data.catch), **facts}
    plan_pdf(
        plan,
        "render_advice",
        "advice.html",
        lead.root,
        needs,
        config=lead.config,
        labels=lead.labels,
        **facts,
    )


def _input_files(assessment: Assessment, text: AuthorText) -> list[dict[str, Any]]:
    """The users' files behind the report, with the name that each has as an attachment."""
    config, suffix = assessment.config, Path(assessment.config.data).suffix.lower()
    name = f"data{suffix if suffix in ('.csv', '.tsv', '.txt', '.xlsx') else '.txt'}"
    files = [("data", config.data, name, config.source)]
    if text.file:
        files.append(("text", text.file, "text.md", None))
    files += [
        ("image", file, f"image_{n}{Path(file).suffix.lower()}", None)
        for n, file in enumerate(text.images.values(), 1)
    ]
    if config.published:
        citation = config.published.citation
        files += [
            ("published", one.file, f"published_{n}.csv", citation)
            for n, one in enumerate(config.published.tables, 1)
        ]
    listed = [dict(zip(("role", "file", "attachment", "source"), file, strict=True)) for file in files]
    if config.previous and config.previous.lower().endswith(".pdf"):
        listed.append({"role": "previous", "file": config.previous, "attachment": None, "source": None})
    return listed


def _model_options(assessment: Assessment) -> dict[str, Any]:
    config, m = assessment.config, assessment.recipes.get("m")
    return {
        "curve": {2.0: "schaefer", 1.0: "fox"}.get((m and m.fixed) or 0, "pella_tomlinson"),
        "predation": bool(config.predation),
        "autoregressive": bool(config.priors.rho),
        "instantaneous": config.reference_points.fmsy == "instantaneous",
    }


def _plan_part(
    plan: Plan, part: str, first_number: int, root: Path, needs: dict[str, Need], facts: dict[str, Any]
) -> str:
    pages = plan.path(f"{part}_part/pages.pdf")
    plan.add(
        f"lay_out_{part}",
        "report.render:render_part",
        needs,
        outputs=[pages, plan.path(f"{part}_part/outline.json")],
        sources=_templates(root).values(),
        template="assessment.html",
        facts={"name": plan.name, "part": part} | facts,
        first_number=first_number,
    )
    return pages


def plan_reports(plan: Plan, assessment: Assessment) -> None:
    config, root = assessment.config, assessment.root
    text = read_author_text(assessment.text_file, root)
    tables, figures, inputs = plan.made(".csv"), plan.made(".svg"), _input_files(assessment, text)
    made = [*tables.values(), *figures.values()]
    provenance, resolved = plan.path("provenance.json"), plan.path("config.yaml")
    plan.add(
        "record_provenance",
        "workflow.provenance:provenance_files",
        {"priors": plan.path("priors.json")},
        outputs=[provenance, resolved],
        after=made,
        sources=[one["file"] for one in inputs],
        name=plan.name,
        config=config,
        inputs=inputs,
        made=made,
        git=git_state(root),
    )
    attached = {Path(path).name: path for path in (resolved, provenance, *tables.values())}
    equations = plan.path("equations.json")
    plan.add(
        "typeset_equations",
        "figures.equations:typeset",
        {},
        outputs=[equations],
        **_model_options(assessment),
    )
    records = {"provenance": provenance, "gate": main_gate(plan.name), "equations": equations}
    facts: dict[str, Any] = {
        "config": config,
        "report": config.report,
        "labels": assessment.labels,
        "data": assessment.data,
    }
    parts = {
        # The checklist is the one table before these, and the author's images the only figures.
        "tables": _plan_part(plan, "tables", 2, root, {"tables": tables}, facts),
        "figures": _plan_part(
            plan, "figures", len(text.images) + 1, root, {"tables": tables, "figures": figures}, facts
        ),
    }
    records |= {part: plan.path(f"{part}_part/outline.json") for part in parts}
    needs: dict[str, Need] = {"tables": tables, "records": records, "attachments": attached, "parts": parts}
    plan_pdf(
        plan,
        "render_report",
        "assessment.html",
        root,
        needs,
        text,
        largest_catch=max(assessment.data.catch),
        **facts,
    )
    plan_advice_sheet(plan, assessment, [plan.name], "trajectories")


def plan_reproduction(published: list[Assessment], root: Path) -> Plan:
    plan = Plan(REPRODUCTION)
    tables = {
        f"{one.name}/{name}": path
        for one in published
        for name, path in Plan(one.name).tables("published", "agreement").items()
    }
    needs: dict[str, Need] = {
        "tables": tables,
        "records": {one.name: main_gate(one.name) for one in published},
    }
    runs = {one.name: {"config": one.config, "labels": one.labels} for one in published}
    plan_pdf(plan, "render_report", "reproduction.html", root, needs, runs=runs)
    return plan
