usage:
  mandatory-flags:
    desc: Start Snakemake in the environment that envs/environment.yaml describes. Every job uses that interpreter.
  software-stack-deployment:
    conda: false
    apptainer: false
    apptainer+conda: false
  report: true
