"""Measure thermoratchet beside its peers, and print the results as a Markdown table.

Install the peers with `pip install -e ".[bench]"`, and LAMMPS as the program `lmp`. Run nothing
else meanwhile. docs/performance.md gives the method of each figure.
"""

from __future__ import annotations

import argparse
import os
import platform
import re
import time
from importlib.metadata import distributions
from importlib.util import find_spec
from pathlib import Path

import commands
import evolving
import inertial_peers
import peers
import precision
import solving
import stepping
import variants
from measuring import Settings

SECTIONS = {
    "precision": precision.work_precision,
    "step": stepping.own_step,
    "peers": stepping.against_peers,
    "inertia": stepping.with_inertia,
    "milestoning": variants.milestoning,
    "friction": variants.varying_friction,
    "trajectories": variants.saving_paths,
    "profiles": variants.custom_profiles,
    "floor": stepping.against_floor,
    "threads": stepping.two_threads,
    "avx2": stepping.avx2_only,
    "solve": solving.exact_solve,
    "evolve": evolving.evolution,
    "startup": commands.start_up,
    "compile": commands.compilation,
    "validate": commands.verdicts,
    "figures": commands.figures,
    "memory": commands.memory,
}
PACKAGES = ("numpy", "numba", "diffrax", "jax", "sdepy", "py-pde", "OpenMM")
MISSING = [*peers.MISSING, *inertial_peers.MISSING, *([] if find_spec("pde") else ["py-pde"])]


def describe_machine() -> str:
    details = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", details.read_text()) if details.exists() else None
    installed = {each.name: each.version for each in distributions()}
    versions = ", ".join(f"{name} {installed[name]}" for name in PACKAGES if name in installed)
    if inertial_peers.LAMMPS:
        versions += f", LAMMPS {inertial_peers.lammps_version()}"
    return (
        f"{model[1] if model else platform.processor()}, {os.cpu_count()} logical cores, "
        f"{platform.system()}; Python {platform.python_version()}, {versions}."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)} (default: all)")
    parser.add_argument("--output", type=Path, default=Path(), help="the folder for the plot")
    parser.add_argument("--quick", action="store_true", help="only show that everything runs")
    parser.add_argument(
        "--against", type=Path, metavar="FOLDER", help="another checkout, to measure in turns"
    )
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.sections if name not in SECTIONS]:
        parser.error(f"there is no section {unknown[0]!r}; choose from {', '.join(SECTIONS)}")
    against = arguments.against and arguments.against.resolve()
    if against and not (against / "thermoratchet" / "__main__.py").is_file():
        parser.error(f"{against} is not a checkout: it has no thermoratchet/__main__.py")
    settings = Settings(arguments.quick, arguments.output, against)

    start = time.perf_counter()
    print(describe_machine())
    if MISSING:
        print(f"Not installed, so left out: {', '.join(MISSING)}.")
    if against:
        print(f"The other checkout is {against}.")
    if arguments.quick:
        print("A quick run: these figures are not measurements.")
    print("\n| Measure | Result |\n|---|---|")
    for name in arguments.sections or SECTIONS:
        for row in SECTIONS[name](settings):
            print(row, flush=True)
    print(f"\nMeasured in {time.perf_counter() - start:.0f} s.")


if __name__ == "__main__":
    main()
