"""Consoles without Unicode, full disks behind a stream, and paths that are not text."""

import ast
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import thermoratchet as tr
from thermoratchet.cli.main import COMMANDS, main
from thermoratchet.cli.streams import SafeStream
from thermoratchet.shadowing import PACKAGES

ROOT = Path(tr.__file__).parent.parent
linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and any bytes in names")


@pytest.fixture(params=["cp1252", "ascii"])
def old_console(request, monkeypatch):
    """Run a command, and return the bytes of its standard output and error."""

    def run(*arguments):
        streams = [io.TextIOWrapper(io.BytesIO(), request.param) for _ in range(2)]
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", streams[0])
            patch.setattr(sys, "stderr", streams[1])
            main(arguments)
        return [stream.buffer.getvalue() for stream in streams]

    return run


def test_an_old_console_gets_the_formulas_in_ascii(old_console):
    out, _ = old_console("solve")
    assert out.isascii() and b"?" not in out and b"\\" not in out
    assert b"A = -integral U'/T dx" in out
    assert b"Ito (a = 1)" in out


def test_an_old_console_keeps_its_columns_in_line(old_console):
    out, _ = old_console(*["simulate", "--walkers", "256", "--time", "1", "--seed", "1"])
    lines = out.decode("ascii").splitlines()
    rule = next(k for k, line in enumerate(lines) if line.startswith("-----"))
    table = lines[rule + 1 : rule + 3]
    assert all(" +/- " in line and len(line) <= len(lines[rule]) for line in table)


def test_an_old_console_gets_errors_in_ascii(old_console):
    _, err = old_console("solve", "--profile", "compensating", "--convention", "0")
    assert err.isascii() and b"T0 - U(x)/a, which does not exist for anti-Ito" in err


@pytest.mark.parametrize("command", COMMANDS)
def test_an_old_console_gets_help_in_ascii(old_console, command):
    out, _ = old_console(command, "--help")
    assert b"Usage" in out and out.isascii() and b"?" not in out and b"\\" not in out


@pytest.mark.parametrize(
    ("encoding", "text", "shown"),
    [
        ("cp1252", "côte.csv", "côte.csv"),
        ("ascii", "côte.csv", "cote.csv"),
        ("gbk", "温度.csv", "温度.csv"),
        ("cp1252", "温.csv", "\\u6e29.csv"),
        ("cp1252", "γJ² ∮dx/(PT), 2π, U₀, 𝒜", "gamma J^2 integral dx/(PT), 2 pi, U0, A"),
        ("utf-8", "γJ² caf\udce9", "γJ² caf\\xe9"),
    ],
)
def test_a_users_own_letters_stay_where_the_console_has_them(encoding, text, shown):
    assert SafeStream(io.TextIOWrapper(io.BytesIO(), encoding)).spelled(text) == shown


def test_every_symbol_in_a_sentence_of_ours_has_a_spelling():
    stream = SafeStream(io.TextIOWrapper(io.BytesIO(), "ascii"))
    unspelled = set()
    for package in {"thermoratchet", *PACKAGES} - {"figures"}:
        for path in (ROOT / package).rglob("*.py"):
            nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
            docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
            for node in set(nodes) - docstrings:
                if isinstance(node, ast.Constant) and " " in str(node.value):
                    sentence = "" if "\\" in str(node.value) else str(node.value)  # not a pattern
                    unspelled |= {sign for sign in sentence if "\\" in stream.spelled(sign)}
    assert not unspelled


def run_with(tmp_path, *arguments, **streams):
    command = [sys.executable, "-m", "thermoratchet", *arguments]
    return subprocess.run(command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": ROOT}, **streams)


@linux
@pytest.mark.parametrize("line", ["solve --output run", "solve --json --output run", "--help"])
def test_a_full_standard_output_is_one_message_and_the_folder_is_written(tmp_path, line):
    with open("/dev/full", "wb") as full:
        run = run_with(tmp_path, *line.split(), stdout=full, stderr=subprocess.PIPE)
    assert run.returncode == 2
    assert run.stderr.endswith(b"standard output: No space left on device. Send it elsewhere.\n")
    assert b"Traceback" not in run.stderr
    assert (tmp_path / "run/report.html").exists() == ("run" in line)


@linux
def test_a_full_standard_error_costs_nothing(tmp_path):
    with open("/dev/full", "wb") as full:
        run = run_with(
            tmp_path, "solve", "--json", "--output", "run", stdout=subprocess.PIPE, stderr=full
        )
    assert run.returncode == 0
    assert json.loads(run.stdout) == tr.load_result(tmp_path / "run").data


@linux
@pytest.mark.parametrize(
    "line",
    [
        "solve {0}/e.toml --output {0}/out",
        "sweep {0}/study.toml --output {0}/out",
        "optimize {0}/e.toml --over barrier --output {0}/best.toml --report {0}/out",
        "check {0}/e.toml --data {0}/{0}.npy --dt 0.005 --output {0}/out",
    ],
)
def test_a_path_that_is_not_utf8_works(cli, tmp_path, line):
    name = os.fsdecode(b"caf\xe9")
    folder = tmp_path / name
    folder.mkdir()
    (folder / "T.csv").write_text("x,T\n0,1\n0.25,2\n1,1\n")
    (folder / "bad.csv").write_text("x,T\n0,1\n0.25,-2\n1,1\n")
    (folder / "e.toml").write_text("[temperature]\nfile = 'T.csv'\n")
    (folder / "study.toml").write_text(
        "[temperature]\nfile = 'T.csv'\n[sweep]\ntemperature.file = ['T.csv', 'bad.csv']"
    )
    moves = np.random.default_rng(1).normal(scale=0.1, size=(400, 20))
    np.save(folder / f"{name}.npy", moves.cumsum(axis=0))
    for _ in range(2):  # the second time, a sweep resumes
        run = cli(line.format(name))
        assert "Error" not in run.err
    assert "caf\\xe9" in run.err
    assert "caf\\xe9" in tr.load_result(folder / "out").command
    assert "caf\\xe9" in (folder / "out/report.html").read_text(encoding="utf-8")
