"""The checked inputs as a table."""

import pandas as pd

from pandalus.ingest.fit_data import FitData


def input_table(data: FitData, first_table_year: int) -> pd.DataFrame:
    columns = {"catch": pd.Series(data.catch, data.catch_years)}
    columns |= {series.name: pd.Series(series.values, series.years) for series in data.series}
    if data.predator:
        columns["predator"] = pd.Series(data.predator, data.catch_years)
    return pd.DataFrame(columns).loc[first_table_year:].rename_axis("year").reset_index()
