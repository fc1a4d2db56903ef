# snakemake --profile profiles/slurm, or: slabrel run STUDY... --profile slurm
# Each rule states its own memory and time. Add your site's account and partition with
#   --default-resources slurm_account=... slurm_partition=...
executor: slurm
jobs: 100
latency-wait: 60  # seconds for a shared file system to show a new file
retries: 1  # with twice the memory and time
# Stages of a few seconds share one job, since the queue would cost more than they do.
groups:
  - mesh=prepare
  - capacity=prepare
  - known=explore
  - levels=explore
  - effectivity=calibrate
  - taylor=calibrate
  - figures=present
  - report=present
