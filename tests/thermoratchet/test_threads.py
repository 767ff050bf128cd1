"""Threads that simulate side by side must not race to import Numba or SciPy."""

import subprocess
import sys

import pytest

PROGRAM = """
import sys
import thermoratchet as tr
from sde.sampling.direct.ensemble import Ensemble

loaded = []

def look(*_arguments, **_options):
    loaded.append({"numba.cpython.unsafe", "scipy.linalg.cython_blas"} <= sys.modules.keys())
    raise tr.InputError("Seen enough.")

Ensemble.__init__ = look
%s
print(set(loaded))
"""


@pytest.mark.parametrize(
    "call, ready",
    [
        ('tr.figures("model", "bias", threads=2)', True),
        ('tr.sweep(tr.Engine(), {"load": [0, 1]}, job="simulate", threads=2)', True),
        ('tr.figures("bias", "model", threads=1)', False),
    ],
)
def test_libraries_are_loaded_before_a_second_thread_needs_them(call, ready, pytestconfig):
    command = [sys.executable, "-c", PROGRAM % call]
    done = subprocess.run(command, capture_output=True, text=True, cwd=pytestconfig.rootpath)
    assert done.stdout == f"{ {ready} }\n", done.stderr
