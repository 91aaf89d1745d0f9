"""Running JAGS, and the Barents Sea model in it."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
from measure import Cost, measure
from numpy.typing import NDArray

from pandalus.assessments.assessment import load_assessment
from pandalus.bundled import BUNDLE
from pandalus.data.fit_data import FitData

ITERATIONS = 400_000
THIN = 10
BURN_IN = 10_000


def r_dump(**values: list) -> str:
    return "".join(f'"{name}" <- c({", ".join(map(repr, value))})\n' for name, value in values.items())


def run_script(
    model: str, data: str, start: str, monitored: Iterable[str], iterations: int, folder: Path
) -> tuple[dict[str, NDArray], Cost]:
    """One chain of a model in this folder."""
    lines = [
        f'model in "{Path(__file__).with_name(model).resolve()}"',
        "data in data.R",
        "compile, nchains(1)",
    ]
    lines += ["parameters in start.R", "initialize", "adapt 1000", f"update {BURN_IN - 1000}"]
    lines += [
        *(f"monitor {name}, thin({THIN})" for name in monitored),
        f"update {iterations - BURN_IN}",
        "coda *",
        "exit",
        "",
    ]
    (folder / "data.R").write_text(data)
    (folder / "start.R").write_text(start + '".RNG.name" <- "base::Mersenne-Twister"\n".RNG.seed" <- 1\n')
    (folder / "script.jags").write_text("\n".join(lines))
    cost = measure(["jags", "script.jags"], folder)
    chain = np.loadtxt(folder / "CODAchain1.txt")[:, 1]
    listed = (line.split() for line in (folder / "CODAindex.txt").read_text().splitlines())
    return {name: chain[None, int(first) - 1 : int(last)] for name, first, last in listed}, cost


def barents_data(data: FitData) -> str:
    rows = [
        (number, year - data.first_year + 1, value)
        for number, series in enumerate(data.series, 1)
        for year, value in zip(series.years, series.values, strict=True)
    ]
    index, step, value = map(list, zip(*rows, strict=True))
    sizes = {"n_years": [len(data.catch)], "n_indices": [len(data.series)], "n_values": [len(rows)]}
    return r_dump(catch=data.catch, index=index, step=step, value=value, **sizes)


def our_names(data: FitData, draws: dict[str, NDArray]) -> dict[str, NDArray]:
    names = {f"q[{number}]": f"q[{series.name}]" for number, series in enumerate(data.series, 1)}
    names["last_P"] = f"P[{data.last_year + 1}]"
    return {names.get(name, name): chain for name, chain in draws.items()}


def run_jags(data: FitData, folder: Path) -> tuple[dict[str, NDArray], Cost]:
    """One chain's draws, by the names that our tables use."""
    log_q = [float(np.log(np.mean(series.values) / 2250)) for series in data.series]
    start = r_dump(MSY=[200], K=[3000], P=[1.5] * len(data.state_years), log_q=log_q, process_precision=[25])
    draws, cost = run_script(
        "barents.bug", barents_data(data), start, ("MSY", "K", "q", "last_P"), ITERATIONS, folder
    )
    return our_names(data, draws), cost


def seconds_per_iteration(folder: Path) -> float:
    """Of the Barents Sea, which is the benchmarks' unit of time."""
    return run_jags(load_assessment("barents_2014", BUNDLE).data, folder)[1].cpu / ITERATIONS
