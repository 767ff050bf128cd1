"""`figures`: compute the standard figures, and save them."""

from __future__ import annotations

import threading
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from compare.simulate import load_libraries
from figures.catalogue import best_potential, further, inertia, paper
from figures.catalogue.chart import Chart, if_simulated
from figures.catalogue.sampling import Sampler
from figures.plot import plot
from heatengine.checks import known_name
from heatengine.engine import Engine, require_engine
from heatengine.errors import InputError, Interrupted
from heatengine.fields import CLASSIC_FIELDS
from heatengine.io.storage import csv_text, write_atomic
from heatengine.results import Progress, Result, Summary, TextTable
from sde import limits
from sde.seeds import derive_seed, resolve_seed

FIGURES: dict[str, Callable[[Engine, Sampler], Chart]] = {
    "model": paper.model,
    "efficiency": paper.efficiency,
    "barrier": paper.barrier,
    "densities": paper.densities,
    "penalty": paper.penalty,
    "conventions": further.conventions,
    "bias": further.bias,
    "power": further.power,
    "optima": further.optima,
    "potential": best_potential.best_potential,
    "mass": inertia.mass,
    "heat": inertia.heat,
}
# The others show a stall force, an optimum or a convention, or else a current.
_WITH_MASS = ("model", "densities", "mass", "heat")
_BETWEEN_WALLS = ("model", "densities", "conventions")

# Where the paper's captions depart from the default engine.
_CAPTIONS = {"barrier": {"load": 0.0}, "densities": {"potential.barrier": 0.8}}


@dataclass(frozen=True, eq=False)
class FigureSet(Result, kind="figure-set"):
    """Figures as data. Index it by name for one `Chart`.

    Attributes:
        charts: The figures that could be made.
        engine: The engine that they start from.
        seed: The seed that repeats their simulated points.
        notes: Which figures could not be made, and why.
        files: The files written, if the figures were saved.
    """

    charts: tuple[Chart, ...]
    engine: Engine
    seed: int
    notes: tuple[str, ...] = ()
    files: tuple[Path, ...] = ()

    def __getitem__(self, name: str) -> Chart:
        return {chart.name: chart for chart in self.charts}[name]

    def __iter__(self) -> Iterator[Chart]:
        return iter(self.charts)

    def save(self, folder: str | PathLike[str]) -> FigureSet:
        """Write each figure as PDF and PNG, and its data as CSV.

        Args:
            folder: Where to write them. It is made if need be.

        Returns:
            The same figures, with their `files` listed.
        """
        files = [path for chart in self.charts for path in _save(chart, Path(folder))]
        return replace(self, files=tuple(files))

    def to_dict(self) -> dict[str, Any]:
        return {
            "files": [str(path) for path in self.files],
            "figures": [chart.to_dict() for chart in self.charts],
            "engine": self.engine.to_dict(),
            "seed": self.seed,
            "notes": list(self.notes),
        }

    def records(self) -> list[dict[str, Any]]:
        return [{"figure": chart.name, **row} for chart in self.charts for row in chart.records()]

    def summary(self) -> Summary:
        grid = TextTable("", ("figure", "shows"), [(c.name, c.caption) for c in self.charts])
        notes = [f"{chart.name}: {note}" for chart in self.charts for note in chart.notes]
        series = (one for chart in self.charts for panel in chart.panels for one in panel.series)
        errors = if_simulated(series, f"Error bars are one standard error; seed {self.seed}.")
        count = len(self.charts)
        headline = f"{count} figure{'' if count == 1 else 's'}"
        notes += [*self.notes, f"Engine, unless a caption differs: {self.engine.describe()}."]
        return Summary(headline, [grid], [*notes, errors] if errors else notes)


