"""The tables of the inertial kernel. Speeds are in thermal speeds of the hottest place."""

import numpy as np

BATH = np.dtype([("loss", "f4"), ("spread", "f4"), ("gain", "f4"), ("drag", "f4")])
"""In one cell: 1 − c with c = exp(−γ dt/m), and √((1 − c²)T/m). Of the mean heat of the O step,
gain − drag·v² counts as taken in."""

CONTROL = np.dtype([("slope", "f4"), ("bend", "f4"), ("heat_slope", "f4"), ("heat_bend", "f4")])
"""In one cell of position and velocity: ∂u/∂v = slope + 2·bend·v, and the same for the heat's h."""

PLACES, SPEEDS, FASTEST = 512, 64, 6.0
"""The control variates have that many cells in position, and in velocity out to ±FASTEST."""
