"""The engine's fields, and what follows from their declaration."""

import pytest

from heatengine.engine import Engine
from heatengine.errors import InputError

FIELDS = {"potential", "temperature", "load", "convention", "length", "friction", "boltzmann"}


def test_a_field_that_a_solver_does_not_list_must_be_at_its_default():
    Engine(load=0).require_support("this solver", FIELDS - {"friction"})
    with pytest.raises(InputError, match=r"friction is 2.0, but this solver .* default, 1.0"):
        Engine(friction=2).require_support("this solver", FIELDS - {"friction"})
