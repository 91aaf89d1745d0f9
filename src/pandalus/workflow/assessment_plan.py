"""The steps of an assessment, each given only what it uses, so that a change reruns no more than it must."""

from collections.abc import Callable
from typing import Any

from pandalus.ingest.assessment import Assessment
from pandalus.ingest.fit_settings import FitData
from pandalus.ingest.published import read_printed
from pandalus.ingest.stock_data import cut_at
from pandalus.ingest.units import convert
from pandalus.workflow.step import Need, Plan, main_gate, main_posterior

Lookup = Callable[[str, Assessment, tuple[str, ...]], Assessment]
"""Finds another assessment that a config names under a key."""
CHANGE_TABLES = ("inputs", "priors", "parameters", "status", "advice", "trajectories")
_CHECKED = (
    "retrospective_fits", "residuals", "loo", "mohn", "hindcast_skill", "trajectories", "power_scaling",
    "priors", "model_check", "parameters",
)  # fmt: skip


def member(assessment: Assessment, weight: float = 1.0) -> dict[str, Any]:
    config = assessment.config
    return {"weight": weight, "reference": config.reference_points, "outlook": config.projections.outlook}


def _plan_priors(
    plan: Plan, step: str, file: str, assessment: Assessment, lookup: Lookup, recipes: dict
) -> None:
    needs: dict[str, Need] = {}
    factor, after = 1.0, []
    if donor := recipes["K"].from_assessment:
        key = ("priors", "K", "from_assessment")
        unit = lookup(donor, assessment, key).config.unit
        if bool(unit) != bool(assessment.config.unit):
            raise assessment.document.error(
                key, f"state units.catch both here and in {donor}, so that K can be converted."
            )
        needs, after = {"donor": main_posterior(donor)}, [main_gate(donor)]
        factor = convert(1.0, unit, assessment.config.unit)
    action = "priors.construct:priors_record"
    plan.add(step, action, needs, outputs=[file], after=after, recipes=recipes, donor_unit_factor=factor)


def _plan_refit(plan: Plan, folder: str, assessment: Assessment, data: FitData, priors: str) -> str:
    file = plan.path(f"{folder}/posterior.nc")
    sampling, gate = assessment.side_sampling, assessment.side_gate
    plan.add(
        folder, "fit.step:fit", {"priors": priors}, outputs=[file], data=data, sampling=sampling, gate=gate
    )
    return file


def _plan_fit(plan: Plan, assessment: Assessment, lookup: Lookup) -> None:
    config, data, priors = assessment.config, assessment.data, plan.path("priors.json")
    posterior = main_posterior(plan.name)
    plan.add(
        "ingest",
        "ingest.input_table:input_table",
        {},
        data=data,
        first_table_year=assessment.first_table_year,
    )
    _plan_priors(plan, "build_priors", priors, assessment, lookup, assessment.recipes)
    plan.add(
        "fit",
        "fit.step:fit",
        {"priors": priors},
        outputs=[posterior],
        data=data,
        sampling=config.sampling,
        gate=assessment.gate,
    )
    plan.add(
        "apply_gate",
        "check.verdict:gate_record",
        {"posterior": posterior},
        outputs=[main_gate(plan.name)],
        on_failure=config.convergence.on_failure,
    )
    # Not behind the gate: these are what one looks at when it is missed.
    plan.add("check_convergence", "check.convergence:convergence_tables", {"posterior": posterior})


def plan_advice(plan: Plan, lead: Assessment, members: dict[str, dict[str, Any]]) -> None:
    """Status, options and advice for one assessment or a pool of them, under the settings of `lead`."""
    config, projections = lead.config, lead.config.projections
    needs: dict[str, Need] = {"posteriors": {name: main_posterior(name) for name in members}}
    after = list(map(main_gate, members))
    at_present: dict[str, Any] = {name: one | {"outlook": {}} for name, one in members.items()}
    plan.add(
        "assess_status",
        "project.status:status_tables",
        needs,
        after=after,
        members=at_present,
        biomass_at=config.status.biomass_at,
    )
    plan.add(
        "project_options",
        "project.options:option_tables",
        needs,
        after=after,
        members=members,
        options=lead.catch_options,
        years=projections.years,
        table_years=projections.table_years,
        biomass_at=projections.biomass_at,
    )
    plan.add(
        "advise", "project.advice:advice_tables", needs, after=after, members=members, advice=config.advice
    )


def _on_main_fit(
    plan: Plan, step: str, action: str, needs: dict[str, Need] | None = None, **settings: Any
) -> None:
    all_needs = {"posterior": main_posterior(plan.name), **(needs or {})}
    plan.add(step, action, all_needs, after=[main_gate(plan.name)], **settings)


def _plan_results(plan: Plan, assessment: Assessment) -> None:
    config, reference, projections = (
        assessment.config,
        assessment.config.reference_points,
        assessment.config.projections,
    )
    _on_main_fit(
        plan, "summarise_parameters", "check.parameters:parameter_tables", reference={"fmsy": reference.fmsy}
    )
    _on_main_fit(
        plan, "summarise_priors", "check.learning:learning_tables", {"priors": plan.path("priors.json")}
    )
    _on_main_fit(plan, "summarise_history", "project.history:history_tables", reference=reference)
    _on_main_fit(plan, "check_model", "check.model_check:model_check_tables")
    _on_main_fit(
        plan,
        "check_influence",
        "check.influence:influence_tables",
        member=member(assessment),
        advice=config.advice,
        biomass_at=config.status.biomass_at,
    )
    _on_main_fit(
        plan,
        "project_yield",
        "project.yields:yield_tables",
        member=member(assessment),
        risks=projections.yield_risks,
        years=projections.yield_years,
        interval=projections.rebuilding_interval,
    )
    plan_advice(plan, assessment, {plan.name: member(assessment)})


