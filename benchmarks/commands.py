"""Whole processes, as a user waits for them: start-up, compilation, verdicts, figures, memory."""

from __future__ import annotations

import json
import statistics
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path

from measuring import HERE, Row, Settings, cores, python, timed

FIGURES = "model efficiency barrier densities penalty conventions bias power optima"
ENOUGH_SECONDS = 20
"""A command that has taken this long in all is not run again."""

# A small parent in between keeps this process's own memory out of the child's peak.
_PEAK_MEMORY = """
import resource, subprocess, sys
subprocess.run([sys.executable, *sys.argv[1:]], stdout=subprocess.DEVNULL, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
_SHORT_RUN = ("simulate", "--time", "0.1", "--seed", "1", "--json")
_VERDICTS = (0, 1, 3)
"""A verdict sets the exit status, and is reported in the table instead."""


@cache
def _kernels(checkout: Path) -> tempfile.TemporaryDirectory[str]:
    """A folder for one checkout's compiled kernels, which lasts as long as this process."""
    return tempfile.TemporaryDirectory()


def _command(checkout: Path, *words: str, kernels: str | None = None) -> tuple[float, str]:
    """The seconds and the output of one command on two cores."""
    environment = {"NUMBA_CACHE_DIR": kernels or _kernels(checkout).name}
    statuses = _VERDICTS if words[0] == "validate" else (0,)
    run = partial(python, checkout=checkout, environment=environment, statuses=statuses)
    with cores(2):
        return timed(partial(run, "-m", "thermoratchet", *words))


def _from_cache(checkout: Path, *words: str) -> tuple[float, str]:
    """The same, but a run that had to compile a kernel does not count."""
    folder = Path(_kernels(checkout).name)
    for _ in range(3):
        before = set(folder.rglob("*.nbc"))
        result = _command(checkout, *words)
        if set(folder.rglob("*.nbc")) == before:
            return result
    raise RuntimeError(f"{' '.join(words)} compiles a kernel in every run, in {checkout}.")


def _row(
    measure: str, run: Callable[[Path, int], tuple[float, str]], settings: Settings
) -> tuple[Row, list[str]]:
    """The median of `run(checkout, seed)`, as checkouts take turns, and what this one printed.

    How long a verdict takes depends on the samples, so the least time would flatter it.
    """
    turns: list[list[tuple[float, str]]] = [[] for _ in settings.checkouts]
    for seed in range(1, settings.repeats + 1):
        for checkout, runs in zip(settings.checkouts, turns, strict=True):
            if sum(seconds for seconds, _ in runs) < ENOUGH_SECONDS:
                runs.append(run(checkout, seed))
    medians = [statistics.median(seconds for seconds, _ in runs) for runs in turns]
    row = Row.of_checkouts(f"{measure}, whole process", medians, "s")
    return row, [output for _, output in turns[0]]


def _warm_up(settings: Settings, *words: str) -> None:
    """Leave the bytecode and the kernels of a like command on disk."""
    for checkout in settings.checkouts:
        _command(checkout, *words)


def _repeated(measure: str, words: tuple[str, ...], settings: Settings) -> Row:
    _warm_up(settings, *words)
    return _row(measure, lambda checkout, _: _from_cache(checkout, *words), settings)[0]


def _seeded(words: list[str], checkout: Path, seed: int) -> tuple[float, str]:
    return _from_cache(checkout, *words, "--seed", str(seed))


def start_up(settings: Settings) -> Iterator[Row]:
    for word in "--help", "solve":
        yield _repeated(f"`{word}`", (word,), settings)


def compilation(settings: Settings) -> Iterator[Row]:
    def first(checkout: Path, _seed: int) -> tuple[float, str]:
        with tempfile.TemporaryDirectory() as empty:
            return _command(checkout, *_SHORT_RUN, kernels=empty)

    yield _repeated("A short `simulate` from the cache", _SHORT_RUN, settings)
    yield _row("The first `simulate`, with compilation", first, settings)[0]


def verdicts(settings: Settings) -> Iterator[Row]:
    case = ["--profile", "linear", "--convention", "anti-ito"]
    _warm_up(settings, "validate", *case, "--json")
    for flags in [], ["--tolerance", "5e-3" if settings.quick else "1e-4", *case]:
        words = ["validate", *flags]
        row, outputs = _row(f"`{' '.join(words)}`", partial(_seeded, [*words, "--json"]), settings)
        found = sorted({json.loads(output)["verdict"] for output in outputs})
        yield Row(row.measure, f"{row.result}; verdict: {', '.join(found)}")


def figures(settings: Settings) -> Iterator[Row]:
    _warm_up(settings, "figures", "--only", "densities")
    names = FIGURES.split()
    words = ["figures", *(word for name in names for word in ("--only", name))]
    words += ["--no-simulate"] * settings.quick
    yield _row("`figures`, nine of them", partial(_seeded, words), settings)[0]


def memory(settings: Settings) -> Iterator[Row]:
    if sys.platform == "win32":
        yield Row("Peak memory", "not measured on Windows")
        return
    per_megabyte = 1e6 if sys.platform == "darwin" else 1e6 / 1024
    short = ("simulate", "--dt", "1e-3", "--time")
    _command(HERE, *short, "0.1")
    peak = partial(python, "-c", _PEAK_MEMORY, environment={"NUMBA_CACHE_DIR": _kernels(HERE).name})
    for time in settings.scaled(100), settings.scaled(1000):
        words = [*short, f"{time:g}"]
        megabytes = int(peak("-m", "thermoratchet", *words, "--json")) / per_megabyte
        yield Row(f"Peak memory, `{' '.join(words)}`", f"{megabytes:.0f} MB")
