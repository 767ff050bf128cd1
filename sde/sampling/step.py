"""The compiled Euler step, which every way of sampling takes.

With b the drift, ξ a standard normal, and c and θ the place and strength of the jump nearest
the middle of the move:

    1. m = y + b dt
    2. z = m + √dt ξ
    3. if θ(z − c) < 0, mirror z to 2c − z with probability |θ| exp(−2 max((m − c)(z − c), 0)/dt)

Steps 2 and 3 are the exact transition of skew Brownian motion. Below, `before` is m − c, `after`
is z − c before any mirroring, `skew` is θ, and `reach` is 2/(dt ln 2).
"""

from sde._simd.bits import against, comes_up
from sde._simd.lanes import Floats, inlined, magnitude, where


@inlined
def mirrored(
    move: Floats, before: Floats, after: Floats, skew: Floats, coin: Floats, reach: float
) -> Floats:
    """The move z − y after step 3."""
    apart = before * after
    exponent = where(apart > 0.0, apart, 0.0) * -reach
    # The factor is |θ| where θ(z − c) < 0, and elsewhere negative, which never comes up.
    return where(comes_up(coin, against(skew, after), exponent), move - 2.0 * after, move)


@inlined
def kappa(offset: Floats, skew: Floats) -> Floats:
    """κ = 1 − θ sign(offset from the jump)."""
    return where(offset < 0.0, 1.0 + skew, 1.0 - skew)


@inlined
def fair_kick(kick: Floats, before: Floats, after: Floats, skew: Floats) -> Floats:
    """[S(z) − S(m)]/κ(m), with S(v) = v − c − θ|v − c| and kick = z − m. Its mean is zero."""
    return (kick - skew * (magnitude(after) - magnitude(before))) / kappa(before, skew)
