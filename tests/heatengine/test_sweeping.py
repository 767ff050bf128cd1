"""Studies that sweep the friction, its convention or the boundary keep their meaning."""

import json

import numpy as np
import pytest

import thermoratchet as tr
from compare.sweep.resuming import differences
from compare.sweep.study_file import make_study

FORMULAS = {"friction.formula": ["1 + x", "2 + x"]}
RING = tr.Engine(potential=tr.table([-1, 0, 1], [1, 0, 1]))


def engines(study):
    return [study.engine_at(point) for point in study.points()]


def from_its_file(study):
    document = json.loads(json.dumps(study.to_file()))
    sweep, run = document.pop("sweep"), document.pop("run")
    return make_study(document, sweep, run)


@pytest.mark.parametrize(
    ("engine", "sweep", "name", "values"),
    [
        (tr.Engine(), FORMULAS, "b", [0, 0]),
        (tr.Engine(convention="ito"), FORMULAS, "b", [1, 1]),
        (tr.Engine(), {"friction": {"formula": ["1 + x"]}}, "b", [0]),
        (tr.Engine(), {"friction": {"from": 1, "to": 2, "points": 2}}, "friction", [1, 2]),
        (tr.Engine(), {"diffusivity": [1, 2]}, "b", [0, 0]),
        (tr.Engine(diffusivity=1), {"convention": ["physical", "ito"]}, "b", [0, 1]),
        (tr.Engine(diffusivity=1), {"friction_convention": ["ito", 0.5]}, "b", [1, 0.5]),
        (tr.Engine(), {"boundary": ["ring", "walls"]}, "load", [0.25, 0]),
        (RING.replace(boundary="walls"), {"boundary": ["ring", "walls"]}, "origin", [0, -1]),
        (RING.replace(boundary="walls"), {"origin": [-1, 0]}, "length", [2, 1]),
    ],
)
def test_a_study_file_gives_the_same_engines(engine, sweep, name, values):
    study = make_study(engine, sweep, {})
    assert [getattr(each, name) for each in engines(study)] == values
    assert engines(from_its_file(study)) == engines(study)
    assert not differences(study.to_dict(), from_its_file(study).to_dict())


def test_bins_keep_their_period_and_their_edges_when_the_boundary_is_swept(tmp_path):
    edges = np.linspace(2, 7, 11)
    np.savetxt(path := tmp_path / "bins.dat", np.c_[edges[:-1], edges[1:], np.arange(10) % 2])
    engine = tr.Engine(potential=tr.read_table(path, 3))
    study = from_its_file(make_study(engine, {"boundary": ["ring", "walls"]}, {}))
    assert [(each.origin, each.length) for each in engines(study)] == [(0, 5), (2, 5)]


def test_a_physical_study_is_not_resumed_as_an_ito_one():
    physical, ito = (make_study(tr.Engine(convention=c), FORMULAS, {}) for c in ("physical", "ito"))
    assert differences(physical.to_dict(), ito.to_dict()) == ["engine"]


def test_a_job_may_simulate_in_the_physical_convention():
    study = make_study(tr.Engine(), {"simulate_as": ["physical", "ito"]}, {"job": "validate"})
    jobs = map(from_its_file(study).job_at, study.points())
    assert [job.options["simulate_as"] for job in jobs] == ["physical", 1]