def _plan_retrospective(plan: Plan, assessment: Assessment) -> None:
    config = assessment.config
    peels = {
        str(year): _plan_refit(
            plan, f"retrospective/{year}", assessment, cut_at(assessment.data, year), plan.path("priors.json")
        )
        for year in assessment.peel_years
    }
    _on_main_fit(
        plan,
        "collect_retrospective",
        "check.retrospective:retrospective_tables",
        {"peels": peels},
        reference={"fmsy": config.reference_points.fmsy},
        mohn_peels=config.diagnostics.mohn_peels,
        on_failure=config.convergence.on_failure,
    )
    plan.add(
        "check_acceptance",
        "check.checklist:checklist_table",
        {"tables": plan.tables(*_CHECKED), "gate": main_gate(plan.name)},
        labels=assessment.labels,
        short_lived=config.diagnostics.short_lived,
    )


def _plan_sensitivity(plan: Plan, assessment: Assessment, lookup: Lookup) -> None:
    config, data, fits = assessment.config, assessment.data, {}
    for number, index in enumerate(data.indices if config.diagnostics.leave_one_out else [], 1):
        rest = data.model_copy(update={"series": [series for series in data.series if series is not index]})
        if rest.indices:
            folder = f"sensitivity/without_index_{number}"
            fits[f"Without {index.name}"] = _plan_refit(
                plan, folder, assessment, rest, plan.path("priors.json")
            )
    for number, mix in enumerate(assessment.prior_grid(), 1):
        folder = f"sensitivity/priors_{number}"
        priors = plan.path(f"{folder}/priors.json")
        _plan_priors(plan, f"{folder}/priors", priors, assessment, lookup, assessment.recipes | mix)
        label = "; ".join(f"{name} ~ {recipe.as_text()}" for name, recipe in mix.items())
        fits[label] = _plan_refit(plan, folder, assessment, data, priors)
    if fits:
        plan.add(
            "collect_sensitivity",
            "check.sensitivity:sensitivity_tables",
            {"fits": {"Main fit": main_posterior(plan.name)} | fits},
            after=[main_gate(plan.name)],
            member=member(assessment),
            advice=config.advice,
            biomass_at=config.status.biomass_at,
            on_failure=config.convergence.on_failure,
        )
        plan.add(
            "plot_sensitivity",
            "figures.refits:sensitivity_figure",
            {"tables": plan.tables("sensitivity_paths")},
        )


def _plan_changes(plan: Plan, assessment: Assessment, previous: str, lookup: Lookup) -> None:
    needs: dict[str, Need] = {"tables": plan.tables(*CHANGE_TABLES)}
    if previous.lower().endswith(".pdf"):
        if (assessment.root / previous).resolve().parent == (assessment.root / "reports").resolve():
            problem = "reports/ is overwritten by builds. Copy the PDF to another folder, or give the assessment's name."
            raise assessment.document.error(("previous",), problem)
        action = "compare.changes:change_tables_from_pdf"
        plan.add(
            "compare_previous", action, needs, sources=[previous], config=assessment.config, pdf=previous
        )
    else:
        old_config = lookup(previous, assessment, ("previous",)).config
        needs["old_tables"] = Plan(previous).tables(*CHANGE_TABLES)
        plan.add(
            "compare_previous",
            "compare.changes:change_tables",
            needs,
            config=assessment.config,
            old_config=old_config,
        )
    paths = plan.tables("trajectories", "previous_trajectories")
    plan.add("plot_changes", "figures.refits:change_figure", {"tables": paths})


def _plan_figures(plan: Plan, assessment: Assessment) -> None:
    config = assessment.config

    def plot(step: str, action: str, tables: str, **settings: Any) -> None:
        plan.add(
            step,
            f"figures.{action}",
            {"tables": plan.tables(*tables.split())},
            labels=assessment.labels,
            **settings,
        )

    plot("plot_fit", "fit:fit_figures", "inputs fit fit_bands residuals process_errors")
    plot("plot_sampling", "sampling:sampling_figures", "traces autocorrelation prior_posterior")
    status_tables = "trajectories reference_points production kobe kobe_draws kobe_path"
    plot("plot_status", "status:status_figures", status_tables, biomass_at=config.status.biomass_at)
    outlook_tables = "projections reference_points rebuilding growth_rate"
    plot("plot_outlook", "outlook:outlook_figures", outlook_tables, biomass_at=config.projections.biomass_at)
    plot("plot_retrospective", "refits:retrospective_figures", "retrospective hindcast")
    if config.predation:
        plot("plot_predation", "status:predation_figure", "inputs trajectories")


def plan_assessment(assessment: Assessment, lookup: Lookup) -> Plan:
    """Everything up to the tables and figures."""
    plan, config = Plan(assessment.name), assessment.config
    _plan_fit(plan, assessment, lookup)
    _plan_results(plan, assessment)
    _plan_retrospective(plan, assessment)
    _plan_sensitivity(plan, assessment, lookup)
    if config.published:
        printed = [read_printed(assessment.root, table) for table in config.published.tables]
        ours = plan.tables(
            *("trajectories" if one.table.endswith("_ratio") else one.table for one in printed)
        )
        ours |= plan.tables("fit_bands") if "fit" in ours else {}
        plan.add("compare_published", "compare.published:published_tables", {"tables": ours}, printed=printed)
    if config.previous:
        _plan_changes(plan, assessment, config.previous, lookup)
    _plan_figures(plan, assessment)
    return plan
