"""What a grid's runs count for, and what each axis does to the answer."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pandalus.advice.knowledge import AdviceBlock, Knowledge
from pandalus.advice.options import last_advice_in
from pandalus.advice.pool import Pool
from pandalus.config.advice_settings import Advice, EnsembleMember, TimeOfYear
from pandalus.config.grid_settings import FailedRuns, Mix
from pandalus.errors import PandalusError
from pandalus.fit.posterior import Posterior
from pandalus.tables import Record, Tables

_GRAVITY = {"not tested": 0, "pass": 1, "note": 2, "warn": 3, "fail": 4}


def _median_lines(checklists: Tables, weights: pd.Series) -> pd.DataFrame:
    """Among many runs some fail by chance, so the pool is judged on each check by its median run. But all must converge."""
    lines = pd.concat(
        checklists[run].assign(assessment=run, weight=weight) for run, weight in weights.items() if weight
    )
    rows = []
    for _, own in lines.groupby("check", sort=False):
        worst_first = own.sort_values("verdict", key=lambda verdicts: -verdicts.map(_GRAVITY), kind="stable")
        shares = worst_first["weight"].cumsum() / own["weight"].sum()
        needed = 0 if own["check"].iloc[0] == "convergence" else 0.5 - 1e-9
        rows.append(worst_first[shares.to_numpy() >= needed].iloc[0])
    return pd.DataFrame(rows).drop(columns="weight")


def weight_tables(
    gates: Mapping[str, Mapping[str, object]],
    checklists: Tables,
    runs: dict[str, str],
    weights: dict[str, float],
    failed: FailedRuns,
) -> Tables:
    rows = []
    for run, label in runs.items():
        lines = checklists[run].query("check != 'convergence'")
        failures, passed = lines.query("verdict == 'fail'")["check"], gates[run]["passed"]
        weight = weights[run] * (1 if passed else failed.gate) * (failed.checks if len(failures) else 1)
        verdict = next((one for one in ("fail", "warn") if one in set(checklists[run]["verdict"])), "pass")
        rows.append(
            (run, label, passed, verdict, " ".join(failures), weights[run] / sum(weights.values()), weight)
        )
    columns = ["assessment", "run", "passed", "verdict", "failed_checks", "stated_weight", "weight"]
    table = pd.DataFrame(rows, columns=columns)
    if not table["weight"].any():
        problem = f"no run is left to pool, since {(~table['passed']).sum()} of {len(table)} missed the convergence gate"
        problem += f" and {(table['failed_checks'] != '').sum()} fail a check."
        mend = f"See why in reports/{next(iter(runs))}.pdf, or keep them with failed: {{gate: 1, checks: 1}}."
        raise PandalusError(f"Key grid.failed: {problem} {mend}")
    table["weight"] /= table["weight"].sum()
    return {
        "run_weights": table,
        "grid_checklist": _median_lines(checklists, table.set_index("assessment")["weight"]),
    }


def _answer(pool: Pool, settings: Advice, last_advice: float | None, moment: TimeOfYear) -> Record:
    years = pool.past(pool.stocks[0].last_year)
    draws = {
        "b_ratio": [one.p(moment) for one in years],
        "f_ratio": pool.mortality(years),
        "MSY": [stock.msy for stock in pool.stocks],
    }
    found: Record = {}
    for name, own in draws.items():
        points = pool.described(own)
        found |= {f"{name}_q05": points["q05"], name: points["median"], f"{name}_q95": points["q95"]}
    return found | {"advice": AdviceBlock(settings).catch(Knowledge.of(pool, last_advice))}


def _each_run(tables: Tables, weights: pd.DataFrame, levels: pd.DataFrame, rate: str) -> pd.DataFrame:
    status = tables["run_status"][tables["run_status"]["year"] == tables["run_status"]["year"].max()]
    ratios = status.pivot(index="run", columns="quantity", values="value")
    mortality = ratios["z_ratio"].fillna(ratios["f_ratio"]) if rate == "Z" else ratios["f_ratio"]
    own = {
        "b_ratio": ratios["b_ratio"],
        "f_ratio": mortality,
        "MSY": tables["run_reference_points"].query("point == 'MSY'").set_index("run")["median"],
        "advice": tables["run_advice"].query("chosen").set_index("run")["catch"],
    }
    return weights.join(levels.add_prefix("axis_"), on="assessment").join(pd.DataFrame(own), on="run")


def grid_tables(
    posteriors: Mapping[str, Posterior],
    members: dict[str, EnsembleMember],
    ranking: pd.DataFrame,
    rule_settings: Advice,
    advice: pd.DataFrame,
    tables: Tables,
    mixes: dict[str, Mix],
    biomass_at: TimeOfYear,
) -> Tables:
    """A level's row pools the runs that have it. The first row, with no axis, is the whole pool."""
    pool, levels = Pool.of(posteriors, members, ranking), pd.DataFrame.from_dict(mixes, orient="index")
    runs = _each_run(tables, ranking, levels, pool.rate)
    kept, rows = runs[runs["weight"] > 0].reset_index(drop=True), []
    groups = [("", "", kept)]
    groups += [
        (axis, one, kept[kept[f"axis_{axis}"] == one]) for axis in levels for one in levels[axis].unique()
    ]
    for axis, level, own in groups:
        row = {"axis": axis, "axis_level": level, "runs": len(own), "weight": own["weight"].sum()}
        if len(own):
            part = Pool([pool.stocks[at] for at in own.index], list(own["weight"] / own["weight"].sum()))
            row |= _answer(part, rule_settings, last_advice_in(advice), biomass_at)
            ordered = own.sort_values("advice")
            ends = np.searchsorted(ordered["weight"].cumsum() / own["weight"].sum(), [0.05, 0.95])
            row |= dict(zip(("advice_q05", "advice_q95"), ordered["advice"].iloc[ends], strict=True))
        rows.append(row)
    return {"grid_runs": runs, "grid_axes": pd.DataFrame(rows)}
