"""Landauer's blowtorch: heating one side of a barrier empties the well on that side.

If the potential climbs by ΔU across the heated stretch, the density in the far well is
exp[ΔU (1/T_cold − 1/T_hot)] times that in the near one, in every convention.
"""

import math
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import thermoratchet as tr

engine = tr.load_engine(Path(__file__).with_suffix(".toml"))
climb = 4 * (0.1**2 - 1) ** 2 - 4 * (0.7**2 - 1) ** 2
closed_form = math.exp(climb * (1 / 1 - 1 / 3))

for convention in ("ito", "stratonovich", "anti-ito"):
    near, far = tr.solve(engine.in_convention(convention)).density_at([-1, 1])
    print(f"{convention}: {far / near:.6f} times denser, against {closed_form:.6f}")
    assert math.isclose(far / near, closed_form, rel_tol=1e-10)

validation = tr.validate(engine, seed=1)
assert validation.verdict == "agree"
bins = validation.cases[0].simulation.density
centres, widths = (bins.edges[1:] + bins.edges[:-1]) / 2, np.diff(bins.edges)

figure = Figure(figsize=(5, 3.2), layout="constrained")
axes, x = figure.subplots(), np.linspace(-2, 2, 801)
axes.axvspan(-0.7, -0.1, color="mistyrose", label="heated")
axes.plot(x, tr.solve(engine.replace(temperature=1)).density_at(x), "k:", label="with no torch")
axes.plot(x, tr.solve(engine).density_at(x), label="exact")
axes.errorbar(centres, bins.probability / widths, bins.error / widths, fmt=".", label="simulated")
axes.set(xlabel="x", ylabel="density P(x)")
axes.legend(loc="upper left")
figure.savefig("blowtorch.png", dpi=300)
