"""Giant diffusion: a washboard tilted until its wells just vanish spreads particles fastest.

For V = −cos x under a force of 1, a turn takes the mean time τ = √(π/3) Γ(1/6) ∛(8/(3T)) as
T → 0, with the variance τ²/3. The effective diffusion coefficient is then (2π)²/(6τ).
"""

import math

import numpy as np
from matplotlib.figure import Figure

import thermoratchet as tr

washboard = tr.Engine(tr.formula("-cos(x)"), 1, length=2 * math.pi, load=-1)
forces = 1 + 0.5 * np.linspace(-1, 1, 41) ** 3  # closest together at the peak
figure = Figure(figsize=(5, 3.2), layout="constrained")
axes = figure.subplots()

for temperature in (0.001, 0.01, 0.1):
    engine = washboard.replace(temperature=temperature)
    turn = math.sqrt(math.pi / 3) * math.gamma(1 / 6) * (8 / 3 / temperature) ** (1 / 3)
    closed_form, exact = (2 * math.pi) ** 2 / (6 * turn), tr.solve(engine).diffusion
    print(f"T = {temperature}: D/T = {exact / temperature:.2f}", end=", ")
    print(f"against {closed_form / temperature:.2f}")
    assert math.isclose(exact, closed_form, rel_tol=temperature ** (2 / 3))  # the next order

    gains = [tr.solve(engine.replace(load=-force)).diffusion / temperature for force in forces]
    axes.plot(forces, gains, label=f"exact, T = {temperature}")
    (cross,) = axes.plot(1, closed_form / temperature, "kx")

validation = tr.validate(
    washboard.replace(temperature=0.01), tolerance=0.02, diffusion_tolerance=0.1, seed=1
)
assert validation.verdict == "agree"
point = validation.cases[0].checks["diffusion"]
axes.errorbar(1, point.value / 0.01, point.error / 0.01, fmt="o", label="simulated", zorder=1)
cross.set_label("closed form")
axes.set(xlabel="force", ylabel="diffusion over that of a free particle", yscale="log")
axes.set_ylim(0.1, 150)
axes.legend(fontsize="small")
figure.savefig("giant_diffusion.png", dpi=300)
