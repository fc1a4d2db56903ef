"""All that knows Snakemake: starting it, and what its rules ask of a run."""
