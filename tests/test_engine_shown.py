"""A result is never printed without the engine that it belongs to."""

import pytest


@pytest.mark.parametrize(
    "line",
    [
        "solve",
        "optimize --over barrier",
        "conventions --no-simulate --no-designs",
        "convergence --dt 1e-3 --time 0.1 --seed 1",
        "figures --only model",
    ],
)
def test_commands_show_the_engine_that_they_used(cli, line):
    shown = " ".join(cli(f"{line} --load 0.125 --hot 3").out.split())
    assert "(hot 3, cold 1), load 0.125" in shown
