"""Paths, the sums along them, and the files that they go to."""

import errno
import tracemalloc

import numpy as np
import pandas as pd
import pytest

import thermoratchet as tr
from compare.trajectories.energetics import Energetics, Frames

LIMIT = 4
ENGINE = tr.Engine(temperature="exponential", convention="anti-ito", length=2)
BOX = tr.Engine(tr.formula("3*x"), 1, friction=lambda x: x, boundary="walls", origin=1)


def score(samples, exact):
    found = tr.Estimate.mean_of(samples)
    return abs(found.value - exact) / found.error


def test_paths_have_the_shape_and_the_times_asked_for():
    paths = tr.trajectories(ENGINE, walkers=300, frames=7, time=0.6, seed=1)
    np.testing.assert_allclose(paths.times, np.arange(7) * 0.1)
    assert paths.frame_time == pytest.approx(0.1)
    assert paths.simulation.time == pytest.approx(0.6)
    assert paths.velocities is None
    for sums in (paths.heat, paths.work, paths.entropy):
        assert sums.shape == paths.positions.shape == (7, 300)
        assert not sums[0].any()


def test_the_paths_are_those_of_simulate_with_any_threads():
    options = {"walkers": 700, "time": 1, "dt": 1e-3, "seed": 3}
    one, three = (tr.trajectories(ENGINE, frames=11, threads=n, **options) for n in (1, 3))
    np.testing.assert_array_equal(one.positions, three.positions)
    assert one.simulation.current == tr.simulate(ENGINE, **options).current


def test_the_means_grow_at_the_exact_rates():
    exact, paths = tr.solve(ENGINE), tr.trajectories(ENGINE, frames=3, time=20, seed=1)
    moves = paths.positions[-1] - paths.positions[0]
    assert score(moves / 20, exact.velocity) < LIMIT < score(moves / 20, exact.current)
    assert score(paths.work[-1] / 20, exact.power) < LIMIT
    assert score(paths.heat[-1] / 20, exact.power) < LIMIT
    assert score(paths.entropy[-1] / 20, exact.entropy_production) < LIMIT


def test_the_fluctuation_theorem_holds_in_the_right_convention_only():
    """With the wrong convention's entropy the mean is off by some 3%, at a hot/cold of 8."""
    engine = tr.Engine(temperature=tr.piecewise(hot=8))
    paths = tr.trajectories(engine, walkers=200_000, frames=3, time=0.1, dt=5e-5, seed=1)
    found = paths.fluctuation_theorem()
    assert abs(found.value - 1) < LIMIT * found.error < 0.02
    start, end = (Frames(paths.positions[k]) for k in (0, -1))
    wrong = Energetics(engine.in_convention("anti-ito"), start).entropy(end)
    assert score(np.exp(-paths.entropy[-1]), 1) < LIMIT < score(np.exp(-wrong), 1)


def test_the_fluctuation_theorem_holds_from_a_point_too():
    paths = tr.trajectories(ENGINE, walkers=20_000, frames=5, time=0.5, start=0.9, seed=1)
    assert score(np.exp(-paths.entropy[-1]), 1) < LIMIT < score(np.exp(paths.entropy[-1]), 1)


@pytest.mark.parametrize(("engine", "start"), [(ENGINE, -4.5), (BOX, 2.0), (BOX, [1, 1.2, 1.7])])
def test_walkers_start_where_they_are_told(engine, start):
    paths = tr.trajectories(engine, walkers=3, frames=50, time=0.5, start=start, seed=1)
    np.testing.assert_allclose(paths.positions[0], start, atol=1e-6)
    assert not paths.stationary
    if engine.has_walls:
        assert 1 <= paths.positions.min() < paths.positions.max() <= 2
        np.testing.assert_allclose(
            paths.heat, 3 * (paths.positions - paths.positions[0]), atol=1e-9
        )


@pytest.mark.parametrize("engine", [ENGINE, BOX])
@pytest.mark.parametrize("start", [None, 1.3])
def test_the_mean_squared_displacement_is_the_exact_one(engine, start):
    paths = tr.trajectories(engine, frames=30, time=0.3, start=start, dt=0.3 / 29 / 400, seed=1)
    rows = pd.DataFrame(paths.records())
    assert (np.abs(rows.value - rows.exact) < LIMIT * rows.error).all()
    assert (rows.error < 0.05 * rows.exact).all()
    assert len(tr.plot(paths).axes) == (2 if engine.has_walls else 3)


