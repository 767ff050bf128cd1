"""Notice a user's own `compare.py` or `figures.py` standing in for one of our packages."""

from importlib.util import find_spec
from pathlib import Path

PACKAGES = ("heatengine", "analytic", "sde", "compare", "figures")


def refuse_shadowed_packages() -> None:
    """Raise ImportError naming the file to rename, without running that file."""
    home = Path(__file__).resolve().parent.parent
    for name in PACKAGES:
        spec = find_spec(name)
        if spec is None or spec.origin is None:
            continue
        found = Path(spec.origin)
        if found.resolve() != (home / name / "__init__.py").resolve():
            culprit = found.parent if found.name == "__init__.py" else found
            raise ImportError(
                f"{culprit} hides thermoratchet's own package '{name}', because Python finds it "
                f"first. Rename it, for example to my_{culprit.name}."
            )
