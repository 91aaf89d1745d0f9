"""The report of a simulated stock with the most years that a table may have, at the defaults."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import yaml
from measure import measure

from pandalus.ingest.input_table import input_table
from pandalus.ingest.table import MOST_YEARS
from pandalus.new_stock.layout import lay_out
from pandalus.simulate.calibration import EFFORT, PRIORS
from pandalus.simulate.stock import draw_parameters, simulate_stock
from pandalus.tables import write_csv

if __name__ == "__main__":
    rng = np.random.default_rng(1)
    data = simulate_stock(
        draw_parameters(PRIORS, rng), (0.6 * np.resize(EFFORT, MOST_YEARS)).tolist(), rng
    ).data
    config = {
        "data": "data/raw/long.csv",
        "priors": {name: PRIORS[name].notation() for name in ("MSY", "K", "P0", "process_precision")},
        "indices": {
            one.name: {"log_q": "dunif(-10, 1)", "precision": PRIORS[one.precision].notation()}
            for one in data.series
        },
    }
    with tempfile.TemporaryDirectory() as folder:
        lay_out(project := Path(folder), bare=True)
        write_csv(project / config["data"], input_table(data, data.first_year))
        (project / "config/assessments/long.yaml").write_text(yaml.safe_dump(config))
        cost = measure(
            [sys.executable, "-m", "snakemake", "--cores", "8", "reports/long.pdf", *sys.argv[1:]], project
        )
    print(f"{MOST_YEARS:,} years: {cost.wall / 60:.1f} min, and {cost.megabytes:.0f} MB in the largest job.")