def figures(
    *names: str,
    engine: Engine | None = None,
    keep: Collection[str] | None = None,
    simulate: bool = True,
    output: str | PathLike[str] | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> FigureSet:
    """Compute the named figures, or all of them.

    Args:
        *names: Any of "model", "efficiency", "barrier", "densities", "penalty", "conventions",
            "bias", "power", "optima", "potential", "mass" and "heat".
        engine: The engine to draw. Without one, the parameters are those of the paper's captions.
        keep: Which of "load" and "potential.barrier" to take from the engine where a caption
            states another value. By default both, if an engine is given.
        simulate: Whether to add simulated points to the exact curves.
        output: A folder in which to save each figure as it is finished.
        seed: Repeats the simulated points. By default one is drawn, and kept in the result.
        threads: The number of threads, by default one for each core. It changes no number.
        progress: Called with the fraction done and the figure at hand.

    Returns:
        The figures as data, to be drawn with `plot` or written with `save`.
    """
    names = tuple(map(_figure_name, names))
    if keep is None:
        keep = () if engine is None else ("load", "potential.barrier")
    engine = Engine() if engine is None else engine
    require_engine(engine)
    _require_two_baths(engine)
    seed, threads = resolve_seed(seed), limits.thread_count(threads)
    wanted = list(dict.fromkeys(names or FIGURES))
    stopping = threading.Event()
    makers: dict[str, Callable[[], Chart]] = {}
    for name in wanted:
        sampler = Sampler(derive_seed(seed, name), threads, simulate, stopping)
        makers[name] = partial(_chart, name, engine, keep, sampler)
    charts: list[Chart] = []
    saves: list[Future[list[Path]]] = []
    refused: dict[str, list[str]] = {}

    def finished() -> FigureSet:
        files = tuple(path for save in saves for path in save.result())
        return FigureSet(tuple(charts), engine, seed, _reasons(refused), files)

    # Drawing can use only one core, so it goes on beside the next figure's simulations.
    with ThreadPoolExecutor(1) as drawing, ThreadPoolExecutor(1) as beside:
        try:
            # This one is nearly all compiled steps, which use the core that Python leaves idle.
            if simulate and threads > 1 and "bias" in wanted[1:]:
                load_libraries()
                makers["bias"] = beside.submit(makers["bias"]).result
            for index, name in enumerate(wanted):
                if progress:
                    progress(index / len(wanted), f"figure {name}")
                try:
                    charts.append(makers[name]())
                except InputError as error:
                    refused.setdefault(str(error), []).append(name)
                    continue
                if output is not None:
                    saves.append(drawing.submit(_save, charts[-1], Path(output)))
                for save in saves:
                    if save.done() or threads == 1:
                        save.result()  # a file that cannot be written ends the run
            if not charts:
                raise InputError(" ".join(_reasons(refused)))
            return finished()
        except KeyboardInterrupt:
            stopping.set()
            raise Interrupted(finished() if charts else None) from None
        finally:
            stopping.set()


def _chart(name: str, engine: Engine, keep: Collection[str], sampler: Sampler) -> Chart:
    _require_support(name, engine)
    changes = {key: value for key, value in _CAPTIONS.get(name, {}).items() if key not in keep}
    chart = FIGURES[name](engine.override(changes), sampler)
    _require_content(chart, sampler)
    return replace(chart, notes=chart.notes + sampler.notes)


def _reasons(refused: dict[str, list[str]]) -> tuple[str, ...]:
    return tuple(
        f"The figure{'s' * (len(names) > 1)} {', '.join(names)} cannot be made. {reason}"
        for reason, names in refused.items()
    )


def _save(chart: Chart, folder: Path) -> list[Path]:
    from figures.style import render_files  # matplotlib is slow to load, and the numbers need none

    files: dict[str, bytes | str] = {**render_files(plot(chart)), "csv": csv_text(chart.records())}
    contents = {folder / f"{chart.name}.{suffix}": content for suffix, content in files.items()}
    for path, content in contents.items():
        write_atomic(path, content)
    return list(contents)


def _figure_name(name: str) -> str:
    if not isinstance(name, str):
        raise InputError(
            f"A figure's name is text, not a {type(name).__name__}. "
            'Write figures("model", "power", engine=engine).'
        )
    return known_name("figure", name, FIGURES)


def _require_support(name: str, engine: Engine) -> None:
    fields = [*CLASSIC_FIELDS, "varying friction"]
    fields += ["mass"] * (name in _WITH_MASS) + ["boundary"] * (name in _BETWEEN_WALLS)
    engine.require_support("a figure of this kind", fields)


def _require_two_baths(engine: Engine) -> None:
    if engine.hot <= engine.cold:
        raise InputError(
            f"hot is {engine.hot:g} and cold is {engine.cold:g}, but the figures compare profiles "
            "between two baths. Make hot greater than cold."
        )


def _require_content(chart: Chart, sampler: Sampler) -> None:
    if not chart.panels or not all(panel.series for panel in chart.panels):
        reasons = [*chart.notes, *sampler.failures[:1]]
        raise InputError(" ".join(reasons) or "It has only simulated points: allow simulation.")
