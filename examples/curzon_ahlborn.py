"""The efficiency at maximum power, against that of Curzon and Ahlborn, 1 − √(cold/hot).

The default engine is its own mirror image when hot and cold change places. So with c for Carnot's
efficiency, its efficiency at maximum power is c/2 + c²/8 + O(c³), and theirs is too.
"""

import numpy as np
from matplotlib.figure import Figure

import thermoratchet as tr

carnot = np.array([0.02, 0.08, 0.25, 0.5, 0.7, 0.9])
engines = [tr.Engine(temperature=tr.piecewise(hot=1 / (1 - c), cold=1)) for c in carnot]
optima = [tr.optimize(engine, "power", over=("barrier", "load")) for engine in engines]
efficiency = np.array([optimum.solution.efficiency_at_load for optimum in optima])

curzon_ahlborn = 1 - np.sqrt(1 - carnot)
second_order = (efficiency[0] - carnot[0] / 2) / carnot[0] ** 2
print(f"The coefficient of c² is {second_order:.4f} at c = {carnot[0]}, against 0.125.")
print(f"At c = 0.5 the efficiency is {efficiency[3]:.4f}, against {curzon_ahlborn[3]:.4f}.")
gap, small = np.abs(efficiency - curzon_ahlborn), carnot < 0.3
assert np.all(gap[small] < carnot[small] ** 3 / 8)  # the size of the next order

figure = Figure(figsize=(7, 3.2), layout="constrained")
whole, difference = figure.subplots(1, 2)
line = np.linspace(0, 1, 400)
whole.plot(carnot, efficiency, "o", label="this engine")
whole.plot(line, 1 - np.sqrt(1 - line), "k:", label="Curzon–Ahlborn")
whole.plot(line, line, "--", color="grey", label="Carnot")
whole.set(xlabel="Carnot's efficiency c", ylabel="efficiency at maximum power")
whole.legend()
difference.loglog(carnot, gap, "o")
difference.loglog(carnot, carnot**3 / 8, "k-", linewidth=0.8, label="c³/8")
difference.set(xlabel="Carnot's efficiency c", ylabel="distance from Curzon–Ahlborn")
difference.legend()
figure.savefig("curzon_ahlborn.png", dpi=300)
