"""Print the bias table of docs/method.md, from each scheme's transition kernel, without sampling.

One step of a scheme is a Markov chain with a known transition density. On Gauss–Legendre nodes
that density is a matrix (Nyström's method), whose stationary vector gives the scheme's own current
at that dt. The schemes are written here from their description in docs/method.md, and share no
code with the simulator.
"""

import math

import numpy as np
from scipy.stats import norm

import thermoratchet as tr

COLUMNS = (("plain", 1e-3), ("plain", 1e-4), ("euler", 4e-3), ("euler", 1e-3), ("euler", 2.5e-4))
ROWS = [(profile, a) for profile in ("piecewise", "exponential") for a in (1.0, 0.5, 0.0)]
PERIODS = np.array([[-1], [0], [1]])  # no step in the table reaches further


def landscape(profile: str, x: np.ndarray) -> tuple[np.ndarray, ...]:
    """U′, T, T′ and y = ∫dx/√(2T) of the default engine, for x from 0 to 1."""
    force = np.where(x < 0.5, 4, -4) + 0.25
    if profile == "piecewise":
        y = np.minimum(x, 0.5) / 2 + np.maximum(x - 0.5, 0) / math.sqrt(2)
        return force, np.where(x < 0.5, 2.0, 1.0), 0 * x, y
    temperature = 2 ** (1 - x)
    return force, temperature, -math.log(2) * temperature, (2 ** (x / 2) - 1) / math.log(2)


def plain_kernel(profile: str, a: float, dt: float, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From each node to each node of three periods: the density in x, and the move in turns."""
    force, temperature, slope, _ = (column[:, None] for column in landscape(profile, x))
    moves = (x + PERIODS).ravel() - x[:, None]
    return norm.pdf(moves, ((1 - a) * slope - force) * dt, np.sqrt(2 * temperature * dt)), moves


def drifted(profile: str, a: float, dt: float, x: np.ndarray) -> np.ndarray:
    """m = y + b dt."""
    force, temperature, slope, y = landscape(profile, x)
    return y + dt * ((0.5 - a) * slope - force) / np.sqrt(2 * temperature)


def kinks(profile: str, a: float, dt: float) -> list[float]:
    """The x from which the drift lands on a jump. The kernel has a kink there."""
    found = []
    for half in np.linspace(0, 0.5 - 1e-12, 2001), np.linspace(0.5, 1, 2001):
        for c in landscape(profile, np.array([0, 0.5, 1]))[3]:
            found.append(np.interp(c, drifted(profile, a, dt, half), half).round(11))
    return found


def euler_kernel(profile: str, a: float, dt: float, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The same for a step in y, whose end may be mirrored in the nearest jump."""
    _, temperature, _, y = landscape(profile, x)
    middle, period = landscape(profile, np.array([0.5, 1.0]))[3]
    skew = math.tanh((0.5 - a) * math.log(2) / 2)  # θ at the seam, where T goes from 1 to 2
    jumps = {turn * period: skew for turn in range(-1, 3)}
    if profile == "piecewise":
        jumps |= {middle + turn * period: -skew for turn in range(-1, 2)}
    places = np.array(sorted(jumps))
    borders = [-np.inf, *(places[1:] + places[:-1]) / 2, np.inf]
    m = drifted(profile, a, dt, x)[:, None]
    ends = (y + period * PERIODS).ravel()

    def mirrored(z: np.ndarray, k: int) -> np.ndarray:
        """The density of proposals z that jump k mirrors."""
        c, theta = places[k], jumps[places[k]]
        nearest = (borders[k] <= (m + z) / 2) & ((m + z) / 2 < borders[k + 1])
        exponent = ((z - m) ** 2 / 2 + 2 * np.maximum((m - c) * (z - c), 0)) / dt
        density = np.exp(-exponent) / math.sqrt(2 * math.pi * dt)
        return abs(theta) * density * (nearest & (theta * (z - c) < 0))

    density = norm.pdf(ends, m, math.sqrt(dt))
    for k, c in enumerate(places):
        density += mirrored(2 * c - ends, k) - mirrored(ends, k)
    return density / np.sqrt(2 * np.tile(temperature, 3)), (ends - y[:, None]) / period


def bias(profile: str, a: float, scheme: str, dt: float, panels: int = 80) -> float:
    """The relative bias of the current. `panels` is even, so that x = ½ is the edge of one."""
    nodes, weights = np.polynomial.legendre.leggauss(6)
    edges = np.union1d(np.arange(panels + 1) / panels, kinks(profile, a, dt))
    widths = np.diff(edges)[:, None]
    x = (edges[:-1, None] + widths * (nodes + 1) / 2).ravel()
    density, moves = {"plain": plain_kernel, "euler": euler_kernel}[scheme](profile, a, dt, x)
    chance = density * np.tile((widths * weights).ravel(), 3)
    chance /= chance.sum(axis=1, keepdims=True)
    on_ring = chance.reshape(x.size, 3, x.size).sum(axis=1)
    # With Σπ = 1, πK = π reads π(I − K + 1) = 1, which has one solution.
    stationary = np.linalg.solve((np.eye(x.size) - on_ring + 1).T, np.ones(x.size))
    current = stationary @ (chance * moves).sum(axis=1) / dt
    return current / tr.solve(tr.Engine(temperature=profile, convention=a)).current - 1


if __name__ == "__main__":
    print("| Profile | a |", " | ".join(f"`{scheme}`, {dt:g}" for scheme, dt in COLUMNS), "|")
    print("|---" * (2 + len(COLUMNS)) + "|")
    for profile, a in ROWS:
        cells = (f"{bias(profile, a, *column):+.3%}" for column in COLUMNS)
        print(f"| {profile} | {a:g} |", " | ".join(cells), "|")
