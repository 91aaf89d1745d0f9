"""Every step of the pipeline: its function, the files that it makes, and the inputs and settings that it takes.

Each has a rule of the same name in `workflow/rules/`, which says what its files hold. Give a step only the settings
that it uses, since a change to any of them reruns it.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from pandalus.config.files import CALIBRATION
from pandalus.config.frameworks import FRAMEWORKS
from pandalus.config.units import convert
from pandalus.data.fit_data import FitData
from pandalus.distributions.prior_spec import PriorSpec
from pandalus.new_stock.taxa import plausible_fmsy
from pandalus.steps.sheet_inputs import SHEET_FIGURES, comparison_exhibits, sheet_figure_inputs, sheet_inputs
from pandalus.steps.step import (
    GATE,
    POSTERIOR,
    PRIORS,
    Arguments,
    FileSet,
    ReadAlready,
    Step,
    figures,
    results,
    tables,
)
from pandalus.steps.subject import Subject, by_stem, of_each, tables_of_each, users_files

FIT = "fit.run.fit"
RECORD_TABLES = (
    "record_indices record_counts record_models record_terms record_influence record_residuals record_peels"
)
CHANGE_TABLES = "inputs priors parameters status advice trajectories reference_points"


def _priors(it: Subject, specs: Mapping[str, PriorSpec] | None) -> Arguments:
    donor = it.project.donor(it.name)
    its_fit = {"donor": it.file(POSTERIOR, donor.name)} if donor else {}
    return Arguments(specs=specs, donor_unit_factor=it.project.donor_unit_factor(it.name), **its_fit)


def _side_fit(it: Subject, data: FitData, priors: str) -> Arguments:
    return Arguments(
        priors=it.file(priors),
        data=data,
        sampling=it.assessment.side_sampling,
        gate=it.assessment.side_gate,
        own_functions=it.config.model_functions,
    )


def _refits(it: Subject) -> FileSet:
    refits = it.assessment.refits
    it.only_with(refits, "diagnostics.leave_one_out or diagnostics.prior_grid")
    others = {one.label: it.file(f"sensitivity/{key}/posterior.nc") for key, one in refits.items()}
    return FileSet({"Main fit": it.posterior} | others)


def _advice(it: Subject) -> Arguments:
    basis, before = it.basis, it.project.advised_before(it.name)
    return Arguments(
        *users_files(basis.own_previous_pdf),
        **it.pool | {"posteriors": of_each(basis.fitted, POSTERIOR)},
        **{"previous": it.table("advice", before.name)} if before else {},
        advice=it.lead.advice,
        previous_pdf=basis.own_previous_pdf,
        units=[before and before.config.unit, it.lead.unit],
        provisional=basis.is_provisional,
        data=basis.data_without_fit,
        priors_set_scale=all(run.priors_set_scale for run in basis.runs),
        own_functions=it.lead.own_rules,
    )


def _changes(it: Subject) -> Arguments:
    before = it.only_with(it.config.previous, "previous").project.previous(it.name)
    has_chain = bool(before and it.project.has_own_previous(before))
    return Arguments(
        *users_files(it.assessment.previous_pdf),
        tables=it.tables(CHANGE_TABLES),
        old_tables=by_stem(
            tables(CHANGE_TABLES + " earlier_assessments" * has_chain, before.name) if before else []
        ),
        config=it.config,
        old_config=before and before.config,
        pdf=it.assessment.previous_pdf,
    )


def _imported(it: Subject) -> Arguments:
    answer = it.config.imported and it.config.imported.answer
    it.only_with(answer, "imported.answer")
    scenarios = " scenarios" * bool(answer and answer.scenarios and it.assessment.scenarios)
    return Arguments(
        tables=it.tables(f"trajectories parameters advice{scenarios}"),
        answer=answer,
        unit_factor=convert(1.0, it.config.units.catch, it.config.unit),
    )


def _scenarios(it: Subject) -> Arguments:
    stated = it.basis.lead.scenarios
    return Arguments(
        **(it if stated else it.only_under("ices", "nafo", "dfo", "us")).advised_pool, scenarios=stated
    )


def _least_squares(it: Subject) -> Arguments:
    run = it.comparison.config.least_squares
    return Arguments(posterior=it.only_with(run, "least_squares").file(POSTERIOR, run))


def _composite_provenance(it: Subject) -> Arguments:
    composite = it.project.composite(it.name)
    return Arguments(
        *it.exhibits_of(it.name),
        *users_files(*composite.input_files),
        **it.trail,
        priors=of_each(composite.sources, PRIORS),
        advice=of_each(composite.sources, "tables/advice.csv"),
        kind=composite.kind,
        config=composite.standing_alone,
        sources=composite.sources,
        inputs=composite.input_files,
    )


def _upload(it: Subject) -> Arguments:
    if not (it.config.indices or (it.config.report.sag and it.config.report.sag.StockCategory)):
        problem = (
            "a fit to catches alone is no category 2 assessment. State its StockCategory under report.sag."
        )
        raise it.assessment.document.error(("report", "sag"), problem)
    own = (
        "trajectories reference_points catches mohn"
        if it.config.advice.needs_fit
        else "index_rule index_rule_parts"
    )
    return Arguments(header=it.config.report.sag, unit=it.config.unit, tables=it.tables(f"advice {own}"))


def _kobe_matrix(it: Subject) -> Arguments:
    options = it.only_under("tuna").lead.projections.catch_options or ()
    catches = [option.catch for option in options if option.catch is not None]
    return Arguments(**it.pool, advice=it.table("advice"), years=it.lead.projections.years, catches=catches)


def _interim(it: Subject) -> Arguments:
    lead = it.basis.lead
    it.only_with(lead.member.outlook.interim_count or lead.data.assumed_catch, "projections.interim")
    return Arguments(**it.pool)


def _plot(it: Subject, names: str, **settings: Any) -> Arguments:
    return Arguments(tables=it.tables(names), **settings, **it.labelled)


def _simulated(it: Subject, **varied: str) -> Arguments:
    calibration = it.project.calibration
    stocks = calibration.batch("-".join([*varied.values(), it["number"]]))
    return Arguments(stocks=stocks, seed=calibration.seed, **varied)


def _batches(folder: str, names: Iterable[str]) -> Arguments:
    return Arguments(batches=by_stem(f"results/{CALIBRATION}/{folder}/{name}.csv" for name in names))


# Where several steps make one file, the assessment's stands first.
STEPS = {
    # ---- Data, priors and fits
    "ingest": Step(
        "ingest.input_table.input_table",
        tables("inputs"),
        lambda it: Arguments(
            *map(ReadAlready, users_files(*it.config.data_files)),
            data=it.assessment.data,
            first_table_year=it.assessment.first_table_year,
        ),
    ),
    "describe_indices": Step(
        "records.tables.record_tables",
        tables(RECORD_TABLES),
        lambda it: Arguments(
            *users_files(*it.only_with(it.config.records, "an index's records").config.record_files),
            accounts=it.assessment.record_accounts,
        ),
    ),
    "build_priors": Step(
        "priors.construct.priors_record", results(PRIORS), lambda it: _priors(it, it.assessment.prior_specs)
    ),
    "build_other_priors": Step(
        "priors.construct.priors_record",
        results("sensitivity/{refit}/priors.json"),
        lambda it: _priors(it, it.refit.prior_specs),
        id="sensitivity/{refit}/priors",
    ),
    "build_peel_priors": Step(
        "priors.construct.priors_record",
        results("retrospective/{year}/priors.json"),
        lambda it: _priors(it, it.among(it.assessment.peel_prior_specs, "year")),
        id="retrospective/{year}/priors",
    ),
    "fit": Step(
        FIT,
        results(POSTERIOR),
        lambda it: Arguments(
            priors=it.file(PRIORS),
            data=it.assessment.data,
            sampling=it.config.sampling,
            gate=it.assessment.gate,
            own_functions=it.config.model_functions,
        ),
    ),
    "fit_retrospective": Step(
        FIT,
        results("retrospective/{year}/posterior.nc"),
        lambda it: _side_fit(
            it, it.among(it.assessment.peels, "year"), it.assessment.peel_priors_file(it["year"])
        ),
        id="retrospective/{year}",
    ),
    "fit_sensitivity": Step(
        FIT,
        results("sensitivity/{refit}/posterior.nc"),
        lambda it: _side_fit(
            it, it.refit.data, f"sensitivity/{it['refit']}/{PRIORS}" if it.refit.prior_specs else PRIORS
        ),
        id="sensitivity/{refit}",
    ),
    "apply_gate": Step(
        "check.verdict.gate_record",
        results(GATE),
        lambda it: Arguments(posterior=it.posterior, on_failure=it.config.convergence.on_failure),
        before_gate=True,
    ),
    # ---- Checks
    "summarise_parameters": Step(
        "check.parameters.parameter_tables",
        tables("parameters correlations"),
        lambda it: Arguments(posterior=it.posterior, reference=it.assessment.fmsy_only),
    ),
    "summarise_priors": Step(
        "check.prior_posterior.prior_posterior_tables",
        tables("priors prior_posterior"),
        lambda it: Arguments(posterior=it.posterior, priors=it.file(PRIORS)),
    ),
    "check_convergence": Step(
        "check.convergence.convergence_tables",
        tables("convergence sampling traces autocorrelation"),
        lambda it: Arguments(posterior=it.posterior),
        before_gate=True,
    ),
    "check_model": Step(
        "check.model_check.model_check_tables",
        tables("fit fit_bands residuals one_step one_step_tests scale_profile process_errors model_check"),
        lambda it: Arguments(posterior=it.posterior),
    ),
    "check_influence": Step(
        "check.influence.influence_tables",
        tables("loo power_scaling"),
        lambda it: Arguments(posterior=it.posterior, **it.advice_again),
    ),
    "compare_with_priors": Step(
        "check.priors_alone.priors_alone_tables",
        tables("priors_alone most_helpful"),
        lambda it: Arguments(posterior=it.posterior, **it.advice_again),
    ),
    "collect_sensitivity": Step(
        "check.sensitivity.sensitivity_tables",
        tables("sensitivity sensitivity_paths"),
        lambda it: Arguments(
            fits=_refits(it), **it.advice_again, on_failure=it.config.convergence.on_failure
        ),
    ),
    "collect_retrospective": Step(
        "check.retrospective.retrospective_tables",
        tables("retrospective retrospective_fits mohn hindcast hindcast_skill"),
        lambda it: Arguments(
            posterior=it.posterior,
            peels=it.peels,
            reference=it.assessment.fmsy_only,
            mohn_peels=it.config.diagnostics.mohn_peels,
            on_failure=it.config.convergence.on_failure,
        ),
    ),
    "score_predictions": Step(
        "check.hindcast.prediction_scores",
        results("prediction_scores.csv"),
        lambda it: Arguments(peels=it.peels, data=it.assessment.data),
    ),
    "check_acceptance": Step(
        "check.checklist.table.checklist_table",
        tables("checklist"),
        lambda it: Arguments(
            gate=it.file(GATE),
            tables=it.tables(
                "retrospective_fits residuals one_step one_step_tests loo hindcast mohn hindcast_skill "
                "trajectories power_scaling priors model_check parameters retrospective scale_profile "
                "advice priors_alone"
            ),
            labels=it.assessment.labels,
            short_lived=it.config.diagnostics.short_lived,
            features=it.assessment.features,
            plausible_fmsy=plausible_fmsy(it.config.species, it.assessment.life_history_prior),
        ),
    ),
    # ---- Status, projections and advice
    "assess_status": Step(
        "advice.status.status_tables",
        tables("status status_range kobe kobe_draws kobe_path"),
        lambda it: Arguments(
            **it.pool | {"members": it.basis.members_at_present},
            biomass_at=it.lead.status.biomass_at,
            priors=it.basis.prior_knowledge,
        ),
    ),
    "summarise_history": Step(
        "advice.history.history_tables",
        tables("trajectories reference_points productivity production catches"),
        lambda it: Arguments(posterior=it.posterior, reference=it.config.reference_points),
    ),
    "advise": Step("advice.rules.advice_tables", tables("advice"), _advice),
    "project_options": Step(
        "advice.options.option_tables",
        tables("advice_options advice_outcomes risk_curve advised_course catch_options projections"),
        lambda it: Arguments(
            **it.advised_pool,
            options=it.basis.lead.catch_options,
            years=it.lead.projections.years,
            table_years=it.lead.projections.table_years,
            biomass_at=it.lead.projections.biomass_at,
        ),
    ),
    "project_yield": Step(
        "advice.yields.yield_tables",
        tables("yield_at_risk rebuilding growth_rate"),
        lambda it: Arguments(
            posterior=it.posterior,
            member=it.assessment.member,
            risks=it.config.projections.yield_risks,
            years=it.config.projections.yield_years,
            interval=it.config.projections.rebuilding_interval,
        ),
    ),
    "project_recovery": Step(
        "advice.recovery.recovery_tables",
        tables("recovery recovery_years rebuilding_catch"),
        lambda it: Arguments(
            **it.advised_pool,
            options=it.basis.lead.catch_options,
            years=it.lead.projections.years,
            rebuild=it.lead.projections.rebuild,
        ),
    ),
    "project_scenarios": Step(
        "advice.scenarios.scenario_table",
        tables("scenarios"),
        _scenarios,
    ),
    "project_catch_scenarios": Step(
        "advice.scenarios.catch_scenarios",
        tables("catch_scenarios"),
        lambda it: Arguments(**it.only_under("ices").advised_pool, scenarios=it.basis.lead.scenarios),
    ),
    "project_interim": Step("advice.scenarios.interim_table", tables("interim"), _interim),
    "project_kobe_matrix": Step("advice.scenarios.kobe_matrix", tables("kobe_matrix"), _kobe_matrix),
    "describe_index_rule": Step(
        "advice.index_rule_tables.index_rule_tables",
        tables("index_rule index_rule_parts"),
        lambda it: Arguments(
            data=it.only_with(not it.lead.advice.needs_fit, "advice.basis to rb, rfb or chr").basis.lead.data,
            settings=it.lead.advice.empirical,
            advice=it.table("advice"),
        ),
    ),
    "summarise_pool": Step(
        "advice.pooled_history.pooled_tables",
        tables("pooled_parameters pooled_trajectories"),
        lambda it: Arguments(
            **it.only_with(it.comparison.config.is_pooled, "weights").pool
            | {"members": it.basis.members_at_present}
        ),
    ),
    # ---- Against a paper, an earlier year, other runs and other stocks
    "compare_published": Step(
        "compare.published.published_tables",
        tables("published agreement"),
        lambda it: Arguments(
            posterior=it.only_with(it.config.published, "published").posterior,
            tables=it.tables(" ".join(name for one in it.assessment.printed for name in one.our_tables)),
            printed=it.assessment.printed,
            convention=it.assessment.as_the_paper,
        ),
    ),
    "compare_previous": Step(
        "compare.previous.changes_since_previous",
        tables("changed_data changed_settings changed_results previous_trajectories earlier_assessments"),
        _changes,
    ),
    "compare_imported": Step("compare.imported.imported_table", tables("imported"), _imported),
    "compare_runs": Step(
        "compare.runs.comparison_tables",
        tables(
            "criteria run_parameters run_priors run_trajectories run_process_errors run_status run_kobe_path "
            "run_productivity run_reference_points run_advice run_checklist run_sampling"
        ),
        lambda it: Arguments(
            tables=tables_of_each(
                it.comparison.config.runs,
                "parameters priors trajectories process_errors status kobe_path productivity reference_points "
                "advice sampling checklist model_check loo fit",
            ),
            runs=it.comparison.config.runs,
        ),
    ),
    "rank_runs": Step(
        "compare.ranking.ranking_tables",
        tables("ranking run_predictions"),
        lambda it: Arguments(
            scores=of_each(it.listed_runs.ranked_runs, "prediction_scores.csv"),
            runs=it.comparison.config.runs,
            gives_weights=bool(it.comparison.config.weights_from),
        ),
    ),
    "weigh_runs": Step(
        "compare.grid.weight_tables",
        tables("run_weights grid_checklist"),
        lambda it: Arguments(
            failed=it.grid.failed,
            gates=of_each(it.basis.members, GATE),
            checklists=of_each(it.basis.members, "tables/checklist.csv"),
            runs=it.comparison.config.runs,
            weights=it.comparison.config.weights,
        ),
    ),
    "summarise_grid": Step(
        "compare.grid.grid_tables",
        tables("grid_runs grid_axes"),
        lambda it: Arguments(
            mixes=dict(zip(it.comparison.config.runs, it.grid.mixes, strict=True)),
            **it.advised_pool,
            tables=it.tables("run_status run_reference_points run_advice"),
            biomass_at=it.lead.status.biomass_at,
        ),
    ),
    "fit_least_squares": Step(
        "fit.least_squares.least_squares_tables", tables("least_squares least_squares_path"), _least_squares
    ),
    "collect_overview": Step(
        "compare.overview.overview_tables",
        tables("overview overview_paths"),
        lambda it: Arguments(
            tables=tables_of_each(it.overview.assessed, "status advice checklist trajectories"),
            gates=of_each(it.overview.assessed, GATE),
            stocks=it.overview.stocks,
        ),
    ),
    # ---- Closed loops and calibration
    "simulate_block": Step(
        "simulate.closed_loop.replicates.block_table",
        results("blocks/{block}.csv"),
        lambda it: Arguments(
            posterior=it.file(POSTERIOR, it.block.assessment),
            advice=it.table("advice", it.block.assessment),
            loop=it.block.loop,
            replicates=it.block.replicates,
            own_functions=[*it.block.loop.rule.user_functions, *it.evaluation.assessments_functions],
        ),
        id="blocks/{block}",
    ),
    "measure_performance": Step(
        "simulate.closed_loop.performance.performance_tables",
        tables("performance precaution yearly_risk fans"),
        lambda it: Arguments(
            blocks=by_stem(it.file(f"blocks/{block}.csv") for block in it.evaluation.blocks),
            owners=it.evaluation.owners,
            risk_limit=it.evaluation.config.risk_limit,
        ),
    ),
    "fit_simulated": Step(
        "simulate.calibration.rank_table",
        results("batches/{number}.csv", of=CALIBRATION),
        _simulated,
        id="batches/{number}",
    ),
    "fit_simulated_options": Step(
        "simulate.calibration.rank_table",
        results("options/{options}-{number}.csv", of=CALIBRATION),
        lambda it: _simulated(it, options=it["options"]),
        id="options/{options}-{number}",
    ),
    "check_simulated": Step(
        "simulate.error_rates.verdict_table",
        results("checks/{fault}-{number}.csv", of=CALIBRATION),
        lambda it: _simulated(it, fault=it["fault"]),
        id="checks/{fault}-{number}",
    ),
    "summarise_calibration": Step(
        "simulate.coverage.coverage_tables",
        tables("ranks coverage", of=CALIBRATION),
        lambda it: _batches("batches", it.project.calibration.batches),
    ),
    "summarise_option_calibration": Step(
        "simulate.coverage.option_coverage_table",
        tables("option_coverage", of=CALIBRATION),
        lambda it: _batches("options", it.project.calibration.option_batches),
    ),
    "summarise_error_rates": Step(
        "simulate.error_rates.error_rate_tables",
        tables("check_verdicts error_rates", of=CALIBRATION),
        lambda it: _batches("checks", it.project.calibration.check_batches),
    ),
    # ---- Figures, which are drawn from the tables alone
    "plot_fit": Step(
        "report.figures.fit.fit_figures",
        figures("inputs fit residuals one_step process_errors"),
        lambda it: _plot(it, "inputs catches fit fit_bands residuals one_step process_errors"),
    ),
    "plot_records": Step(
        "report.figures.records.record_figures",
        figures("record_indices record_residuals"),
        lambda it: _plot(it, "record_indices record_influence record_residuals"),
    ),
    "plot_sampling": Step(
        "report.figures.sampling.sampling_figures",
        figures("traces autocorrelation prior_posterior"),
        lambda it: _plot(it, "traces autocorrelation prior_posterior"),
    ),
    "plot_status": Step(
        "report.figures.status.status_figures",
        figures("trajectories summary phase kobe production"),
        lambda it: _plot(
            it,
            "inputs catches trajectories reference_points production kobe kobe_draws kobe_path",
            biomass_at=it.config.status.biomass_at,
        ),
    ),
    "plot_pool": Step(
        "report.figures.status.kobe_figure",
        figures("kobe"),
        lambda it: _plot(it, "kobe kobe_draws kobe_path", biomass_at=it.lead.status.biomass_at),
    ),
    "plot_outlook": Step(
        "report.figures.outlook.outlook_figures",
        figures("projections fan risk_curve rebuilding"),
        lambda it: _plot(
            it,
            "projections reference_points rebuilding growth_rate trajectories advised_course risk_curve",
            biomass_at=it.config.projections.biomass_at,
        ),
    ),
    "plot_retrospective": Step(
        "report.figures.refits.retrospective_figures",
        figures("retrospective hindcast"),
        lambda it: _plot(it, "retrospective hindcast"),
    ),
    "plot_predation": Step(
        "report.figures.status.predation_figure",
        figures("consumption"),
        lambda it: _plot(it.only_with(it.config.predation, "predation"), "inputs trajectories"),
    ),
    "plot_productivity": Step(
        "report.figures.productivity.productivity_figure",
        figures("productivity"),
        lambda it: _plot(
            it.only_with(it.config.model.productivity, "model.productivity"),
            "inputs productivity reference_points",
        ),
    ),
    "plot_sensitivity": Step(
        "report.figures.refits.sensitivity_figure",
        figures("sensitivity"),
        lambda it: _plot(it, "sensitivity sensitivity_paths", grid=it.config.other_priors),
    ),
    "plot_changes": Step(
        "report.figures.refits.change_figure",
        figures("changes"),
        lambda it: Arguments(
            tables=it.tables("trajectories previous_trajectories"),
            biomass_at=it.config.status.biomass_at,
            report_language=it.language,
        ),
    ),
    "plot_framework": Step(
        "report.figures.framework.framework_figure",
        figures("framework"),
        lambda it: Arguments(
            **it.only_under(*FRAMEWORKS).labelled,
            tables=it.tables(
                f"kobe_path kobe_draws {it.framework_table}", of_lead="reference_points catches"
            ),
            settings=it.lead.advice,
        ),
    ),
    "plot_runs": Step(
        "report.figures.comparison.comparison_figures",
        figures("run_trajectories run_advice run_productivity run_phases run_process_errors"),
        lambda it: Arguments(
            tables=it.tables(
                "run_advice run_trajectories run_kobe_path run_process_errors run_productivity"
                + " least_squares_path" * bool(it.comparison.config.least_squares)
            ),
            labels=it.listed_runs.labels,
            report_language=it.language,
        ),
    ),
    "plot_grid": Step(
        "report.figures.grid.axes_figure", figures("grid_axes"), lambda it: _plot(it, "grid_axes")
    ),
    "plot_sheet": Step("report.figures.sheet.sheet_figures", SHEET_FIGURES, sheet_figure_inputs),
    "plot_overview": Step(
        "report.figures.overview.all_stocks_figure",
        figures("all_stocks"),
        lambda it: Arguments(tables=it.tables("overview"), report_language=it.language),
    ),
    "plot_each_stock": Step(
        "report.figures.overview.small_plots",
        results("small_plots.json"),
        lambda it: Arguments(tables=it.tables("overview_paths")),
    ),
    "plot_evaluation": Step(
        "report.figures.evaluation.evaluation_figures",
        figures("trade_off yearly_risk assessment_error") + results("fan_figures.json"),
        lambda it: Arguments(
            tables=it.tables("performance yearly_risk fans"),
            **it.evaluation.wording,
            risk_limit=it.evaluation.config.risk_limit,
            report_language=it.language,
        ),
    ),
    "plot_calibration": Step(
        "report.figures.calibration.rank_figure",
        figures("ranks", of=CALIBRATION),
        lambda it: Arguments(tables=by_stem(tables("ranks", of=CALIBRATION))),
    ),
    "typeset_equations": Step(
        "report.figures.equations.typeset",
        results("equations.json"),
        lambda it: Arguments(
            curve=it.assessment.curve,
            predation=it.assessment.has_predation,
            autoregressive=it.assessment.is_autoregressive,
            instantaneous=it.assessment.has_instantaneous_fmsy,
            options=it.assessment.model_options,
            report_language=it.language,
        ),
    ),
    # ---- Provenance and documents
    "record_provenance": Step(
        "provenance.record.provenance_files",
        results("provenance.json", "config.yaml"),
        lambda it: Arguments(
            *it.exhibits_of(it.name),
            *users_files(*it.assessment.input_files),
            **it.trail,
            priors=it.file(PRIORS),
            advice=it.table("advice"),
            config=it.config,
            inputs=it.assessment.input_files,
        ),
    ),
    "record_composite_provenance": Step(
        "provenance.record.composite_provenance_files",
        results("provenance.json", "config.yaml"),
        _composite_provenance,
        id="record_provenance",
    ),
    "summarise_advice": Step(
        "report.summary.advice_summary",
        results("summary.txt"),
        lambda it: Arguments(
            tables=it.tables("status status_range advice", of_lead=it.beside_the_advice),
            checklists=it.checklists,
            lead=it.basis.lead_run,
        ),
    ),
    "summarise_evaluation": Step(
        "report.summary.evaluation_summary",
        results("summary.txt"),
        lambda it: Arguments(tables=it.tables("performance precaution"), **it.evaluation.wording),
    ),
    "render_advice": Step(
        "report.advice_sheet.render_advice_sheet", ["reports/{name}_advice.pdf"], sheet_inputs
    ),
    "render_report": Step(
        "report.assessment.render_report",
        ["reports/{name}.pdf"],
        lambda it: Arguments(
            it.file("summary.txt"),
            *users_files(*it.assessment.input_files),
            **it.layout,
            tables=it.every(".csv"),
            figures=it.every(".svg"),
            provenance=it.file("provenance.json"),
            gate=it.file(GATE),
            equations=it.file("equations.json"),
            config=it.config,
            labels=it.assessment.labels,
            data=it.assessment.data,
            text=it.assessment.text,
        ),
    ),
    "render_comparison": Step(
        "report.comparison.render_comparison",
        ["reports/{name}.pdf"],
        lambda it: Arguments(
            *[it.file("summary.txt")] * it.comparison.config.is_pooled,
            *users_files(*it.comparison.input_files),
            **it.audited(it.comparison.config.runs),
            **comparison_exhibits(it),
            comparison=it.comparison.config,
            runs=it.comparison.runs,
            text=it.comparison.text,
            images=it.comparison.input_files,
            why_not_ranked=it.comparison.why_not_ranked,
        ),
        id="render_report",
    ),
    "render_evaluation": Step(
        "report.evaluation.render_evaluation",
        ["reports/{name}.pdf"],
        lambda it: Arguments(
            it.file("summary.txt"),
            *users_files(*it.evaluation.input_files),
            **it.audited(it.evaluation.sources),
            **it.evaluation.wording,
            tables=it.every(".csv"),
            figures=it.every(".svg"),
            fans=it.file("fan_figures.json"),
            evaluation=it.evaluation.config,
            runs=it.evaluation.runs,
            continued=it.evaluation.continued,
            text=it.evaluation.text,
        ),
        id="render_report",
    ),
    "render_overview": Step(
        "report.overview.render_overview",
        ["reports/{name}.pdf"],
        lambda it: Arguments(
            **it.layout,
            table=it.table("overview"),
            figures=by_stem(figures("all_stocks", it.name)),
            small_plots=it.file("small_plots.json"),
            report=it.overview.config.report,
            stocks=it.overview.stocks,
        ),
        id="render_report",
    ),
    "render_reproduction": Step(
        "report.reproduction.render_reproduction",
        ["reports/reproduction.pdf"],
        lambda it: Arguments(
            tables=tables_of_each(it.project.published, "published agreement"),
            gates=of_each(it.project.published, GATE),
            templates=it.templates,
            runs=it.project.published,
        ),
        id="render_report",
    ),
    "write_standard_graphs": Step(
        "report.standard_graphs.standard_graphs", ["reports/{name}_sag.xml"], _upload
    ),
    "render_workbook": Step(
        "report.exports.workbook", ["reports/{name}.xlsx"], lambda it: Arguments(tables=it.every(".csv"))
    ),
    "render_png": Step(
        "report.exports.png_figure",
        results("figures/{drawn,[a-z_]+}.png"),
        lambda it: Arguments(drawing=it.file(f"figures/{it['drawn']}.svg")),
        id="render_png_{drawn}",
    ),
}
# The documents again, as Word files and pages.
STEPS |= {
    name: replace(STEPS[as_pdf], makes=[f"reports/{file}"], id=id)
    for name, as_pdf, file, id in (
        ("render_advice_form", "render_advice", "{name}_advice.{form,docx}", "render_advice_{form}"),
        ("render_other_form", "render_report", "{name}.{form}", "render_{form}"),
        ("render_comparison_form", "render_comparison", "{name}.{form}", "render_{form}"),
        ("render_evaluation_form", "render_evaluation", "{name}.{form}", "render_{form}"),
        ("render_overview_form", "render_overview", "{name}.{form,docx}", "render_{form}"),
    )
}
