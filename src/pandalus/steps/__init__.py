"""The pipeline, as one table of steps. The workflow runs them on files, and the library in memory."""
