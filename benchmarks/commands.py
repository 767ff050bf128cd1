"""Whole processes, as a user waits for them: start-up, verdicts, compilation and memory."""

from __future__ import annotations

import json
import statistics
import sys
import tempfile
from collections.abc import Iterator
from functools import partial

from measuring import Row, Settings, cores, fastest, python, timed

# A small parent in between keeps this process's own memory out of the child's peak.
_PEAK_MEMORY = """
import resource, subprocess, sys
subprocess.run([sys.executable, "-c", *sys.argv[1:]], stdout=subprocess.DEVNULL, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
_MAIN = "import sys; from thermoratchet.cli.main import main; sys.exit(main())"
# A verdict sets the exit status, and is reported in the table instead.
_JUDGE = f"try:\n {_MAIN}\nexcept SystemExit as end:\n assert end.code in (None, 0, 1, 3)"
_SHORT_RUN = ["simulate", "--time", "0.1", "--seed", "1", "--json"]


def start_up(settings: Settings) -> Iterator[Row]:
    for argument, limit in ("--help", 0.4), ("solve", 1):
        seconds = fastest(partial(python, _MAIN, argument), settings.repeats)
        yield Row.at_most(f"`{argument}`, whole process", seconds, limit, " s")


def verdicts(settings: Settings) -> Iterator[Row]:
    tolerance = "5e-3" if settings.quick else "5e-4"
    tight = ["--tolerance", tolerance, "--profile", "exponential", "--convention", "anti-ito"]
    cases = {
        f"`validate --tolerance {tolerance}`, exponential, anti-Itô": tight,
        "`validate`, nine cases": [],
    }
    python(_JUDGE, "validate", "--profile", "linear", "--convention", "ito", "--json")
    for name, flags in cases.items():
        # How long a verdict takes depends on the samples, so take the median over seeds.
        seeds = range(1, 2 if settings.quick else 4)
        command = partial(python, _JUDGE, "validate", *flags, "--json", "--seed")
        with cores(2):
            runs = [timed(partial(command, str(seed))) for seed in seeds]
        seconds = statistics.median(seconds for seconds, _ in runs)
        found = sorted({json.loads(output)["verdict"] for _, output in runs})
        result, met = f"{seconds:.3g} s ({', '.join(found)})", seconds <= 10 and found == ["agree"]
        yield Row(f"{name}, whole process, two cores", result, "≤ 10 s", met)


def compilation(settings: Settings) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as cache:
        run = partial(python, _MAIN, *_SHORT_RUN, environment={"NUMBA_CACHE_DIR": cache})
        first, later = fastest(run, 1), fastest(run, settings.repeats)
    yield Row.at_most("A short `simulate`, whole process, with first compilation", first, 20, " s")
    yield Row("The same from the cache", f"{later:.3g} s")


def memory(settings: Settings) -> Iterator[Row]:
    if sys.platform == "win32":
        yield Row("Peak memory", "not measured on Windows")
        return
    python(_MAIN, *_SHORT_RUN)
    per_megabyte = 1e6 if sys.platform == "darwin" else 1e6 / 1024
    for time in settings.scaled(100), settings.scaled(1000):
        flags = ["simulate", "--dt", "1e-3", "--time", f"{time:g}"]
        peak = int(python(_PEAK_MEMORY, _MAIN, *flags, "--json")) / per_megabyte
        yield Row.at_most(f"Peak memory, `{' '.join(flags)}`", peak, 400, " MB")
