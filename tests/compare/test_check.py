"""`check` on trajectories from NumPy loops that share nothing with the product."""

import functools
import json

import numpy as np
import pandas as pd
import pytest

import thermoratchet as tr
from compare.data.reading import read_data
from heatengine.errors import InputError

INTERVAL = 0.002
CONVENTIONS = {1.0: "Itô", 0.5: "Stratonovich", 0.0: "anti-Itô"}


def engine(a=1.0, **changes):
    return tr.Engine(
        potential=tr.formula("1 - cos(2*pi*x)"),
        temperature=tr.formula("1.5 + 0.5*sin(2*pi*x)"),
        load=-1.0,
        convention=a,
    ).replace(**changes)


@functools.cache
def integrate(a, walkers=512, frames=2000, dt=5e-4, noise=2.0):
    """The convention by its definition: the noise is taken a fraction 1 − a along the step."""
    generator = np.random.default_rng(1)
    x, positions = np.zeros(walkers), np.empty((frames, walkers))

    def amplitude(x):
        return np.sqrt(noise * (1.5 + 0.5 * np.sin(2 * np.pi * x)))

    for frame in positions:
        for kick in np.sqrt(dt) * generator.standard_normal((round(INTERVAL / dt), walkers)):
            drift = (1 - 2 * np.pi * np.sin(2 * np.pi * x)) * dt
            x = x + drift + amplitude(x + (1 - a) * amplitude(x) * kick) * kick
        frame[:] = x
    return positions


