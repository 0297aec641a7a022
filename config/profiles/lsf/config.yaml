# For LSF. Add your queue to the submit command, which must print the job's number alone.
executor: cluster-generic
jobs: 100
retries: 2
latency-wait: 60
local-cores: 2
# Snakemake first tries each command as a file's name, so a long one needs a slash near its start.
cluster-generic-submit-cmd: |-
  submit() {{
    bsub </dev/null -J {rule} -n {threads} -W {resources.runtime} -M {resources.mem_mb}MB \
      -R "rusage[mem={resources.mem_mb}MB] span[hosts=1]" "$1" |
      grep -o '^Job <[0-9]*' | grep -o '[0-9][0-9]*'
  }}; submit
cluster-generic-cancel-cmd: bkill
# A job that LSF has forgotten passes here, and fails if Snakemake then finds no outputs.
cluster-generic-status-cmd: |-
  status() {
    case $(bjobs -noheader -o stat "$1" 2>&1) in
      DONE*|*"is not found"*) echo success;;
      EXIT*|ZOMBI*) echo failed;;
      *) echo running;;
    esac
  }; status
