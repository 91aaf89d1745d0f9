"""What the Snakemake rules call, and the guarantees that Snakemake alone would not keep."""
