# For PBS, SGE and LSF. Keep the submit command of your scheduler, and add your queue to it.
executor: cluster-generic
jobs: 100
retries: 2
latency-wait: 60
local-cores: 2

# PBS Pro and OpenPBS
cluster-generic-submit-cmd: >-
  qsub -V -N {rule} -l select=1:ncpus={threads}:mem={resources.mem_mb}mb
  -l walltime=$(({resources.runtime} * 60))
cluster-generic-cancel-cmd: qdel

# SGE
# cluster-generic-submit-cmd: >-
#   qsub -terse -V -cwd -S /bin/sh -N {rule} -l h_vmem={resources.mem_mb}M
#   -l h_rt=$(({resources.runtime} * 60))
# cluster-generic-cancel-cmd: qdel

# LSF
# cluster-generic-submit-cmd: >-
#   bsub -J {rule} -n {threads} -M {resources.mem_mb}MB -R "rusage[mem={resources.mem_mb}MB]"
#   -W {resources.runtime}
