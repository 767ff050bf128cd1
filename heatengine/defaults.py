"""The defaults that the commands and the Python calls share. It imports nothing, for `--help`."""

WALKERS = 4096
BINS = 40
FRAMES = 500

TOLERANCE = 0.005
"""Of the current, or of an objective, as a share of its size."""

TIME_TOLERANCE = 0.01
"""Of the shares and moments in `evolve` and `passage`, which are noisier than a current."""

DENSITY_TOLERANCE = 0.01
"""A total-variation distance."""

MAX_SECONDS = 60
"""For one case of a validation."""

# Those of `check` leave room for the noise of a few million samples and an ordinary step bias.
CHECK_TOLERANCE = 0.3
CHECK_DENSITY_TOLERANCE = 0.04
CHECK_CONVENTION_TOLERANCE = 0.2
CHECK_FORCE_TOLERANCE = 0.07
CHECK_DIFFUSION_TOLERANCE = 0.035
CHECK_BINS = 20
