"""Snakemake finds a logger by this package's name, and `profiles/default` asks for it."""

from pandalus.workflow.console import Console as LogHandler

__all__ = ["LogHandler"]
