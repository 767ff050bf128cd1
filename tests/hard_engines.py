"""Engines at the edges of what the simulator meets, as changes to the default one."""

HARD_ENGINES = {
    "exactly at stall": {"load": 4 / 3},
    "running backwards": {"load": 3},
    "barrier 0": {"potential.barrier": 0},
    "hot = cold": {"temperature.hot": 1},
    "barrier 10": {"potential.barrier": 10},
    "barrier 60": {"potential.barrier": 60},
    "barrier 200": {"potential.barrier": 200},
    "hot/cold = 20": {"temperature.hot": 20},
    "hot zone 2% wide": {"temperature.switch": 0.02},
    "peak at 0.05": {"potential.peak": 0.05},
    "jump away from the kink": {"temperature.switch": 0.3},
    "load 50": {"load": 50},
    "SI units": {
        "length": 1e-6,
        "friction": 2e-8,
        "load": 1e-15,
        "potential.barrier": 8e-21,
        "temperature.hot": 8e-21,
        "temperature.cold": 4e-21,
    },
}
UNCROSSED = ("barrier 60", "barrier 200")
"""No walker goes round these, so only milestoning can judge them."""
