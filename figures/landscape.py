"""The picture of an engine, which also stands above its density, and the axes that they share."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from figures.style import (
    BLACK,
    BLUE,
    GREEN,
    VERMILION,
    literal,
    new_figure,
    styled,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from heatengine.engine import Engine
    from heatengine.shapes.curve import Array

_FLAT = 0.2
"""A temperature that varies by less than this share of the energy axis gets a panel of its own."""
SINGLE_WIDTH = 5.0
_BOLTZMANN_IN_SI = 1.380649e-23


@styled
def draw_engine(engine: Engine) -> Figure:
    """The potential and the temperature, and the friction if it varies."""
    return landscape_over(engine, panels=0)[0]


def on_axis(engine: Engine, fractions: Array) -> Array:
    """What is plotted for these fractions of the length: x itself between walls, and else x/L."""
    return engine.position(fractions) if engine.has_walls else fractions


def position_label(engine: Engine) -> str:
    return "position $x$ between the walls" if engine.has_walls else "position $x/L$"


def title_of(engine: Engine) -> str:
    """The engine's label, without the name of a profile that has nothing to shape."""
    if engine.thermal_energy.minimum < engine.thermal_energy.maximum:
        return engine.label
    return engine.label.replace(engine.temperature.name, "uniform temperature", 1)


def axis_length(engine: Engine) -> float:
    return engine.length if engine.has_walls else 1.0


def coordinate(engine: Engine) -> str:
    return "$x$" if engine.has_walls else "$x/L$"


def density_label(engine: Engine) -> str:
    """The density is that of the plotted coordinate, so the area under it is 1."""
    return f"probability\ndensity of {coordinate(engine)}"


def landscape_over(engine: Engine, panels: int) -> tuple[Figure, Axes]:
    """The engine's curves, over that many more panels. Returns the first, for a density."""
    apart = _temperature_apart(engine)
    rows = 1 + apart + engine.friction_varies + panels
    height = 1.2 + (1.6 if rows < 4 else 1.3) * rows
    figure, grid = new_figure(rows, width=SINGLE_WIDTH, height=height, sharex=True, squeeze=False)
    column = grid[:, 0]
    figure.suptitle(literal(title_of(engine)), fontsize="medium")
    _draw_energies(column[0], engine, with_temperature=not apart)
    if apart:
        fraction, thermal = engine.thermal_energy.trace()
        line = {"color": VERMILION, "linestyle": "--", "label": "bath"}
        column[1].plot(on_axis(engine, fraction), thermal / engine.boltzmann, **line)
        column[1].set_ylabel("temperature $T$" + " in K" * bool(_kelvin(engine)))
    if engine.friction_varies:
        fraction, friction = engine.friction_curve.trace()
        column[1 + apart].plot(on_axis(engine, fraction), friction, color=GREEN)
        scale = "log" if friction.max() > 30 * friction.min() else "linear"
        column[1 + apart].set(ylabel=r"friction $\gamma$", yscale=scale)
    column[-1].set(xlabel=position_label(engine), xlim=on_axis(engine, np.array([0, 1])))
    if panels:
        column[-panels].set_ylabel(density_label(engine))
    figure.align_ylabels()
    return figure, column[-panels]


def add_kinetic_temperature(figure: Figure, engine: Engine, fraction: Array, values: Array) -> None:
    """Draw it beside the bath's temperature, on whichever panel has that."""
    apart = _temperature_apart(engine)
    axes, label = figure.axes[apart], r"kinetic, $m\langle v^2\rangle$"
    if apart:
        label += r"$/k_\mathrm{B}$"
    else:
        values = values * engine.boltzmann / _energy_unit(engine)[0]
    axes.plot(on_axis(engine, fraction), values, color=BLUE, label=label)
    _legend_above(axes)


def _tilted(engine: Engine) -> tuple[Array, Array]:
    fraction, potential = engine.potential_energy.trace()
    return fraction, potential + engine.load * engine.length * fraction


def _temperature_apart(engine: Engine) -> bool:
    """Whether the temperature varies, but would look flat beside the potential or has own units."""
    low, high = engine.thermal_energy.minimum, engine.thermal_energy.maximum
    axis = np.ptp(np.r_[_tilted(engine)[1], low, high])
    return bool(high > low and (engine.boltzmann != 1 or high - low < _FLAT * axis))


def _kelvin(engine: Engine) -> str:
    return " K" if math.isclose(engine.boltzmann, _BOLTZMANN_IN_SI, rel_tol=1e-2) else ""


def _energy_unit(engine: Engine) -> tuple[float, str]:
    """The unit of the energy axis, and its words. Joules would say little, so they give way."""
    if engine.boltzmann == 1:
        return 1.0, ""
    coldest = engine.thermal_energy.minimum
    return (
        coldest,
        f"\nin $k_\\mathrm{{B}}T$ at $T$ = {coldest / engine.boltzmann:.4g}{_kelvin(engine)}",
    )


def _draw_energies(axes: Axes, engine: Engine, with_temperature: bool) -> None:
    unit, in_unit = _energy_unit(engine)
    name = "potential with load" if engine.load else "potential"
    fraction, tilted = _tilted(engine)
    axes.plot(on_axis(engine, fraction), tilted / unit, color=BLACK, label=f"{name}, $U$")
    axes.set_ylabel(("energy" if with_temperature else name) + in_unit)
    if with_temperature:
        fraction, thermal = engine.thermal_energy.trace()
        label = r"temperature, $k_\mathrm{B}T$"
        axes.plot(on_axis(engine, fraction), thermal / unit, "--", color=VERMILION, label=label)
        _legend_above(axes)


def _legend_above(axes: Axes) -> None:
    axes.legend(
        loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, columnspacing=1, borderaxespad=0
    )
