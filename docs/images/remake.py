"""Runs the manual's examples, writes their numbers into its pages, and draws its pictures anew."""

import sys
import tempfile
from pathlib import Path

from PIL import Image

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent))
from examples import run, shown_outputs, transcript  # noqa: E402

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
    "grid": "fjord_grid/figures/grid_axes",
    "nafo": "fjord_nafo/figures/framework",
}
FIRST_PAGES = {"sheet": "fjord_2019_advice", "french": "fjord_fr_advice", "first_page": "barents_2014"}


def keep(picture: Path, name: str, width: int = 1100) -> None:
    image = Image.open(picture).convert("RGB")
    image.thumbnail((width, 2 * width), Image.Resampling.LANCZOS)
    image.quantize(128, dither=Image.Dither.NONE).save(HERE / f"{name}.png", optimize=True)


def main(project: Path) -> None:
    for one in shown_outputs(transcript(project)):
        if one.fresh != one.text:
            print(f"{one.page}.md: {one.text}\n  is now: {one.fresh or 'not printed. Mend the page.'}")
            page = HERE.parent / f"{one.page}.md"
            page.write_text(page.read_text("utf-8").replace(one.text, one.fresh or one.text), "utf-8")
    targets = [f"results/{one}.png" for one in FIGURES.values()]
    run(
        project,
        "snakemake",
        "--cores",
        "8",
        *targets,
        *(f"reports/{one}.pdf" for one in FIRST_PAGES.values()),
    )
    keep(project / "results/fjord/prior_predictive.png", "tutorial_check")
    for name, figure in FIGURES.items():
        keep(project / f"results/{figure}.png", name)
    for name, report in FIRST_PAGES.items():
        run(project, "pdftoppm", "-png", "-r", "110", "-singlefile", f"reports/{report}.pdf", name)
        keep(project / f"{name}.png", name)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if sys.argv[1:] else scratch))
