"""Summaries and checks of a fitted model."""
