"""Bayesian surplus-production stock assessment."""
