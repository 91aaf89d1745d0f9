"""The model's log density and its gradient, written out for numba. `density.py` lists the terms.

The data and every option arrive at run time, so one compilation serves all fits.
"""
