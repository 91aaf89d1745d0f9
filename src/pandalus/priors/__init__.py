"""Turning the priors that a config states into distributions."""
