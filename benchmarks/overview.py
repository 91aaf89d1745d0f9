"""The overview of the real stocks in `$PEER_DATA/stocks`, and Snakemake's share of so large a build."""

import sys
import tempfile
from pathlib import Path

from measure import SNAKEMAKE, measure, snakemakes_share
from panel import FOLDER

from pandalus.new_stock.layout import lay_out

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        lay_out(project := Path(sys.argv[1] if sys.argv[1:] else folder), bare=True)
        table = ["--data", str(FOLDER / "series.csv"), "--each", "stock", "--unit", "t"]
        measure([str(Path(sys.executable).with_name("pandalus")), "new", "all", *table], project)
        cost = measure([*SNAKEMAKE, "--cores", "8", "reports/all.pdf"], project)
    print(
        f"{cost.wall / 60:.1f} min and {cost.cpu / 60:.1f} CPU min, {snakemakes_share(cost):.1%} of it Snakemake's own. "
        f"{cost.megabytes:.0f} MB in the largest process."
    )
