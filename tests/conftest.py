import os
import runpy
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import settings
from projects import REPORT, Folder

from pandalus.cli.main import main
from pandalus.model.arviz_import import import_arviz
from pandalus.workflow.warm import WarmProcess

import_arviz()  # before the workers collect the tests that import it

settings.register_profile("seeded", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption(
        "--seed-shift", type=int, default=0, help="Above 0, every fit and projection gets other draws."
    )


def pytest_configure(config):
    if shift := config.getoption("--seed-shift"):
        folder = Path(__file__).with_name("other_seeds")
        os.environ["TEST_SEED_SHIFT"] = str(shift)
        os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")]))
        runpy.run_path(str(folder / "sitecustomize.py"))


@pytest.fixture(scope="session", autouse=True)
def one_warm_process():
    """For all of a worker's runs, which would otherwise each import the libraries."""
    process = WarmProcess()
    yield
    process.stop()


@pytest.fixture(scope="session")
def built_once(tmp_path_factory):
    """Builds a named project once, however many workers ask for it."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base

    def build(name, targets, **changes):
        with FileLock(shared / f"{name}.lock"):
            if not (shared / name).exists():
                folder = Folder.small(shared / name, **changes)
                folder.write("output.txt", folder.snakemake(*targets))
        return Folder(shared / name)

    return build


@pytest.fixture(scope="session")
def finished(built_once):
    """The small project with its report. Tests only read it."""
    return built_once("finished", [REPORT])


@pytest.fixture
def built(finished, tmp_path):
    """A copy of the finished project, to change."""
    return finished.copy(tmp_path / "project")


@pytest.fixture
def small(tmp_path, monkeypatch):
    """The small project, unbuilt, as the working folder."""
    folder = Folder.small(tmp_path / "project")
    monkeypatch.chdir(folder.root)
    return folder


@pytest.fixture(scope="session")
def peers():
    if "PEER_DATA" not in os.environ:
        pytest.skip("PEER_DATA does not name the folder of other tools' files")
    return Path(os.environ["PEER_DATA"]).resolve()


@pytest.fixture(name="pandalus")
def command(small, capsys):
    """Runs the command in the small project, and returns all that it printed."""

    def run(*arguments, status=0):
        found, output = main(list(map(str, arguments))), "".join(capsys.readouterr())
        assert found == status, output
        return output

    return run
