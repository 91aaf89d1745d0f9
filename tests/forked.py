"""Snakemake in a fork of a process that has imported it, which saves a second in each of the tests' many runs."""

import atexit
import multiprocessing
import os
import sys
import tempfile

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(
    ["snakemake.cli", "snakemake.report", "smart_open", "pandalus.assessments.project"]
)


def _run(arguments, folder, variables, log):
    from snakemake.cli import main

    os.chdir(folder)
    os.environ.clear()
    os.environ.update(variables)
    for stream in (1, 2):
        os.dup2(os.open(log, os.O_WRONLY | os.O_APPEND), stream)
    sys.argv = ["snakemake", *arguments]
    try:
        main()
    finally:
        atexit._run_exitfuncs()  # a fork would leave without them


def forked_snakemake(arguments, folder):
    """Its exit status, and all that it printed."""
    with tempfile.NamedTemporaryFile("r", encoding="utf-8") as log:
        process = _FORKS.Process(target=_run, args=(arguments, folder, dict(os.environ), log.name))
        process.start()
        process.join()
        return process.exitcode, log.read()
