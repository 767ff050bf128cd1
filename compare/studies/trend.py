"""From biases measured at several dt: the order of convergence, and the largest usable dt."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from heatengine.shapes.curve import Array
from sde.estimate import Estimate

Basis = Literal["interpolated", "at least", "extrapolated", "not reached", "too noisy"]

RESOLVED = 4.0
"""Standard errors from zero that a bias needs before its logarithm is worth fitting."""
MARGIN = 2.0
"""Standard errors by which a bias must clear the tolerance."""

_FITTED_POINTS = 4
_SLOWEST_ORDER = 0.25


@dataclass(frozen=True)
class Run:
    """One scheme at one dt, against the exact solution. Between walls the currents are NaN.

    Attributes:
        scheme: The scheme's name.
        dt: The time step.
        time: The time that each walker was followed.
        crossings: How often walkers went round the ring.
        current: The simulated current.
        current_error: Its standard error.
        current_bias: Simulated less exact current, as a share of the solution's `current_scale`.
        current_bias_error: Its standard error.
        density_distance: The total-variation distance from the exact density, noise included.
        density_floor: The distance that noise alone would give.
        density_bias: The distance with the floor taken off in quadrature.
        density_bias_error: Its standard error.
        trusted: Whether the histogram had settled, and on a ring walkers went round often enough.
        heat_in: With a mass, the simulated heat taken in per time. Otherwise NaN.
        heat_in_error: Its standard error.
        heat_in_bias: Simulated less exact heat, as a share of the study's `heat_scale`.
        heat_in_bias_error: Its standard error.
    """

    scheme: str
    dt: float
    time: float
    crossings: int
    current: float
    current_error: float
    current_bias: float
    current_bias_error: float
    density_distance: float
    density_floor: float
    density_bias: float
    density_bias_error: float
    trusted: bool
    heat_in: float = math.nan
    heat_in_error: float = math.nan
    heat_in_bias: float = math.nan
    heat_in_bias_error: float = math.nan


def biases(runs: Sequence[Run], scheme: str, quantity: str) -> Array:
    """Three rows: rising dt, the bias and its error, from a scheme's trusted runs."""
    rows = [
        (run.dt, getattr(run, f"{quantity}_bias"), getattr(run, f"{quantity}_bias_error"))
        for run in runs
        if run.scheme == scheme and run.trusted
    ]
    return np.array(sorted(rows)).reshape(-1, 3).T


@dataclass(frozen=True)
class PowerLaw:
    """|bias| = size × (dt/centre)^order, fitted from dt = `shortest` to `longest`."""

    order: Estimate
    size: float
    centre: float
    shortest: float
    longest: float

    def at(self, dt: Array) -> Array:
        return self.size * (dt / self.centre) ** self.order.value


@dataclass(frozen=True)
class Trend:
    """How one quantity converges under one scheme."""

    scheme: str
    quantity: str
    tolerance: float
    law: PowerLaw | None
    largest_dt: float | None
    basis: Basis

    @property
    def order(self) -> Estimate | None:
        return self.law.order if self.law else None

    def to_dict(self) -> dict[str, Any]:
        return {
            "scheme": self.scheme,
            "quantity": self.quantity,
            "tolerance": self.tolerance,
            "order": self.order.to_dict() if self.order else None,
            "fitted_dt": [self.law.shortest, self.law.longest] if self.law else None,
            "largest_dt": self.largest_dt,
            "basis": self.basis,
        }


def fit_power_law(dt: Array, bias: Array, error: Array) -> PowerLaw | None:
    """A weighted fit to the finest biases that stand clear of their noise. dt must rise.

    Coarser steps are left out because higher powers of dt bend the line there, and so is
    everything beyond a change of sign. Scatter beyond the error bars widens the order's error.
    """
    chosen = np.flatnonzero((np.abs(bias) > RESOLVED * error) & (error > 0))[:_FITTED_POINTS]
    same_sign = np.sign(bias[chosen]) == np.sign(bias[chosen[:1]])
    chosen = chosen[np.logical_and.accumulate(same_sign)]
    if len(chosen) < 3:
        return None
    x, y = np.log(dt[chosen]), np.log(np.abs(bias[chosen]))
    weight = (bias[chosen] / error[chosen]) ** 2
    x_mean, y_mean = np.average(x, weights=weight), np.average(y, weights=weight)
    leverage = weight @ (x - x_mean) ** 2
    order = weight @ ((x - x_mean) * (y - y_mean)) / leverage
    scatter = weight @ (y - y_mean - order * (x - x_mean)) ** 2 / (len(chosen) - 2)
    return PowerLaw(
        Estimate(float(order), math.sqrt(max(scatter, 1) / leverage)),
        math.exp(y_mean),
        math.exp(x_mean),
        float(dt[chosen[0]]),
        float(dt[chosen[-1]]),
    )


def largest_dt(
    dt: Array, bias: Array, error: Array, tolerance: float, law: PowerLaw | None
) -> tuple[float | None, Basis]:
    """The largest dt with the bias inside the tolerance, and what that figure rests on.

    No step counts once a finer one has clearly failed: a bias can pass through zero by accident.
    Without a `law` there is no extrapolation below the steps tried.
    """
    reach = np.abs(bias) + MARGIN * error
    fails = np.abs(bias) - MARGIN * error > tolerance
    passes = np.flatnonzero((reach <= tolerance) & ~np.logical_or.accumulate(fails))
    if passes.size:
        last = passes[-1]
        # If the next step misses through its noise alone, there is no bias to interpolate.
        if last == len(dt) - 1 or not (fails | (np.abs(bias) > RESOLVED * error))[last + 1]:
            return float(dt[last]), "at least"
        share = math.log(tolerance / reach[last]) / math.log(reach[last + 1] / reach[last])
        return float(dt[last] * (dt[last + 1] / dt[last]) ** share), "interpolated"
    if law and law.order.value - MARGIN * law.order.error > _SLOWEST_ORDER:
        reached = law.centre * (tolerance / law.size) ** (1 / law.order.value)
        if not fails[dt <= reached].any():
            return reached, "extrapolated"
    return None, "not reached" if fails[0] else "too noisy"
