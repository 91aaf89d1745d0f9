"""What the Snakemake rules run, and how they know what is out of date."""
