"""What the Snakemake rules call. It hands each job its order, and tells Snakemake which jobs are out of date."""

import math
import os
import re
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from pandalus.errors import PandalusError
from pandalus.files import write_json, write_text
from pandalus.ingest.config_files import CALIBRATION, NAME_PATTERN, REPRODUCTION
from pandalus.workflow.catalogue import files_of
from pandalus.workflow.machine import real_cores, require_pango
from pandalus.workflow.project import Project

SCRATCH = Path(".snakemake/pandalus")
_LONG_AGO = 946_684_800


@contextmanager
def _as_message() -> Iterator[None]:
    try:
        yield
    except (PandalusError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr, flush=True)
        # Snakemake would wrap any exception, SystemExit too, in a traceback. Nothing has run yet.
        os._exit(1)


class Rules:
    def __init__(self, overrides: dict[str, Any], cores: int | None, takes_locks: bool) -> None:
        with _as_message():
            self.project = Project(Path(), overrides)
        # Given more cores than exist, each job claims more of them, so that no more run at once than fit.
        self.one_core = math.ceil((cores or 1) / real_cores())
        self._inputs = cache(self._write_order)
        self._locks: dict[str, FileLock] | None = {} if takes_locks else None
        # Jobs call `python`, which must be this one even if its environment was not activated.
        os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])

    def _lock(self, name: str) -> None:
        if self._locks is not None and name not in self._locks:
            (SCRATCH / name).mkdir(parents=True, exist_ok=True)
            lock = self._locks[name] = FileLock(SCRATCH / name / "lock", thread_local=False)
            try:
                lock.acquire(blocking=False)
            except Timeout:
                raise PandalusError(
                    f"Another run is building {name} in this folder. Wait for it, or stop it."
                ) from None

    def _write_order(self, name: str, step_id: str) -> list[str]:
        """The order is the job's first input. It looks new to Snakemake exactly when the receipt does not hold."""
        step = self.project.step(name, step_id)
        self._lock(name)
        # In a folder of its own, since Snakemake lists a folder once and would miss a file written later.
        order, path = self.project.order(step), SCRATCH / name / step_id / "order.json"
        is_current, stamp = self.project.is_current(step), float(_LONG_AGO)
        if not is_current:
            if step.outputs[0].endswith(".pdf"):
                require_pango()
            dates = [Path(file).stat().st_mtime + 1 for file in step.outputs if Path(file).exists()]
            stamp = max([time.time(), *dates])
        # The stamp is in the text too, since Snakemake excuses a newer file whose content it has seen.
        write_json(path, order | {"stamp": stamp})
        os.utime(path, (stamp, stamp))
        return [str(path), *step.inputs]

    def needs(self, step: str, name: str = "{name}") -> Callable[[Any], list[str]]:
        """A rule's input function. `step` and `name` may hold wildcards."""

        def inputs(wildcards: Any) -> list[str]:
            with _as_message():
                return self._inputs(*(text.format_map(dict(wildcards.items())) for text in (name, step)))

        return inputs

    def all_reports(self, _wildcards: Any) -> list[str]:
        with _as_message():
            return self.project.all_reports()

    def described(self, step: str, report: Callable[..., Any], name: str = "{name}") -> list[Any]:
        """A rule's tables and figures, each marked for `snakemake --report` with its caption."""
        marked = []
        for file, text in files_of(step).items():
            caption, kind = (SCRATCH / "captions" / f"{file}.rst").absolute(), file.split("/")[0]
            with _as_message():
                if not caption.is_file() or caption.read_text(encoding="utf-8") != text:
                    write_text(caption, text)
            labels = {"name": Path(file).stem}
            marked.append(
                report(
                    f"results/{name}/{file}",
                    caption=str(caption),
                    category=name,
                    subcategory=kind,
                    labels=labels,
                )
            )
        return marked

    def name_pattern(self, *without: str) -> str:
        excluded = "|".join(map(re.escape, (REPRODUCTION, CALIBRATION, *without)))
        return rf"(?!(?:{excluded})(?:/|\.pdf$|$)){NAME_PATTERN}(?<!_advice)"

    @property
    def assessments(self) -> str:
        return self.name_pattern(*self.project.comparison_names)

    @property
    def comparisons(self) -> str:
        return "|".join(map(re.escape, self.project.comparison_names)) or "(?!)"
