"""Runs the tutorial and the guides as they are written, prints what they print, and draws the manual's pictures anew."""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

HERE = Path(__file__).resolve().parent
WILD, NEW_YEAR = ("2014;450;3 400", "2014;450;11 400"), "2019;760;3 900;158,0\n"
FIGURES = {
    "tutorial": "fjord/figures/summary",
    "tutorial_fit": "fjord/figures/fit",
    "known_priors": "fjord_known/figures/prior_posterior",
    "known_summary": "fjord_known/figures/summary",
    "wild_fit": "fjord_wild/figures/fit",
    "refits": "fjord_refits/figures/sensitivity",
    "runs": "fjord_runs/figures/run_advice",
    "update": "fjord_2019/figures/changes",
    "retrospective": "fjord_known/figures/retrospective",
    "risk_curve": "fjord_known/figures/risk_curve",
    "records": "bank/figures/record_indices",
    "nafo": "fjord_nafo/figures/framework",
}
FIRST_PAGES = {"sheet": "fjord_2019_advice", "french": "fjord_fr_advice", "first_page": "barents_2014"}


def blocks(page: str, language: str) -> list[str]:
    return re.findall(rf"```{language}\n(.*?)```", (HERE.parent / page).read_text("utf-8"), re.DOTALL)


def lay_out(project: Path) -> None:
    """Every block of YAML that begins with a file's name is that file."""
    (table,) = blocks("tutorial.md", "csv")
    files = {"fjord": table, "fjord_wild": table.replace(*WILD), "fjord_2019": table + NEW_YEAR}
    for name, text in files.items():
        (project / f"data/raw/{name}.csv").write_text(text, "utf-8")
    for block in (one for page in HERE.parent.glob("*.md") for one in blocks(page.name, "yaml")):
        if named := re.match(r"# (config/\S+)", block):
            (project / named[1]).write_text(block, "utf-8")


def keep(picture: Path, name: str, width: int = 1100) -> None:
    image = Image.open(picture).convert("RGB")
    image.thumbnail((width, 2 * width), Image.Resampling.LANCZOS)
    image.quantize(128, dither=Image.Dither.NONE).save(HERE / f"{name}.png", optimize=True)


def main(project: Path) -> None:
    def run(*command: str) -> None:
        print("\n$", *command, flush=True)
        subprocess.run(command, cwd=project, check=True)

    if not (project / "Snakefile").exists():
        run("pandalus", "init", ".")
    lay_out(project)
    if not (project / "config/assessments/fjord.yaml").exists():
        run("pandalus", "new", "fjord", "--data", "data/raw/fjord.csv")
    for name, page in (("bank", "records.md"), ("bank_alone", "catches-alone.md")):
        if not (project / f"config/assessments/{name}.yaml").exists():
            run(*blocks(page, "sh")[0].split())
    for name in ("fjord", "fjord_known", "fjord_wild"):
        run("pandalus", "check", name)
    for name in (
        "fjord",
        "fjord_known",
        "fjord_wild",
        "fjord_robust",
        "fjord_refits",
        "fjord_runs",
        "fjord_nafo",
        "bank",
        "bank_alone",
    ):
        run("snakemake", "--cores", "8", f"reports/{name}.pdf")
    (project / "archive").mkdir(exist_ok=True)
    shutil.copy(project / "reports/fjord_known.pdf", project / "archive/fjord_2018.pdf")
    run("snakemake", "--cores", "8", "reports/fjord_2019.pdf")
    targets = [f"results/{one}.png" for one in FIGURES.values()] + [
        f"reports/{one}.pdf" for one in FIRST_PAGES.values()
    ]
    run("snakemake", "--cores", "8", *targets)
    keep(project / "results/fjord/prior_predictive.png", "tutorial_check")
    for name, figure in FIGURES.items():
        keep(project / f"results/{figure}.png", name)
    for name, report in FIRST_PAGES.items():
        run("pdftoppm", "-png", "-r", "110", "-singlefile", f"reports/{report}.pdf", name)
        keep(project / f"{name}.png", name)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if sys.argv[1:] else scratch))
