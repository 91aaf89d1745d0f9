"""The steps of a comparison of several runs."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from pandalus.ingest.assessment import Assessment
from pandalus.ingest.author_text import read_author_text
from pandalus.ingest.config_files import COMPARISONS, require_usable_name, text_file_of, with_bases
from pandalus.ingest.schema import Comparison
from pandalus.ingest.yaml_file import Document
from pandalus.workflow.assessment_plan import member, plan_advice
from pandalus.workflow.catalogue import TABLES
from pandalus.workflow.report_plan import plan_advice_sheet, plan_pdf
from pandalus.workflow.step import Need, Plan, main_gate, main_posterior

_READ = (
    *(name[4:] for name in TABLES["compare_runs"] if name.startswith("run_")),
    "model_check",
    "loo",
    "fit",
)


def _require_poolable(runs: list[Assessment], document: Document) -> None:
    facts: dict[str, Callable[[Assessment], Any]] = {
        "last year": lambda run: run.data.last_year,
        "unit": lambda run: run.unit,
        "use of an interim year": lambda run: bool(run.config.projections.interim),
    }
    for fact, of_run in facts.items():
        for run in runs[1:]:
            if of_run(run) != of_run(runs[0]):
                problem = (
                    f"{runs[0].name} and {run.name} differ in their {fact}, so their advice cannot be pooled."
                )
                raise document.error(("weights",), f"{problem} Make them agree, or remove the weights.")


def plan_comparison(
    name: str, root: Path, find: Callable[[str, Document, tuple[str, ...]], Assessment]
) -> Plan:
    path = root / COMPARISONS / f"{name}.yaml"
    require_usable_name(name, path)
    document = with_bases(path)
    config, plan = document.validated(Comparison), Plan(name)
    runs = {run: find(run, document, ("runs", run)) for run in config.runs}
    lead, labels = next(iter(runs.values())), {config.runs[run]: one.labels for run, one in runs.items()}
    read = {f"{run}/{table}": file for run in runs for table, file in Plan(run).tables(*_READ).items()}
    plan.add("compare_runs", "compare.runs:comparison_tables", {"tables": read}, runs=config.runs)
    plotted = ["run_trajectories", "run_kobe_path", "run_process_errors"]
    if run := config.least_squares:
        action = "compare.least_squares:least_squares_tables"
        plan.add("fit_least_squares", action, {"posterior": main_posterior(run)}, after=[main_gate(run)])
        plotted.append("least_squares_path")
    plan.add(
        "plot_runs", "figures.comparison:comparison_figures", {"tables": plan.tables(*plotted)}, labels=labels
    )
    if config.weights:
        _require_poolable(list(runs.values()), document)
        plan_advice(plan, lead, {run: member(one, config.weights[run]) for run, one in runs.items()})
        kobe = plan.tables("kobe", "kobe_draws", "kobe_path")
        plan.add(
            "plot_pool",
            "figures.status:kobe_figure",
            {"tables": kobe},
            labels=lead.labels,
            biomass_at=lead.config.status.biomass_at,
        )
        plan_advice_sheet(
            plan,
            lead,
            list(runs),
            "run_trajectories",
            report=config.report,
            weights=config.weights,
            runs=config.runs,
        )
    text = read_author_text(text_file_of(path, config.report.text), root)
    needs: dict[str, Need] = {
        "tables": plan.made(".csv"),
        "figures": plan.made(".svg"),
        "records": {run: main_gate(run) for run in runs},
    }
    facts: dict[str, Any] = {
        "comparison": config,
        "report": config.report,
        "config": lead.config,
        "labels": lead.labels,
        "largest_catch": max(lead.data.catch),
    }
    details = {run: {"config": one.config, "labels": one.labels} for run, one in runs.items()}
    plan_pdf(plan, "render_report", "comparison.html", root, needs, text, runs=details, **facts)
    return plan
