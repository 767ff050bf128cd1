"""Programs and stored results of release 0.1.0 still work. That release wrote the fixtures."""

import json
from pathlib import Path

import interface
import pytest

import thermoratchet as tr

FIXTURES = Path(__file__).parent / "fixtures" / "0.1.0"
RELEASED = json.loads((FIXTURES / "interface.json").read_text(encoding="utf-8"))


def test_every_name_argument_and_attribute_is_still_there():
    # That constructor took the simulator's inner state, which no public name gave.
    assert set(RELEASED["python"]) - interface.of_python() == {"Simulation.of"}


@pytest.mark.parametrize("command", interface.COMMANDS)
def test_every_flag_is_still_there_and_every_key_still_has_a_value(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert set(RELEASED[command]) - interface.of_command(command) == set()


@pytest.mark.parametrize("command", interface.COMMANDS)
def test_a_stored_result_opens_whole_and_its_engines_can_be_solved(command):
    file = FIXTURES / f"{command}.json"
    stored, written = tr.load_result(file), json.loads(file.read_text(encoding="utf-8"))
    assert stored.versions["thermoratchet"] == "0.1.0"
    assert all(written[key] == value for key, value in stored.data.items())
    assert len(written) == len(stored.data) + 4
    solutions = [tr.solve(engine) for engine in stored.engines]
    if command == "solve":
        assert solutions[0].current == pytest.approx(written["current"], rel=1e-12)
