"""Imports ArviZ safely. PyMC and nutpie import it too, so this goes before them."""

import importlib
import warnings
from types import ModuleType


def import_arviz() -> ModuleType:
    """ArviZ 0.23 stamps a file once a day, and fails if another process does so at the same moment."""
    with warnings.catch_warnings(action="ignore", category=FutureWarning):
        try:
            return importlib.import_module("arviz")
        except FileNotFoundError:
            return importlib.import_module("arviz")  # which now finds the other's stamp
