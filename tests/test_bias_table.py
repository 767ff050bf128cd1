"""The bias table of docs/method.md is what the schemes' transition kernels give."""

import re
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
SCRIPT = runpy.run_path(str(ROOT / "benchmarks" / "bias_table.py"))


@pytest.mark.parametrize(("profile", "a"), SCRIPT["ROWS"])
def test_each_entry_is_right_to_its_last_digit(profile, a):
    page = (ROOT / "docs" / "method.md").read_text(encoding="utf-8")
    (row,) = re.findall(rf"^\| {profile} \| {'½' if a == 0.5 else int(a)} \|(.*%.*)", page, re.M)
    entries = re.findall(r"([+-][\d.]+)%", row.replace("−", "-"))
    for entry, column in zip(entries, SCRIPT["COLUMNS"], strict=True):
        found = 100 * SCRIPT["bias"](profile, a, *column, panels=40)
        assert f"{found:+.{len(entry.partition('.')[2])}f}" == entry, column