@pytest.mark.parametrize("boundary", ["ring", "walls"])
def test_with_a_mass_velocities_are_maxwells_and_move_the_walkers(boundary):
    engine = tr.Engine(tr.sinusoidal(barrier=2), 3, 0, length=2, mass=0.5, boundary=boundary)
    paths = tr.trajectories(engine, frames=3, time=2e-3, dt=1e-3, seed=1)
    assert score(0.5 * paths.velocities[0] ** 2, 3) < LIMIT
    slopes = (paths.positions[2] - paths.positions[0]) / 2e-3
    assert np.median(np.abs(slopes - paths.velocities[1])) < 0.1
    assert list(paths.to_frame()) == ["walker", "time", "x", "velocity", "heat", "work"]
    with pytest.raises(tr.InputError, match="With a mass"):
        _ = paths.entropy


def test_heat_is_zero_without_a_bath():
    engine = tr.Engine(tr.sinusoidal(barrier=2), 1, 0.5, friction=1e-9, mass=1)
    paths = tr.trajectories(engine, walkers=50, frames=20, time=2, dt=1e-3 / 1.9, start=0.3, seed=1)
    assert np.abs(paths.heat).max() < 2e-3 < 0.5 < np.abs(paths.work).max()


def test_files_hold_what_memory_does(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("sde.sampling.direct.frames._MOST_IN_A_CHUNK", 100)
    kept = tr.trajectories(tr.Engine(), walkers=30, frames=11, time=1, seed=1)
    for name in ("paths.npy", "paths.csv"):
        run = cli(
            f"simulate --walkers 30 --frames 11 --time 1 --seed 1 --json --trajectories {name}"
        )
        assert run.json["frame_time"] == pytest.approx(0.1)
        assert run.json["current"] == kept.simulation.current.to_dict()
    np.testing.assert_array_equal(np.load(tmp_path / "paths.npy"), kept.positions)
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "paths.csv"), kept.to_frame(), atol=1e-9)


def test_memory_does_not_grow_with_a_run_that_goes_to_a_file(tmp_path):
    def peak(frames):
        tracemalloc.start()
        options = {"frames": frames, "time": 1e-3 * (frames - 1), "dt": 1e-3, "seed": 1}
        paths = tr.trajectories(ENGINE, output=tmp_path / "paths.npy", **options)
        assert paths.positions.shape == (frames, 4096)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(2)
    assert peak(4000) < 1.2 * peak(1000) < 4096 * 4000 * 8 / 3


@pytest.mark.parametrize("trouble", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space")])
def test_a_file_appears_whole_or_not_at_all(trouble, tmp_path):
    def fail(done, doing):
        if doing == "simulating":
            raise trouble

    (tmp_path / "paths.npy").write_text("mine")
    with pytest.raises((KeyboardInterrupt, tr.InputError)):
        tr.trajectories(ENGINE, time=0.5, output=tmp_path / "paths.npy", progress=fail)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"frames": 10**8, "walkers": 10**6}, "half the memory.*give a file"),
        ({"frames": 10**8, "walkers": 10**6, "output": "big.npy"}, "free space"),
        ({"output": "paths.txt"}, "ends in .npy"),
        ({"frames": 1}, "frames is 1"),
        ({"frames": 100, "time": 1e-3, "dt": 1e-4}, "less than one step"),
        ({"start": 0.5}, "outside the walls"),
        ({"start": [1, 2]}, "one for each"),
        ({"start": 1.5, "burn_in": 1}, "only one of them"),
    ],
)
def test_bad_requests_are_refused(options, message):
    with pytest.raises(tr.InputError, match=message):
        tr.trajectories(BOX, **options)


@pytest.mark.parametrize(
    "flags", ["--frames 5", "--start 0", "--trajectories a.npy --method milestoning"]
)
def test_no_flag_is_ignored(flags, cli):
    assert cli(f"simulate {flags}").status == 2
