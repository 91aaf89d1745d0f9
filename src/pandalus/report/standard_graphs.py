"""The upload to ICES's Standard Graphs, in the layout of the package icesSAG 1.6.5."""

from lxml import etree

from pandalus.config.report_settings import StandardGraphs
from pandalus.config.units import Unit, convert, recognise
from pandalus.errors import PandalusError
from pandalus.tables import Tables

_TO_STATE = ("StockCode", "ContactPerson", "ModelName")
_BOUNDS = {"Low_": "q025", "": "median", "High_": "q975"}


def _add(parent: etree._Element, fields: dict[str, object]) -> None:
    for name, value in fields.items():
        if value is not None and value == value:
            text = f"{value:.6g}" if isinstance(value, float) and abs(value) < 1e6 else str(value)
            etree.SubElement(parent, name).text = "".join(filter(str.isprintable, text))


def standard_graphs(tables: Tables, header: StandardGraphs | None, unit: Unit | None) -> bytes:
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
    points = tables["reference_points"].set_index("point")["ratio"]
    ours = {
        "AssessmentYear": int(tables["advice"]["year"].iloc[0]) - 1,
        "MSYBtrigger": points["Btrigger"], "FMSY": 1, "Blim": points["Blim"], "Flim": points["Flim"],
        "CatchesLandingsUnits": "t", "ConfidenceIntervalDefinition": "95%",
        "StockSizeDescription": "B/Bmsy", "StockSizeUnits": "ratio",
        "FishingPressureDescription": "F/Fmsy", "FishingPressureUnits": "ratio", "NameSystemProducedFile": "pandalus",
    }  # fmt: skip
    root = etree.Element("Assessment")
    _add(root, {name: ours.get(name) if own is None else own for name, own in header})
    paths = tables["trajectories"].set_index(["quantity", "year"])
    catches = tables["catches"].query("basis == 'reported'")
    reported = dict(zip(catches["year"], catches["prior_median"], strict=True))
    wanted = recognise(header.CatchesLandingsUnits or "t")

    def with_bounds(name: str, quantity: str, year: int) -> dict[str, object]:
        return {bound + name: paths.loc[(quantity, year), column] for bound, column in _BOUNDS.items()}

    for year in paths.loc["b_ratio"].index:
        fields = {"Year": int(year)} | with_bounds("StockSize", "b_ratio", year)
        if year in reported:
            fields["Catches"] = convert(float(reported[year]), unit, wanted)
        if ("f_ratio", year) in paths.index:
            fields |= with_bounds("FishingPressure", "f_ratio", year)
        _add(etree.SubElement(root, "Fish_Data"), fields)
    return etree.tostring(root, xml_declaration=True, encoding="utf-8", standalone=False, pretty_print=True)
