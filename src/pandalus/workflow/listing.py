"""An assessment's steps, for the API and the audit, which run outside Snakemake.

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

from pandalus.bundled import BUNDLE
from pandalus.errors import NotAskedFor, PandalusError, suggest
from pandalus.files import read_json, write_json
from pandalus.ingest.archive import FORMS
from pandalus.ingest.project import Project
from pandalus.library.step import Step
from pandalus.workflow.environment import WARM_PROCESS, collect_rarely
from pandalus.workflow.staleness import Ledger


class Listing:
    """The steps behind each form of `reports/<name>`."""

    def __init__(self, project: Project, name: str) -> None:
        self.name, self.ledger = name, Ledger(project.root)
        with tempfile.TemporaryDirectory() as folder:
            done = subprocess.run(
                [sys.executable, "-m", __name__, name, answer := f"{folder}/steps.json"],
                input=json.dumps(
                    yaml.safe_load(yaml.safe_dump(project.overrides, sort_keys=False)), default=str
                ),
                cwd=project.root,
                env=os.environ | {WARM_PROCESS: "off", "PYTHONUTF8": "1"},
                capture_output=True,
                encoding="utf-8",
                check=False,
            )
            if done.returncode:
                raise PandalusError(done.stderr.strip().removeprefix("Error: "))
            found = read_json(Path(answer))
        self.steps = [Step(**step) for step in found["steps"]]
        self.faults: list[str] = found["faults"]
        """Why steps are missing, such as a previous report that is not there. The others can still run."""
        self._current: dict[str, bool] = {}
        self.makers = {file: step for step in self.steps for file in step.outputs}

    def exhibits(self, folder: str) -> dict[str, str]:
        """The files in `tables` or in `figures`, by name."""
        return {
            Path(file).stem: file for file in self.makers if file.startswith(f"results/{self.name}/{folder}/")
        }

    def exhibit(self, folder: str, name: str) -> str:
        if name not in (files := self.exhibits(folder)):
            raise PandalusError(
                next(iter(self.faults), f"{self.name} has no '{name}'. {suggest(name, files)}")
            )
        return files[name]

    def maker(self, file: str) -> Step:
        if file not in self.makers:
            raise PandalusError(self.faults[0])
        return self.makers[file]

    def is_current(self, file: str) -> bool:
        """Whether Snakemake would leave the file as it is."""
        step = self.maker(file)
        if step.receipt not in self._current:
            before = (read for read, maker in step.inputs.items() if maker)
            self._current[step.receipt] = not any(self.ledger.changes(step)) and all(
                map(self.is_current, before)
            )
        return self._current[step.receipt]


def _write_steps(name: str, answer: Path) -> None:
    from snakemake.api import SnakemakeApi
    from snakemake.settings.types import ConfigSettings, ResourceSettings

    from pandalus.workflow.guarantees import as_message
    from pandalus.workflow.steps import Steps

    own = Path("Snakefile")
    snakefile = own if own.is_file() and b"pandalus.bundled" in own.read_bytes() else BUNDLE / own
    with SnakemakeApi() as api, as_message():
        settings = ConfigSettings(config=json.load(sys.stdin))
        steps = Steps(api.workflow(ResourceSettings(cores=1), settings, snakefile=snakefile)._workflow)
        found, faults = {}, []
        waiting = [*(f"reports/{name}{form}" for form in FORMS), *steps.possible_exhibits(name)]
        while waiting:
            try:
                if (step := steps.maker(waiting.pop())) and step.receipt not in found:
                    found[step.receipt] = asdict(step)
                    waiting += step.inputs
            except NotAskedFor:
                continue
            except PandalusError as error:
                faults.append(str(error))
        write_json(answer, {"steps": list(found.values()), "faults": faults})


if __name__ == "__main__":
    collect_rarely()
    _write_steps(sys.argv[1], Path(sys.argv[2]))
