"""The time of jobs that have no peer, as the tables of the manual's pages on each.

python benchmarks/large_jobs.py [SECTION ...]
"""

import argparse
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import count
from pathlib import Path

import numpy as np
from measuring import cores, fastest, python, timed

import thermoratchet as tr

Job = Callable[[], object]
Rows = Iterator[tuple[str, Sequence[Job]]]

DEFAULT = tr.Engine()
PROFILES = ("piecewise", "exponential", "sinusoidal")


def _solves(*engines: tr.Engine) -> list[Job]:
    """With another load each time, so that no cache can help."""
    loads = count(DEFAULT.load, 1e-9)
    return [lambda each=each: tr.solve(each.replace(load=next(loads))) for each in engines]


def _cosine_table(rows: int) -> tuple[np.ndarray, np.ndarray]:
    x = np.linspace(0, 1, rows)
    return x, np.cos(2 * np.pi * x)


def solve() -> Rows:
    hot = [DEFAULT.override({"temperature.profile": p, "temperature.hot": 1e8}) for p in PROFILES]
    yield "hot/cold = 1e8", _solves(*hot)
    yield "Barrier 1,000", _solves(tr.Engine(tr.triangular(1000)))
    for rows in 10**4, 10**6:
        yield f"A smooth table of {rows:,} rows", _solves(tr.Engine(tr.table(*_cosine_table(rows))))


def mass() -> Rows:
    def refused(job: Job) -> None:
        with suppress(tr.InputError):
            job()
            raise RuntimeError("The solver has not refused.")

    light = [tr.Engine(temperature=p, mass=m) for p in PROFILES for m in (1e-8, 1e-3, 0.1)]
    yield "Mass from 1e-8 to 0.1, with a step, an exponential or a sinusoid", _solves(*light)
    yield "Mass 0.3 or 1", _solves(tr.Engine(mass=0.3), tr.Engine(mass=1))
    massive = tr.Engine(mass=0.01)
    yield "Mass 0.01, hot/cold = 10", _solves(massive.override({"temperature.hot": 10}))
    yield "Mass 0.001, barrier 30", _solves(tr.Engine(tr.triangular(30), mass=0.001))
    x, values = _cosine_table(121)
    values[1:-1] += np.random.default_rng(1).normal(0, 0.05, 119)
    yield "Mass 0.01, a noisy table of 121 rows", _solves(tr.Engine(tr.table(x, values), mass=0.01))
    beyond = _solves(tr.Engine(mass=10), massive.override({"temperature.hot": 100}))
    yield (
        "Refusing mass 10, or mass 0.01 with hot/cold = 100",
        [partial(refused, j) for j in beyond],
    )


def optimize() -> Rows:
    best, smooth = partial(tr.optimize, DEFAULT), tr.Engine(temperature="sinusoidal")
    objectives = ("efficiency", "current", "entropy-production", "shannon-entropy")
    yield "The temperature, for each objective", [partial(best, each) for each in objectives]
    yield (
        "Barrier, or barrier and load",
        [partial(best, "power", o) for o in ("barrier", ["barrier", "load"])],
    )
    potentials = [
        partial(tr.optimize, smooth, over="potential"),
        partial(tr.optimize, smooth, "power", ["potential", "load"]),
        *(partial(best, over="potential", max_force=force) for force in (4, 20)),
    ]
    yield "The potential", potentials
    both = partial(best, over=["potential", "temperature"], max_force=20)
    yield "The potential and the temperature together", [both, partial(both, max_gradient=10)]
    wells = tr.Engine(tr.formula("cos(20*pi*x) + cos(2*pi*x)"))
    yield "Current, on a potential with ten wells", [partial(tr.optimize, wells)]
    forward = partial(best, "shannon-entropy", forward_only=True)
    yield (
        "The Shannon entropy with `--forward-only` and a penalty",
        [partial(forward, smoothness=1)],
    )
    yield "The same with `--max-gradient` for the penalty", [partial(forward, max_gradient=10)]
    for inertia in 0.01, 0.1:
        job = partial(tr.optimize, tr.Engine(mass=inertia), "power", ["barrier", "load"])
        yield f"Barrier and load, with a mass of {inertia}", [job]


def tables() -> Rows:
    with tempfile.TemporaryDirectory() as folder:
        plain, fortran = Path(folder, "plain.csv"), Path(folder, "fortran.csv")
        np.savetxt(plain, np.transpose(_cosine_table(10**6)), "%.12e", ",")
        fortran.write_text(plain.read_text().replace("e", "D"))
        for name, path in ("A million rows", plain), ("The same with Fortran exponents", fortran):
            yield name, [lambda path=path: tr.Engine(tr.read_table(path))]


def commands() -> Rows:
    command = partial(python, "-m", "thermoratchet")
    with tempfile.TemporaryDirectory() as folder:
        study = Path(folder, "study.toml")
        for barriers in 10, 100:
            study.write_text(
                f"[sweep]\nload = {np.linspace(0, 1, 100).tolist()}\n"
                f'"potential.barrier" = {np.linspace(1, 8, barriers).tolist()}\n'
            )
            job = partial(command, "sweep", str(study), "--output", "sweep")
            yield f"`sweep` of {100 * barriers:,} points", [job]
    yield "`claims`", [partial(command, "claims", "--seed", "1")]


SECTIONS = {section.__name__: section for section in (solve, mass, optimize, tables, commands)}


def _seconds(job: Job) -> float:
    """The best of three calls, or the one call if it is long."""
    first = timed(job)[0]
    return first if first > 10 else min(first, fastest(job, 2))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    for name in parser.parse_args().sections or SECTIONS:
        print(f"\n{name}\n\n| Job | Seconds |\n|---|---|")
        with cores(2):
            for label, jobs in SECTIONS[name]():
                times = [_seconds(job) for job in jobs]
                span = dict.fromkeys(f"{seconds:.2g}" for seconds in (min(times), max(times)))
                print(f"| {label} | {' to '.join(span)} |", flush=True)


if __name__ == "__main__":
    main()
