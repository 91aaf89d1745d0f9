"""Kills, a full disk, a second run at once, and a missing library."""

import os
import resource
import shutil
import signal
import time

import pytest
from filelock import FileLock
from projects import CONFIG, REPORT, table_text

from pandalus import machine
from pandalus.bundled import BUNDLE
from pandalus.errors import PandalusError
from pandalus.workflow import guarantees
from pandalus.workflow.interrupt import STOPPED

ADVICE = "results/small/tables/advice.csv"


def kill_during(folder, step):
    log = folder / f"results/small/logs/{step}.log"
    log.unlink(missing_ok=True)
    process = folder.start(REPORT, start_new_session=True)
    while not log.exists():
        assert process.poll() is None, process.stdout.read()
        time.sleep(0.02)
    time.sleep(0.2)
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()


@pytest.mark.slow
def test_real_kills_keep_the_last_pdf_and_end_in_the_same_report(built, finished):
    raw = built / "data/raw/small.csv"
    untouched = (raw.stat().st_mtime_ns, list(raw.parent.iterdir()))
    shutil.rmtree(built / "results")
    (built / REPORT).write_bytes(b"the last good PDF")
    for step in ("build_priors", "fit", "check_influence", "plot_status", "render_report"):
        kill_during(built, step)
        assert (built / REPORT).read_bytes() == b"the last good PDF", step
    built.snakemake(REPORT)
    assert (built / REPORT).read_bytes() == (finished / REPORT).read_bytes()
    assert not list(built.root.rglob("*.part"))
    assert (raw.stat().st_mtime_ns, list(raw.parent.iterdir())) == untouched


@pytest.mark.parametrize("victim", ["results/small/retrospective/2007/posterior.nc", REPORT])
def test_a_write_that_runs_out_of_room_leaves_nothing_half_written(built, finished, victim):
    (built / REPORT).write_bytes(b"the last good PDF")
    if victim != REPORT:
        (built / victim).unlink()
    room = (finished / victim).stat().st_size * 3 // 4
    output = built.snakemake(
        victim, fails=True, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))
    )
    assert "Free some space" in output
    assert (built / REPORT).read_bytes() == b"the last good PDF"
    assert victim == REPORT or not (built / victim).exists()
    built.snakemake(victim)
    assert (built / victim).read_bytes() == (finished / victim).read_bytes()


def test_two_runs_do_not_build_one_assessment_at_once(built):
    with FileLock(built / ".snakemake/pandalus/small/lock"):
        assert "Another run is building small" in built.snakemake(REPORT, fails=True)


def test_missing_pango_is_named_with_its_install_command(monkeypatch):
    monkeypatch.setattr(machine, "_loads", lambda _: False)
    for system, command in (("linux", "apt-get install libpango"), ("darwin", "brew"), ("win32", "MSYS2")):
        with pytest.raises(PandalusError, match=command):
            machine.require_pango.__wrapped__(system)


def test_weasyprint_is_told_of_homebrews_pango(monkeypatch):
    monkeypatch.setenv("DYLD_FALLBACK_LIBRARY_PATH", "/mine")
    monkeypatch.setattr(machine, "_loads", lambda file: file.startswith("/opt/homebrew/lib/"))
    machine.require_pango.__wrapped__("darwin")
    assert os.environ["DYLD_FALLBACK_LIBRARY_PATH"] == "/opt/homebrew/lib:/mine"


def test_a_snakemake_without_a_wrapped_method_is_refused(monkeypatch):
    monkeypatch.delattr(guarantees.Workflow, "_build_dag")
    with pytest.raises(PandalusError, match=r"has no Workflow\._build_dag.*pip install"):
        guarantees.require_wrapped_methods()
    assert f'"{guarantees.TESTED_SNAKEMAKE}"' in (BUNDLE / "pyproject.toml").read_text()


def in_a_fit(folder, draws):
    """A build, with its own workers, once its fit has begun."""
    folder.configure(sampling={"draws": draws})
    # A suite that runs in the background ignores Ctrl-C, and its children would too.
    process = folder.start(
        ADVICE, start_new_session=True, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    )
    log = folder / "results/small/logs/fit.log"
    while not (log.exists() and "chains of" in log.read_text()):
        assert process.poll() is None, process.stdout.read()
        time.sleep(0.02)
    return process


def test_jobs_die_with_a_build_that_is_killed(small):
    process = in_a_fit(small, 500_000)
    process.kill()
    process.communicate()  # which waits for every process that holds its output
    assert not (small / "results/small/fit/posterior.nc").exists()


def test_ctrl_c_says_how_to_go_on(small):
    process = in_a_fit(small, 500_000)
    os.killpg(process.pid, signal.SIGINT)
    output = process.communicate()[0]
    assert (output.splitlines()[-1], process.returncode != 0) == (STOPPED, True)
    assert "Traceback" not in output and "Error" not in output
    small.configure(sampling={"draws": 300})
    assert "build_priors" not in small.steps_run(ADVICE)


def test_a_table_that_is_edited_during_the_fit_stops_every_target(small):
    process = in_a_fit(small, 15_000)
    small.write("data/raw/small.csv", table_text(heaviest=0.3))
    output = process.communicate()[0]
    assert process.returncode and "data/raw/small.csv changed while the workflow was running" in output
    assert not list(small.root.glob("results/small/*/*.nc")) and not (small / ADVICE).exists()


def test_so_does_one_that_is_edited_after_the_last_of_our_jobs(built):
    rule = f'\n\nrule edit:\n    input: "{ADVICE}"\n    output: touch("edited")\n    shell: "echo >> {CONFIG["data"]}"\n'
    built.write("Snakefile", (built / "Snakefile").read_text() + rule)
    output = built.snakemake("edited", fails=True)
    assert "changed while the workflow was running" in output and "Done" not in output
