"""Langevin dynamics with a mass in other tools, on an engine that all of them can run.

Its temperature is uniform, as a molecular-dynamics thermostat needs. The three coordinates of a
particle do not interact, so each counts as a walker. A peer takes a number of walkers and returns
`run(burn_in, steps)`, which gives the seconds that the steps took and each walker's move in them.
"""

from __future__ import annotations

import math
import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numba
import numpy as np
from measuring import timed
from models import BARRIER, DT
from peers import fast_generator

import thermoratchet as tr

Run = Callable[[int, int], tuple[float, np.ndarray]]

MASS, TEMPERATURE = 0.05, 1.0
LOAD = 2.0
"""Large, so that a short run measures the current well enough to show a wrong set-up."""
UPHILL, DOWNHILL = -2 * BARRIER - LOAD, 2 * BARRIER - LOAD
KEPT = math.exp(-DT / MASS)
SPREAD = math.sqrt((1 - KEPT**2) * TEMPERATURE / MASS)
LAMMPS = shutil.which("lmp") or shutil.which("lmp_serial")


def engine() -> tr.Engine:
    base = tr.Engine(potential=tr.triangular(barrier=BARRIER), load=LOAD, mass=MASS)
    return base.override({"temperature.hot": TEMPERATURE, "temperature.cold": TEMPERATURE})


def _runner(advance: Callable[[int], object], positions: Callable[[], np.ndarray]) -> Run:
    def run(burn_in, steps):
        advance(burn_in)
        start = positions()
        return timed(partial(advance, steps))[0], (positions() - start).ravel()

    return run


@numba.njit(fastmath=True, error_model="numpy")
def _baoab(x, v, generator, steps):
    """Walkers innermost, so that the loop vectorises. The two half kicks are joined."""
    for _ in range(steps):
        normals = generator.standard_normal(x.size)
        for i in range(x.size):
            kicked = v[i] + DT / MASS * (UPHILL if x[i] - np.floor(x[i]) < 0.5 else DOWNHILL)
            v[i] = KEPT * kicked + SPREAD * normals[i]
            x[i] += DT / 2 * (kicked + v[i])


def numba_loop(walkers: int) -> Run:
    x = np.linspace(0, 1, walkers, endpoint=False)
    return _runner(partial(_baoab, x, np.zeros(walkers), fast_generator(1)), x.copy)


def openmm_context(walkers: int, platform: str, custom: bool) -> Run:
    """`LangevinMiddleIntegrator` with an external force, or that step with the force written in."""
    import openmm
    from openmm import unit

    system = openmm.System()
    for _ in range(walkers // 3):
        system.addParticle(MASS)
    if custom:
        integrator = openmm.CustomIntegrator(DT)
        kick = f"select(step(y - floor(y) - 0.5), {DOWNHILL * DT / MASS}, {UPHILL * DT / MASS})"
        # With x taken half a drift later, the two half drifts join and the force needs x − v dt/2.
        integrator.addComputePerDof(
            "v", f"{KEPT}*(v + {kick}) + {SPREAD}*gaussian; y = x - {DT / 2}*v"
        )
        integrator.addComputePerDof("x", f"x + {DT}*v")
    else:
        terms = (f"{LOAD}*{q} - {2 * BARRIER}*abs({q} - floor({q}) - 0.5)" for q in "xyz")
        force = openmm.CustomExternalForce(" + ".join(terms))
        for particle in range(walkers // 3):
            force.addParticle(particle, [])
        system.addForce(force)
        kelvin = TEMPERATURE * unit.kilojoule_per_mole / unit.MOLAR_GAS_CONSTANT_R
        integrator = openmm.LangevinMiddleIntegrator(kelvin, 1 / MASS, DT)
    integrator.setRandomNumberSeed(1)
    properties = {"Threads": "1"} if platform == "CPU" else {}
    context = openmm.Context(
        system, integrator, openmm.Platform.getPlatformByName(platform), properties
    )
    context.setPositions(fast_generator(1).random((walkers // 3, 3)))

    def positions():
        state = context.getState(getPositions=True)
        return state.getPositions(asNumpy=True).value_in_unit(unit.nanometer)

    return _runner(integrator.step, positions)


# Constant forces in slabs are much quicker than a formula. Atoms are put back in the box only
# every tenth step, so the slabs lie in its middle, where an atom that has left cannot matter.
_LAMMPS_INPUT = f"""
units lj
atom_modify sort 0 0
region box block 0 1 0 1 0 1
create_box 1 box
create_atoms 1 random $n 1 NULL
mass 1 {MASS}
neighbor 0 nsq
neigh_modify every 10 delay 0 check no
region x block 0.25 0.75 INF INF INF INF
region y block INF INF 0.25 0.75 INF INF
region z block INF INF INF INF 0.25 0.75
fix move all nve
fix bath all langevin {TEMPERATURE} {TEMPERATURE} {MASS} 1
fix down all addforce {DOWNHILL} {DOWNHILL} {DOWNHILL}
fix x all addforce {UPHILL - DOWNHILL} 0 0 region x
fix y all addforce 0 {UPHILL - DOWNHILL} 0 region y
fix z all addforce 0 0 {UPHILL - DOWNHILL} region z
timestep {DT}
timer loop
run $b
write_dump all custom start xu yu zu modify sort id
run $s
write_dump all custom end xu yu zu modify sort id
"""


def lammps_process(walkers: int) -> Run:
    """`fix nve` with `fix langevin`. The time is that of its own loop, without its start-up."""

    def run(burn_in, steps):
        values = {"n": walkers // 3, "b": burn_in, "s": steps}
        flags = [word for name, value in values.items() for word in ("-var", name, str(value))]
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "input").write_text(_LAMMPS_INPUT)
            command = [LAMMPS, "-in", "input", "-log", "none", *flags]
            log = subprocess.check_output(command, cwd=folder, text=True, stdin=subprocess.DEVNULL)
            start, end = (np.loadtxt(Path(folder, name), skiprows=9) for name in ("start", "end"))
        return float(re.findall(r"Loop time of (\S+)", log)[-1]), (end - start).ravel()

    return run


def lammps_version() -> str:
    text = subprocess.check_output([LAMMPS, "-h"], text=True, stdin=subprocess.DEVNULL)
    found = re.search(r"\d+ \w+ \d{4}", text)
    return found[0] if found else "of unknown version"


def peer_cost(run: Run, walkers: int, steps: int) -> float:
    """Nanoseconds a walker-step."""
    return run(2, steps)[0] / (steps * walkers) * 1e9


_OPENMM = {
    f"{platform} platform, {name}": partial(openmm_context, platform=platform, custom=custom)
    for platform in ("CPU", "Reference")
    for name, custom in (("LangevinMiddleIntegrator", False), ("CustomIntegrator", True))
}
_PEERS = {
    "Numba loop": ({"BAOAB": numba_loop}, True),
    "OpenMM": (_OPENMM, find_spec("openmm")),
    "LAMMPS": ({"fix langevin": lammps_process}, LAMMPS),
}
PEERS = {name: set_ups for name, (set_ups, installed) in _PEERS.items() if installed}
"""For each tool, its set-ups by name."""
MISSING = [name for name in _PEERS if name not in PEERS]
