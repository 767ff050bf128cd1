"""The integration schemes, one file each."""

from heatengine.checks import known_name
from heatengine.engine import Engine
from sde.coefficients import Coefficients
from sde.methods.euler import Euler
from sde.methods.plain import Plain

SCHEMES = {scheme.name: scheme for scheme in (Euler(), Plain())}


def scheme_name(given: object) -> str:
    """The scheme's own name, from any of its spellings."""
    names = {name: name for name in SCHEMES}
    names |= {alias: scheme.name for scheme in SCHEMES.values() for alias in scheme.aliases}
    return names[known_name("scheme", given, names)]


def schemes_for(engine: Engine) -> tuple[str, ...]:
    """The schemes that suit the engine's mass, or its lack of one. The first is the default."""
    return tuple(name for name, s in SCHEMES.items() if ("mass" in s.fields) == (engine.mass > 0))


def coefficients_of(engine: Engine, scheme: str) -> Coefficients:
    """The engine as that scheme sees it. A field that the scheme does not handle is refused."""
    chosen = SCHEMES[scheme_name(scheme)]
    engine.require_support(f"the {chosen.name} scheme", chosen.fields)
    coefficients = chosen.coefficients(engine)
    return coefficients.between_walls() if engine.has_walls else coefficients
