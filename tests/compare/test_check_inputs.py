"""The files and arrays that simulators and trackers write, each read as the same sound run."""

import functools

import numpy as np
import pandas as pd
import pytest
from check_campaigns import integrate

import thermoratchet as tr
from compare.data.reading import read_data

TAU, DT = 2 * np.pi, 0.004
TILTED = tr.Engine(tr.formula("1 - cos(2*pi*x)"), temperature=1, load=2)


@functools.cache
def walk(walkers=100, frames=300, interval=DT):
    return integrate(TILTED, 1, 1e-3, walkers, frames, interval).round(4)


def cells():
    return [(k, f, at) for f, row in enumerate(walk()) for k, at in enumerate(row)]


def colvar():
    q = walk(1, 30_000)[:, 0]
    rows = (
        f"{i * DT:.4f} {(x + 0.5) % 1 - 0.5:.4f} {(1 - np.cos(TAU * x)) / 2:.4f}"
        for i, x in enumerate(q)
    )
    return "#! FIELDS time q ext.bias\n" + "\n".join(rows)


def restarted(overlap=1):
    lines = [f"{i * DT:.3f} {at:.4f}\n" for i, at in enumerate(walk(1, 30_000)[:, 0])]
    return "".join(
        ["#! FIELDS time q\n", *lines[: 15_000 + overlap], "#! FIELDS time q\n", *lines[15_000:]]
    )


def spots():
    head = "LABEL,ID,TRACK_ID,POSITION_X,POSITION_Y,POSITION_T,FRAME\n"
    head += "Label,Spot,Track,X,Y,T,Frame\n" * 2 + ",,,(um),(um),(s),\n"
    rows = (f"S{i},{i},{k},{at},0.5,{f * DT:.3f},{f}\n" for i, (k, f, at) in enumerate(cells()))
    return head + "".join(rows)


def dump(names="x y z", place=lambda x: f"{x % 1:.4f} 0.5 0.5", box="0 1", x=None):
    x = walk() if x is None else x
    head = f"ITEM: NUMBER OF ATOMS\n{x.shape[1]}\nITEM: BOX BOUNDS pp pp pp\n{box}\n0 1\n0 1\n"
    random, frames = np.random.default_rng(1), []
    for f, row in enumerate(x):
        atoms = "".join(f"{k + 1} 1 {place(row[k])}\n" for k in random.permutation(row.size))
        frames.append(f"ITEM: TIMESTEP\n{4 * f}\n{head}ITEM: ATOMS id type {names}\n{atoms}")
    return "".join(frames)


def averaged():
    """Leimkuhler–Matthews, which uses the mean of this step's noise and the last."""
    kicks = np.random.default_rng(1).normal(0, np.sqrt(2 * 0.002), (5001, 64))
    x = np.zeros((5001, 64))
    for n in range(5000):
        x[n + 1] = x[n] - (TAU * np.sin(TAU * x[n]) + 2) * 0.002 + (kicks[n] + kicks[n + 1]) / 2
    return x


def text(header, rows):
    return "\n".join([header, *rows]) + "\n"


def saved(content, folder, name="data"):
    if isinstance(content, str):
        (folder / name).write_text(content)
        return folder / name
    np.save(folder / "data.npy", content)
    return folder / "data.npy"


FILES = {
    "COLVAR": (colvar, None, ["Data: 1 walker,", "Not taken for positions: ext.bias"]),
    "id_xu": (
        lambda: text("id xu", (f"{k + 1} {x}" for k, _, x in cells())),
        DT,
        ["100 walkers, 300 frames"],
    ),
    "transposed": (lambda: walk(2000, 49, 0.02).T, 0.02, ["2,000 walkers, 49", "(walkers, times)"]),
    "averaged": (averaged, 0.002, ["not Markov at 1 frame", "longer lag", "Leimkuhler"]),
    "diverged": (
        lambda: text("t,a,b,c", (f"{f * DT:.3f},{x[0]},{x[1]},nan" for f, x in enumerate(walk()))),
        None,
        ["2 walkers", "('c') is all nan"],
    ),
    "restarted": (restarted, None, ["Data: 1 walker, 30,000 frames"]),
    "lost_row": (
        lambda: text(
            "walker,time,x", (f"{k},{f * DT:.3f},{x}" for k, f, x in cells() if (k, f) != (0, 5))
        ),
        None,
        ["100 walkers, 29,999 rows"],
    ),
    "spots": (spots, None, ["100 walkers, 300 frames 0.004 apart"]),
    "dump": (dump, DT, ["100 walkers, 300 frames"]),
    "three_axes": (
        lambda: np.stack([0 * walk() + 0.5, walk(), 0 * walk()], axis=-1),
        DT,
        ["100 walkers, 300 frames", "taken to be y"],
    ),
}


