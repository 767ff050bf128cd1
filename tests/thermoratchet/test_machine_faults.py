"""Ctrl-C, full disks, closed pipes, read-only installs, threads and forks."""

import contextlib
import errno
import json
import multiprocessing
import os
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import thermoratchet as tr
from thermoratchet.shadowing import PACKAGES

ROOT = Path(tr.__file__).parent.parent
HUNG = 120  # seconds: not a measure of speed, only an end to a test that would never finish

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals, pipes and fork")


def current(seed):
    return tr.simulate(tr.Engine(), walkers=512, time=1, dt=1e-3, seed=seed, threads=2).current


def press_ctrl_c(monkeypatch, command, when):
    """Send SIGINT at the first progress report that `when` accepts. Returns later reports."""
    pressed, later = [], []

    def progress(done, doing):
        if pressed:
            later.append(doing)
        elif when(done, doing):
            pressed.append(doing)
            signal.raise_signal(signal.SIGINT)

    target = f"thermoratchet.cli.{command}.show_progress"
    monkeypatch.setattr(target, lambda: contextlib.nullcontext(progress))
    return later


@pytest.fixture(autouse=True)
def ctrl_c_is_heard():
    """A shell starts background jobs with SIGINT ignored."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


def test_ctrl_c_ends_a_simulation_with_the_estimate_so_far(cli, monkeypatch, tmp_path):
    later = press_ctrl_c(monkeypatch, "simulate", lambda _, doing: doing == "simulating")
    run = cli("simulate --time 1e5 --seed 1 --json --output run")
    assert (run.status, run.json["interrupted"], later) == (130, True, [])
    assert 0 < run.json["time"] < 1e5
    assert run.json["current"]["error"] > 0
    assert list(tmp_path.iterdir()) == []


def test_ctrl_c_before_any_estimate_says_so(cli, monkeypatch):
    press_ctrl_c(monkeypatch, "simulate", lambda *_: True)
    run = cli("simulate --burn-in 1e5")
    assert (run.status, run.out) == (130, "")
    assert "no result yet" in run.err


def test_an_interrupted_validation_keeps_its_cases_but_does_not_agree(cli, monkeypatch):
    press_ctrl_c(monkeypatch, "validate", lambda _, doing: doing.startswith("linear"))
    run = cli("validate --convention ito --seed 1 --json")
    assert (run.status, run.json["verdict"]) == (130, "inconclusive")
    assert run.json["cases"][0]["verdict"] == "agree"


@posix
def test_ctrl_c_from_outside_ends_the_process():
    script = """
import os, signal, sys
from thermoratchet.cli import main as cli
from thermoratchet.cli import terminal
signal.signal(signal.SIGINT, signal.default_int_handler)
terminal._SECONDS_BETWEEN_LOG_LINES = 0
sys.exit(cli.main("simulate --time 1e5 --json".split()))
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], cwd=ROOT, **pipes) as process:
        try:
            next(line for line in process.stderr if "simulating" in line)
            process.send_signal(signal.SIGINT)
            out, err = process.communicate(timeout=HUNG)
        finally:
            process.kill()
    assert process.returncode == 130
    assert json.loads(out)["current"]["error"] > 0
    assert "Traceback" not in err


@pytest.mark.parametrize(
    "fault, status", [(KeyboardInterrupt(), 130), (OSError(errno.ENOSPC, "No space left"), 2)]
)
def test_a_failed_write_leaves_the_old_files_whole(cli, monkeypatch, tmp_path, fault, status):
    (tmp_path / "result.json").write_text("old")

    def fail(*_):
        raise fault

    monkeypatch.setattr(os, "fsync", fail)
    run = cli("solve --json --output .")
    assert run.status == status
    assert run.json.keys() & {"error", "interrupted"}
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"result.json": "old"}


def test_a_crash_is_not_mistaken_for_a_verdict(cli, monkeypatch):
    monkeypatch.setattr("thermoratchet.solve", lambda *_, **__: 1 / 0)
    run = cli("solve --json")
    assert run.status == 70
    assert "ZeroDivisionError" in run.json["error"]
    assert "Traceback" in run.err


@posix
@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_a_reader_that_has_gone_is_no_error(flags):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "thermoratchet", "solve", *flags]
    run = subprocess.run(command, cwd=ROOT, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (run.returncode, run.stderr) == (0, b"")


def test_a_terminal_without_greek_letters_still_gets_its_table(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    command = [sys.executable, "-m", "thermoratchet", "solve"]
    run = subprocess.run(command, cwd=ROOT, capture_output=True)
    assert run.returncode == 0
    assert b"current" in run.stdout


def test_it_runs_where_nothing_can_be_cached(tmp_path):
    # Root ignores permissions, so a file stands wherever a cache folder would be made.
    for package in ("thermoratchet", *PACKAGES):
        skip = shutil.ignore_patterns("__pycache__", "gallery")
        shutil.copytree(ROOT / package, tmp_path / package, ignore=skip)
        (tmp_path / package / "__pycache__").touch()
    blocked = str(tmp_path / "sde/__pycache__/nowhere")
    folders = ("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR")
    arguments = "-m thermoratchet simulate --walkers 512 --time 1 --dt 1e-3 --seed 1 --json"
    run = subprocess.run(
        [sys.executable, *arguments.split()],
        cwd=tmp_path,
        env=os.environ | dict.fromkeys(folders, blocked),
        capture_output=True,
    )
    assert run.returncode == 0, run.stderr
    assert json.loads(run.stdout)["current"] == current(1).to_dict()


def test_a_cache_that_is_damaged_or_full_costs_only_a_compilation(tmp_path, monkeypatch):
    from numba.core import caching, config

    from sde._simd.compiling import compiled

    def no_space(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(config, "CACHE_DIR", str(tmp_path))
    assert compiled(twice)(2) == 4
    for suffix in ("nbc", "nbi"):
        (stored,) = tmp_path.rglob(f"*.{suffix}")
        stored.write_bytes(stored.read_bytes()[:40])
        assert compiled(twice)(3) == 6
        mended = compiled(twice)
        assert (mended(4), len(mended.stats.cache_hits)) == (8, 1)
    monkeypatch.setattr(caching.IndexDataCacheFile, "_open_for_write", no_space)
    assert compiled(twice)(2.5) == 5


def twice(number):
    return 2 * number


@pytest.mark.parametrize(("command", "status"), [("simulate", 2), ("validate", 2), ("solve", 0)])
def test_without_the_compiler_a_simulation_is_refused_with_the_reason(command, status):
    run = subprocess.run(
        [sys.executable, "-m", "thermoratchet", command],
        cwd=ROOT,
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
    )
    assert run.returncode == status
    assert ("NUMBA_DISABLE_JIT is set" in run.stderr) == bool(status)


def test_python_threads_do_not_disturb_each_other():
    seeds = [1, 2, 1, 2]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(current, seeds)) == [current(seed) for seed in seeds]


def simulate_in_child(pipe):
    pipe.send(current(1))


@posix
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_it_works_after_a_fork():
    expected = current(1)  # the parent has run threads before it forks
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe()
    child = context.Process(target=simulate_in_child, args=(theirs,))
    child.start()
    try:
        assert ours.poll(HUNG)
        assert ours.recv() == expected
    finally:
        child.kill()
        child.join()
