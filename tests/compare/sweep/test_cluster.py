"""Sweeps on a real Dask scheduler and worker processes, started here on loopback."""

import json
import os
import pickle
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack
from importlib import metadata
from types import SimpleNamespace

import numpy as np
import pytest

import thermoratchet as tr
from compare.sweep import cluster as on_dask

distributed = pytest.importorskip("distributed")

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
ONE_THREAD = ("--nthreads", "1", "--no-nanny")
SETTINGS = {"DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "1"}  # spares two workers
LOADS = {"load": {"from": 0, "to": 1, "points": 250}}


@pytest.fixture
def cluster(tmp_path_factory, wait_until):
    """A scheduler, and a way to add workers. They run in a folder that has none of our files."""
    home = tmp_path_factory.mktemp("cluster")
    with ExitStack() as stack:

        def start(*arguments, folder=home):
            process = subprocess.Popen(
                [sys.executable, "-m", "dask", *arguments, *LOOPBACK],
                cwd=folder,
                env=os.environ | SETTINGS | {"DASK_TEMPORARY_DIRECTORY": str(home)},
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        file = home / "scheduler.json"
        scheduler = start("scheduler", "--port", "0", "--scheduler-file", file)
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        yield SimpleNamespace(
            address=address,
            scheduler=scheduler,
            add_worker=lambda **where: start("worker", address, *ONE_THREAD, **where),
        )


def test_a_killed_worker_changes_no_number(cluster, write, tmp_path, cli):
    write("x,T\n0,1\n0.25,2\n1,1\n", "T.csv")
    study = write(
        "[temperature]\nprofile = 'table'\nfile = 'T.csv'\n"
        "[sweep]\nload = {from = 0, to = 1, points = 12}\n'temperature.scale' = [1, 2, -1]\n"
        "[run]\njob = 'simulate'\nseed = 1\nwalkers = 256\ntime = 5\ndt = 5e-4"
    )
    tr.sweep(study, output=tmp_path / "local")
    workers = [cluster.add_worker(), cluster.add_worker()]
    with distributed.Client(cluster.address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=180)
        pids = client.run(os.getpid)
        killed = []

        def kill_a_busy_worker(done, _doing):
            busy = [address for address, keys in client.processing().items() if keys]
            if done > 0.1 and busy and not killed:
                killed.append(next(w for w in workers if w.pid == pids[busy[0]]))
                killed[0].kill()

        result = tr.sweep(
            study, output=tmp_path / "dask", scheduler=client, progress=kill_a_busy_worker
        )
        assert killed
        assert client.status == "running"
        assert len(client.nthreads()) == 1
    assert result.failed == 12
    tables = [(tmp_path / name / "results.csv").read_bytes() for name in ("local", "dask")]
    assert tables[0] == tables[1]

    # With what is left of the cluster: batches, the command line, and the user's own function.
    study = write("[sweep]\nload = {from = 0, to = 1, points = 250}")
    run = cli("sweep --json --scheduler", cluster.address, study)
    assert run.json["rows"] == tr.sweep(study).records()
    engine, values = tr.Engine(temperature=lambda x: 1 + x * (1 - x)), {"load": [0, 1]}
    remote = tr.sweep(engine, values, scheduler=cluster.address)
    assert remote.records() == tr.sweep(engine, values).records()

    values = {"length": [1, 0.5]}  # which a worker could not fit the function to
    remote = tr.sweep(engine, values, scheduler=cluster.address)
    assert not remote.failed and remote.records() == tr.sweep(engine, values).records()

    cluster.add_worker()
    fatal = SimpleNamespace(job=SimpleNamespace(batch=1), point=os._exit)  # ends its worker
    outcomes = []
    with on_dask.connect(cluster.address) as client:
        on_dask.run_on_cluster(
            fatal, iter([7]), outcomes.append, print, client=client, threads_each=1
        )
    assert [(number, "died" in row["failure"]) for number, row in outcomes] == [(7, True)]


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("thermoratchet-0.dist-info/METADATA", "Version: 0.0.1", "has thermoratchet 0.0.1"),
        ("distributed-0.dist-info/METADATA", "Version: 2020.1", "has distributed 2020.1"),
        ("compare/__init__.py", "", "No module named 'compare.sweep'"),
    ],
)
def test_an_unfit_worker_is_named_and_lives_on(cluster, tmp_path, name, text, words):
    """Python looks first in the worker's own folder. The worker joins after the sweep began."""
    (tmp_path / name).parent.mkdir()
    (tmp_path / name).write_text(text)
    commands = metadata.distribution("distributed").read_text("entry_points.txt")
    (tmp_path / name).with_name("entry_points.txt").write_text(commands)  # `dask worker` is one
    worker = cluster.add_worker(folder=tmp_path)

    def is_alive(*_):
        assert worker.poll() is None

    with pytest.raises(tr.InputError, match=f"{words}.*same versions"):
        tr.sweep(tr.Engine(), LOADS, scheduler=cluster.address, progress=is_alive)
    is_alive()


