"""Simulated stocks, and the calibration of the fit against them."""
