"""The built-in periodic potentials. The load is added by the engine."""

from dataclasses import dataclass

from heatengine.checks import finite, fraction
from heatengine.errors import InputError
from heatengine.shapes.curve import Curve, Polyline, Wave
from heatengine.shapes.shape import Shape


def barrier_height(name: str, value: object) -> float:
    number = finite(name, value)
    if number < 0:
        raise InputError(f"{name} is {number:g}, but a barrier is a height: make it 0 or more.")
    return number


@dataclass(frozen=True)
class Potential(Shape):
    barrier: float = 2.0

    def __post_init__(self) -> None:
        self._check("potential", "barrier", barrier_height)


@dataclass(frozen=True)
class Triangular(Potential):
    """Rises from 0 to `barrier` at x = peak·L, then falls back to 0."""

    name = "triangular"
    peak: float = 0.5

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check("potential", "peak", fraction)

    def curve(self, length: float) -> Curve:
        return Polyline([0, self.peak, 1], [0, self.barrier], [self.barrier, 0])


@dataclass(frozen=True)
class Sinusoidal(Potential):
    """barrier · (1 − cos 2πx/L)/2."""

    name = "sinusoidal"

    def curve(self, length: float) -> Curve:
        return Wave(self.barrier / 2, self.barrier / 2, shift=0.25)


triangular = Triangular
sinusoidal = Sinusoidal

SHAPES: dict[str, type[Shape]] = {shape.name: shape for shape in (Triangular, Sinusoidal)}
