"""One name for the sinusoidal potential and the sinusoidal temperature."""

from __future__ import annotations

from typing import Any, overload

from heatengine.errors import InputError
from heatengine.shapes import potentials, temperatures


@overload
def sinusoidal(*, barrier: float) -> potentials.Sinusoidal: ...
@overload
def sinusoidal(*, hot: float = ..., cold: float = ...) -> temperatures.Sinusoidal: ...
def sinusoidal(**given: Any) -> object:
    """A sinusoidal potential or temperature, according to the keywords.

    Args:
        **given: Either `barrier`, for the potential barrier·(1 − cos 2πx/L)/2, or `hot` and `cold`,
            for the temperature (hot + cold)/2 + (hot − cold)/2 · sin 2πx/L.

    Returns:
        A shape to give to `Engine`.
    """
    if given.keys() == {"barrier"}:
        return potentials.sinusoidal(**given)
    if given and given.keys() <= {"hot", "cold"}:
        return temperatures.sinusoidal(**given)
    raise InputError(
        f"sinusoidal got {', '.join(given) or 'no keywords'}. Give barrier= for a potential, "
        "or hot= and cold= for a temperature."
    )
