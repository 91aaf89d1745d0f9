"""`pandalus.ingest.fit_settings`."""

from pandalus.config.fit_settings import Gate, Sampling, Share
from pandalus.config.schema import CONSUMPTION
from pandalus.data.fit_data import FitData, Series

__all__ = ["CONSUMPTION", "FitData", "Gate", "Sampling", "Series", "Share"]
