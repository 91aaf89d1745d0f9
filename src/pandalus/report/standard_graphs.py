"""The upload to ICES's Standard Graphs, in the layout of the package icesSAG, as of 2026."""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import cast

import numpy as np
from lxml import etree

from pandalus.config.report_settings import StandardGraphs
from pandalus.config.units import Unit, convert, recognise
from pandalus.errors import PandalusError
from pandalus.tables import Tables

_TO_STATE = ("StockCode", "ContactPerson", "ModelName")
_BOUNDS = {"Low_": "q025", "": "median", "High_": "q975"}


Fields = dict[str, object]


def _add(parent: etree._Element, fields: Fields) -> None:
    for name, value in fields.items():
        if value is not None and value == value:
            is_real = isinstance(value, float)
            text = (
                np.format_float_positional(cast(float, value), 7, fractional=False, trim="-")
                if is_real
                else str(value)
            )
            etree.SubElement(parent, name).text = "".join(filter(str.isprintable, text))


def _of_the_model(tables: Tables) -> tuple[Fields, dict[int, Fields]]:
    """The header's defaults, and each year's fields."""
    points, paths = tables["reference_points"].set_index("point")["ratio"], tables["trajectories"]
    header = {
        "StockCategory": "2", "ModelType": "B", "ConfidenceIntervalDefinition": "95%",
        "MSYBtrigger": points["Btrigger"], "FMSY": 1, "Blim": points["Blim"], "Flim": points["Flim"],
        "StockSizeDescription": "B/Bmsy", "FishingPressureDescription": "F/Fmsy",
    }  # fmt: skip
    years = defaultdict[int, Fields](dict)

    def add_series(name: str, quantity: str) -> None:
        for row in paths[paths["quantity"] == quantity].to_dict("records"):
            years[row["year"]] |= {bound + name: row[column] for bound, column in _BOUNDS.items()}

    add_series("StockSize", "b_ratio")
    for year, catch in tables["catches"].query("basis == 'reported'")[["year", "prior_median"]].values:
        years[int(year)]["Catches"] = catch
    add_series("FishingPressure", "f_ratio")
    return header, years


def _of_the_index(tables: Tables) -> tuple[Fields, dict[int, Fields]]:
    """Fishing pressure is the harvest rate over its target, or else the target length over the mean length."""
    yearly, parts = tables["index_rule"], tables["index_rule_parts"].set_index("part")["value"]
    header = {
        "StockCategory": "3",
        "ModelType": "DLS",
        "MSYBtrigger": parts["trigger"],
        "StockSizeDescription": "Biomass index",
    }
    pressure = math.nan
    if "harvest_rate" in parts:
        pressure = yearly["harvest_rate"] / parts["harvest_rate"]
        header |= {"FMSY": 1, "FishingPressureDescription": "Relative harvest rate"}
    elif "target_length" in parts:
        pressure = parts["target_length"] / yearly["mean_length"]
        header |= {"FMSY": 1, "FishingPressureDescription": "Length-based fishing pressure proxy"}
    fields = yearly.assign(
        StockSize=yearly["index"], Catches=yearly["catch"], FishingPressure=pressure
    ).set_index("year")
    return header, fields[["StockSize", "Catches", "FishingPressure"]].to_dict("index")


def _retrospective_bias(tables: Tables) -> Fields:
    """Our rho is of the biomass at the start of the fit's last year, which is the interim year only if its catch is assumed."""
    mohn, catches = tables["mohn"].set_index("quantity"), tables["catches"]
    is_interim = "Y" if catches["basis"].iloc[-1] == "assumed" else "N"
    return {
        "TerminalYear": catches.query("basis != 'assumed'")["year"].max(), "RetroAssessment": mohn["peels"]["b_ratio"],
        "Fbarrho": round(mohn["rho"]["f_ratio"], 4), "SSBrhoYear": is_interim, "SSBrho": round(mohn["rho"]["b_ratio"], 4),
        "RecruitmentrhoYear": is_interim, "Recruitmentrho": 0,
    }  # fmt: skip


def standard_graphs(
    tables: Tables, header: StandardGraphs | None, unit: Unit | None, progress: Callable[[str], None] = print
) -> bytes:
    header = header or StandardGraphs()
    if missing := [name for name in _TO_STATE if not getattr(header, name)]:
        example = "sag: {StockCode: pra.27.1-2, ContactPerson: your e-mail address, ModelName: a code from ICES's vocabulary}"
        raise PandalusError(
            f"Key report.sag: the upload needs {', '.join(missing)}. Add under report: {example}."
        )
    if not (unit or header.CatchesLandingsUnits):
        raise PandalusError(
            "Key units.catch: the upload gives catches in tonnes. Say which unit the table's are in."
        )
    ours, years = (_of_the_index if "index_rule" in tables else _of_the_model)(tables)
    ours |= {
        "AssessmentYear": int(tables["advice"]["year"].iloc[0]) - 1, "CatchesLandingsUnits": "t", "StockSizeUnits": "ratio",
        "FishingPressureUnits": "ratio" if "FMSY" in ours else None, "NameSystemProducedFile": "pandalus",
    }  # fmt: skip
    root, factor = (
        etree.Element("Assessment"),
        convert(1.0, unit, recognise(header.CatchesLandingsUnits or "t")),
    )
    _add(root, {name: ours.get(name) if own is None else own for name, own in header})
    for year, fields in years.items():
        catch = {"Catches": factor * cast(float, fields["Catches"])} if "Catches" in fields else {}
        _add(etree.SubElement(root, "Fish_Data"), {"Year": year} | fields | catch)
    if "mohn" in tables:
        _add(etree.SubElement(root, "Assessment_retro-bias"), bias := _retrospective_bias(tables))
        if not bias["RetroAssessment"]:
            progress(
                "Warning: ICES asks for Mohn's rho, and there is no retrospective fit. Set retrospective.years to 5."
            )
    return etree.tostring(root, xml_declaration=True, encoding="utf-8", standalone=False, pretty_print=True)
