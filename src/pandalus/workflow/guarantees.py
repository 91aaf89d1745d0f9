"""What we promise and Snakemake alone would not keep. This is the one place that reaches into its DAG.

Snakemake reruns a job when its params, code, set of inputs or their dates change. That leaves these gaps:

- It goes by dates, so it misses a result that was edited, and a changed file with an older date (`cp -p`, unzip).
- It compares no params or code without `.snakemake/`, or under `rerun-triggers: mtime`, which the profiles of
  earlier projects set. So each job's receipt is checked too, and what differs becomes Snakemake's reason.
- If a rule's input function fails, it goes on with the old output. Here a mistake in a config stops the run.
- `--report` packs whatever files it finds. Here it refuses those that are out of date.
- Its lock outlives a run that was killed. The one taken here dies with the run.
- It does not see a config or a table that is edited during the run. Here no job then writes, and the run fails.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout
from snakemake import __version__, api  # noqa: F401  Snakemake's other modules import only after this one
from snakemake.io import is_flagged
from snakemake.jobs import Job
from snakemake.workflow import DAG, Workflow

from pandalus.assessments.project import Project
from pandalus.errors import PandalusError
from pandalus.files import write_json
from pandalus.machine import require_pango
from pandalus.source_file import recording
from pandalus.steps.job import Job as OurJob
from pandalus.workflow import console, interrupt, warm
from pandalus.workflow.environment import STEP_FOLDER, step_file
from pandalus.workflow.rule_reader import RuleReader, as_message
from pandalus.workflow.staleness import Ledger, Staleness, changed_files, require_unchanged

TESTED_SNAKEMAKE = "snakemake>=9.27,<9.28"
_WRAPPED = {
    Workflow: ("_build_dag", "create_report", "execute", "rule"),
    DAG: ("update_needrun", "toposorted", "reason"),
}


def require_wrapped_methods() -> None:
    wrapped = ((kind, name) for kind, names in _WRAPPED.items() for name in names)
    missing = [f"{kind.__name__}.{name}" for kind, name in wrapped if not hasattr(kind, name)]
    if missing:
        raise PandalusError(
            f"Snakemake {__version__} has no {missing[0]}, and without it a stale result could be kept. "
            f'Install a version that pandalus is tested with: pip install "{TESTED_SNAKEMAKE}"'
        )


class Guarantees:
    def __init__(self, workflow: Workflow, reader: RuleReader, project: Project) -> None:
        with as_message():
            require_wrapped_methods()
        self._workflow, self._reader, self._project, self._is_packing = workflow, reader, project, False
        self._execute, workflow.execute = workflow.execute, self._execute_and_check
        self._recording = ExitStack()
        self._read = self._recording.enter_context(recording())
        self._locks: dict[str, FileLock] = {}
        self._build_dag, workflow._build_dag = workflow._build_dag, self._build_checked_dag
        self._create_report, workflow.create_report = workflow.create_report, self._create_checked_report
        os.environ[STEP_FOLDER] = str(workflow.snakemake_tmp_dir)
        may_build = workflow.is_main_process and not workflow.output_settings.dryrun
        self._warm = warm.this_runs() if may_build else None
        if may_build:
            interrupt.watch()

    def _execute_and_check(self, *args: Any, **kwargs: Any) -> Any:
        result = self._execute(*args, **kwargs)
        if self._is_building:
            with as_message():
                require_unchanged(changed_files(self._read))
        return result

    def _create_checked_report(self, *args: Any, **kwargs: Any) -> None:
        self._is_packing = True
        self._create_report(*args, **kwargs)

    def _build_checked_dag(self) -> None:
        dag, checked = self._workflow.dag, set[Job]()
        update_needrun = dag.update_needrun

        async def update_with_receipts(create_inventory: bool = False) -> None:
            """A user's checkpoint brings this about again, with more jobs."""
            await update_needrun(create_inventory)
            jobs = [job for level in dag.toposorted() for job in level if job not in checked]
            checked.update(jobs)
            if self._add_reasons(jobs):
                await update_needrun()
            self._prepare(list(dag.needrun_jobs()))
            self._announce([job for job in jobs if dag.needrun(job)])

        dag.update_needrun = update_with_receipts
        self._spare_work()
        with as_message():
            self._build_dag()
            for warning in self._project.setting_warnings if self._workflow.is_main_process else ():
                print(f"Warning: {warning}", file=sys.stderr, flush=True)

    def _spare_work(self) -> None:
        memory, scheduling = self._workflow.persistence, self._workflow.scheduling_settings
        if "pandas" not in sys.modules and hasattr(memory, "_serialize_param_builtin"):
            # No param can be a DataFrame then, and importing pandas to see that is a sixth of an idle run.
            memory._serialize_param_pandas = memory._serialize_param_builtin
        if self._is_building and self._workflow.local_exec and (limit := scheduling.max_jobs_per_timespan):
            # The limiter's timers pile up over a long build, and its default rate is never reached on one machine.
            scheduling.max_jobs_per_timespan = None if limit.max_jobs >= 100 * limit.timespan else limit

    @property
    def _is_building(self) -> bool:
        return self._workflow.executor_plugin is not None and not (self._workflow.dryrun or self._is_packing)

    def _ours(self, jobs: list[Job]) -> Iterator[OurJob]:
        return (
            self._reader.of(one.rule, one.wildcards_dict) for one in jobs if one.rule in self._reader.rules
        )

    def _add_reasons(self, jobs: list[Job]) -> bool:
        """Whether Snakemake had overlooked any of these jobs, which are in the order of their dependencies."""
        dag, ledger, to_be_made, overlooked = self._workflow.dag, Ledger(), set[str](), False
        for job in jobs:
            for file in job.input:
                self._reader.maker(str(file))  # raises what Snakemake passed over
                if is_flagged(file, "ancient") and file in to_be_made and job.rule in self._reader.rules:
                    raise PandalusError(
                        f"{file} is read before any job starts. Make it first: snakemake --cores 1 {file}"
                    )
            changes = Staleness([], [], [], [])
            if job.rule in self._reader.rules:
                ours = self._reader.of(job.rule, job.wildcards_dict)
                self._lock(ours.name)
                changes = ledger.changes(ours)
            reason = dag.reason(job)
            if not (reason.forced or reason.missing_output):
                reason.params_changed = ", ".join(changes.settings) or reason.params_changed
                reason.code_changed |= bool(changes.code)
                changed = [file for file in changes.inputs if file in job.input and file not in to_be_made]
                if changed:
                    reason.updated_input.update(changed)
                reason.input_changed |= any(file not in job.input for file in changes.inputs)
                reason.missing_output.update(
                    f"{file} (as its job wrote it)" if Path(file).exists() else file
                    for file in changes.outputs
                )
            if reason or not to_be_made.isdisjoint(job.input):
                to_be_made.update(job.output)
                overlooked |= not dag.needrun(job)
        return overlooked

    def _prepare(self, jobs: list[Job]) -> None:
        stale = [
            file for job in jobs for file in job.output if is_flagged(file, "report") and Path(file).exists()
        ]
        if self._is_packing and stale:
            problem = f"{min(stale)} is out of date ({len(stale)} in all), so nothing was packed."
            mend = "Run the same command without --report first, or add --report-after-run."
            raise PandalusError(f"{problem} {mend}")
        for job in self._ours(jobs):
            if any(file.endswith(".pdf") for file in job.outputs):
                require_pango()
            if self._is_building:
                watched = self._project.files_behind(job.name)
                # In this run's own folder, which no other run or dry run knows.
                write_json(step_file(job.name, job.id), asdict(job) | {"watched": watched})

    def _announce(self, jobs: list[Job]) -> None:
        dag = self._workflow.dag
        made = [str(file) for job in dag.jobs for file in job.output]
        reports = [file for file in made if Path(file).parent == Path("reports")]
        console.SUMMARIES[:] = [file for file in made if file.endswith("/summary.txt")]
        console.TARGETS[:] = sorted({*reports, *map(str, dag.targetfiles)}) if self._is_building else []
        if self._warm and self._is_building and self._workflow.local_exec:
            self._warm.expect([job.function for job in self._ours(jobs)])
        elif self._warm:
            self._warm.stop()

    def _lock(self, name: str) -> None:
        if self._is_building and self._workflow.is_main_process and name not in self._locks:
            lock = self._locks[name] = FileLock(Path(".snakemake/pandalus", name, "lock"), thread_local=False)
            try:
                lock.acquire(blocking=False)
            except Timeout:
                problem = f"Another run is building {name} in this folder. Wait for it, or stop it."
                raise PandalusError(problem) from None
