"""Measure the CPU time and memory of `check` on large inputs, for docs/check-accuracy.md.

python benchmarks/check_limits.py [CASE ...]
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

INTERVAL = 0.002
ENGINE = 'load = 0\n[potential]\nformula = "0"\n[temperature]\nhot = 1\ncold = 1\n'


def free_walks(frames, walkers):
    steps = np.random.default_rng(1).standard_normal((frames, walkers), dtype=np.float32)
    steps *= np.sqrt(2 * INTERVAL)
    return np.cumsum(steps, axis=0, out=steps)


def array(path, walkers):
    with path.open("wb") as file:
        np.save(file, free_walks(2000, walkers))


def columns(path, walkers):
    header = ",".join(f"w{k}" for k in range(walkers))
    np.savetxt(path, free_walks(200, walkers), "%.5f", ",", header=header, comments="")


def rows(path, walkers):
    """Long form, written digit by digit, since `savetxt` would take longer than `check`."""
    x = free_walks(2000, walkers) % 1
    line = np.tile(np.frombuffer(b"00000,0000,0.00000\n", dtype=np.uint8), (walkers, 1))
    with path.open("wb") as file:
        file.write(b"walker,frame,x\n")
        for frame, row in enumerate(x):
            for end, width, value in (5, 5, np.arange(walkers)), (10, 4, frame), (18, 5, row * 1e5):
                digits = np.asarray(value, dtype=int)[..., None] // 10 ** np.arange(width)[::-1]
                line[:, end - width : end] = 48 + digits % 10
            file.write(line.data)


CASES = {
    "npy-1e7": (array, 5000),
    "columns-500": (columns, 500),
    "columns-5000": (columns, 5000),
    "npy-1e8": (array, 50_000),
    "rows-1e7": (rows, 5000),
    "rows-2e7": (rows, 10_000),
}

if __name__ == "__main__":
    for name in sys.argv[1:] or CASES:
        with tempfile.TemporaryDirectory() as folder:
            data, engine = Path(folder, "data"), Path(folder, "engine.toml")
            write, walkers = CASES[name]
            if os.fork() == 0:  # apart, or its memory would count towards that of `check`
                write(data, walkers)
                os._exit(0)
            os.wait()
            engine.write_text(ENGINE)
            line = ["-m", "thermoratchet", "check", engine, "--data", data, "--dt", str(INTERVAL)]
            run = subprocess.Popen([sys.executable, *line], stdout=subprocess.DEVNULL)
            _, status, used = os.wait4(run.pid, 0)
            seconds, peak = used.ru_utime + used.ru_stime, used.ru_maxrss / 1e6
            status = os.waitstatus_to_exitcode(status)
            print(f"{name}: {seconds:.1f} s, {peak:.2f} GB, exit status {status}", flush=True)
