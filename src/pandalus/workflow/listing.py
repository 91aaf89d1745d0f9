"""An assessment's jobs with those of the project's own rules, for the API and the audit, which run outside Snakemake.

The rules are read in a process of their own, since Snakemake keeps its state in globals and needs the working folder.
"""

import json
import os
import subprocess
import sys
import tempfile
from dataclasses import asdict
from pathlib import Path

import yaml

from pandalus.assessments.project import Project
from pandalus.bundled import BUNDLE
from pandalus.errors import NotAskedFor, PandalusError
from pandalus.files import read_json, write_json
from pandalus.ingest.archive import FORMS
from pandalus.steps.job import Job
from pandalus.steps.plan import Plan
from pandalus.workflow.environment import WARM_PROCESS, collect_rarely
from pandalus.workflow.staleness import Ledger


class Listing(Plan):
    """The jobs behind each form of `reports/<name>`."""

    def __init__(self, project: Project, name: str) -> None:
        super().__init__(project, name)
        self.ledger = Ledger(project.root)
        overrides = yaml.safe_load(yaml.safe_dump(project.overrides, sort_keys=False))
        with tempfile.TemporaryDirectory() as folder:
            done = subprocess.run(
                [sys.executable, "-m", __name__, name, answer := f"{folder}/steps.json"],
                input=json.dumps(overrides, default=str),
                cwd=project.root,
                env=os.environ | {WARM_PROCESS: "off", "PYTHONUTF8": "1"},
                capture_output=True,
                encoding="utf-8",
                check=False,
            )
            if done.returncode:
                raise PandalusError(done.stderr.strip().removeprefix("Error: "))
            found = read_json(Path(answer))
        self.steps, self.faults = [Job(**job) for job in found["steps"]], found["faults"]
        self.makers = {file: job for job in self.steps for file in job.outputs}
        self._exhibits, self._current = list(self.makers), dict[str, bool]()

    def maker(self, file: str) -> Job | None:
        if file not in self.makers and self.from_table(file) and self.faults:
            raise PandalusError(self.faults[0])
        return self.makers.get(file)

    def is_current(self, file: str) -> bool:
        """Whether Snakemake would leave the file as it is."""
        job = self.makers[file]
        if job.receipt not in self._current:
            before = (read for read, maker in job.inputs.items() if maker)
            has_changed = any(self.ledger.changes(job))
            self._current[job.receipt] = not has_changed and all(map(self.is_current, before))
        return self._current[job.receipt]


def _write_steps(name: str, answer: Path) -> None:
    from snakemake.api import SnakemakeApi
    from snakemake.settings.types import ConfigSettings, ResourceSettings

    from pandalus.workflow.rule_reader import RuleReader, as_message

    own = Path("Snakefile")
    snakefile = own if own.is_file() and b"pandalus.bundled" in own.read_bytes() else BUNDLE / own
    with SnakemakeApi() as api, as_message():
        settings = ConfigSettings(config=json.load(sys.stdin))
        steps = RuleReader(api.workflow(ResourceSettings(cores=1), settings, snakefile=snakefile)._workflow)
        found, faults = {}, []
        waiting = [*(f"reports/{name}{form}" for form in FORMS), *steps.possible_exhibits(name)]
        while waiting:
            try:
                if (job := steps.maker(waiting.pop())) and job.receipt not in found:
                    found[job.receipt] = asdict(job)
                    waiting += job.inputs
            except NotAskedFor:
                continue
            except PandalusError as error:
                faults.append(str(error))
        write_json(answer, {"steps": list(found.values()), "faults": faults})


if __name__ == "__main__":
    collect_rarely()
    _write_steps(sys.argv[1], Path(sys.argv[2]))
