"""Bit tricks behind plain names: the random generator, and the functions that it and the step need.

There is no vector logarithm, exponential or sine to call, so each is a minimax polynomial on the
bits of a float32.
"""

from typing import Any

from sde._simd.lanes import (
    Floats,
    Words,
    from_bits,
    inlined,
    sqrt,
    to_bits,
    to_float,
    where,
)

_RANGE = 2.0**32

State = tuple[Words, Words, Words, Words]


@inlined
def _rotate(word: Words, places: int) -> Words:
    return (word << places) | (word >> (32 - places))


@inlined
def next_word(state: State) -> tuple[Words, State]:
    """Advance xoshiro128++ (Blackman and Vigna): 32 random bits, and the next state."""
    s0, s1, s2, s3 = state
    word = _rotate(s0 + s3, 7) + s0
    s2 = s2 ^ s0
    s3 = s3 ^ s1
    return word, (s0 ^ s3, s1 ^ s2, s2 ^ (s1 << 9), _rotate(s3, 11))


@inlined
def _uniform(word: Words) -> Floats:
    """A number in (0, 1] from the top 31 bits of a word."""
    return to_float(word >> 1) * 2.0**-31 + 2.0**-32


@inlined
def coin_pair(word: Words) -> tuple[Floats, Floats]:
    """Two coins for `comes_up`: even over ±2³¹, and independent in their leading 16 bits."""
    return to_float(word), to_float(_rotate(word, 16))


@inlined
def against(number: Floats, other: Floats) -> Floats:
    """−number · sign(other)."""
    return from_bits(to_bits(number) ^ ((to_bits(other) ^ -1) & -0x80000000))


@inlined
def comes_up(coin: Floats, factor: Floats, exponent: Floats) -> Any:
    """True with probability factor · 2**exponent, to 3e-6 relative, for exponent ≤ 0."""
    exponent = where(exponent > -60.0, exponent, -60.0)
    # Adding 1.5 · 2²³ rounds to a whole number and leaves it in the low bits.
    rounded = exponent + 12582912.0
    t = exponent - (rounded - 12582912.0)
    part = _RANGE + t * (
        0.693124193 * _RANGE
        + t * (0.240240986 * _RANGE + t * (0.0559064262 * _RANGE + t * (0.00958285322 * _RANGE)))
    )
    return coin < factor * from_bits(to_bits(part) + (to_bits(rounded) << 23)) - _RANGE / 2


@inlined
def _minus_two_log(number: Floats) -> Floats:
    """−2 ln(number) for number in (0, 1], to 1e-6 relative, and never negative."""
    # Split off a power of two, so that the rest, 1 + t, lies between √½ and √2.
    exponent = (to_bits(number) - 0x3F3504F3) & -0x800000
    t = from_bits(to_bits(number) - exponent) - 1.0
    series = 0.497935843 + t * (-0.409095136 + t * (0.375654705 + t * -0.244219624))
    series = -2.00000175 + t * (1.00002797 + t * (-0.666320587 + t * series))
    return t * series + to_float(exponent) * (-1.38629436 * 2.0**-23)


@inlined
def normal_pair(radius_word: Words, angle_word: Words) -> tuple[Floats, Floats]:
    """Two independent standard normals by Box–Muller. The largest possible is 6.66."""
    radius = sqrt(_minus_two_log(_uniform(radius_word)))
    # The angle πt covers half the circle, and the word's last bit chooses which half.
    radius = from_bits(to_bits(radius) ^ (angle_word << 31))
    t = to_float(angle_word) * 2.0**-32
    q = t * t
    sine = t * (3.14158202 + q * (-5.16714279 + q * (2.54189901 + q * -0.554636154)))
    cosine = 0.999999953 + q * (-4.93479286 + q * (4.05841191 + q * (-1.33188016 + q * 0.2196968)))
    return radius * cosine, radius * sine
