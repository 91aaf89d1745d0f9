"""The steps of one assessment: the function of each, what it reads, and what it makes.

The rules in `workflow/rules/` say the same to Snakemake, and `tests/library/test_plan.py` holds the two equal.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePosixPath
from typing import Any

from pandalus.errors import PandalusError, suggest
from pandalus.fingerprints import Code
from pandalus.ingest.project import Project
from pandalus.library.step import REPORT_LANGUAGE, Maker, Need, Step

POSTERIOR, GATE, PRIORS = "fit/posterior.nc", "fit/gate.json", "priors.json"
CHANGE_TABLES = "inputs priors parameters status advice trajectories reference_points"


@dataclass(frozen=True)
class _Entry:
    id: str
    function: str
    makes: list[str]
    arguments: Callable[[], tuple[dict[str, Any], dict[str, Need]]]
    """Its settings and the files that it reads. A mistake in these shows only if the step is asked for."""
    waits_for: list[str] = field(default_factory=list)


class Plan:
    def __init__(self, project: Project, name: str) -> None:
        self.name, self._project, self._own = name, project, project.assessment(name)

    def file(self, inner: str, of: str | None = None) -> str:
        return f"results/{of or self.name}/{inner}"

    def _tables(self, names: str, of: str | None = None) -> dict[str, str]:
        return {name: self.file(f"tables/{name}.csv", of) for name in names.split()}

    def _fits(self) -> Iterator[_Entry]:
        own, file, donor = self._own, self.file, self._project.donor(self.name)

        def priors(step: str, made: str, specs: object) -> _Entry:
            settings = {"specs": specs, "donor_unit_factor": self._project.donor_unit_factor(self.name)}
            needs: dict[str, Need] = {"donor": file(POSTERIOR, donor.name)} if donor else {}
            waits = [file(GATE, donor.name)] if donor else []
            return _Entry(
                step, "priors.construct.priors_record", [file(made)], lambda: (settings, needs), waits
            )

        def fit(step: str, data: object, reads: str = PRIORS) -> _Entry:
            sampling, gate = (
                (own.config.sampling, own.gate) if step == "fit" else (own.side_sampling, own.side_gate)
            )
            settings = {"data": data, "sampling": sampling, "gate": gate}
            made = [file(f"{step}/posterior.nc")]
            return _Entry(step, "fit.step.fit", made, lambda: (settings, {"priors": file(reads)}))

        yield priors("build_priors", PRIORS, own.prior_specs)
        yield fit("fit", own.data)
        for year, data in own.peels.items():
            yield fit(f"retrospective/{year}", data, own.peel_priors_file(year))
            if specs := own.peel_prior_specs.get(year):
                yield priors(f"retrospective/{year}/priors", own.peel_priors_file(year), specs)
        for key, refit in own.refits.items():
            reads = f"sensitivity/{key}/{PRIORS}" if refit.prior_specs else PRIORS
            yield fit(f"sensitivity/{key}", refit.data, reads)
            if refit.prior_specs:
                yield priors(f"sensitivity/{key}/priors", reads, refit.prior_specs)

    def _table_steps(self) -> Iterator[_Entry]:
        own, config, file, project = self._own, self._own.config, self.file, self._project
        basis, outlook = project.advice_basis(self.name), config.projections
        main: dict[str, Need] = {"posterior": file(POSTERIOR)}
        pooled: dict[str, Need] = {"posteriors": {self.name: file(POSTERIOR)}}
        advised = file("tables/advice.csv")

        def step(
            id: str,
            function: str,
            tables: str,
            needs: dict[str, Need],
            gated: bool = True,
            **settings: object,
        ) -> _Entry:
            made = list(self._tables(tables).values())
            return _Entry(id, function, made, lambda: (settings, needs), [file(GATE)] * gated)

        on_failure, biomass_at = config.convergence.on_failure, config.status.biomass_at
        advising: dict[str, Any] = {"member": own.member, "advice": config.advice, "biomass_at": biomass_at}
        peels = {year: file(f"retrospective/{year}/posterior.nc") for year in own.peels}
        # fmt: off
        yield _Entry("apply_gate", "check.verdict.gate_record", [file(GATE)], lambda: ({"on_failure": on_failure}, main))
        yield step("ingest", "ingest.input_table.input_table", "inputs", {}, False,
                   data=own.data, first_table_year=own.first_table_year)
        yield step("summarise_parameters", "check.parameters.parameter_tables", "parameters correlations", main,
                   reference=own.fmsy_only)
        yield step("summarise_priors", "check.prior_posterior.prior_posterior_tables", "priors prior_posterior",
                   main | {"priors": file(PRIORS)})
        yield step("check_convergence", "check.convergence.convergence_tables",
                   "convergence sampling traces autocorrelation", main, False)
        yield step("check_model", "check.model_check.model_check_tables",
                   "fit fit_bands residuals one_step one_step_tests process_errors scale_profile model_check", main)
        yield step("check_influence", "check.influence.influence_tables", "loo power_scaling",
                   main | {"advised": advised}, **advising)
        yield step("compare_with_priors", "check.priors_alone.priors_alone_tables", "priors_alone most_helpful",
                   main | {"advised": advised}, **advising)
        yield step("collect_retrospective", "check.retrospective.retrospective_tables",
                   "retrospective retrospective_fits mohn hindcast hindcast_skill", main | {"peels": peels},
                   reference=own.fmsy_only, mohn_peels=config.diagnostics.mohn_peels, on_failure=on_failure)
        checked = self._tables("retrospective_fits residuals one_step one_step_tests loo hindcast mohn hindcast_skill "
                               "trajectories power_scaling priors model_check parameters retrospective scale_profile")
        yield step("check_acceptance", "check.checklist.table.checklist_table", "checklist",
                   {"gate": file(GATE), "tables": checked}, labels=own.labels, short_lived=config.diagnostics.short_lived)
        yield step("assess_status", "advice.status.status_tables", "status status_range kobe kobe_draws kobe_path", pooled,
                   members=basis.members_at_present, biomass_at=biomass_at, priors=basis.prior_knowledge)
        yield step("summarise_history", "advice.history.history_tables",
                   "trajectories reference_points productivity production catches", main, reference=config.reference_points)
        yield step("project_options", "advice.options.option_tables",
                   "advice_options advice_outcomes risk_curve advised_course catch_options projections",
                   pooled | {"advice": advised},
                   members=basis.members, options=own.catch_options, years=outlook.years, table_years=outlook.table_years,
                   biomass_at=outlook.biomass_at, rule_settings=config.advice)
        advised_pool = pooled | {"advice": advised}
        yield step("project_recovery", "advice.recovery.recovery_tables", "recovery recovery_years rebuilding_catch",
                   advised_pool, members=basis.members, options=own.catch_options, years=outlook.years,
                   rebuild=outlook.rebuild, rule_settings=config.advice)
        if config.advice.framework == "tuna":
            yield step("project_kobe_matrix", "advice.scenarios.kobe_matrix", "kobe_matrix", advised_pool,
                       members=basis.members, years=outlook.years)
        elif config.advice.framework:
            yield step("project_scenarios", "advice.scenarios.scenario_table", "scenarios", advised_pool,
                       members=basis.members, rule_settings=config.advice)
        yield step("project_yield", "advice.yields.yield_tables", "yield_at_risk rebuilding growth_rate", main,
                   member=own.member, risks=outlook.yield_risks, years=outlook.yield_years,
                   interval=outlook.rebuilding_interval)
        # fmt: on
        if own.refits:
            refitted = {"Main fit": file(POSTERIOR)}
            refitted |= {
                one.label: file(f"sensitivity/{key}/posterior.nc") for key, one in own.refits.items()
            }
            yield step(
                "collect_sensitivity", "check.sensitivity.sensitivity_tables", "sensitivity sensitivity_paths",
                {"fits": refitted, "advised": advised}, True, **advising, on_failure=on_failure,
            )  # fmt: skip

        def advice() -> tuple[dict[str, Any], dict[str, Need]]:
            before = project.advised_before(self.name)
            settings = {
                "members": basis.members,
                "advice": config.advice,
                "previous_pdf": basis.own_previous_pdf,
            }
            fits: dict[str, Need] = pooled if basis.fitted else {"posteriors": {}}
            needs = fits | ({"previous": file("tables/advice.csv", before.name)} if before else {})
            return settings | {
                "units": [before and before.config.unit, config.unit],
                "provisional": basis.is_provisional,
                "data": basis.data_without_fit,
            }, needs

        def changes() -> tuple[dict[str, Any], dict[str, Need]]:
            before = project.previous(self.name)
            old = self._tables(CHANGE_TABLES, before.name) if before else {}
            settings = {"config": config, "old_config": before and before.config, "pdf": own.previous_pdf}
            return settings, {"tables": self._tables(CHANGE_TABLES), "old_tables": old}

        def printed() -> tuple[dict[str, Any], dict[str, Need]]:
            names = " ".join(name for one in own.printed for name in one.our_tables)
            return {"printed": own.printed, "convention": own.as_the_paper}, {
                "tables": self._tables(names)
            } | main

        made = list(self._tables("advice").values())
        yield _Entry("advise", "advice.rules.advice_tables", made, advice, [file(GATE)] * bool(basis.fitted))
        if config.previous:
            made = list(
                self._tables("changed_data changed_settings changed_results previous_trajectories").values()
            )
            yield _Entry("compare_previous", "compare.previous.changes_since_previous", made, changes)
        if config.published:
            made = list(self._tables("published agreement").values())
            yield _Entry("compare_published", "compare.published.published_tables", made, printed)

    def _figure_steps(self) -> Iterator[_Entry]:
        own, config = self._own, self._own.config

        def plot(id: str, function: str, figures: str, tables: str, **settings: object) -> _Entry:
            made = [self.file(f"figures/{name}.svg") for name in figures.split()]
            return _Entry(
                id,
                f"report.figures.{function}",
                made,
                lambda: (settings | {REPORT_LANGUAGE: own.language}, {"tables": self._tables(tables)}),
            )

        labels = own.labels
        # fmt: off
        yield plot("plot_fit", "fit.fit_figures", "inputs fit residuals one_step process_errors",
                   "inputs catches fit fit_bands residuals one_step process_errors", labels=labels)
        yield plot("plot_sampling", "sampling.sampling_figures", "traces autocorrelation prior_posterior",
                   "traces autocorrelation prior_posterior", labels=labels)
        yield plot("plot_status", "status.status_figures", "trajectories summary phase kobe production",
                   "inputs catches trajectories reference_points production kobe kobe_draws kobe_path",
                   labels=labels, biomass_at=config.status.biomass_at)
        yield plot("plot_outlook", "outlook.outlook_figures", "projections fan risk_curve rebuilding",
                   "projections reference_points rebuilding growth_rate trajectories advised_course risk_curve",
                   labels=labels, biomass_at=config.projections.biomass_at)
        yield plot("plot_retrospective", "refits.retrospective_figures", "retrospective hindcast",
                   "retrospective hindcast", labels=labels)
        if framework := config.advice.framework:
            standard = "kobe_matrix" if framework == "tuna" else "scenarios"
            yield plot("plot_framework", "framework.framework_figure", "framework",
                       f"kobe_path kobe_draws reference_points catches {standard}", labels=labels, settings=config.advice)
        if config.predation:
            yield plot("plot_predation", "status.predation_figure", "consumption", "inputs trajectories", labels=labels)
        if config.model.productivity:
            yield plot("plot_productivity", "productivity.productivity_figure", "productivity",
                       "inputs productivity reference_points", labels=labels)
        if own.refits:
            yield plot("plot_sensitivity", "refits.sensitivity_figure", "sensitivity", "sensitivity_paths", labels=labels,
                       grid=config.diagnostics.prior_grid)
        if config.previous:
            yield plot("plot_changes", "refits.change_figure", "changes", "trajectories previous_trajectories")
        # fmt: on
        model = {
            "curve": own.curve,
            "predation": own.has_predation,
            "autoregressive": own.is_autoregressive,
            "instantaneous": own.has_instantaneous_fmsy,
            "options": own.model_options,
        }
        yield _Entry(
            "typeset_equations",
            "report.figures.equations.typeset",
            [self.file("equations.json")],
            lambda: (model | {REPORT_LANGUAGE: own.language}, {}),
        )

    @cached_property
    def makers(self) -> dict[str, _Entry]:
        entries = (*self._fits(), *self._table_steps(), *self._figure_steps())
        return {file: entry for entry in entries for file in entry.makes}

    def maker(self, file: str) -> Step:
        """Its settings are still objects, and its code and key are left blank until a report needs them."""
        entry = self.makers[file]
        settings, needs = entry.arguments()
        read = [
            one for need in needs.values() for one in ([need] if isinstance(need, str) else need.values())
        ]
        inputs: dict[str, Maker | None] = {
            one: Maker(key="", receipt="") for one in (*entry.waits_for, *read)
        }
        blank = Code(modules={}, packages={})
        return Step(
            self.name, entry.id, f"pandalus.{entry.function}", blank, settings, needs, inputs, entry.makes, ""
        )

    def exhibits(self, folder: str) -> dict[str, str]:
        """The files in `tables` or in `figures`, by name."""
        return {
            PurePosixPath(file).stem: file for file in self.makers if file.startswith(self.file(f"{folder}/"))
        }

    def exhibit(self, folder: str, name: str) -> str:
        if name not in (files := self.exhibits(folder)):
            raise PandalusError(f"{self.name} has no '{name}'. {suggest(name, files)}")
        return files[name]
