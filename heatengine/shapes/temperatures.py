"""The built-in temperature profiles."""

from dataclasses import dataclass

from heatengine.checks import absolute_temperature, finite, fraction, optional
from heatengine.errors import InputError
from heatengine.shapes.curve import Clipped, Curve, Geometric, Polyline, Wave
from heatengine.shapes.shape import Shape, setting


@dataclass(frozen=True)
class Profile(Shape):
    prefix = "temperature."
    hot: float = setting(2.0, absolute_temperature)
    cold: float = setting(1.0, absolute_temperature)


@dataclass(frozen=True)
class Piecewise(Profile):
    """A temperature that is hot from x = 0 to a point, and cold from there to x = L.

    Args:
        hot: The absolute temperature of the first stretch.
        cold: That of the second.
        switch: Where they meet, as a fraction of the length.
    """

    name = "piecewise"
    switch: float = setting(0.5, fraction)

    def curve(self, length: float) -> Curve:
        levels = [self.hot, self.cold]
        return Polyline([0, self.switch, 1], levels, levels)


@dataclass(frozen=True)
class Linear(Profile):
    """The temperature hot + (cold − hot) x/L, which jumps back at x = L.

    Args:
        hot: The absolute temperature at x = 0.
        cold: That at x = L.
    """

    name = "linear"

    def curve(self, length: float) -> Curve:
        return Polyline([0, 1], [self.hot], [self.cold])


@dataclass(frozen=True)
class Exponential(Profile):
    """The temperature hot · (cold/hot)^(x/L), which jumps back at x = L.

    Args:
        hot: The absolute temperature at x = 0.
        cold: That at x = L.
    """

    name = "exponential"

    def curve(self, length: float) -> Curve:
        return Geometric(self.hot, self.cold)


@dataclass(frozen=True)
class Sinusoidal(Profile):
    """The temperature (hot + cold)/2 + (hot − cold)/2 · sin 2πx/L.

    Args:
        hot: The absolute temperature at x = L/4.
        cold: That at x = 3L/4.
    """

    name = "sinusoidal"

    def curve(self, length: float) -> Curve:
        return Wave((self.hot + self.cold) / 2, (self.hot - self.cold) / 2)


@dataclass(frozen=True)
class Compensating(Profile):
    """The temperature offset − U(x)/(a k_B), clipped. Unclipped, it makes the density uniform.

    Args:
        hot: The absolute temperature at which it is clipped above.
        cold: That at which it is clipped below.
        offset: The temperature where U = 0. By default the profile is centred between the two.
    """

    name = "compensating"
    offset: float | None = setting(None, optional(finite))

    def against(self, potential: Curve, a: float, boltzmann: float) -> Curve:
        """The profile that compensates a potential.

        Args:
            potential: U as a function of x/L, without the load.
            a: The convention, above 0.
            boltzmann: k_B, the energy per unit of temperature.

        Returns:
            T as a function of x/L.
        """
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
