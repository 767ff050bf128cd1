"""The tables of the inertial kernel. Speeds are in thermal speeds of the hottest place."""

import numpy as np

ROW = np.dtype([("push", "f4"), ("loss", "f4"), ("spread", "f4"), ("heated", "f4")])
"""In one cell: the force's kick, 1 − c with c = exp(−γ dt/m), √((1 − c²)T/m), and ½ where heat
counts as taken in."""

CONTROL = np.dtype([("slope", "f4"), ("bend", "f4"), ("heat_slope", "f4"), ("heat_bend", "f4")])
"""In one cell of position and velocity: ∂u/∂v = slope + 2·bend·v, and the same for the heat's h."""

PLACES, SPEEDS, FASTEST = 512, 64, 6.0
"""The control variates have that many cells in position, and in velocity out to ±FASTEST."""
