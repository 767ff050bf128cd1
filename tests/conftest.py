"""Fixtures for all the tests."""

import json
import os
from dataclasses import dataclass

import pytest

from thermoratchet.cli.main import main

# The test workers fill the cores already, and BLAS threads would only spin against them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@dataclass(frozen=True)
class Run:
    """What a command did."""

    status: int
    out: str
    err: str

    @property
    def json(self):
        """Standard output, which must be one strict JSON object and nothing else."""
        return json.loads(self.out, parse_constant=lambda name: pytest.fail(f"{name} in JSON"))


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Run `cli("solve --json")` in this process, in `tmp_path`, on an 80-column terminal.

    The first argument is split at spaces. Any further ones, such as paths, are passed whole.
    """
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.delenv("FORCE_COLOR", raising=False)

    def run(line, *more):
        capsys.readouterr()
        status = main([*line.split(), *map(str, more)])
        return Run(status, *capsys.readouterr())

    return run
