"""Indices from records: their cost beside R's glm, and how well they find a known trend. It takes about five minutes."""

import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
from measure import measure, rerun_on_one_thread

import pandalus
from pandalus.simulate.records import simulated_logbook, simulated_survey

METHODS = ("lognormal", "delta_lognormal", "tweedie")
TERMS = {"factors": ["vessel", "month"], "covariates": ["depth"]}
RECORDS, SHARE, VESSELS, FLEETS = 1_000_000, 20_000, 500, 100
AREAS = {"north": 3000, "middle": 1500, "south": 800}
_FORMULA = "factor(year) + vessel + factor(month) + splines::ns(depth, 4)"
IN_R = {
    "lognormal": f"glm(log(catch / effort) ~ {_FORMULA}, data = d)",
    "delta_lognormal": f"glm(catch > 0 ~ {_FORMULA}, binomial, d); "
    f"glm(log(catch / effort) ~ {_FORMULA}, data = d[d$catch > 0, ])",
    "tweedie": f"glm(catch ~ {_FORMULA} + offset(log(effort)), statmod::tweedie(1.5, 0), d)",
}


def falling(years: int) -> dict[int, float]:
    return {2000 + at: 0.96**at * (1 + 0.2 * np.sin(at)) for at in range(years)}


def costs(folder: Path) -> None:
    print(
        "| Method | Ours, all records | Ours, the share | R, the share | R's time over ours, on the share |"
    )
    for method in METHODS:
        records = simulated_logbook(falling(30), RECORDS, VESSELS, method, np.random.default_rng(1))
        records.to_csv(folder / "all.csv", index=False)
        records.sample(SHARE, random_state=1).to_csv(folder / "share.csv", index=False)
        call = "import pandalus; pandalus.make_index('{}.csv', '{}', **{})"
        found = [
            measure([sys.executable, "-c", call.format(file, method, TERMS)], folder)
            for file in ("all", "share")
        ]
        found.append(
            measure(["Rscript", "-e", f"d <- read.csv('share.csv'); invisible({{{IN_R[method]}}})"], folder)
        )
        cells = (f"{one.wall:.0f} s, {one.megabytes:,.0f} MB" for one in found)
        print(f"| {method} | {' | '.join(cells)} | {found[2].wall / found[1].wall:.1f} |", flush=True)


def _scores(errors: list[np.ndarray], ses: list[np.ndarray] | None = None) -> str:
    """The errors are on the log scale, a row for each fleet."""
    trend = np.mean([np.polyfit(range(len(one)), one, 1)[0] for one in errors])
    held = f"{np.mean(np.abs(errors) < 1.645 * np.array(ses)):.0%}" if ses else ""
    return f"{np.sqrt(np.mean(np.square(errors))):.2f} | {100 * trend:+.1f} | {held}"


def accuracy() -> None:
    truth = np.log(list(falling(15).values()))
    print("| Index | Error, as a log sd | Error in the trend, % a year | 90% intervals that held |")
    print(f"| A guess of no change | {_scores([truth.mean() - truth])} |")
    for method in METHODS:
        fleets = [
            simulated_logbook(falling(15), 3000, 30, method, np.random.default_rng(seed))
            for seed in range(FLEETS)
        ]
        made = [pandalus.make_index(one, method, **TERMS) for one in fleets]
        errors = [np.log(one["index"]) - truth + truth.mean() for one in made]
        raw = [
            np.log((sums := one.groupby("year")[["catch", "effort"]].sum())["catch"] / sums["effort"]) - truth
            for one in fleets
        ]
        print(f"| {method} | {_scores(errors, [one['se'] for one in made])} |")
        print(f"| Its raw catch rate | {_scores([one - one.mean() for one in raw])} |", flush=True)
    biomass = {year: 1e7 * level for year, level in falling(15).items()}
    surveys = [simulated_survey(biomass, AREAS, 20, np.random.default_rng(seed)) for seed in range(FLEETS)]
    for title, years, kept in (
        ("stratified", slice(None), lambda hauls: hauls),
        (
            "A year with one haul in a stratum",
            slice(7, 8),
            lambda hauls: hauls.drop(range(7 * 60 + 21, 7 * 60 + 40)),
        ),
        ("A year with none", slice(7, 8), lambda hauls: hauls.drop(range(7 * 60 + 20, 7 * 60 + 40))),
    ):
        made = [pandalus.make_index(kept(one), "stratified", strata=AREAS)[years] for one in surveys]
        errors = np.array([np.log(one["index"] / 1e7) - truth[years] for one in made])
        held = np.mean(abs(errors) < 1.645 * np.array([one["se"] for one in made]))
        print(f"| {title} | {np.sqrt(np.mean(errors**2)):.2f} | | {held:.0%} |")


if __name__ == "__main__":
    rerun_on_one_thread()
    warnings.simplefilter("ignore")
    accuracy()
    with tempfile.TemporaryDirectory() as scratch:
        costs(Path(scratch))
