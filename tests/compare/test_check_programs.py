"""`check` on what other programs really return, passed on unchanged.

Those marked `optional` need large programs, and run with `pytest -m optional`.
"""

import shutil
import subprocess

import numpy as np
import pytest

import thermoratchet as tr

TAU = 2 * np.pi
TILTED = tr.Engine(tr.formula("1 - cos(2*pi*x)"), temperature=1, load=2)
WARM = TILTED.replace(temperature=tr.formula("1.5 + 0.5*sin(2*pi*x)"))


def force(x, np=np):
    return -TAU * np.sin(TAU * x) - 2


def noise(x, np=np):
    return np.sqrt(3 + np.sin(TAU * x))


def assert_sound(engine, data, **options):
    """It must agree, and its twin with a tenth more friction must not."""
    result = tr.check(engine, data, **options)
    assert (result.verdict, result.faults) == ("agree", {})
    wrong = tr.check(engine.replace(friction=1.1 * engine.friction), data, **options)
    assert wrong.verdict == "disagree" and {"friction", "diffusion"} & wrong.faults.keys()
    return result


@pytest.mark.parametrize(("solver", "name"), [("itoEuler", "Itô"), ("stratHeun", "Stratonovich")])
def test_sdeint(solver, name):
    import sdeint

    times = np.linspace(0, 8, 8001)
    paths = getattr(sdeint, solver)(
        lambda x, t: force(x),
        lambda x, t: np.diag(noise(x)),
        np.zeros(150),
        times,
        generator=np.random.default_rng(1),
    )
    engine = WARM.replace(convention=1 if name == "Itô" else 0.5)
    assert assert_sound(engine, (times, paths)).candidates == [name]


def test_sdepy():
    import sdepy

    @sdepy.integrate
    def process(t, x):
        return {"dt": force(x), "dw": noise(x)}

    run = process(x0=0, paths=500, steps=4001, rng=np.random.default_rng(1))
    assert assert_sound(WARM, run(np.linspace(0, 4, 1001))).candidates == ["Itô"]


def test_trackpy():
    """Particles in lanes, each missed in one frame of twenty, and linked by trackpy."""
    import pandas as pd
    import trackpy
    from check_campaigns import integrate

    x = integrate(TILTED, 1, 5e-4, 200, 600, 0.008)
    frame, lane = np.indices(x.shape).reshape(2, -1)
    spots = pd.DataFrame({"y": 5.0 * lane, "x": x.ravel(), "mass": 100.0, "frame": frame})
    trackpy.quiet()
    seen = spots.sample(frac=0.95, random_state=1)
    tracks = trackpy.filter_stubs(trackpy.link(seen, 1.5, memory=1, link_strategy="drop"), 2)
    assert f"{len(tracks):,} rows" in assert_sound(TILTED, tracks, dt=0.008).source


@pytest.mark.optional
@pytest.mark.parametrize(("solver", "name"), [("Euler", "Itô"), ("Heun", "Stratonovich")])
def test_diffrax(solver, name):
    diffrax, jax = pytest.importorskip("diffrax"), pytest.importorskip("jax")
    times = jax.numpy.linspace(0, 4, 1001)

    def solve(key):
        terms = diffrax.MultiTerm(
            diffrax.ODETerm(lambda t, x, _: force(x, jax.numpy)),
            diffrax.ControlTerm(
                lambda t, x, _: noise(x, jax.numpy), diffrax.UnsafeBrownianPath((), key)
            ),
        )
        options = {"saveat": diffrax.SaveAt(ts=times), "adjoint": diffrax.ForwardMode()}
        return diffrax.diffeqsolve(terms, getattr(diffrax, solver)(), 0, 4, 1e-3, 0.0, **options)

    solution = jax.vmap(solve)(jax.random.split(jax.random.key(1), 500))
    engine = WARM.replace(convention=1 if name == "Itô" else 0.5)
    assert assert_sound(engine, solution).candidates == [name]
    assert_sound(engine, (times, solution.ys))
    assert_sound(engine, solution.ys, dt=0.004)


@pytest.mark.optional
def test_openmm(tmp_path):
    """In nm, ps and kJ/mol, at k_B T = 1. A DCD is in Å all the same."""
    openmm, app = pytest.importorskip("openmm"), pytest.importorskip("openmm.app")
    pytest.importorskip("MDAnalysis")
    system, topology = openmm.System(), app.Topology()
    field = openmm.CustomExternalForce(f"1 - cos({TAU}*x) + 2*x")
    residue = topology.addResidue("W", topology.addChain())
    for _ in range(300):
        field.addParticle(system.addParticle(1.0))
        topology.addAtom("Ar", app.element.argon, residue)
    system.addForce(field)
    integrator = openmm.BrownianIntegrator(1 / 0.008314462618, 1.0, 5e-4)
    integrator.setRandomNumberSeed(1)
    run = app.Simulation(
        topology, system, integrator, openmm.Platform.getPlatformByName("Reference")
    )
    run.context.setPositions(np.zeros((300, 3)))
    run.reporters += [
        app.DCDReporter(str(tmp_path / "a.dcd"), 8),
        app.XTCReporter(str(tmp_path / "a.xtc"), 8),
    ]
    frames = []
    for _ in range(1000):
        run.step(8)
        frames.append(run.context.getState(getPositions=True).getPositions(asNumpy=True))
    run.reporters.clear()
    assert_sound(TILTED, frames, dt=0.004)
    assert_sound(TILTED, tmp_path / "a.xtc")
    assert "converted to nm" in str(assert_sound(TILTED, tmp_path / "a.dcd", dt=0.004).notes)


LAMMPS = f"""
units lj
atom_modify sort 50 0.5
region box block -1.25 0.75 0 50 0 50
create_box 1 box
create_atoms 1 random 300 1 box
mass 1 0.0004
variable push atom -{TAU}*sin({TAU}*x)-2
fix push all addforce v_push 0 0
fix move all nve
fix bath all langevin 1.0 1.0 0.0004 1
timestep 0.0001
neigh_modify every 10 delay 0 check no
dump 1 all custom 40 wrapped.dump id type x y z
dump 2 all atom 40 scaled.dump
dump 3 all custom 40 images.dump id x ix fx
dump 4 all custom 40 timed.dump id xu
dump_modify 4 time yes units yes
run 40000
"""


@pytest.mark.optional
def test_lammps(tmp_path):
    """Langevin dynamics with a small mass, whose velocity lasts a tenth of a frame."""
    if not (program := shutil.which("lmp")):
        pytest.skip("LAMMPS is not installed")
    (tmp_path / "in").write_text(LAMMPS)
    subprocess.run([program, "-in", "in"], cwd=tmp_path, check=True, capture_output=True)
    names = ("wrapped.dump", "scaled.dump", "images.dump")
    results = [assert_sound(TILTED, tmp_path / name, dt=0.004) for name in names]
    results.append(assert_sound(TILTED, tmp_path / "timed.dump"))
    assert all("not Markov" in str(result.notes) for result in results)
    currents = [result.checks["current"].value for result in results]
    assert currents == pytest.approx([currents[0]] * 4, rel=1e-3)
