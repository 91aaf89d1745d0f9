"""What a run prints: progress by stage, and then the result or our own message. It is a logger plugin of Snakemake's."""

from __future__ import annotations

import logging
import os
import re
import shutil
import sys
import threading
import time
from pathlib import Path

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

from pandalus.machine import understands_escapes
from pandalus.workflow import interrupt, warm
from pandalus.workflow.environment import ERROR, ONLY_LOGS, collect_rarely
from pandalus.workflow.time_left import Progress, in_words

TARGETS: list[str] = []
SUMMARIES: list[str] = []
"""The files that this run is for, and the summaries that it keeps up to date. The workflow fills them in."""
_UP_TO_DATE = "Nothing to be done"
# Any other message is passed on, so that nothing unforeseen is lost.
_ROUTINE = (
    "Using ", "Assuming unrestricted", "host: ", "Building DAG", "Provided ", "Rules claiming", "Select jobs", "Execute ",
    "Conda environments: ignored", "Complete log", "Elapsed time", "Shutting down", "Removing output files", "Restoring previous",
    "Cannot restore",
    "Some jobs were triggered by provenance", "Will exit after finishing", "Unlocking", "Removing temporary",
)  # fmt: skip
_MOST_SUMMARIES = 3
_LONGEST_SILENCE = 120
_STAMP = r"(?m)^ *[\d.]+ s  "


def _logged(logs: list[str], start: str) -> list[str]:
    """A job's messages that begin so."""
    texts = [Path(log).read_text("utf-8", "replace") for log in logs if Path(log).is_file()]
    return [
        entry.strip() for text in texts for entry in re.split(_STAMP, text)[1:] if entry.startswith(start)
    ]


def _results() -> list[str]:
    by_name: dict[str, list[str]] = {}
    for file in TARGETS:
        is_report = Path(file).parent == Path("reports")
        name = Path(file).stem.removesuffix("_advice").removesuffix("_sag") if is_report else ""
        by_name.setdefault(name, []).append(file)
    lines = []
    for name, files in by_name.items():
        if (summary := f"results/{name}/summary.txt") in SUMMARIES and len(by_name) <= _MOST_SUMMARIES:
            lines += ["", Path(summary).read_text("utf-8").rstrip()]
        lines += files
    return lines


class Console(LogHandlerBase):
    """With --verbose, --printshellcmds or --dry-run, Snakemake's own output is shown as it is."""

    writes_to_stream, writes_to_file, needs_rulegraph = True, False, False
    lock: threading.RLock
    has_filter = has_formatter = True

    def __post_init__(self) -> None:
        from snakemake.logging import ColorizingTextHandler, DefaultFilter, DefaultFormatter

        collect_rarely()
        given = self.common_settings
        self._stream = sys.stdout if given.stdout else sys.stderr
        shown = DefaultFilter(given.quiet, given.debug_dag, given.verbose, given.dryrun, given.printshellcmds)
        formatter = DefaultFormatter(given.quiet, given.show_failed_logs)
        self._plain = ColorizingTextHandler(given.nocolor, self._stream, formatter, shown)
        self._is_plain = given.verbose or given.dryrun or given.printshellcmds or given.debug_dag
        self._is_live = understands_escapes(self._stream) and not given.quiet
        self._progress: Progress | None = None
        self._logs: dict[int, list[str]] = {}
        self._held: list[logging.LogRecord] = []
        self._failures: dict[int, list[str]] = {}
        self._told: set[object] = set()
        self._told_at, self._has_ended, self._was_up_to_date = time.monotonic(), False, False
        if not self._is_plain:
            os.environ[ONLY_LOGS] = "1"
        if not given.dryrun:
            warm.this_runs()  # this is the first of our code that a run reaches
            interrupt.watch()

    def _write(self, text: str = "", end: str = "\n") -> None:
        encoding = self._stream.encoding or "utf-8"  # a Windows pipe may lack a stock's letters
        shown = text.encode(encoding, "replace").decode(encoding)
        self._stream.write("\r\033[K" * self._is_live + shown + end)
        self._stream.flush()

    def _show_progress(self) -> None:
        if not self._progress or not self._progress.stages or self.common_settings.quiet or self._has_ended:
            return
        if self._is_live:
            self._write(str(self._progress)[: shutil.get_terminal_size().columns - 1], end="")
            return
        news = {*self._progress.stages, int(10 * self._progress.share)} - self._told
        if news or time.monotonic() > self._told_at + _LONGEST_SILENCE:
            self._told, self._told_at = self._told | news, time.monotonic()
            self._write(str(self._progress))

    def _tick(self) -> None:
        while not self._has_ended:
            time.sleep(1)
            with self.lock:
                self._show_progress()

    def emit(self, record: logging.LogRecord) -> None:
        fields, message = vars(record), record.getMessage().strip()
        event = fields.get("event")
        if interrupt.came.is_set() and not self.common_settings.verbose:
            self._has_ended = True
        elif self._is_plain:
            self._plain.handle(record)
        elif event == LogEvent.RUN_INFO and "stats" in fields and not self._progress:
            counts = {rule: count for rule, count in fields["stats"].items() if rule != "total"}
            self._progress = Progress(counts)
            threading.Thread(target=self._tick, daemon=True).start()
        elif event == LogEvent.JOB_INFO and self._progress:
            self._logs[fields["jobid"]] = list(map(str, fields["log"]))
            self._progress.start(fields["jobid"], fields["rule_name"])
            self._show_progress()
        elif event == LogEvent.JOB_FINISHED and self._progress:
            self._progress.finish(fields["job_id"])
            for warning in _logged(self._logs.pop(fields["job_id"], []), "Warning: "):
                self._write(warning)
        elif self._progress and record.levelno >= logging.ERROR:
            self._held.append(record)
            if event == LogEvent.JOB_ERROR:
                self._failures[fields["jobid"]] = _logged(self._logs.get(fields["jobid"], []), ERROR)
        elif message.startswith(_UP_TO_DATE):
            self._was_up_to_date = True
        elif (event is None or record.levelno >= logging.ERROR) and not message.startswith(_ROUTINE):
            self._write(end="")
            self._plain.handle(record)

    def close(self) -> None:
        with self.lock:
            if not (self._has_ended or self._is_plain or interrupt.came.is_set()):
                self._end()
            self._has_ended = True
        super().close()

    def _end(self) -> None:
        self._write(end="")
        if not (self._failures and all(self._failures.values())):
            for record in self._held:
                self._plain.handle(record)
        for job, messages in self._failures.items():
            for message in (message for message in messages if message not in self._told):
                self._told.add(message)
                self._write(f"Stopped at {self._logs[job][0]}\n{message}")
        if self._held or self.common_settings.quiet:
            return
        if self._was_up_to_date:
            self._write("\n".join([f"{_UP_TO_DATE}: all is up to date.", *_results()]))
        elif self._progress and self._progress.is_finished:
            spent = in_words(time.monotonic() - self._progress.started)
            self._write("\n".join([f"Done in {spent}.", *_results()]))