@pytest.mark.parametrize("name", FILES)
def test_a_sound_run_is_read_rightly_and_not_called_wrong(name, tmp_path):
    make, dt, phrases = FILES[name]
    result = tr.check(TILTED, saved(make(), tmp_path), dt=dt)
    diffusion = result.fit["diffusion_scale"]
    assert result.verdict != "disagree" and not result.faults
    assert abs(diffusion.value - 1) < 4 * diffusion.error + 0.02  # the bias of a step of 1e-3
    assert all(phrase in " ".join(result.summary().notes) for phrase in phrases)


def small():
    return walk()[:40, :12]


@pytest.mark.parametrize(
    ("names", "place", "box", "period"),
    [
        ("xu", str, "0 1", None),
        ("x fx", lambda x: f"{(x + 1.5) % 2 - 1.5} 3.5", "-1.5 0.5", 2),
        ("xs", lambda x: (x + 1.5) % 2 / 2, "-1.5 0.5", 2),
        ("xsu", lambda x: (x + 1.5) / 2, "-1.5 0.5", None),
        ("x ix", lambda x: f"{x % 2} {x // 2:.0f}", "0 2", None),
        ("ix xs element", lambda x: f"{x // 2:.0f} {x % 2 / 2} Ar", "0 2", None),
    ],
)
def test_each_kind_of_lammps_coordinate(names, place, box, period, tmp_path):
    data = read_data(saved(dump(names, place, box, small()), tmp_path), TILTED, dt=DT)
    expected = (small() + 1.5) % 2 - 1.5 if period else small()
    np.testing.assert_allclose(data.positions, expected, atol=1e-9)
    assert data.period == period


@pytest.mark.parametrize("lost", [3, 7, 60, 290])
def test_a_dump_that_is_cut_short_loses_its_last_frame(lost, tmp_path):
    data = read_data(saved(dump(x=small())[:-lost], tmp_path), TILTED, dt=DT)
    assert data.positions.shape == (39, 12) and "unfinished" in data.notes[0]


def tidy():
    index = pd.MultiIndex.from_product([range(40), range(12)], names=["frame", "particle"])
    return pd.DataFrame({"y": 0.5, "x": small().ravel(), "mass": 7.0}, index).reset_index()


TIMES = DT * np.arange(40)
OBJECTS = {
    "(walkers, times)": lambda: (small().T, DT),
    "(ts, ys)": lambda: ((TIMES, small().T), None),
    "(ts, ys) of vmap": lambda: ((np.tile(TIMES, (12, 1)), small().T[:, :, None]), None),
    "times and three axes": lambda: ((TIMES, np.stack([small(), 0 * small()], axis=2)), None),
    "(times, axes, walkers)": lambda: (np.stack([small(), 0 * small()], axis=1), DT),
    "a list of walkers": lambda: (list(small().T), DT),
    "a list of frames": lambda: (list(small()), DT),
    "frame as index and column": lambda: (tidy().set_index("frame", drop=False), DT),
    "an index of two levels": lambda: (tidy().set_index(["frame", "particle"]), DT),
    "shuffled": lambda: (tidy().sample(frac=1, random_state=1), DT),
    "two labels": lambda: (tidy().eval("run = particle % 4").eval("particle = particle // 4"), DT),
    "id and x, unnamed": lambda: (tidy()[["particle", "x"]].to_numpy(), DT),
    "frame and x, unnamed": lambda: (tidy()[["frame", "x"]].to_numpy(), DT),
}


@pytest.mark.parametrize("name", OBJECTS)
def test_each_object_reads_the_same(name):
    given, dt = OBJECTS[name]()
    data = read_data(given, TILTED, dt=dt)
    np.testing.assert_array_equal(data.positions, small())
    assert data.interval == pytest.approx(DT)


