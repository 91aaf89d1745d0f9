"""The advice sheet of a grid of 48 runs, beside the Barents Sea report, and then with one level more."""

import tempfile
from pathlib import Path

import yaml
from measure import SNAKEMAKE, measure

from pandalus.new_stock.layout import lay_out

BASE = "barents_2014"
VARY = {
    "Shape": {str(m): {"priors": {"m": m}} for m in (1.2, 2, 3)},
    "First biomass": {str(mean): {"priors": {"P0": f"dnorm({mean}, 15)"}} for mean in (1, 1.25, 1.5, 1.75)},
    "Creep": {"None": {}, "1% a year": {"indices": {"cpue": {"q_drift": 0.01}}}},
    "Errors": {"Normal": {}, "Heavy tails": {"indices": {"survey_2": {"errors": "student_t"}}}},
}


def main(project: Path) -> None:
    def build(target: str) -> float:
        return measure([*SNAKEMAKE, "--cores", "8", target], project).wall

    def grid(vary: dict) -> float:
        config = {"grid": {"base": BASE, "settings": {"retrospective": {"years": 0}}, "vary": vary}}
        (project / "config/comparisons/grid.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
        return build("reports/grid_advice.pdf")

    lay_out(project)
    build("results/sfa6_2011/fit/gate.json")  # fills the compile caches
    report, whole = build(f"reports/{BASE}.pdf"), grid(VARY)
    print(
        f"The report: {report:.0f} s. The sheet of 48 runs: {whole:.0f} s, or {whole / report:.1f} times that.",
        flush=True,
    )
    more = grid(VARY | {"Shape": VARY["Shape"] | {"1.5": {"priors": {"m": 1.5}}}})
    print(f"With a level that adds 16 runs: {more:.0f} s.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
