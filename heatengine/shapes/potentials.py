"""The built-in periodic potentials. The load is added by the engine."""

from dataclasses import dataclass

from heatengine.checks import finite, fraction
from heatengine.errors import InputError
from heatengine.shapes.curve import Curve, Polyline, Wave
from heatengine.shapes.shape import Shape, setting


def barrier_height(name: str, value: object) -> float:
    number = finite(name, value)
    if number < 0:
        raise InputError(f"{name} is {number:g}, but a barrier is a height: make it 0 or more.")
    return number


@dataclass(frozen=True)
class Potential(Shape):
    prefix = "potential."
    barrier: float = setting(2.0, barrier_height)


@dataclass(frozen=True)
class Triangular(Potential):
    """A potential that rises in a straight line from 0 to its peak, then falls back to 0 at x = L.

    Args:
        barrier: The height of the peak, an energy.
        peak: Where the peak is, as a fraction of the length.
    """

    name = "triangular"
    peak: float = setting(0.5, fraction)

    def curve(self, length: float) -> Curve:
        return Polyline([0, self.peak, 1], [0, self.barrier], [self.barrier, 0])


@dataclass(frozen=True)
class Sinusoidal(Potential):
    """The potential barrier · (1 − cos 2πx/L)/2.

    Args:
        barrier: Its height, an energy.
    """

    name = "sinusoidal"

    def curve(self, length: float) -> Curve:
        return Wave(self.barrier / 2, self.barrier / 2, shift=0.25)


triangular = Triangular
sinusoidal = Sinusoidal

SHAPES: dict[str, type[Shape]] = {shape.name: shape for shape in (Triangular, Sinusoidal)}