def test_trackmate_read_by_pandas_and_with_spots_in_no_track(tmp_path):
    path = saved(spots() + "S,99999,,0.3,0.5,0.0,0\n", tmp_path)
    for given in path, pd.read_csv(path, dtype=str):
        np.testing.assert_array_equal(read_data(given, TILTED).positions, walk())


def test_tracks_of_any_lengths_keep_every_row():
    paths = [path[: 3 * k + 2] for k, path in enumerate(small().T)]
    padded = np.where(np.arange(40)[:, None] < 3 * np.arange(12) + 2, small(), np.nan)
    for given in paths, padded:
        data = read_data(given, TILTED, dt=DT)
        np.testing.assert_array_equal(data.positions, np.concatenate(paths))
    assert "walker 1, 2, 3" in data.notes[1]


def test_a_restart_that_replays_rows_counts_them_once_and_one_that_differs_is_cut(tmp_path):
    data = read_data(saved(restarted(overlap=50), tmp_path), TILTED)
    np.testing.assert_array_equal(data.positions, walk(1, 30_000))
    times = np.concatenate([TIMES, TIMES + 30 * DT])
    data = read_data((times, small()[:, :2].T.ravel()), TILTED)
    assert (data.walkers, data.starts.tolist()) == (1, [0, 40, 80])


def test_coarsely_printed_times_are_even():
    data = read_data(((0.00125 * np.arange(300)).round(3), walk()), TILTED)
    assert data.clock is None and data.interval == pytest.approx(0.00125, rel=2e-3)


def test_colvars_forces_and_centres_are_not_positions(tmp_path):
    header = "# step           dist      fa_dist    E_harm    x0_dist"
    rows = [
        f"{4 * f:8d}   {x:.8e}  {-x:.8e}  {x * x:.8e}  1.0" for f, x in enumerate(small()[:, 0])
    ]
    path = saved(text(header, [*rows[:20], header, *rows[20:]]), tmp_path, "a.colvars.traj")
    np.testing.assert_allclose(read_data(path, TILTED, dt=DT).positions, small()[:, :1])


def test_two_variables_are_never_two_walkers(tmp_path):
    rows = (f"{t:.3f} {x[0]} {x[1]}" for t, x in zip(TIMES, small(), strict=True))
    path = saved(text("#! FIELDS time phi psi", rows), tmp_path)
    with pytest.raises(tr.InputError, match="--column with one of 'phi' and 'psi'"):
        read_data(path, TILTED)
    for column in "psi", "3":
        assert read_data(path, TILTED, column=column).positions.tolist() == small()[:, 1:2].tolist()
    with pytest.raises(tr.InputError, match="No column of positions is called 'chi'"):
        read_data(path, TILTED, column="chi")


def test_a_period_in_the_header_must_suit_the_engine(tmp_path):
    head = "#! FIELDS time q ext.bias\n#! SET min_q -0.5\n#! SET max_q 0.5"
    path = saved(colvar().replace("#! FIELDS time q ext.bias", head), tmp_path)
    with pytest.raises(tr.InputError, match="repeat every 1, which is no whole number"):
        tr.check(tr.Engine(length=0.7), path)


def test_another_column_that_fits_is_asked_about_and_a_real_fault_is_not():
    free = np.random.default_rng(1).normal(0, np.sqrt(2 * DT), walk().shape).cumsum(axis=0)
    both = np.stack([free, walk()], axis=-1)
    with pytest.raises(tr.InputError, match="give --column y"):
        tr.check(TILTED, both, dt=DT)
    assert tr.check(TILTED, both, dt=DT, column="x").verdict == "disagree"
    q = walk(1, 30_000)[:, 0]
    with pytest.raises(tr.InputError, match="give --column 1"):
        tr.check(TILTED, np.c_[q, -TAU * np.sin(TAU * q)], dt=DT)
    assert tr.check(TILTED, walk(2, 8000), dt=1.3 * DT).verdict == "disagree"


def test_trajectories_are_no_landscape(tmp_path):
    with pytest.raises(tr.InputError, match="a LAMMPS dump, which holds trajectories"):
        tr.read_table(saved(dump(x=small()), tmp_path))
