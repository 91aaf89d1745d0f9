"""Our answer beside that of the tool from which a config was imported."""

import math

import pandas as pd

from pandalus.config.import_settings import Answer
from pandalus.tables import Tables

AGREES_WITHIN = 0.05
_NO_CATCH = 1e-3
"""As a share of MSY. SPiCT closes a fishery with an F that is only near zero."""


def imported_table(tables: Tables, answer: Answer, unit_factor: float) -> pd.DataFrame:
    """`unit_factor` turns their amounts into our unit. `ours` is blank for a year or a scenario that we no longer have."""
    paths = tables["trajectories"].set_index(["quantity", "year"])["median"]
    medians, advice = tables["parameters"].set_index("parameter")["median"], tables["advice"]
    ours = {
        "b_ratio": paths.get(("b_ratio", answer.year + (answer.biomass_at == "end")), math.nan),
        "f_ratio": paths.get(("f_ratio", answer.year), math.nan),
        "MSY": medians["MSY"],
        "K": medians["K"],
        "advice": advice.loc[advice["chosen"], "catch"].item(),
    }
    rows = [
        (name, theirs, own) for name, own in ours.items() if (theirs := getattr(answer, name)) is not None
    ]
    firsts = (
        tables["scenarios"].astype({"option": str}).groupby("option")["catch"].first()
        if "scenarios" in tables
        else {}
    )
    rows += [
        (f"scenario {label}", catch, firsts.get(label, math.nan))
        for label, catch in (answer.scenarios or {}).items()
    ]
    table = pd.DataFrame(rows, columns=["quantity", "theirs", "ours"])
    is_ratio, is_catch = (
        table["quantity"].isin(["b_ratio", "f_ratio"]),
        ~table["quantity"].isin(list(ours)[:4]),
    )
    table["theirs"] = table["theirs"].where(is_ratio, table["theirs"] * unit_factor)
    theirs, own = (
        table[whose].clip(lower=is_catch * _NO_CATCH * ours["MSY"]) for whose in ("theirs", "ours")
    )
    return table.assign(difference=own / theirs - 1, differs=(own / theirs - 1).abs() > AGREES_WITHIN)
