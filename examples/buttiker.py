"""Büttiker's engine: a temperature out of phase with the potential drives a current.

With V = 1 − cos 2πx and 1/T = 1 − α cos(2πx − φ), the affinity is πα sin φ. To first order in α
the current is πα sin φ / I₀(1)², where I₀ is the modified Bessel function.
"""

import numpy as np
from matplotlib.figure import Figure

import thermoratchet as tr

alpha, phases = 0.05, np.linspace(0, 2 * np.pi, 25)
potential = tr.formula("1 - cos(2*pi*x)")
engines = [
    tr.Engine(potential, tr.formula(f"1/(1 - {alpha}*cos(2*pi*x - {phase}))"), load=0)
    for phase in phases
]
states = [tr.solve(engine) for engine in engines]
currents = np.array([state.current for state in states])

affinity = np.pi * alpha * np.sin(phases)
closed_form = affinity / np.i0(1) ** 2
gap = np.abs(currents - closed_form).max() / closed_form.max()
print(f"The current is within {gap:.1%} of its first order in α = {alpha}.")
assert np.allclose([state.affinity for state in states], affinity, rtol=0, atol=1e-10)
assert gap < alpha  # the size of the next order

validation = tr.validate(engines[2::5], tolerance=0.03, seed=1)
assert validation.verdict == "agree"
points = [case.checks["current"] for case in validation.cases]

figure = Figure(figsize=(5, 3.2), layout="constrained")
axes = figure.subplots()
axes.plot(phases, currents, label="exact")
axes.plot(phases, closed_form, "k:", label="closed form")
values, errors = [point.value for point in points], [point.error for point in points]
axes.errorbar(phases[2::5], values, errors, fmt="o", label="simulated")
axes.set(xlabel="phase φ", ylabel="current J")
axes.legend()
figure.savefig("buttiker.png", dpi=300)
