"""Every table of three small fits, as their spread over many seeds pins them.

After a change that is meant to alter a table, write the pins anew and read their diff:

    ./run python tests/pinned.py [CASE ...]
"""

import io
import json
import re
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from projects import CONFIG, table_text

import pandalus
from pandalus.check.checklist.line import BORDERLINE

PINS = Path(__file__).with_name("pins")


def yearly(seed):
    return pandalus.assess(
        pd.read_csv(io.StringIO(table_text())).drop(columns="unused"),
        **{key: CONFIG[key] for key in ("units", "priors", "indices", "projections")},
        sampling={"seed": seed, "draws": 5000},
        convergence={"ess": 1000, "tail_ess": 500, "divergences": 0.01},
        retrospective={"years": 3, "draws": 2000},
    )


def in_steps(seed, engine, draws, peels):
    rng, biomass, rows = np.random.default_rng(2), 700.0, []
    for step in range(48):
        f = (0.15 + step / 200) * (0.5, 0.7, 1.6, 1.2)[step % 4]
        index = 0.01 * biomass * rng.lognormal(0, 0.1) if step % 4 == 2 else np.nan
        rows.append((2000 + step // 4, f"Q{step % 4 + 1}", f * biomass / 4 * rng.lognormal(0, 0.1), index))
        biomass *= np.exp((0.5 * (1 - biomass / 1000) - f) / 4)
    error = {"of_sd": {"median": 0.1, "log_sd": 0.2}}
    medians = {"K": 1000, "r": 0.5, "B0_over_K": 0.7}
    return pandalus.assess(
        pd.DataFrame(rows, columns=["year", "quarter", "catch", "survey"]).round(3),
        units={"catch": "t"},
        priors={name: {"median": median, "log_sd": 0.15} for name, median in medians.items()}
        | dict.fromkeys(("process_precision", "f_precision", "catch_precision"), error)
        | {"m": 2},
        indices={"survey": {"precision": error}},
        model={"steps": 4},
        projections={"catch_options": [80, 160]},
        sampling={"seed": seed, "engine": engine, "draws": draws},
        convergence={"ess": 100, "tail_ess": 50, "r_hat": 1.1},
        retrospective={"years": peels, "min_index_years": 8},
    )


CASES = {
    "yearly": yearly,
    "steps_laplace": lambda seed: in_steps(seed, "laplace", 5000, 3),
    "steps_sampled": lambda seed: in_steps(seed, "kernel", 1000, 0),
}
SEEDS = range(101, 141)
STANDARD_DEVIATIONS = 8
"""Of a cell over the seeds. There are over 20,000 cells, and few are quite normal."""
RARE = 0.002
"""The chance of an event that the seeds may all have missed."""
BY_CHANCE = {
    "convergence": [
        "geweke_z",
        "stationary_chains",
        "half_width_chains",
        "raftery_lewis_draws",
        "raftery_lewis_dependence",
    ],
    "fit": ["cpo", "log_cpo"],
    "residuals": ["runs", "p_value", "p_lowest", "p_highest", "p_adjusted"],
    "parameters": ["mode"],
    "reference_points": ["mode"],
    "checklist": ["borderline"],
}
"""Columns that jump from seed to seed however long the chains are."""
ADDED_UP = {"prior_posterior": ["prior", "posterior"], "growth_rate": ["density"]}
WORDS = ["verdict", "sentence", "remedy", "phrases"]


def quartiles(draws):
    return draws.quantile([0.25, 0.5, 0.75]).reset_index()


def comparable(name, table):
    """With rows that are the same under every seed, histograms added up, and no numbers within sentences."""
    if name == "traces":
        return quartiles(table.groupby("parameter")["value"])
    if name == "kobe_draws":
        return quartiles(table)
    if name == "prior_posterior":
        own = table.groupby("parameter")
        width = own["value"].diff().bfill()
        return table.assign(prior=own["prior"].cumsum() * width, posterior=own["posterior"].cumsum() * width)[
            3::8
        ]
    if name == "growth_rate":
        return table.assign(density=table["density"].cumsum() * 2 * table["r"][0])[4::5]
    if name == "advised_course":  # later, the outer quantiles lie among collapsed draws, and can be anything
        return table[table["year"] <= table["year"].min() + 3]
    if name == "most_helpful":
        return table.sort_values("knowledge")
    if name == "risk_curve":  # the advice falls between round catches, and sets how many there are
        return pd.concat([table[table["is_advice"]], table[~table["is_advice"]][:22]])
    if name == "scale_profile" and len(table):  # it has as many rows as the draws can bear
        values = np.interp([0.25, 0.5, 0.75], np.linspace(0, 1, len(table)), table["value"])
        heights = np.interp(values, table["value"], table["log_likelihood"])
        return table.iloc[[0, 1, -1]].assign(value=values, log_likelihood=heights)
    if name == "checklist":
        table = table.replace(r"[-−]?\d[\d.,]*(e-?\d+)?", "#", regex=True).assign(rule=table["rule"])
        table["sentence"] = table["sentence"].str.removesuffix(BORDERLINE)
    return table.drop(columns=BY_CHANCE.get(name, []))


def cells(column):
    """Numbers as floats, and all else as text. A blank is the empty text."""
    is_number = column.dtype.kind in "if"
    return [
        "" if pd.isna(one) else float(one) if is_number and np.isfinite(one) else str(one) for one in column
    ]


def pin_of_cell(by_seed, least):
    """The cell itself if no seed changes it, or its mean and how far a seed may fall from that. None pins nothing."""
    if not all(isinstance(one, float) for one in by_seed):
        return by_seed[0] if len(set(by_seed)) == 1 else None
    mean, within = np.mean(by_seed), STANDARD_DEVIATIONS * np.std(by_seed, ddof=1)
    if len(set(by_seed)) < len(by_seed) / 2:  # a count, whose spread understates its next step
        within += least if mean <= 1 or least == 1 else 0
    if within < 1e-6 * abs(mean) + 1e-12:
        return float(f"{mean:.7g}")
    digits = 1 - int(np.floor(np.log10(within)))
    return [round(mean, digits), round(within, digits)]


def pin_of_column(by_seed):
    rows = list(zip(*by_seed, strict=True))
    is_whole = all(one == round(one) for row in rows for one in row if isinstance(one, float))
    varies = any(len(set(row)) > 1 for row in rows)
    return [pin_of_cell(row, varies * (1 if is_whole else RARE)) for row in rows]


def pin_of_table(name, by_seed):
    own = [comparable(name, table) for table in by_seed]
    pins = {column: pin_of_column([cells(one[column]) for one in own]) for column in own[0]}
    for column in ADDED_UP.get(name, []):  # far out in a tail, a share is skewed over the seeds
        pins[column] = [[one[0], max(one[1], RARE)] if isinstance(one, list) else one for one in pins[column]]
    if name == "checklist":  # a line's words are open where its value may cross its threshold
        for at, (value, threshold) in enumerate(zip(pins["value"], own[0]["threshold"], strict=True)):
            is_near = isinstance(value, list) and abs(abs(value[0]) - abs(threshold)) < value[1]
            if is_near or any(table["borderline"][at] for table in by_seed):
                for column in WORDS:
                    pins[column][at] = None
    lengths = {len(table) for table in by_seed}
    rows = None if name in ("risk_curve", "scale_profile") else lengths.pop()
    return {"columns": list(by_seed[0]), "rows": rows, "cells": pins}


def agrees(cell, pin):
    if isinstance(pin, str) or isinstance(cell, str) or pin is None:
        return pin in (None, cell)
    mean, within = pin if isinstance(pin, list) else (pin, 0)
    return abs(cell - mean) <= within + 1e-5 * abs(mean) + 1e-9


def differences(name, table, pin):
    if list(table) != pin["columns"] or pin["rows"] not in (None, len(table)):
        return [f"{name}: {len(table)} rows of {list(table)}, for {pin['rows']} of {pin['columns']}"]
    own = comparable(name, table)
    return [
        f"{name}, {column}, row {at}: {cell!r}, for {one!r}"
        for column, pins in pin["cells"].items()
        for at, (cell, one) in enumerate(zip(cells(own[column]), pins, strict=True))
        if not agrees(cell, one)
    ]


def tables_of(case, seed):
    fit = CASES[case](seed)
    return {name: fit.table(name) for name in fit.tables}


def read_pins(case):
    return json.loads((PINS / f"{case}.json").read_text(encoding="utf-8"))


def write_pins(case, by_seed):
    """With a line for each column."""
    pins = {name: pin_of_table(name, [one[name] for one in by_seed]) for name in by_seed[0]}
    text = json.dumps(pins, indent="\t", separators=(",", ":"), ensure_ascii=False)
    text = re.sub(r"\n\t{4,}|\n\t{3}(?=\]|\"[^\n]*\",?\n)|\n\t\t(?=\])", "", text)
    PINS.mkdir(exist_ok=True)
    (PINS / f"{case}.json").write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    for case in sys.argv[1:] or CASES:
        write_pins(case, [tables_of(case, seed) for seed in SEEDS])
