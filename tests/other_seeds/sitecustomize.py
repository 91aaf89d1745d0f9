"""Gives every random generator that pandalus seeds another stream, as `pytest --seed-shift` asks.

A chain takes another course on another processor, so no test may rest on the draws of one seed. Python runs
this file in each process that the tests start. The data that the tests make up stay as they are.
"""

import os
import sys

import numpy as np

MAKING_UP_DATA = ("pandalus.simulate.calibration", "pandalus.simulate.error_rates")
_default_rng = np.random.default_rng


def shifted_rng(seed=None):
    caller = sys._getframe(1).f_globals.get("__name__", "")
    is_ours = caller.startswith("pandalus.") and caller not in MAKING_UP_DATA
    if not is_ours or seed is None or isinstance(seed, np.random.Generator):
        return _default_rng(seed)
    return _default_rng(np.random.SeedSequence(seed, spawn_key=[int(os.environ["TEST_SEED_SHIFT"]), 0]))


np.random.default_rng = shifted_rng
