"""The cluster profiles. The SLURM test starts a real scheduler, so it runs only on request."""

import os
import shutil
import socket
import subprocess
import time
from contextlib import ExitStack

import pytest
from families import write_families
from support import needs, run_workflow, untimed, with_programs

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


def test_the_generic_profile_submits_through_qsub(tmp_path):
    """`qsub` is a stand-in here, which records its arguments and runs the job."""
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/qsub").write_text(
        f'#!/bin/sh\necho "$@" >> "{tmp_path}/submitted"\nfor job; do :; done\n'
        'sh "$job" >/dev/null 2>&1\necho $$\n'
    )
    (tmp_path / "bin/qsub").chmod(0o755)
    config = write_families(tmp_path) | {"batches": 1}
    target = "results/own/work/improved/001.jsonl.gz"
    profile = "--profile", "config/profiles/generic", "--seconds-between-status-checks", "1"
    run_workflow(tmp_path, config, target, *profile, env=with_programs(tmp_path / "bin"))
    submitted = (tmp_path / "submitted").read_text()
    assert "-N plan_improvement -l select=1:ncpus=1:mem=2500mb -l walltime=5400 " in submitted
    plan = needs_of(tmp_path / "results/own/work/needs.jsonl.gz", "001")  # unknown at the start
    asked = f"mem={plan.mem_mb}mb -l walltime={60 * plan.runtime} "
    assert f"-N improve_batch -l select=1:ncpus=1:{asked}" in submitted
    assert (tmp_path / target).exists()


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
