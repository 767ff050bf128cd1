"""A field that the theory does not handle is refused, never ignored."""

from dataclasses import dataclass

import pytest

import thermoratchet as tr
from heatengine.checks import finite
from heatengine.fields import Field


@dataclass(frozen=True)
class Charged(tr.Engine):
    charge: Field = Field(0.0, finite)  # noqa: RUF009


@pytest.mark.parametrize(
    ("call", "refuser"),
    [
        (tr.solve, "exact solver"),
        (tr.optimize, "optimiser"),
        (lambda engine: tr.temperature_gradient(engine, "current"), "exact derivative"),
        (lambda engine: tr.barrier_derivative(engine, "efficiency"), "exact derivative"),
        (lambda engine: tr.load_derivative(engine, "current"), "exact derivative"),
    ],
)
def test_a_field_that_is_only_declared_is_refused(call, refuser):
    with pytest.raises(tr.InputError, match=f"charge is 1.0, but the {refuser} does not support"):
        call(Charged(charge=1.0))


def test_such_a_field_is_harmless_at_its_default():
    assert tr.solve(Charged()).current == tr.solve(tr.Engine()).current
