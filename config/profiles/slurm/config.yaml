# Add your site's account and partition under default-resources.
executor: slurm
jobs: 100
retries: 2
latency-wait: 60
local-cores: 2
# default-resources:
#   slurm_account: my_account
#   slurm_partition: my_partition
