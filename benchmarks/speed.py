"""Measure thermoratchet beside its peers, and print the results as a Markdown table.

Install the peers with `pip install -e ".[bench]"`, and run nothing else meanwhile.
"""

from __future__ import annotations

import argparse
import os
import platform
import re
import time
from importlib.metadata import distributions
from pathlib import Path

import commands
import evolving
import precision
import solving
import stepping
from measuring import Settings
from peers import MISSING

SECTIONS = {
    "peers": stepping.against_peers,
    "floor": stepping.against_floor,
    "profiles": stepping.custom_profiles,
    "threads": stepping.two_threads,
    "avx2": stepping.avx2_only,
    "validate": commands.verdicts,
    "solve": solving.exact_solve,
    "evolve": evolving.evolution,
    "startup": commands.start_up,
    "compile": commands.compilation,
    "memory": commands.memory,
    "precision": precision.work_precision,
}
PACKAGES = ("numpy", "numba", "diffrax", "jax", "sdepy", "py-pde")


def describe_machine() -> str:
    details = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", details.read_text()) if details.exists() else None
    installed = {each.name: each.version for each in distributions()}
    versions = ", ".join(f"{name} {installed[name]}" for name in PACKAGES if name in installed)
    return (
        f"{model[1] if model else platform.processor()}, {os.cpu_count()} logical cores, "
        f"{platform.system()}; Python {platform.python_version()}, {versions}."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)} (default: all)")
    parser.add_argument("--output", type=Path, default=Path(), help="the folder for the plot")
    parser.add_argument("--quick", action="store_true", help="only show that everything runs")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.sections if name not in SECTIONS]:
        parser.error(f"there is no section {unknown[0]!r}; choose from {', '.join(SECTIONS)}")

    start = time.perf_counter()
    print(describe_machine())
    if MISSING:
        print(f"Not installed, so left out: {', '.join(MISSING)}.")
    if arguments.quick:
        print("A quick run: these figures are not measurements.")
    print("\n| Measure | Result | Target | Met |\n|---|---|---|---|")
    for name in arguments.sections or SECTIONS:
        for row in SECTIONS[name](Settings(arguments.quick, arguments.output)):
            print(row, flush=True)
    print(f"\nMeasured in {time.perf_counter() - start:.0f} s.")


if __name__ == "__main__":
    main()
