"""Input lists of our own, saved by R."""

import shutil
import subprocess
from pathlib import Path

import pytest

from pandalus.new_stock.imported import start_from_files

STOCK = """inp <- list(
  obsC = c(62, 75, 98, 121, 150, 171, 160, 168, 141, 120, 104, 81, 70, 66, 74, 80, 92, 99), timeC = 2001:2018,
  obsI = list(c(9.1, 7.6, 8.3, 6.2, 6.4, 4.6, 4.4, 3.1, 3.4, 2.7, 3.3, 3.4, 4.6, 4.7, 5.9, 5.4)),
  timeI = list(2003:2018 + 0.4), priors = list(logr = c(log(0.5), 0.4, 1)), dteuler = 1 / 4, maninterval = c(2020, 2021))
"""


def in_r(script):
    if not shutil.which("Rscript"):
        pytest.skip("R is not installed")
    subprocess.run(["Rscript", "-e", " ".join(script.split())], check=True)


def import_stock(changes="NULL", start=STOCK):
    """Imports `inp` as the assessment `stock`, and returns the notes."""
    in_r(f"{start}; {changes}; saveRDS(inp, 'inp.rds')")
    return " ".join(start_from_files("stock", [Path("inp.rds")], "t")[1])
