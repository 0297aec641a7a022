# For PBS Pro and OpenPBS. Add your queue to the submit command.
executor: cluster-generic
jobs: 100
retries: 2
latency-wait: 60
local-cores: 2
cluster-generic-submit-cmd: >-
  qsub -V -N {rule} -l select=1:ncpus={threads}:mem={resources.mem_mb}mb
  -l walltime=$(({resources.runtime} * 60))
cluster-generic-cancel-cmd: qdel
# A job that PBS has forgotten passes here, and fails if Snakemake then finds no outputs.
# Snakemake first tries each command as a file's name, so a long one needs a slash near its start.
cluster-generic-status-cmd: |-
  status() {
    case $(qstat -x -f "$1" 2>/dev/null || qstat -f "$1" 2>&1) in
      *"job_state = F"*"Exit_status = 0"*) echo success;;
      *"job_state = F"*) echo failed;;
      *"Unknown Job"*|*"Job has finished"*|*"not found"*) echo success;;
      *) echo running;;
    esac
  }; status
