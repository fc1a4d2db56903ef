# The studies that `snakemake --cores N` runs. Paths are relative to the working directory.
studies:
  - config/studies/salpetermosevej_example_1.yaml
  - config/studies/salpetermosevej_example_2.yaml
