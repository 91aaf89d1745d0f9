"""What a report's reader must be told of the data and the settings, before anything else."""

from pandalus.config.assumption import RECENT
from pandalus.config.schema import Config
from pandalus.data.years import spans
from pandalus.ingest.stock_data import StockData
from pandalus.language.sentences import said


def report_warnings(config: Config, stock: StockData) -> list[str]:
    data, warnings = stock.fit, list[str]()
    if assumed := config.assumption:
        points = dict(zip(("median", "low", "high"), assumed.points, strict=True))
        warnings.append(
            said("alone.warning", state=said(f"alone.{assumed.state}", year=assumed.year), **points)
        )
        if assumed.year < data.last_year - RECENT:
            warnings.append(said("alone.too_early", year=assumed.year, last=data.last_year))
    if config.imported and (lost := config.imported.not_carried):
        found = {
            "tool": config.imported.tool,
            "losses": [f"{key} ({effect})" for key, effect in lost.items()],
        }
        mend = "Once you accept a loss, remove its line under imported.not_carried."
        warnings.append(
            said("warning.not_carried", f"{said('warning.not_carried', **found)} {mend}", **found)
        )
    for one in data.indices if not config.advice.needs_fit else ():
        if one.name == config.advice.empirical.index and one.years[-1] < data.last_year - 1:
            warnings.append(
                said("warning.old_index", series=one.name, year=one.years[-1], last=data.last_year)
            )
    warnings += [*stock.warnings, *(said("warning.high_percentile", text) for text in config.advice.warnings)]
    if data.catches_span_gaps and (gaps := data.catch_gaps):
        warnings.append(said("warning.spanned_gaps", years=spans(gaps)))
    if config.observes_interim_catch:
        warnings.append(said("warning.interim_observed"))
    if data.targets_first_season:
        warnings.append(said("warning.first_season"))
    return warnings
