"""Sweeps on a real Dask scheduler and worker processes, started here on loopback."""

import json
import os
import socket
import subprocess
import sys
from contextlib import ExitStack
from types import SimpleNamespace

import pytest

import thermoratchet as tr
from compare.sweep import cluster as on_dask

distributed = pytest.importorskip("distributed")

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
SETTINGS = {"DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "1"}  # spares two workers
LOADS = {"load": {"from": 0, "to": 1, "points": 250}}


@pytest.fixture
def cluster(tmp_path_factory, wait_until):
    """A scheduler, and a way to add workers. They run in a folder that has none of our files."""
    home = tmp_path_factory.mktemp("cluster")
    with ExitStack() as stack:

        def start(*arguments):
            process = subprocess.Popen(
                [sys.executable, "-m", "dask", *arguments, *LOOPBACK],
                cwd=home,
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
            add_worker=lambda: start("worker", address, "--nthreads", "1", "--no-nanny"),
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

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(on_dask, "version", lambda _: "0.0.0")
        with pytest.raises(tr.InputError, match="same versions"):
            tr.sweep(engine, values, scheduler=cluster.address)

    class Fatal:
        """A task that ends the worker that runs it."""

        number = 7

        def run(self, _threads):
            os._exit(1)

    cluster.add_worker()
    outcomes = []
    with on_dask.connect(cluster.address) as client:
        on_dask.run_on_cluster(
            iter([Fatal()]), outcomes.append, print, client=client, batch=1, threads_each=1
        )
    assert [(number, "died" in row["failure"]) for number, row in outcomes] == [(7, True)]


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
