"""Fixtures for the tests of sweeps."""

import time

import pytest


@pytest.fixture
def write(tmp_path):
    """Write a file into the test's folder."""

    def write(text, name="study.toml"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture(scope="session")
def wait_until():
    """Poll a condition. The limit only keeps a broken test from hanging."""

    def wait_until(condition):
        limit = time.monotonic() + 180
        while not condition():
            assert time.monotonic() < limit, "waited in vain"
            time.sleep(0.01)

    return wait_until
