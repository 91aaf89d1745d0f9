"""Every example in the docs of each release, run with today's code."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from projects import QUICK, Folder

from pandalus.bundled import BUNDLE
from pandalus.config.evaluation_settings import Evaluation
from pandalus.config.schema import Comparison, Config
from pandalus.config.yaml_file import parse_yaml
from pandalus.new_stock.layout import lay_out

pytestmark = [pytest.mark.slow, pytest.mark.parametrize("release", ["de2e027", "60fd8ce", "639a962"])]
SHORT = QUICK | {"retrospective": {"years": 1, "draws": 150}}


def examples(release, language, page=""):
    def git(*arguments):
        return subprocess.run(["git", "-C", BUNDLE, *arguments], capture_output=True, encoding="utf-8").stdout

    if not (pages := git("ls-tree", "--name-only", release, "docs/").split()):
        pytest.skip(f"the git history does not hold {release}")
    texts = (git("show", f"{release}:{one}") for one in pages if one.endswith(f"{page}.md"))
    return [block for text in texts for block in re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)]


def test_its_tutorial(release, tmp_path):
    first, *rest = examples(release, "sh", "tutorial")
    table = f"cat > data/raw/fjord.csv <<'TABLE'\n{examples(release, 'csv', 'tutorial')[0]}TABLE\n"
    shorter = f"echo '{yaml.safe_dump({'retrospective': {'years': 1}})}' > config/config.yaml\n"
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-ec", first + table + shorter + "".join(rest)], cwd=tmp_path, env=os.environ | {"PATH": path},
        capture_output=True, text=True,
    )  # fmt: skip
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "fjord: the chain is whole."), done.stderr


def test_its_python(release, tmp_path, monkeypatch):
    import pymc

    lay_out(tmp_path)
    monkeypatch.chdir(tmp_path)
    Path("config/config.yaml").write_text(yaml.safe_dump(SHORT))
    # Sampling the natural parameters takes minutes, and would test only PyMC.
    monkeypatch.setattr(pymc, "sample", lambda **_: pymc.modelcontext(None).logp())
    names = {}
    for block in examples(release, "python"):
        exec(block, names)
    assert list(names["outlook"]["option"].unique()) == ["40", "80", "0.5 × Fmsy"]
    if "share_of_biomass" in names:
        rules = {"mine": lambda known: names["share_of_biomass"](known, 0.1)}
        done = names["pandalus"].evaluate(operating_models=["sfa6_2011"], rules=rules, years=2, replicates=2)
        assert (done.replicates["advice"] > 0).all()


def test_its_rules_and_configs(release, tmp_path):
    configs = examples(release, "yaml")
    base = parse_yaml(examples(release, "yaml", "config")[0], "config.md")
    # The guides' configs go on from this one.
    fjord = next((one for one in configs if one.startswith("# config/assessments/fjord_known.yaml")), None)
    for block in configs:
        document = parse_yaml(block, "the docs")
        kind = (
            Comparison if "runs" in document.content else Evaluation if "rules" in document.content else None
        )
        goes_on = fjord and document.content.get("extends", "").startswith("fjord")
        below = parse_yaml(f"data: fjord.csv\n{fjord}", "the guides") if goes_on else base
        assert document.validated(kind) if kind else document.over(below).validated(Config)
    for rule in examples(release, "snakemake"):
        folder = Folder.small(tmp_path)
        folder.write("my_tables.py", examples(release, "python", "workflow")[0])
        folder.write("Snakefile", f"{(folder / 'Snakefile').read_text()}\n\n{rule}")
        folder.snakemake("results/small/tables/biomass.csv")
