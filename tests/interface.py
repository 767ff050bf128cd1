"""Lists what programs may rely on: names, arguments, attributes, flags and JSON keys.

Run against a release, this stores that list and one result of each command for the tests:

    PYTHONPATH=RELEASE python tests/interface.py tests/thermoratchet/fixtures/VERSION
"""

import inspect
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import thermoratchet as tr

SMALL = "--walkers 256 --time 1 --bins 4 --seed 1"
COMMANDS = {
    "solve": "--bins 4",
    "simulate": f"--control-variate {SMALL}",
    "validate": "--profile linear --convention ito --tolerance 0.05 --seed 1",
    "optimize": "--over barrier --validate --tolerance 0.05 --seed 1",
    "check": "--data paths.npy --dt 0.002 --load 0 --barrier 0 --hot 1",
    "conventions": "--points 3 --no-simulate --no-designs",
    "convergence": f"--dt 1e-3 --dt 2e-3 {SMALL}",
    "sweep": "study.toml",
    "claims": "entropy-balance --seed 1",
    "figures": "--only model --no-simulate",
}
PATHS = np.random.default_rng(1).normal(scale=0.004**0.5, size=(2000, 60)).cumsum(axis=0)


def printed(command):
    command = [sys.executable, "-m", "thermoratchet", *command.split()]
    source = os.environ | {"PYTHONPATH": str(Path(tr.__file__).parents[1]), "PYTHONUTF8": "1"}
    return subprocess.run(command, env=source, stdout=subprocess.PIPE, encoding="utf-8").stdout


def keys(value, path):
    """The path of every JSON value that is not null, with its type."""
    if isinstance(value, dict):
        return {key for name, inner in value.items() for key in keys(inner, f"{path}.{name}")}
    if isinstance(value, list):
        return {key for inner in value for key in keys(inner, f"{path}[]")}
    kind = "number" if type(value) in (int, float) else type(value).__name__
    return set() if value is None or path.endswith("notes[]") else {f"{path}: {kind}"}


def of_command(name, stored=False):
    """Its flags and JSON keys. It writes its inputs into the working folder."""
    np.save("paths.npy", PATHS)
    Path("study.toml").write_text("[sweep]\nload = [0, 1]\n")
    output = f"--{'report' if name == 'optimize' else 'output'} {name}"
    found = json.loads(printed(f"{name} {COMMANDS[name]} --json {output if stored else ''}"))
    found.pop("files", None)
    flags = re.findall(r"^\W*(--[a-z-]+)", printed(f"{name} --help"), re.MULTILINE)
    return keys(found, "JSON") | set(flags)


def of_python():
    """Each argument with its place and default, and each attribute of the public classes."""
    found = set()
    for name in tr.__all__:
        public = getattr(tr, name)
        members = {name: public} if name == "Engine" or not inspect.isclass(public) else {}
        if inspect.isclass(public):
            names = {*dir(public), *getattr(public, "__dataclass_fields__", ())}
            own = [each for each in names if not each.startswith("_") and not hasattr(str, each)]
            found |= {f"{name}.{each}" for each in own}
            members |= {f"{name}.{each}": getattr(public, each, None) for each in own}
        for label, member in members.items():
            if label == "Engine" or inspect.isfunction(member):
                for place, (key, one) in enumerate(inspect.signature(member).parameters.items()):
                    found.add(f"{label}({key})")
                    if one.kind is one.POSITIONAL_OR_KEYWORD:
                        found.add(f"{label}({key}) is number {place}")
                    if one.default is not one.empty:
                        found.add(f"{label}({key}) is optional")
    return found


if __name__ == "__main__":
    folder = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        lists = {name: of_command(name, stored=True) for name in COMMANDS} | {"python": of_python()}
        for name in COMMANDS:
            shutil.copy(Path(name, "result.json"), folder / f"{name}.json")
    text = json.dumps({name: sorted(found) for name, found in lists.items()}, indent=0)
    (folder / "interface.json").write_text(text + "\n")
