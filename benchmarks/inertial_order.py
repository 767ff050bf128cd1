"""The order of BAOAB's bias in the current, the heat and the density, with and without jumps.

    python benchmarks/inertial_order.py ["NAME OF AN ENGINE" ...]

Each engine takes about 40 s of CPU time. Besides the fitted
order, it gives the χ² of the series c₁dt^p + c₂dt^q for the powers that `validate` assumes, and
for rivals. There are four degrees of freedom.
"""

import sys

import numpy as np

import thermoratchet as tr
from compare.studies.trend import biases

MASS = 0.01
STEPS = MASS * 0.5 / 2 ** (np.arange(6) / 2)  # from 0.5 to 0.09 of the time mass/friction
POWERS = ((1, 2), (1.5, 2), (2, 2.5), (2, 3), (2, 4))
SMOOTH = tr.Engine(tr.sinusoidal(barrier=2), tr.formula("1.5 + 0.5*sin(2*pi*x)"), mass=MASS)
ENGINES = {
    "smooth": SMOOTH,
    "the force jumps": SMOOTH.replace(potential=tr.triangular(2)),
    "force and temperature jump": tr.Engine(mass=MASS),
    "the friction jumps": SMOOTH.replace(friction=tr.formula("where(0.25 < x < 0.75, 0.4, 1)")),
    "walls": SMOOTH.replace(boundary="walls", potential=tr.formula("2*x"), load=0),
}


def misfit(dt, bias, error, powers):
    terms = (dt[:, None] / dt.max()) ** powers / error[:, None]
    return float(np.linalg.lstsq(terms, bias / error, rcond=None)[1].sum())


def main(names):
    print("| Engine | Quantity | Bias at the largest dt, % | Order | χ²", *POWERS, sep=" | ")
    for name in names or ENGINES:
        study = tr.convergence(ENGINES[name], dt=STEPS, time=400, walkers=4096, bins=16, seed=1)
        for trend in study.trends:
            dt, bias, error = biases(study.runs, "baoab", trend.quantity)
            largest = tr.Estimate(100 * bias[-1], 100 * error[-1])
            misfits = [f"{misfit(dt, bias, error, powers):.1f}" for powers in POWERS]
            print(f"| {name}", trend.quantity, largest, trend.order, *misfits, sep=" | ")


if __name__ == "__main__":
    main(sys.argv[1:])
