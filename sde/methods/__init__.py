"""The integration schemes, one file each."""

from heatengine.checks import known_name
from heatengine.engine import Engine
from heatengine.errors import InputError
from sde.coefficients import Coefficients
from sde.methods.baoab import Baoab
from sde.methods.euler import Euler
from sde.methods.plain import Plain

SCHEMES = {scheme.name: scheme for scheme in (Euler(), Plain(), Baoab())}


def scheme_name(given: object) -> str:
    """The scheme's own name, from any of its spellings."""
    names = {name: name for name in SCHEMES}
    names |= {alias: scheme.name for scheme in SCHEMES.values() for alias in scheme.aliases}
    return names[known_name("scheme", given, names)]


def schemes_for(engine: Engine) -> tuple[str, ...]:
    """The schemes that suit the engine's mass, or its lack of one. The first is the default."""
    return tuple(name for name, s in SCHEMES.items() if ("mass" in s.fields) == (engine.mass > 0))


def coefficients_of(engine: Engine, scheme: str | None = None) -> Coefficients:
    """The engine as a scheme sees it, by default its own. What that does not handle is refused."""
    suited = schemes_for(engine)
    chosen = SCHEMES[suited[0] if scheme is None else scheme_name(scheme)]
    if chosen.name not in suited:
        raise InputError(
            f"The {chosen.name} scheme is for a particle {'without' if engine.mass else 'with'} a "
            f"mass, and mass is {engine.mass:g}. Leave out --scheme, or use {suited[0]}."
        )
    engine.require_support(f"the {chosen.name} scheme", chosen.fields)
    coefficients = chosen.coefficients(engine)
    return coefficients.between_walls() if engine.has_walls else coefficients
