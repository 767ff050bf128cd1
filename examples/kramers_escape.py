"""Kramers' escape: the mean time to cross from one well of V = B(x² − 1)² to the other.

At T = 1 and a high barrier B it is 2π e^B/√(V″(well) |V″(top)|) = 2π e^B/(√32 B). The first
correction is the factor 1 + 3/(8B).
"""

import numpy as np
from matplotlib.figure import Figure

import thermoratchet as tr


def escape(barrier, **options):
    potential = tr.formula(f"{barrier}*(x^2 - 1)^2")
    wells = tr.Engine(potential, 1, boundary="walls", origin=-2, length=4)
    return tr.passage(wells, start=-1, right=1, **options)


barriers = np.arange(3, 31)
kramers = 2 * np.pi * np.exp(barriers) / (np.sqrt(32) * barriers)
corrected = 1 + 3 / (8 * barriers)
ratio = np.array([escape(barrier).mean_time for barrier in barriers]) / kramers
print(f"At B = 30 the time is {ratio[-1]:.4f} times Kramers', against {corrected[-1]:.4f}.")
assert np.all(np.abs(ratio - corrected) < 1 / barriers**2)  # the size of the next order

figure = Figure(figsize=(7, 3.2), layout="constrained")
times, ratios = figure.subplots(1, 2)
times.semilogy(barriers, ratio * kramers, label="exact")
times.semilogy(barriers, kramers, "k:", label="Kramers")
ratios.plot(barriers, ratio, label="exact")
ratios.plot(barriers, corrected, "k:", label="1 + 3/(8B)")
for index in (1, 7):
    validation = escape(barriers[index], validate=True, tolerance=0.05, seed=1).validation
    assert validation.verdict == "agree"
    point = validation.cases[0].checks["mean_time"]
    value, error = point.value / kramers[index], point.error / kramers[index]
    points = ratios.errorbar(barriers[index], value, error, fmt="oC1")
points.set_label("simulated")
times.set(xlabel="barrier B", ylabel="mean time to the other well")
ratios.set(xlabel="barrier B", ylabel="that time over Kramers'")
times.legend()
ratios.legend()
figure.savefig("kramers_escape.png", dpi=300)
