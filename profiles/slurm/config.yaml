# snakemake --profile profiles/slurm. It needs snakemake-executor-plugin-slurm; see docs/workflow.md.
executor: slurm
jobs: 32
latency-wait: 30
# default-resources:
#   slurm_partition: your_partition
#   slurm_account: your_account