def test_a_table_travels_once_however_many_points_there_are(cluster):
    x = np.linspace(0, 1, 10_000)
    engine = tr.Engine(temperature=tr.table(x, 2 + np.sin(2 * np.pi * x)))
    cluster.add_worker()
    with distributed.Client(cluster.address, set_as_default=False) as client:
        sizes, submit = [], client.submit

        def weigh(*task, **options):
            sent = [part for part in task if not isinstance(part, distributed.Future)]
            sizes.append(len(pickle.dumps(sent)))
            return submit(*task, **options)

        client.submit = weigh
        quick = {"job": "simulate", "walkers": 64, "time": 0.01, "burn_in": 0, "dt": 1e-4}
        result = tr.sweep(engine, {"load": [0, 0.1, 0.2]}, scheduler=client, **quick)
    assert not result.failed
    assert [size > x.nbytes for size in sizes] == [True, False, False, False]
    assert max(sizes[1:]) < 1000


def start_endless_sweep(cluster, write, **streams):
    study = write("[sweep]\nload = [0, 1]\n[run]\njob = 'simulate'\ntime = 1e5")
    return subprocess.Popen(
        [sys.executable, "-m", "thermoratchet", "sweep", study, "--scheduler", cluster.address],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **streams,
    )


def is_simulating(client):
    keys = client.run(lambda dask_worker: list(dask_worker.active_keys)).values()
    return any(key.startswith("sweep") for some in keys for key in some)


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
def test_a_stopped_sweep_frees_its_workers_and_a_lost_scheduler_is_one_line(
    cluster, write, wait_until
):
    cluster.add_worker()
    with distributed.Client(cluster.address, set_as_default=False) as client, ExitStack() as stack:
        for ending in (signal.SIGINT, signal.SIGKILL):
            process = stack.enter_context(start_endless_sweep(cluster, write))
            stack.callback(process.kill)
            wait_until(lambda: is_simulating(client))
            process.send_signal(ending)
            wait_until(lambda: not is_simulating(client))
            assert len(client.nthreads()) == 1
        process = stack.enter_context(start_endless_sweep(cluster, write, stderr=subprocess.PIPE))
        stack.callback(process.kill)
        wait_until(lambda: is_simulating(client))
        client.close()
        cluster.scheduler.kill()
        lines = process.communicate(timeout=180)[1].decode().splitlines()
    (line,) = (line for line in lines if "% " not in line)  # all but the progress
    assert process.returncode == 2
    assert line.startswith("Error: The Dask scheduler went away")


def test_a_sweep_says_that_it_waits_for_workers_and_ends_if_the_scheduler_does(
    cluster, monkeypatch
):
    monkeypatch.setattr(on_dask, "CONNECT_SECONDS", 2)

    def kill_the_scheduler(_done, doing):
        if "waiting for a Dask worker" in doing:
            cluster.scheduler.kill()

    with pytest.raises(tr.InputError, match="scheduler went away"):
        tr.sweep(tr.Engine(), LOADS, scheduler=cluster.address, progress=kill_the_scheduler)


def test_an_unreachable_scheduler_is_named(cli, write, tmp_path, monkeypatch):
    monkeypatch.setattr(on_dask, "CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # ours, and not listening
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        run = cli("sweep --output out --scheduler", address, write("[sweep]\nload = [0]"))
    assert run.status == 2
    assert f"No Dask scheduler answers at {address}" in run.err
    assert not (tmp_path / "out").exists()


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(tr.InputError, match="`cluster` extra"):
        tr.sweep(tr.Engine(), LOADS, scheduler="")


def test_an_empty_address_starts_no_cluster():
    with pytest.raises(tr.InputError, match="Give an address"):
        tr.sweep(tr.Engine(), LOADS, scheduler="")
