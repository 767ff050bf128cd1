"""Simulate a Brownian heat engine, solve it exactly, and judge whether the two agree.

>>> import thermoratchet as tr
>>> engine = tr.Engine(temperature=tr.exponential(hot=2, cold=1), convention="stratonovich")
>>> result = tr.validate(engine)
"""

import ast as _ast
from pkgutil import get_data as _get_data
from pkgutil import resolve_name as _resolve_name

__version__ = "0.2.0"

# Each name of the stub is imported on first use, since numba, scipy and matplotlib take seconds to
# load. lazy_loader does this only for a package's own submodules, and ours are its neighbours.
_MODULES = {
    imported.name: line.module
    for line in _ast.parse(_get_data(__name__, "__init__.pyi")).body
    if isinstance(line, _ast.ImportFrom)
    for imported in line.names
}
__all__ = sorted(_MODULES)


def __getattr__(name: str) -> object:
    from thermoratchet.shadowing import refuse_shadowed_packages

    if name not in _MODULES:
        raise AttributeError(f"module 'thermoratchet' has no attribute {name!r}")
    refuse_shadowed_packages()
    globals()[name] = _resolve_name(f"{_MODULES[name]}:{name}")
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
