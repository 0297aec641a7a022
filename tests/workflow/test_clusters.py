"""The cluster profiles. The SLURM test starts a real scheduler, so it runs only on request."""

import os
import re
import shutil
import socket
import subprocess
import time
from contextlib import ExitStack
from types import SimpleNamespace

import pytest
from families import write_families
from snakemake.profiles import ProfileConfigFileParser
from support import CHECKOUT, needs, run_workflow, untimed, with_programs

from supergenetree.stages.needs import needs_of

SLURM_COMMANDS = "sacct sacctmgr sbatch scancel scontrol sinfo squeue srun sshare"
SLURM_CONF = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0
MinJobAge=86400
JobCompType=jobcomp/filetxt
JobCompLoc={folder}/jobs.txt
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=16000
PartitionName=main Nodes={host} Default=YES State=UP
"""


# What each scheduler prints for job 7, and what its profile must make of that.
STATES = {
    "generic": {
        "Job Id: 7.head\n    job_state = Q": "running",
        "Job Id: 7.head\n    job_state = F\n    Exit_status = 0": "success",
        "Job Id: 7.head\n    job_state = F\n    Exit_status = 265": "failed",
        "Job Id: 7.head\n    job_state = F": "failed",
        "qstat: Unknown Job Id 7.head": "success",
        "qstat: cannot connect to server head (errno=15010)": "running",
    },
    "sge": {
        "job_number:                 7": "running",
        "job_number:                 7\nerror reason    1: cannot chdir": "failed",
        "Following jobs do not exist:\n7": "success",
        "error: unable to contact qmaster": "running",
    },
    "lsf": {
        "PEND": "running",
        "DONE": "success",
        "EXIT": "failed",
        "Job <7> is not found": "success",
        "LSF is down. Please wait ...": "running",
    },
}


def stand_ins(folder, **programs):
    (folder / "bin").mkdir()
    for name, lines in programs.items():
        (folder / "bin" / name).write_text(f"#!/bin/sh\n{lines}\n")
        (folder / "bin" / name).chmod(0o755)
    return with_programs(folder / "bin")


def profile_command(profile, kind):
    """As Snakemake itself reads it."""
    with (CHECKOUT / "config/profiles" / profile / "config.yaml").open() as file:
        return ProfileConfigFileParser().parse(file)[f"cluster-generic-{kind}-cmd"]


@pytest.mark.parametrize("profile", STATES)
def test_each_profile_reads_its_schedulers_states(tmp_path, profile):
    env = stand_ins(tmp_path, qstat='echo "$STATE"', bjobs='echo "$STATE"', qdel="")
    command = profile_command(profile, "status") + " '7'"
    for state, meaning in STATES[profile].items():
        said = subprocess.check_output(command, shell=True, env=env | {"STATE": state}, text=True)
        assert said == meaning + "\n"


@pytest.mark.parametrize(
    ("profile", "asked"),
    [("generic", "ncpus=4:mem=3000mb"), ("sge", "h_vmem=1000M"), ("lsf", "-n 4 -W 9 -M 3000MB")],
)
def test_each_profile_submits_and_gives_the_jobs_number(tmp_path, profile, asked):
    note = 'echo "$@" >&2; echo '
    env = stand_ins(tmp_path, qsub=note + "7", bsub=note + "'Job <7> is submitted to queue <q1>.'")
    needs = SimpleNamespace(mem_mb=3000, runtime=9)
    command = profile_command(profile, "submit").format(rule="learn", threads=4, resources=needs)
    done = subprocess.run(
        command + ' "a job"', shell=True, env=env, capture_output=True, text=True, check=True
    )
    assert (done.stdout, asked in done.stderr, done.stderr[-6:]) == ("7\n", True, "a job\n")


def test_a_job_that_vanishes_is_submitted_again_with_more_memory(tmp_path):
    """The stand-in `qsub` runs each job at once within its virtual memory, but for the first."""
    qsub = f"""echo "$@" >> "{tmp_path}/submitted"; echo $$
        [ $(wc -l < "{tmp_path}/submitted") = 1 ] && exit
        for job; do case $job in
          h_vmem=*) ulimit -v $((1024 * $(echo $job | tr -dc 0-9)));;
          MALLOC*) export $(echo $job | tr , ' ');;
        esac; done
        sh "$job" >/dev/null 2>&1"""
    env = stand_ins(tmp_path, qsub=qsub, qstat="echo 'Following jobs do not exist:' >&2; exit 1")
    config = write_families(tmp_path) | {"batches": 1}
    target = "results/own/work/improved/001.jsonl.gz"
    profile = "--profile", "config/profiles/sge", "--seconds-between-status-checks", "1"
    run_workflow(tmp_path, config, target, *profile, "--latency-wait", "1", env=env)
    jobs = re.findall(r"-N (\w+) .*h_vmem=(\d+)M", (tmp_path / "submitted").read_text())
    needs = needs_of(tmp_path / "results/own/work/needs.jsonl.gz", "001")  # unknown at the start
    assert jobs == [
        *(("plan_improvement", "3500"), ("plan_improvement", "6000"), ("learn", "3500")),
        ("improve_batch", str(needs.mem_mb + 1000)),
    ]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@pytest.fixture
def slurm(tmp_path_factory):
    folder = tmp_path_factory.mktemp("slurm")
    host = socket.gethostname().split(".")[0]
    settings = SLURM_CONF.format(host=host, folder=folder, ports=[free_port(), free_port()])
    (folder / "slurm.conf").write_text(settings)
    (folder / "key").touch(0o600)
    (folder / "key").write_bytes(os.urandom(128))
    # The plugin clears SLURM_CONF, and SLURM's commands would then look for a cluster in the DNS.
    (folder / "bin").mkdir()
    for name in filter(shutil.which, SLURM_COMMANDS.split()):
        wrapper = folder / "bin" / name
        wrapper.write_text(
            f'#!/bin/sh\nSLURM_CONF="{folder}/slurm.conf" exec "{shutil.which(name)}" "$@"\n'
        )
        wrapper.chmod(0o755)
    env = with_programs(folder / "bin") | {"SLURM_CONF": str(folder / "slurm.conf")}
    files = {"socket": "munge.socket", "key-file": "key", "pid-file": "pid", "seed-file": "seed"}
    munged = ["munged", "-F", "-f", *(f"--{key}={folder / name}" for key, name in files.items())]
    with ExitStack() as stack:
        for command in (munged, ["slurmctld", "-D"], ["slurmd", "-D"]):
            log = stack.enter_context((folder / f"{command[0]}.log").open("w"))
            daemon = stack.enter_context(subprocess.Popen(command, env=env, stdout=log, stderr=log))
            stack.callback(daemon.terminate)
            time.sleep(2)
            assert daemon.poll() is None, (folder / f"{command[0]}.log").read_text()
        yield env, folder / "jobs.txt"


@needs("phyml", "munged", "slurmctld", "slurmd", "sbatch")
@pytest.mark.skipif("TEST_SLURM" not in os.environ, reason="TEST_SLURM is not set (needs root)")
def test_the_demo_through_slurm_gives_the_local_table(tmp_path, slurm):
    env, job_log = slurm
    for name in ("local", "cluster"):
        (tmp_path / name).mkdir()
    polling = "--slurm-init-seconds-before-status-checks=2", "--slurm-status-command=squeue"
    run_workflow(tmp_path / "cluster", {}, "--profile", "config/profiles/slurm", *polling, env=env)
    run_workflow(tmp_path / "local", {})
    assert job_log.read_text().count("JobState=COMPLETED") == 28
    for table in ("table1.tsv", "families.tsv", "improved.tsv"):
        local, cluster = (tmp_path / name / "results/demo" / table for name in ("local", "cluster"))
        assert untimed(cluster) == untimed(local)
