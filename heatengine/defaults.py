"""The defaults that the commands and the Python calls share. It imports nothing, for `--help`."""

WALKERS = 4096
BINS = 40

TOLERANCE = 0.005
"""Of the current, or of an objective, as a share of its size."""

DENSITY_TOLERANCE = 0.01
"""A total-variation distance."""

MAX_SECONDS = 60
"""For one case of a validation."""
