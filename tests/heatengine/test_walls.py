"""Engines between walls: their extent, their tables, and positions in the true x."""

import json
import re

import numpy as np
import pytest

import thermoratchet as tr
from heatengine.io.engine_file import engine_from_dict
from thermoratchet.cli.options import EngineFlags

RAMP = tr.table([12, 14, 20, 32], [4, 0, 6, 30])
S = np.linspace(0, 1, 37)


def walled(**keys):
    return tr.Engine(boundary="walls", **keys)


def resaved(engine):
    return engine_from_dict(json.loads(json.dumps(engine.to_dict())))


@pytest.mark.parametrize("origin", [-1, 0, 1000])
@pytest.mark.parametrize("as_function", [False, True])
def test_shapes_are_given_in_the_true_x(origin, as_function):
    def energy(x):
        return abs(x - origin - 0.6) + np.sin(x)

    given = energy if as_function else tr.formula(f"abs(x - {origin} - 0.6) + sin(x)")
    engine = walled(potential=given, temperature=tr.formula("2 + cos(x)"), origin=origin, length=3)
    x = engine.position(S)
    assert engine.fraction(x) == pytest.approx(S)
    assert engine.potential_energy.value(S) == pytest.approx(energy(x), abs=1e-10)
    assert engine.potential_energy.knots[1] == pytest.approx(0.2)
    assert resaved(engine).potential_energy.value(S) == pytest.approx(energy(x), abs=1e-6)
    assert (engine.load, engine.notes, len(engine.jumps)) == (0, (), 0)


@pytest.mark.parametrize(
    ("keys", "origin", "length"),
    [({}, 12, 20), ({"origin": 13}, 13, 19), ({"length": 8}, 12, 8)],
)
def test_a_table_gives_the_walls_or_is_cropped_by_them(keys, origin, length):
    engine = walled(potential=RAMP, **keys)
    assert (engine.origin, engine.length) == (origin, length)
    expected = np.interp(engine.position(S), RAMP.x, RAMP.values)
    assert engine.potential_energy.value(S) == pytest.approx(expected)
    assert resaved(engine) == walled(potential=RAMP).override(keys) == engine
    assert engine.replace(potential=0).origin == origin


def test_an_origin_of_zero_is_saved():
    engine = walled(potential=tr.table([-1, 2], [0, 3]), origin=0)
    assert resaved(engine) == engine


def test_a_jump_at_a_wall_is_seen_from_inside():
    steps = tr.table([0, 1, 1, 2, 2, 3], [0, 0, 1, 2, 5, 5])
    curve = walled(temperature=steps, origin=1 + 1e-15, length=1 - 2e-15).thermal_energy
    assert (curve.minimum, curve.maximum) == pytest.approx((1, 2))


@pytest.mark.parametrize("x_column", [None, 1, 2])
def test_bins_reach_their_outer_edges(tmp_path, x_column):
    edges = np.linspace(2, 7, 11)
    np.savetxt(path := tmp_path / "bins.dat", np.c_[edges[:-1], edges[1:], np.arange(10) ** 2])
    engine = walled(potential=tr.read_table(path, 3, x_column))
    assert (engine.origin, engine.length) == (2, 5)
    assert engine.potential_energy.value([0, 1]) == pytest.approx([0, 81])
    assert resaved(engine).potential_energy.value(S) == pytest.approx(
        engine.potential_energy.value(S)
    )
    assert "period" not in " ".join(engine.notes)


def test_the_centres_of_bins_give_the_first_edge(tmp_path):
    rows = "".join(f"{0.1 + 0.2 * i:.1f} {i}\n" for i in range(10))
    (path := tmp_path / "a.pmf").write_text("# 1\n# 0 0.2 10 0\n\n" + rows)
    engine = walled(potential=tr.read_table(path))
    assert (engine.origin, engine.length) == (0, 2)


def test_defaults_follow_the_boundary():
    ring = tr.Engine(potential=tr.table([-1, 0, 1], [1, 0, 1]))
    walls = ring.replace(boundary="walls")
    assert (walls.origin, walls.load, walls.has_walls) == (-1, 0, True)
    assert walls.replace(boundary="ring") == ring
    assert ring.replace(load=0.25).replace(boundary="walls").load == 0.25


def test_the_flag_opens_a_file_that_is_no_ring(tmp_path):
    (path := tmp_path / "e.toml").write_text("[potential]\nx = [3, 5]\nvalues = [0, 1]")
    engine = EngineFlags(path, boundary="walls", barrier=4, origin=4).engine()
    assert (engine.origin, engine.length, engine.barrier) == (4, 1, 4)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"potential": tr.formula("x^2")}, 'from 0 to 1.*boundary = "walls"'),
        ({"potential": RAMP}, 'boundary = "walls"'),
        ({"origin": 1}, "a ring has no wall"),
    ],
)
def test_refusals_on_a_ring(keys, message):
    with pytest.raises(tr.InputError, match=message):
        tr.Engine(**keys)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"potential": RAMP, "length": 21}, "covers x = 12 to 32, but the walls are at 12 and 33"),
        ({"potential": RAMP, "origin": 40}, "ends at x = 32"),
        ({"potential": RAMP, "friction": tr.table([0, 20], [1, 2])}, "origin = 12 and length = 8"),
        ({"potential": tr.formula("x > 5.5"), "origin": 5}, "jumps from 0 to 1 at x = 5.5"),
        ({"temperature": tr.formula("5.5 - x"), "origin": 5}, "near x = 6 is -0.5"),
        ({"friction": tr.formula("1/(x - 5.5)^2"), "origin": 5}, "near x = 5.5 it is infinite"),
        ({"diffusivity": tr.formula("x - 0.5")}, "is -0.5"),
        ({"diffusivity": tr.formula("x*(L - x)")}, "length = 0.98, and write 1 for L"),
        ({"origin": 1e9}, "too few digits"),
    ],
)
def test_refusals_between_walls(keys, message):
    with pytest.raises(tr.InputError, match=message):
        walled(**keys)


@pytest.mark.parametrize(
    ("keys", "advised"),
    [
        ({"diffusivity": tr.formula("x")}, (0.01, 0.99)),
        ({"diffusivity": tr.formula("x*(1 - x)")}, (0.01, 0.98)),
        ({"diffusivity": tr.table([0, 1, 2], [1, 1, 0])}, (0, 1.98)),
        ({"friction": lambda x: 1 + 1 / (x - 2), "origin": 2}, (2.01, 0.99)),
    ],
)
def test_the_advice_for_a_singular_wall_works(keys, advised):
    with pytest.raises(tr.InputError, match="beside the wall") as refusal:
        walled(**keys)
    found = re.search(r"origin = (\S+) and length = (\S+)\.$", str(refusal.value))
    origin, length = map(float, found.groups())
    assert (origin, length) == advised
    assert walled(**keys | {"origin": origin, "length": length}).friction_varies
