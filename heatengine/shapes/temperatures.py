"""The built-in temperature profiles."""

from dataclasses import dataclass

from heatengine.checks import absolute_temperature, finite, fraction
from heatengine.errors import InputError
from heatengine.shapes.curve import Clipped, Curve, Geometric, Polyline, Wave
from heatengine.shapes.shape import Shape


@dataclass(frozen=True)
class Profile(Shape):
    hot: float = 2.0
    cold: float = 1.0

    def __post_init__(self) -> None:
        self._check("temperature", "hot", absolute_temperature)
        self._check("temperature", "cold", absolute_temperature)


@dataclass(frozen=True)
class Piecewise(Profile):
    """Hot up to x = switch·L, cold from there on."""

    name = "piecewise"
    switch: float = 0.5

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check("temperature", "switch", fraction)

    def curve(self, length: float) -> Curve:
        levels = [self.hot, self.cold]
        return Polyline([0, self.switch, 1], levels, levels)


@dataclass(frozen=True)
class Linear(Profile):
    """Falls in a straight line from hot at x = 0 to cold at x = L, then jumps back."""

    name = "linear"

    def curve(self, length: float) -> Curve:
        return Polyline([0, 1], [self.hot], [self.cold])


@dataclass(frozen=True)
class Exponential(Profile):
    """hot · (cold/hot)^(x/L), which jumps back at x = L."""

    name = "exponential"

    def curve(self, length: float) -> Curve:
        return Geometric(self.hot, self.cold)


@dataclass(frozen=True)
class Sinusoidal(Profile):
    """(hot + cold)/2 + (hot − cold)/2 · sin 2πx/L."""

    name = "sinusoidal"

    def curve(self, length: float) -> Curve:
        return Wave((self.hot + self.cold) / 2, (self.hot - self.cold) / 2)


@dataclass(frozen=True)
class Compensating(Profile):
    """offset − U(x)/(a k_B), clipped to [cold, hot]; unclipped, it makes the density uniform.

    Without an offset the profile is centred between cold and hot.
    """

    name = "compensating"
    offset: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.offset is not None:
            self._check("temperature", "offset", finite)

    def against(self, potential: Curve, a: float, boltzmann: float) -> Curve:
        """The profile that compensates this potential in this convention."""
        if a == 0:
            raise InputError(
                "The compensating profile is T₀ − U(x)/a, which does not exist for anti-Itô "
                "(a = 0): there no temperature makes the density uniform. "
                "Choose a convention with a > 0, or another profile."
            )
        factor = -1 / (a * boltzmann)
        offset = self.offset
        if offset is None:
            offset = (self.hot + self.cold - factor * (potential.minimum + potential.maximum)) / 2
        low, high = sorted((self.cold, self.hot))
        return Clipped(potential, factor, offset, low, high)


piecewise = Piecewise
linear = Linear
exponential = Exponential
sinusoidal = Sinusoidal
compensating = Compensating

PROFILES: dict[str, type[Shape]] = {
    profile.name: profile for profile in (Piecewise, Linear, Exponential, Sinusoidal, Compensating)
}
