"""What changed since the previous assessment: data, settings, status and advice."""

import math
from pathlib import Path

import pandas as pd

from pandalus.advice.last_advice import advised_in
from pandalus.config.schema import Config
from pandalus.config.yaml_file import flattened
from pandalus.errors import PandalusError
from pandalus.ingest.archive import Archive
from pandalus.ingest.input_files import InputFile
from pandalus.tables import Tables, read_csv

# These say how a report looks or where its files are, and change no result.
_PRESENTATION = ("report", "published", "previous", "data", "source", "format", "table", "more_data")
EARLIER, _MOST_EARLIER = "earlier_assessments", 4
_OF_A_PRIOR = {"log_q", "q", "precision", "Omax", "P50", "q_drift", "q_factor", "factor", "random_walk"}


def _values(inputs: pd.DataFrame) -> dict[tuple[str, int], float]:
    """A catch that was not reported is a series of its own, so that its report is not called a revision."""
    basis = dict(zip(inputs["year"], inputs.get("catch_basis", ["reported"] * len(inputs)), strict=True))
    values = {}
    for name, column in inputs.drop(columns="catch_basis", errors="ignore").set_index("year").items():
        for year, value in column.dropna().items():
            is_unreported = name == "catch" and basis[year] != "reported"
            values[f"{basis[year]} catch" if is_unreported else str(name), int(year)] = value
    return values


def _data_changes(old_inputs: pd.DataFrame, new_inputs: pd.DataFrame) -> pd.DataFrame:
    old, new = _values(old_inputs), _values(new_inputs)
    rows = []
    for key in new | old:
        if not math.isclose(old.get(key, math.nan), new.get(key, math.nan), rel_tol=1e-9):
            change = "added" if key not in old else "removed" if key not in new else "revised"
            rows.append((*key, change, old.get(key), new.get(key)))
    return pd.DataFrame(rows, columns=["series", "year", "change", "old_value", "new_value"])


def _setting_changes(old: dict[str, str], new: dict[str, str]) -> pd.DataFrame:
    changed = (key for key in new | old if old.get(key) != new.get(key))
    rows = [(key, old.get(key, "not set"), new.get(key, "not set")) for key in changed]
    return pd.DataFrame(rows, columns=["item", "old", "new"])


def _settings(config: Config, tables: Tables) -> dict[str, str]:
    """Priors are compared as the sampler used them, so another spelling of one is no change."""
    stated = flattened(config.model_dump(mode="json", exclude={*_PRESENTATION, "priors"}))
    left_out = _OF_A_PRIOR | {"label", "last_advice"}
    priors = {f"prior on {name}": prior for name, prior in tables["priors"][["parameter", "prior"]].values}
    return priors | {key: value for key, value in stated if left_out.isdisjoint(key.split("."))}


def _results(tables: Tables, config: Config) -> dict[str, tuple[float, float]]:
    """Each headline figure with the year that it is for."""
    points = tables["reference_points"].set_index("point")["median"]
    status = tables["status"][tables["status"]["year"] == tables["status"]["year"].max()]
    medians = tables["parameters"].set_index("parameter")["median"]
    found = {"MSY": (math.nan, points["MSY"]), "K": (math.nan, medians["K"])}
    for row in status.itertuples():
        if not row.quantity.endswith("_mean"):
            found[row.quantity] = (row.year, row.value)
    found |= {row.rule: (row.year, row.catch) for row in tables["advice"].itertuples()}
    advised = advised_in(tables["advice"], config.advice.basis)
    return found | {"advice": (advised["year"], advised["catch"])}


def _earlier(old_tables: Tables, advice_year: float, advice: float) -> pd.DataFrame:
    """The medians and the advice of the previous assessment, and of those that it knew of."""
    paths = old_tables["trajectories"].query("quantity in ['b_ratio', 'f_ratio']")
    own = paths[["quantity", "year", "median"]].assign(
        last_year=old_tables["status"]["year"].max(), advice_year=advice_year, advice=advice
    )
    every = pd.concat([own, old_tables.get(EARLIER)]).drop_duplicates(["last_year", "quantity", "year"])
    return every[every["last_year"].isin(every["last_year"].unique()[:_MOST_EARLIER])]


def change_tables(tables: Tables, config: Config, old_tables: Tables, old_config: Config) -> Tables:
    old_unit, unit = old_config.unit, config.unit
    if old_unit and unit and old_unit != unit:
        problem = (
            f"{config.previous} is in {old_unit} and this assessment in {unit}, so they cannot be compared."
        )
        raise PandalusError(f"Key previous: {problem} Set units.biomass to {old_unit}, or remove the key.")
    old, new = _results(old_tables, config), _results(tables, config)
    results = [(name, *old[name], *new[name]) for name in new if name in old]
    paths = old_tables["trajectories"]
    return {
        "changed_data": _data_changes(old_tables["inputs"], tables["inputs"]),
        "changed_settings": _setting_changes(_settings(old_config, old_tables), _settings(config, tables)),
        "changed_results": pd.DataFrame(
            results, columns=["quantity", "old_year", "old_value", "new_year", "new_value"]
        ),
        "previous_trajectories": paths[paths["quantity"].isin(["b_ratio", "f_ratio"])].reset_index(drop=True),
        EARLIER: _earlier(old_tables, *old["advice"]),
    }


def change_tables_from_pdf(tables: Tables, config: Config, pdf: Path) -> Tables:
    archive = Archive.open_unaltered(pdf)
    old_config, has_earlier = archive.config(), f"{EARLIER}.csv" in archive.attachments
    old_tables = {
        name: read_csv(archive.attachment(f"{name}.csv")) for name in (*tables, *[EARLIER] * has_earlier)
    }
    return change_tables(tables, config, old_tables, old_config)


def changes_since_previous(
    tables: Tables,
    config: Config,
    old_tables: Tables,
    old_config: Config | None,
    pdf: InputFile | None,
    root: Path,
) -> Tables:
    """The previous assessment is either a PDF, or another config with its tables."""
    if pdf:
        pdf.require_unchanged(root)
        return change_tables_from_pdf(tables, config, root / pdf.file)
    assert old_config
    return change_tables(tables, config, old_tables, old_config)
