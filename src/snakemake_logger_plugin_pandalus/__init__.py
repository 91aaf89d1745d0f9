"""Snakemake finds a logger by this package's name, and `profiles/default` asks for it."""

try:
    from pandalus.workflow.console import Console as LogHandler
except ImportError:  # an earlier pandalus comes first on the path, and Snakemake imports this all the same
    from snakemake_interface_logger_plugins.base import LogHandlerBase as LogHandler  # type: ignore[assignment]

__all__ = ["LogHandler"]
