"""Bayesian surplus-production stock assessment. `pandalus.load(name)` is the way in from a notebook."""

from typing import Any

__all__ = ["Fit", "Study", "load"]


def __getattr__(name: str) -> Any:
    # On demand, since every job of the workflow imports this package.
    if name in __all__:
        from pandalus import api

        return getattr(api, name)
    raise AttributeError(f"module 'pandalus' has no attribute '{name}'")