def joined(positions):
    """One long wrapped trajectory: each walker takes over where another happens to be."""
    settled, paths = list(positions[200:].T % 1), []
    path = settled.pop()
    while settled:
        paths.append(path)
        nearest = np.argmin([abs(other[0] - path[-1]) for other in settled])
        path = settled.pop(nearest)
    return np.concatenate(paths[: len(paths) // 2])


@pytest.mark.parametrize("a", CONVENTIONS)
def test_recovers_the_convention_and_rejects_the_others(a):
    for declared in CONVENTIONS:
        result = tr.check(engine(declared), integrate(a), dt=INTERVAL)
        assert result.verdict == ("agree" if declared == a else "disagree")
        assert abs(result.best_a.value - a) < 4 * result.best_a.error < 0.15
        assert result.diagnosis.endswith(f": {CONVENTIONS[a]}.")


def test_the_errors_match_the_scatter_and_independent_samples_would_not():
    parts = np.split(integrate(1.0), 32, axis=1)
    results = [tr.check(engine(), part, dt=INTERVAL) for part in parts]
    fits = [result.best_a for result in results]
    counts = [np.histogram(part[200:] % 1, 20, (0, 1)) for part in parts]
    naive = [tr.check(engine(), each, samples=each[0].sum()).best_a for each in counts]
    bound = 3 / np.sqrt(2 * 31)
    assert abs(scatter_over_error(fits) - 1) < bound
    for name in "force_scale", "diffusion_scale", "load":
        assert abs(scatter_over_error([result.fit[name] for result in results]) - 1) < bound
    assert scatter_over_error(naive) > 1 + bound


def scatter_over_error(estimates):
    return np.std([e.value for e in estimates], ddof=1) / np.mean([e.error for e in estimates])


def test_a_histogram_of_correlated_samples_is_not_called_wrong():
    paths = np.split(integrate(1.0)[200:] % 1, 256, axis=1)[:48]
    counts = [np.histogram(path, 40, (0, 1)) for path in paths]
    results = [tr.check(engine(), each) for each in counts]
    assert "disagree" not in {result.verdict for result in results}
    assert scatter_over_error([result.best_a for result in results]) < 1 + 3 / np.sqrt(2 * 47)
    assert any(
        tr.check(engine(), each, samples=each[0].sum()).verdict == "disagree" for each in counts
    )


def test_a_fit_that_excludes_the_declared_convention_never_agrees():
    result = tr.check(engine(0.77), integrate(1.0), dt=INTERVAL)
    assert result.checks["current"].verdict == result.checks["density"].verdict == "agree"
    assert result.verdict == result.checks["convention"].verdict == "inconclusive"
    assert "but the data fit" in result.diagnosis


@pytest.mark.parametrize(("noise", "verdict"), [(2, "agree"), (1, "disagree")])
def test_the_strength_of_the_noise_is_judged_where_nothing_else_shows_it(noise, verdict):
    flat = tr.Engine(potential=0, temperature=1, load=-2.0)
    steps = np.random.default_rng(2).normal(2 * 0.004, np.sqrt(noise * 0.004), (1000, 400))
    result = tr.check(flat, steps.cumsum(axis=0), dt=0.004)
    assert result.checks["current"].verdict == result.checks["density"].verdict == "agree"
    assert result.verdict == verdict
    assert ("the 2 in the noise" in " ".join(result.notes)) == (verdict == "disagree")


def test_rounded_positions_do_not_shift_the_fit():
    plain, rounded = (
        tr.check(engine(), x, dt=INTERVAL).best_a for x in (integrate(1.0), integrate(1.0).round(2))
    )
    assert abs(rounded.value - plain.value) < plain.error / 2


def test_no_convention_fits_a_missing_factor_of_two():
    result = tr.check(engine(), integrate(1.0, frames=1000, noise=1.0), dt=INTERVAL)
    assert result.verdict == "disagree"
    assert "no convention fits" in result.diagnosis


def test_a_wrong_unit_of_time_leaves_the_density_right():
    result = tr.check(engine(), integrate(1.0), dt=INTERVAL / 2)
    assert result.checks["current"].verdict == result.checks["moves"].verdict == "disagree"
    assert result.checks["density"].verdict == "agree"
    assert not result.some_convention_fits


def test_wrapping_changes_nothing_while_turns_can_be_counted():
    positions = integrate(1.0)
    plain = tr.check(engine(), positions, dt=INTERVAL)
    for wrapped in positions % 1, (positions + 0.5) % 1 - 0.5, np.fmod(positions, 1), positions % 3:
        result = tr.check(engine(), wrapped, dt=INTERVAL)
        assert result.checks["current"].value == pytest.approx(plain.checks["current"].value)
        assert result.best_a.value == pytest.approx(plain.best_a.value, abs=1e-4)


def test_sparse_frames_give_a_current_only_when_unwrapped():
    sparse = integrate(1.0)[::10]
    assert tr.check(engine(), sparse, dt=10 * INTERVAL).verdict == "agree"
    assert tr.check(engine(), sparse % 4, dt=10 * INTERVAL).verdict == "agree"
    for wrapped in sparse % 1, np.fmod(sparse, 1):
        result = tr.check(engine(), wrapped, dt=10 * INTERVAL)
        assert result.checks["current"].verdict == "inconclusive"
        assert result.verdict == result.checks["load"].verdict == "agree"
        assert "too sparse to count turns" in " ".join(result.notes)


def test_one_long_trajectory():
    path = joined(integrate(0.0))
    result = tr.check(engine(0.0), path, dt=INTERVAL)
    assert abs(result.best_a.value) < 4 * result.best_a.error < 0.2
    assert tr.check(engine(1.0), path, dt=INTERVAL).verdict == "disagree"


def test_burn_in_is_dropped():
    start = integrate(1.0)[:4]
    assert tr.check(engine(), start, dt=INTERVAL, burn_in=0).verdict == "disagree"
    result = tr.check(engine(), start, dt=INTERVAL)
    assert result.verdict == "inconclusive"
    assert "too short" in result.diagnosis
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["best_a"]["value"] is None


def test_uniform_temperature_cannot_tell():
    flat = tr.Engine(potential=tr.formula("0"), temperature=tr.formula("1"), load=-2.0)
    steps = np.random.default_rng(2).normal(2 * 0.01, np.sqrt(2 * 0.01), (1000, 200))
    result = tr.check(flat, steps.cumsum(axis=0), dt=0.01)
    assert (result.verdict, result.best_a) == ("agree", None)
    assert "cannot tell" in result.diagnosis


def test_units_do_not_matter():
    length, friction = 2e-6, 3e-8
    scaled = engine(
        potential=tr.formula("1 - cos(2*pi*x/L)"),
        temperature=tr.formula("1.5 + 0.5*sin(2*pi*x/L)"),
        length=length,
        friction=friction,
        load=-1 / length,
    )
    plain = tr.check(engine(), integrate(1.0), dt=INTERVAL)
    result = tr.check(scaled, integrate(1.0) * length, dt=INTERVAL * friction * length**2)
    assert result.verdict == "agree"
    assert result.best_a.to_dict() == pytest.approx(plain.best_a.to_dict(), rel=1e-3)


@pytest.mark.parametrize("form", ["counts", "centred", "uneven", "centres", "left", "edges"])
def test_histograms(form):
    x = integrate(0.5)[200::10]
    counts, edges = np.histogram(x % 1, 50, (0, 1))
    data = {
        "counts": (counts, edges),
        "centred": np.histogram((x + 0.5) % 1 - 0.5, 33, (-0.5, 0.5)),
        "uneven": np.histogram(x % 1, np.linspace(0, 1, 31) ** 1.5, density=True),
        "centres": np.column_stack([edges[:-1] + 0.01, 50 * counts / counts.sum()]),
        "left": pd.DataFrame({"x": edges[:-1], "count": counts})[["count", "x"]],
        "edges": np.column_stack([edges[:-1], edges[1:], counts, np.sqrt(counts)]),
    }[form]
    layout = "histogram" if form == "edges" else None
    result = tr.check(engine(0.5), data, layout=layout)
    assert (result.verdict, result.candidates) == ("agree", ["Stratonovich"])
    assert "assume" in " ".join(result.notes)
    assert tr.check(engine(1.0), data, layout=layout).verdict == "disagree"


def test_histogram_errors_follow_the_number_of_samples():
    counts = np.histogram(integrate(1.0)[200:] % 1, 20, (0, 1))
    few, many = (tr.check(engine(), counts, samples=n) for n in (1e2, 1e6))
    assert few.best_a.error == pytest.approx(100 * many.best_a.error)
    assert (few.verdict, many.verdict) == ("inconclusive", "agree")


def forms(positions):
    times = 0.01 * np.arange(len(positions))
    wide = pd.DataFrame(positions).add_prefix("x").assign(time=times).set_index("time")
    walkers = np.arange(positions.shape[1])
    long = pd.DataFrame(
        {
            "walker": np.tile(walkers, len(times)),
            "t (s)": np.repeat(times, len(walkers)),
            "x": positions.ravel(),
        }
    )
    by_walker = long.sort_values("walker", kind="stable")
    return {
        "wide": wide.to_csv(),
        "wide, no header": wide.to_csv(header=False, sep=" "),
        "wide, with a row index": wide.reset_index().to_csv(index_label="row"),
        "wide, with remarks": wide.assign(remark="fine").to_csv(),
        "wide, with energies": wide.rename(columns={"x0": "x"}).assign(energy=1.5).to_csv(),
        "wide, with T before t": wide.assign(T=1.5, t=times).to_csv(index=False),
        "wide, q beside U": wide.add_prefix("q_").assign(U=positions[:, 0] ** 2).to_csv(),
        "wide, named p_0 and on": pd.DataFrame(positions, times).add_prefix("p_").to_csv(),
        "wide, wrapped and not": (wide % 1).join(wide.add_suffix("_unwrapped")).to_csv(),
        "a block to a walker": by_walker[["t (s)", "x"]].to_csv(index=False, header=False),
        "long, with a row index": long.set_axis(["sample", "t", "y"], axis=1).to_csv(),
        "long, wrapped and not": long.assign(x=long.x % 1, x_unwrapped=long.x).to_csv(),
        "decimal commas": wide.to_csv(sep=";", decimal=","),
        "long": long.to_csv(index=False),
        "long, no header": by_walker.to_csv(index=False, header=False),
        "long, time first": long[["t (s)", "walker", "x"]].to_csv(index=False, header=False),
        "long, reordered": long[["x", "t (s)", "walker"]][::-1].to_csv(index=False),
    }


@pytest.mark.parametrize("walkers", [1, 2, 5])
@pytest.mark.parametrize("form", forms(np.zeros((2, 2))))
def test_every_layout_reads_the_same(form, walkers, tmp_path):
    positions = np.random.default_rng(3).normal(0, 0.1, (60, walkers)).cumsum(axis=0)
    (tmp_path / "data.csv").write_text(forms(positions)[form])
    data = read_data(tmp_path / "data.csv", engine())
    assert data.interval == pytest.approx(0.01)
    np.testing.assert_allclose(data.positions, positions)


def test_walkers_may_have_names_in_a_frame():
    frame = pd.DataFrame({"walker": list("abab"), "time": [0, 0, 1, 1], "x": [1, 2, 3, 4]})
    assert read_data(frame, engine()).positions.tolist() == [[1, 2], [3, 4]]
    assert frame.walker[0] == "a"


def test_a_frame_may_be_indexed_by_time():
    positions = integrate(1.0)[:50, :3]
    data = read_data(pd.DataFrame(positions, index=0.01 * np.arange(50)), engine())
    assert data.interval == pytest.approx(0.01)
    np.testing.assert_array_equal(data.positions, positions)


def spoiled(row, value):
    positions = integrate(1.0)[:, :4].copy()
    positions[row, 2] = value
    return positions


@pytest.mark.parametrize(
    ("make", "options", "message"),
    [
        (lambda: integrate(1.0), {}, "--dt"),
        (lambda: integrate(1.0), {"dt": -1}, "dt is -1"),
        (lambda: integrate(1.0)[:, [0, 0, 1]], {"dt": INTERVAL}, "copies"),
        (lambda: integrate(1.0)[:, [0] * 100], {"dt": INTERVAL}, "copies"),
        (lambda: integrate(1.0)[:, [0, 0]] % [1, 7], {"dt": INTERVAL}, "copies"),
        (lambda: (20 * integrate(1.0)).round() / 20, {"dt": INTERVAL}, "rounded to steps of 0.05"),
        (lambda: pd.DataFrame(integrate(1.0)).reset_index(), {}, "may count steps"),
        (lambda: spoiled(7, np.inf), {"dt": INTERVAL}, "Walker 3 is at inf in frame 8"),
        (lambda: np.zeros((100, 5, 4)), {"dt": INTERVAL}, "shape"),
        (lambda: np.broadcast_to(0.0, (10**6, 200)), {"dt": INTERVAL}, "limit is 100,000,000"),
        (lambda: (np.arange(20) // 2, np.arange(20) % 7), {}, "Row 2: .* more digits"),
        (lambda: (np.arange(9) / 10, np.ones(9)), {"dt": 1e-4}, "not the integrator's step"),
        (lambda: (np.ones(10), np.linspace(0, 2, 11)), {}, "one period"),
    ],
)
def test_bad_data_are_refused(make, options, message):
    with pytest.raises(InputError, match=message):
        tr.check(engine(), make(), **options)


def test_command(cli, tmp_path):
    np.save(tmp_path / "x.npy", integrate(1.0).astype(np.float32))
    tr.save_engine(engine(), tmp_path / "engine.toml")
    line = f"check engine.toml --data x.npy --dt {INTERVAL}"
    run = cli(f"{line} --json --output out")
    assert (run.status, run.json["verdict"]) == (0, "agree")
    assert (tmp_path / "out/assessment.png").read_bytes().startswith(b"\x89PNG")
    direct = tr.check(engine(), tmp_path / "x.npy", dt=INTERVAL).to_dict()
    assert run.json["checks"] == direct["checks"]
    assert cli(f"{line} --convention stratonovich").status == 1
    assert cli(f"{line} --burn-in 100").status == 3
    assert cli("check --data missing.npy --dt 1").status == 2


def test_a_burn_in_must_be_a_number():
    with pytest.raises(tr.InputError, match="burn_in is '1 s'"):
        tr.check(tr.Engine(), np.zeros((4, 4)), dt=0.1, burn_in="1 s")


def test_an_empty_cell_of_a_walker_is_a_gap(tmp_path):
    (tmp_path / "x.csv").write_text("t,x1,x2\n0,0.1,0.2\n0.1,0.3,\n0.2,0.1,0.5\n0.3,0.2,0.1\n")
    data = read_data(tmp_path / "x.csv", engine())
    assert data.positions.tolist() == [0.1, 0.3, 0.1, 0.2, 0.2, 0.5, 0.1]
    assert np.diff(data.clock[4:]) == pytest.approx([2, 1])
    assert data.notes == ("Left out as nan or empty: 1 position.",)


@pytest.mark.parametrize("frames", [400, 4000])
def test_an_unloaded_run_is_told_of_the_default_load_and_not_of_its_step(frames):
    paths = np.random.default_rng(4).normal(0, np.sqrt(2 * 0.02), (frames, 400)).cumsum(axis=0)
    result = tr.check(tr.Engine(potential=0, temperature=1), paths, dt=0.02)
    assert result.verdict == "disagree"
    assert "at the default load, 0.25" in result.diagnosis
    assert "give --load 0" in str(result.notes) and "step" not in str(result.notes)
    assert any("load 0.25 (default)" in note for note in result.summary().notes)
    stated = tr.check(tr.Engine(potential=0, temperature=1, load=0.25), paths, dt=0.02)
    assert "default" not in str(stated)


def test_the_default_load_is_not_blamed_for_weak_noise():
    steps = np.random.default_rng(4).normal(-0.25 * 0.004, np.sqrt(0.004), (1000, 400))
    notes = " ".join(tr.check(tr.Engine(0, 1), steps.cumsum(axis=0), dt=0.004).notes)
    assert "the 2 in the noise" in notes and "load" not in notes


def test_a_bias_and_a_lost_walker_are_left_out_and_named(tmp_path):
    rows = "".join(f"{t / 10} {t % 3 / 7} {t % 2} nan\n" for t in range(9))
    (tmp_path / "COLVAR").write_text(f"#! FIELDS time phi metad.bias psi\n{rows}")
    data = read_data(tmp_path / "COLVAR", engine())
    assert data.positions.shape == (9, 1)
    assert "'psi'" in data.notes[0] and "metad.bias" in data.notes[1]


def test_a_last_walker_with_only_empty_cells_is_named(tmp_path):
    frame = pd.DataFrame({"t": np.arange(9) / 10, "a": np.arange(9) % 3 / 7, "b": np.nan})
    frame.to_csv(tmp_path / "x.csv", index=False)
    assert "Column 3 ('b') is all nan or empty" in read_data(tmp_path / "x.csv", engine()).notes[0]


def test_a_profile_is_not_taken_for_trajectories(tmp_path):
    rows = "".join(f"{i + 1} {i + 0.5} {50 + i % 2} {300 + i % 3}\n" for i in range(9))
    (tmp_path / "profile").write_text(f"# Chunk Coord1 Ncount temp\n{rows}")
    with pytest.raises(InputError, match="a profile along x"):
        read_data(tmp_path / "profile", engine(), dt=0.1)
