"""Imports whole fits of JABBA or SPiCT, and gives our difference from the answer that each one holds.

python benchmarks/saved_fits.py FILE...     # run it in a new project
"""

import sys
from pathlib import Path

import pandas as pd

import pandalus
from pandalus.new_stock.imported import start_from_files

if __name__ == "__main__":
    differences = {}
    for file in map(Path, sys.argv[1:]):
        start_from_files(file.stem, [file], "t")
        table = pandalus.load(file.stem).fit().table("imported")
        differences[file.stem] = table.set_index("quantity")["difference"]
    print(pd.DataFrame(differences).T.round(3).to_string())
