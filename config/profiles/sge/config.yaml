# For Grid Engine. Add your queue to the submit command, and replace smp if your site has
# another name for several cores of one node (qconf -spl lists them).
executor: cluster-generic
jobs: 100
retries: 2
latency-wait: 60
local-cores: 2
# h_vmem is for each slot, and counts virtual memory: Snakemake's own in the job too.
cluster-generic-submit-cmd: >-
  qsub -terse -V -cwd -S /bin/sh -N {rule} $([ {threads} = 1 ] || echo -pe smp {threads})
  -v MALLOC_ARENA_MAX=1,OPENBLAS_NUM_THREADS=1
  -l h_vmem=$((({resources.mem_mb} + 1000) / {threads}))M -l h_rt=$(({resources.runtime} * 60))
cluster-generic-cancel-cmd: qdel
# A job that has left the queue passes here, and fails if Snakemake then finds no outputs.
cluster-generic-status-cmd: |-
  status() {
    case $(qstat -j "$1" 2>&1) in
      *"do not exist"*) echo success;;
      *"error reason"*) qdel "$1" >/dev/null; echo failed;;
      *) echo running;;
    esac
  }; status
