"""Bayesian surplus-production stock assessment. `pandalus.assess(table)` is the way in from a notebook."""

import sys
from typing import Any

from pandalus.earlier import MovedModules

__all__ = ["EvaluationResults", "Fit", "Study", "assess", "evaluate", "load", "make_index"]
sys.meta_path.insert(0, MovedModules())


def __getattr__(name: str) -> Any:
    # On demand, since every job of the workflow imports this package.
    if name in __all__:
        from pandalus import api

        return getattr(api, name)
    raise AttributeError(f"module 'pandalus' has no attribute '{name}'")
