import os
import subprocess
import sys

import arviz
import matplotlib
import pytest

WITH_A_RIVAL = """
import pathlib
replace = pathlib.Path.replace

def after_a_rival(self, target):
    if "daily_warning" in self.name:
        replace(self, target)
        print("raced")
    return replace(self, target)

pathlib.Path.replace = after_a_rival
from pandalus.model.arviz_import import import_arviz
print(import_arviz().from_netcdf.__name__)
"""


@pytest.mark.skipif(
    not hasattr(arviz, "_warn_once_per_day") or sys.platform != "linux", reason="no stamp in XDG_CACHE_HOME"
)
def test_arviz_imports_while_another_process_stamps_its_file(tmp_path):
    variables = os.environ | {"XDG_CACHE_HOME": str(tmp_path), "MPLCONFIGDIR": matplotlib.get_cachedir()}
    done = subprocess.run([sys.executable, "-c", WITH_A_RIVAL], env=variables, capture_output=True, text=True)
    assert done.stdout.split() == ["raced", "from_netcdf"], done.stderr
