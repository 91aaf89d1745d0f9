"""A small made-up project, and running the workflow in it."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import yaml
from forked import forked_snakemake

from pandalus.bundled import BUNDLE
from pandalus.simulate.stock import simulate_stock
from pandalus.workflow.environment import WARM_PROCESS

TRUTH = {
    "MSY": 90, "K": 1000, "P0": 1.6, "m": 2.0, "process_precision": 200,
    "q[survey]": 0.5, "precision[survey]": 60, "q[cpue]": 0.002, "precision[cpue]": 60,
}  # fmt: skip
QUICK = {
    "sampling": {"draws": 300, "tune": 150},
    "convergence": {
        "r_hat": 1.2,
        "ess": 40,
        "tail_ess": 20,
        "retrospective_ess": 20,
        "retrospective_tail_ess": 10,
        "divergences": 0.1,
    },
}
CONFIG = {
    "data": "data/raw/small.csv",
    "source": "Made up for the tests.",
    "units": {"catch": "kt"},
    "priors": {
        "MSY": "dlnorm(log(90), 8)",
        "K": "dlnorm(log(1000), 8)",
        "P0": "dnorm(1.6, 15)",
        "process_precision": "dgamma(4, 0.04)",
    },
    "indices": {
        "survey": {"unit": "kt", "log_q": "dunif(-4, 1)", "precision": "dgamma(4, 0.1125)"},
        "cpue": {"log_q": "dunif(-10, 1)", "precision": "dgamma(4, 0.1125)"},
    },
    "retrospective": {"years": 1, "draws": 150},
    "projections": {"catch_options": [20, 60]},
    **QUICK,
}
REPORT = "reports/small.pdf"


def table_text(years=18, heaviest=0.4):
    data = simulate_stock(TRUTH, np.linspace(0.1, heaviest, years).tolist(), np.random.default_rng(3)).data
    rows = zip(data.catch_years, data.catch, *(series.values for series in data.series), strict=True)
    return "year,catch,survey,cpue,unused\n" + "".join(
        f"{y},{c:.1f},{s:.1f},{u:.4f},7\n" for y, c, s, u in rows
    )


def merged(base, top):
    both = base | top
    return {
        key: merged(base[key], value)
        if isinstance(base.get(key), dict) and isinstance(value, dict)
        else value
        for key, value in both.items()
    }


class Folder:
    def __init__(self, root):
        self.root = Path(root)
        self.environment = {}

    @classmethod
    def small(cls, root, **settings):
        folder = cls(root)
        folder.write("Snakefile", (BUNDLE / "Snakefile").read_text())
        shutil.copytree(BUNDLE / "profiles", folder.root / "profiles")
        folder.write("data/raw/small.csv", table_text())
        folder.configure("small", merged(CONFIG, settings))
        return folder

    def __truediv__(self, path):
        return self.root / path

    def write(self, path, text):
        (self / path).parent.mkdir(parents=True, exist_ok=True)
        (self / path).write_text(text, encoding="utf-8")

    def replace(self, path, old, new):
        text = (self / path).read_text(encoding="utf-8")
        assert old in text
        self.write(path, text.replace(old, new, 1))

    def configure(self, name="small", whole=None, **changes):
        path = f"config/assessments/{name}.yaml"
        content = whole or merged(yaml.safe_load((self / path).read_text(encoding="utf-8")), changes)
        self.write(path, yaml.safe_dump(content, sort_keys=False, allow_unicode=True))

    def copy(self, root, *without):
        shutil.copytree(self.root, root, ignore=shutil.ignore_patterns(*without))
        twin = Folder(root)
        twin.environment = dict(self.environment)
        return twin

    def start(self, *arguments, cores=2, **options):
        command = [sys.executable, "-m", "snakemake", "--cores", str(cores), *arguments]
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        variables = os.environ | self.environment
        if (
            options or self.environment
        ):  # its jobs must have these limits and this path, so it warms its own process
            variables = {
                name: value for name, value in variables.items() if name != WARM_PROCESS
            } | self.environment
        return subprocess.Popen(command, cwd=self.root, env=variables, **streams, **options)

    def snakemake(self, *arguments, fails=False, may_trace=False, cores=2, **options):
        if options or self.environment:
            process = self.start(*arguments, cores=cores, **options)
            output, status = process.communicate()[0], process.returncode
        else:
            status, output = forked_snakemake(["--cores", str(cores), *map(str, arguments)], self.root)
        assert bool(status) == fails, output
        assert may_trace or "Traceback" not in output, output
        return output

    def _receipts(self):
        return {path: path.stat().st_mtime_ns for path in self.root.glob("results/*/receipts/**/*.json")}

    def steps_run(self, *targets):
        """The steps that a run performs, after checking that a dry run foretold their number."""
        foretold = re.search(r"^total +(\d+)", self.snakemake("--dry-run", *targets), re.MULTILINE)
        before = self._receipts()
        self.snakemake(*targets)
        ran = [path for path, time in self._receipts().items() if before.get(path) != time]
        assert len(ran) == (int(foretold[1]) if foretold else 0)
        return {path.as_posix().split("/receipts/")[1].removesuffix(".json") for path in ran}


def fits_among(steps):
    return {step for step in steps if step == "fit" or step.startswith("retrospective/")}


def pdf_text(path):
    text = subprocess.run(["pdftotext", str(path), "-"], capture_output=True, text=True, check=True).stdout
    return " ".join(text.split())


def blocks(page, language):
    """The code blocks of a page of the docs."""
    return re.findall(
        rf"```{language}\n(.*?)```", (BUNDLE / "docs" / page).read_text(encoding="utf-8"), re.DOTALL
    )
