"""What a scheme must say about itself."""

from abc import ABC, abstractmethod

from heatengine.engine import Engine
from sde.coefficients import Coefficients, StepLimits


class Scheme(ABC):
    """An integration scheme: its coefficients for the compiled step, and what it is good for."""

    name: str
    aliases: tuple[str, ...] = ()
    methods: tuple[str, ...]
    """The ways of sampling that it can serve."""
    fields: tuple[str, ...]
    """The fields of an engine that it handles. Any other must be at its default."""
    limits = StepLimits(between_jumps=3, round_the_ring=3, drift=2)
    """Beyond these a step means nothing."""

    @abstractmethod
    def coefficients(self, engine: Engine) -> Coefficients:
        """The engine in the coordinate that this scheme steps in."""

    @abstractmethod
    def bias_orders(self, engine: Engine) -> tuple[float, float]:
        """The first two powers of dt in the bias."""

    def converges(self, engine: Engine) -> bool:
        """Whether it tends to this engine's answer as dt → 0, and not to another's."""
        return True

    def blind_spot(self, engine: Engine) -> tuple[str, ...]:
        """A warning, if there is something in this engine that the scheme cannot see."""
        return ()
