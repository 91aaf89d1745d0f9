"""Kills, a full disk, a second run at once, and a missing library."""

import os
import resource
import shutil
import signal
import time

import pytest
from filelock import FileLock
from projects import REPORT

from pandalus import machine
from pandalus.errors import PandalusError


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
    with pytest.raises(PandalusError, match="apt-get install libpango"):
        machine.require_pango.__wrapped__()
