"""A sweep loses nothing, and harms no other work."""

import json
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import thermoratchet as tr
from compare.sweep import jobs
from heatengine.io.engine_file import engine_from_dict

STORED = Path(__file__).parent / "stored-format-1"
HALF_VALIDATED = Path(__file__).parent / "stored-validate-0.1.0"
LOADS = {"load": {"from": 0, "to": 1, "points": 20}}
SIMULATED = """
[sweep]
load = {from = 0, to = 1, points = 30}
[run]
job = "simulate"
walkers = 256
time = 40
dt = 1e-3
"""
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and file limits")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def saved(folder):
    path = folder / "points.jsonl"
    return path.read_bytes().count(b"\n") if path.exists() else 0


@posix_only
@pytest.mark.parametrize(("name", "status"), [("SIGKILL", -9), ("SIGINT", 130)])
def test_a_stopped_sweep_resumes_to_the_same_numbers(write, tmp_path, wait_until, name, status):
    study, folder = write(SIMULATED), tmp_path / "broken"
    command = [sys.executable, "-m", "thermoratchet", "sweep", study, "--output", folder]
    with subprocess.Popen(
        [*command, "--threads", "2"],
        # A test run in the background passes on its deafness to Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            wait_until(lambda: saved(folder) >= 3 or process.poll() is not None)
            process.send_signal(signal.SIGSTOP)
            with pytest.raises(tr.InputError, match="still running"):
                tr.sweep(study, output=folder)
            process.send_signal(getattr(signal, name))
            process.send_signal(signal.SIGCONT)
            assert process.wait(timeout=180) == status
        finally:
            process.kill()
    assert 3 <= saved(folder) < 30

    resumed = tr.sweep(study, output=folder)  # the study has no seed, so the folder's is used
    tr.sweep(study, output=tmp_path / "whole", seed=resumed.seed, threads=1)
    assert contents(folder)["results.csv"] == contents(tmp_path / "whole")["results.csv"]
    assert saved(folder) == 30  # no point was run twice


@posix_only
def test_a_full_disk_is_explained_and_its_torn_line_is_run_again(tmp_path):
    script = f"""
import resource, thermoratchet as tr
sweep, engine = tr.sweep, tr.Engine()
tr.solve(engine)
resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))
sweep(engine, {LOADS}, output={str(tmp_path)!r})
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "the same command carries on" in run.stderr
    assert not contents(tmp_path)["points.jsonl"].endswith(b"\n")
    assert 0 < len(tr.load_sweep(tmp_path).records()) < 20

    whole = tr.sweep(tr.Engine(), LOADS).records()
    assert tr.sweep(tr.Engine(), LOADS, output=tmp_path).records() == whole
    assert tr.load_sweep(tmp_path).records() == whole


def test_an_interruption_hands_back_the_finished_points(tmp_path):
    def interrupt(done, _doing):
        if done >= 0.25:
            raise KeyboardInterrupt

    with pytest.raises(tr.Interrupted) as caught:
        tr.sweep(tr.Engine(), LOADS, output=tmp_path, progress=interrupt)
    partial = caught.value.partial
    assert "15 not run yet" in partial.summary().headline
    assert partial.records() == tr.load_sweep(tmp_path).records()
    assert not (tmp_path / "results.csv").exists()


def test_a_point_that_failed_is_tried_again(tmp_path):
    whole = tr.sweep(tr.Engine(), LOADS, output=tmp_path).records()
    with (tmp_path / "points.jsonl").open("a") as file:
        file.write('{"point": 4, "failure": "MemoryError"}\n')
    assert tr.load_sweep(tmp_path).failed == 1
    tr.sweep(tr.Engine(), LOADS, output=tmp_path)
    assert tr.load_sweep(tmp_path).records() == whole


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"study": tr.Engine(friction=2)}, "its engine"),
        ({"values": {"load": [0, 2], "length": [1]}}, r"its \[sweep\]"),
        ({"values": {"length": [1], "load": [0, 1]}}, r"its \[sweep\]"),
        ({"walkers": 128}, "its options"),
        ({"seed": 2}, "its seed"),
    ],
)
def test_a_different_study_is_refused_and_the_folder_left_alone(tmp_path, change, words):
    call = {"study": tr.Engine(), "values": {"load": [0, 1], "length": [1]}, "output": tmp_path}
    call |= {"job": "simulate", "walkers": 64, "time": 0.1, "seed": 1}
    tr.sweep(**call)
    before = contents(tmp_path)
    with pytest.raises(tr.InputError, match=words):
        tr.sweep(**call | change)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("results.csv", "mine", "would be overwritten"),
        ("study.json", "{", "damaged"),
        ("study.json", json.dumps({"format_version": 2}), "Upgrade"),
    ],
)
def test_a_folder_of_other_work_is_refused(write, tmp_path, name, text, words):
    write(text, name)
    with pytest.raises(tr.InputError, match=words):
        tr.sweep(tr.Engine(), LOADS, output=tmp_path)
    assert contents(tmp_path) == {name: text.encode()}


def test_a_folder_of_format_1_still_opens_and_resumes(tmp_path):
    """Never regenerate this folder: it stands for those that users have on their disks."""
    folder = shutil.copytree(STORED, tmp_path / "stored")
    old = tr.load_sweep(folder)
    assert [row["status"] for row in old.records()] == ["done", "failed", "done", "failed"]
    first = tr.Engine(temperature=tr.exponential(hot=2, cold=1))
    assert old.records()[0]["current"] == pytest.approx(tr.solve(first).current, rel=1e-9)

    resumed = tr.sweep(folder / "study.toml", output=folder)
    assert resumed.complete and not old.complete
    assert [row["current"] for row in resumed.records()[:4:2]] == [
        row["current"] for row in old.records()[::2]
    ]


@pytest.fixture
def later_release(monkeypatch):
    """Engines have one more key, and the validate job one more option and column."""
    to_dict = tr.Engine.to_dict
    monkeypatch.setattr(tr.Engine, "to_dict", lambda engine: to_dict(engine) | {"colour": "red"})

    def read_engine(document):
        return engine_from_dict({key: document[key] for key in document.keys() - {"colour"}})

    monkeypatch.setattr("compare.sweep.resuming.engine_from_dict", read_engine)

    class Validate(jobs.Validate):
        care: str = "usual"

        def run(self, engine, setting):
            options = {key: value for key, value in self.options.items() if key != "care"}
            return jobs.Validate(**options).run(engine, setting) | {"care": self.care}

    monkeypatch.setitem(jobs.JOBS, "validate", Validate)


def test_a_half_done_validation_of_the_first_release_resumes(cli, tmp_path):
    """Never regenerate this folder either."""
    folder = shutil.copytree(HALF_VALIDATED, tmp_path / "stored")
    old = tr.load_sweep(folder).records()
    run = cli("sweep stored/study.toml --output stored --json")
    assert (run.status, len(old), saved(folder)) == (0, 2, 4)
    assert [row["verdict"] for row in run.json["rows"]] == ["agree"] * 4
    assert all(before.items() <= run.json["rows"][before["point"]].items() for before in old)


def test_new_keys_at_their_defaults_leave_a_folder_working(later_release, tmp_path):
    folder = shutil.copytree(HALF_VALIDATED, tmp_path / "stored")
    call = {"study": tr.Engine(temperature="exponential"), "job": "validate", "output": folder}
    call |= {"values": {"convention": [1, "anti-ito"], "load": [0.0, 0.1]}}
    call |= {"tolerance": 0.05, "density_tolerance": 0.05}
    with pytest.raises(tr.InputError, match="differs in its options "):
        tr.sweep(**call, care="more")
    resumed = tr.sweep(**call, care="usual")
    assert [row["care"] for row in resumed.records()] == [None, None, "usual", "usual"]
    assert "4 agree" in resumed.summary().headline


@pytest.mark.parametrize(
    ("run", "defaults"),
    [
        ({"job": "simulate", "walkers": 64, "time": 0.1}, {"method": "direct", "scheme": None}),
        ({"job": "optimize", "over": "barrier"}, {"monotone": False, "cells": 1000}),
    ],
)
def test_a_default_that_is_written_out_is_the_same_study(tmp_path, run, defaults):
    tr.sweep(tr.Engine(), {"load": [0.1]}, output=tmp_path, **run)
    again = tr.sweep(tr.Engine(), {"load": [0.1]}, output=tmp_path, **run, **defaults)
    assert "already in" in again.notes[0]


def test_the_seed_of_a_point_never_changes():
    """Or a folder resumed by a later release would not end as an unbroken run does."""
    quick = {"job": "simulate", "walkers": 64, "time": 0.1, "seed": 1}
    (row,) = tr.sweep(tr.Engine(), {"load": [0], "convention": ["ito"]}, **quick).records()
    assert row["seed"] == 5097123925712390
