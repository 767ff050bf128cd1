"""Python drops an exception raised in a callback from C, as Numba's compiler makes."""

import json
import subprocess
import sys

import pytest

PROGRAM = """
import ctypes, sys, time
import analytic.overdamped.stationary
from thermoratchet.cli.main import main

def press_ctrl_c():
    raise KeyboardInterrupt

def slow_solve(*arguments, **options):
    ctypes.CFUNCTYPE(None)(press_ctrl_c)()
    for _ in range(3000):
        AFTERWARDS

analytic.overdamped.stationary.solve = slow_solve
sys.exit(main(["solve"]))
"""


@pytest.mark.parametrize("afterwards", ["time.sleep(0.01)", "raise RuntimeError"])
def test_ctrl_c_inside_a_callback_still_stops_the_run(afterwards, tmp_path):
    program = PROGRAM.replace("AFTERWARDS", afterwards)
    run = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, cwd=tmp_path
    )
    assert (run.returncode, run.stderr) == (130, "Interrupted. There is no result yet.\n")


def test_ctrl_c_during_the_first_imports_ends_as_any_other(tmp_path):
    (tmp_path / "typer.py").write_text("raise KeyboardInterrupt")
    command = [sys.executable, "-m", "thermoratchet", "solve", "--json"]
    run = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
    assert (run.returncode, run.stderr) == (130, "Interrupted.\n")
    assert json.loads(run.stdout) == {"interrupted": True}
