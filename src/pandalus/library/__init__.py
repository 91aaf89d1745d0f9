"""An assessment in memory: its steps, its results and its reports. The workflow runs the same steps on files."""
