"""Turning the config's prior recipes into distributions."""
