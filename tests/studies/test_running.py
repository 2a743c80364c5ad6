"""How a study shares its work: between its points, over processes, and over a cluster."""

import os
import pickle
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import psutil
import pytest

from sscnd.errors import InputError
from sscnd.model import Scenario
from sscnd.solve.jobs import cluster, processes
from sscnd.solve.jobs.job import Outcome, run_job
from sscnd.studies import pareto, sweep
from tests.studies.examples import ONE_PLANT, SURE, RandomCase, one_of_several, running

PATIENCE_SECONDS = 90
PRICES = {"vary": "carbon_price", "values": [0, 0.5, 1, 2, 4, 8]}


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def scores(study):
    return [design.objective for design in study.designs.values()]


@pytest.fixture(scope="module")
def alone():
    return scores(sweep(RandomCase(1).case, **PRICES, **SURE))


@pytest.fixture
def jobs(monkeypatch):
    done = []
    monkeypatch.setattr(processes, "run_job", lambda *arguments: done.append(arguments[1]) or run_job(*arguments))
    return done


def test_a_step_that_an_earlier_point_settles_is_not_solved_again(jobs):
    study = pareto(one_of_several(), ONE_PLANT, points=41, against="carbon", **SURE)
    assert len(study.points) == 4 and len(jobs) < 41 / 2
    assert not jobs[0].start and all(job.start for job in jobs[1:])


@pytest.mark.parametrize(("vary", "values"), [("economic", [0.5, 0.6]), ("max_carbon", [90, 50])])
def test_a_point_takes_the_better_design_that_its_neighbour_found(monkeypatch, vary, values):
    def all_but_one_in_vain(network, job, stop):
        calls.append(job)
        return run_job(network, job, stop) if len(calls) == 2 else Outcome()

    calls = []
    monkeypatch.setattr(processes, "run_job", all_but_one_in_vain)
    first, second = sweep(one_of_several(), ONE_PLANT, vary=vary, values=values, **SURE).designs.values()
    assert running(first) == running(second) == ["Knee"]
    assert (first.status, second.status) == ("feasible", "optimal")


def test_a_generation_limit_makes_a_study_repeat():
    options = {"points": 4, "generations": 2, "seed": 3, "workers": 2}
    first, second = (pareto(RandomCase(6, plants=6).case, Scenario(), **options) for _ in range(2))
    assert [d.signature for d in first.designs.values()] == [d.signature for d in second.designs.values()]


@pytest.mark.parametrize("killed", [False, True])
def test_another_process_does_its_part_and_no_point_is_lost_with_it(monkeypatch, jobs, alone, killed):
    class Started(processes.LocalProcesses):
        def __init__(self, slots):
            super().__init__(slots)
            wait_until(lambda: not self.idle.empty())
            children.append(self.children[0].process)
            if killed:
                children[0].kill()

    children = []
    monkeypatch.setattr("sscnd.studies.session.LocalProcesses", Started)
    study = sweep(RandomCase(1).case, **PRICES, **SURE | {"workers": 2})
    assert scores(study) == pytest.approx(alone) and children[0].poll() is not None
    assert bool(study.notes) == killed and (killed or len(jobs) < len(alone))


def test_a_plain_script_runs_once_and_its_processes_end_when_it_is_killed(tmp_path):
    script = tmp_path / "plain.py"
    script.write_text(
        "import sys\n"
        "from sscnd.case import sample_case\n"
        "from sscnd.studies import pareto\n"
        "print('began', flush=True)\n"
        "pareto(sample_case(), workers=2, on_update=lambda *_: print('working', flush=True) or sys.stdin.read())\n"
    )
    with subprocess.Popen([sys.executable, script], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as parent:
        assert [parent.stdout.readline(), parent.stdout.readline()] == ["began\n", "working\n"]
        children = psutil.Process(parent.pid).children(recursive=True)
        parent.kill()
        assert children and parent.stdout.read() == ""
    wait_until(lambda: not any(map(is_alive, children)))


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.fixture
def dask(tmp_path):
    """A scheduler on loopback, and two workers in processes of their own."""
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 0, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with distributed.LocalCluster(**options) as scheduler, ExitStack() as stack:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address]
        command += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
        environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(tmp_path)}
        workers = {}
        for name in ("first", "second"):
            worker = subprocess.Popen([*command, "--name", name], env=environment, stderr=subprocess.STDOUT)
            workers[name] = stack.enter_context(worker)
            stack.callback(worker.kill)
        wait_until(lambda: len(scheduler.scheduler.workers) == 2)
        yield scheduler, workers


def test_a_cluster_loses_no_point_when_a_worker_is_killed_in_mid_sweep(dask, jobs, alone):
    (scheduler, workers), killed = dask, []

    def kill_a_busy_worker():
        states = list(scheduler.scheduler.workers.values())
        busy = [state for state in states if any("run_remotely" in str(task.key) for task in list(state.processing))]
        if busy and arrived and not killed:
            killed.append(max(arrived))
            workers[busy[0].name].kill()
        return False

    arrived = []
    study = sweep(
        RandomCase(1).case,
        **PRICES,
        **SURE,
        cluster=scheduler.scheduler_address,
        on_update=lambda so_far, _: so_far.points and arrived.append(len(so_far.points)),
        stop=kill_a_busy_worker,
    )
    assert 0 < killed[0] < len(alone) and len(scheduler.scheduler.workers) == 1
    assert scores(study) == pytest.approx(alone)
    assert not jobs and not study.notes  # nothing was done here instead


def test_a_cluster_is_sent_no_bytecode_and_a_worker_of_another_version_is_named(dask, monkeypatch):
    address, sent = dask[0].scheduler_address, []
    client = sys.modules["distributed"].Client
    for name, method in (("run", client.run), ("submit", client.submit)):

        def spy(self, *call, send=method, **options):
            sent.append(call)
            return send(self, *call, **options)

        monkeypatch.setattr(client, name, spy)
    sweep(one_of_several(), vary="demand", values=[1, 0.5], cluster=address, **SURE)
    assert len(sent) >= 3
    pickle.dumps(sent)  # unlike Dask's own pickler, this refuses a function that it cannot send by name

    monkeypatch.setattr(cluster, "__version__", "0.0")
    with pytest.raises(InputError, match="install sscnd 0.0 on every worker"):
        cluster.Cluster(address)


def test_an_address_without_a_scheduler_is_refused(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, and not listening
        with pytest.raises(InputError, match="no Dask scheduler answers"):
            sweep(one_of_several(), vary="demand", values=[1], cluster=f"tcp://127.0.0.1:{ours.getsockname()[1]}")


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"sscnd\[cluster\]"):
        sweep(one_of_several(), vary="demand", values=[1], cluster="tcp://127.0.0.1:1")
