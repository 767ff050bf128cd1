"""The stochastic convention: the a and b in the current −[U′P + T(wP)′/w]/γ, w = T^a γ^(−b)."""

from fractions import Fraction

from heatengine.checks import finite, plain_name, unknown
from heatengine.errors import InputError


class Physical(float):
    """The limit of small mass. Its a is 1, but unlike Itô it leaves the friction's b at 0."""


PHYSICAL = Physical(1.0)
STANDARD = {"ito": 1.0, "stratonovich": 0.5, "anti-ito": 0.0}

_KLIMONTOVICH = ("hanggi-klimontovich", "haenggi-klimontovich", "hanggi", "klimontovich")
_SYNONYMS = dict.fromkeys(("antiito", *_KLIMONTOVICH, "isothermal", "fick"), 0.0)
TITLES = {1.0: "Itô", 0.5: "Stratonovich", 0.0: "anti-Itô"}


def parse(convention: str | float, name: str = "convention") -> float:
    """The number a for a name, a number, or a number in text such as '0.3' or '1/2'."""
    a = _from_text(convention, name) if isinstance(convention, str) else convention
    if is_physical(a):
        return PHYSICAL
    a = finite(name, a)
    if not 0 <= a <= 1:
        raise InputError(
            f"{name} is {a:g}, but {'a' if name == 'convention' else 'b'} must lie from 0 to 1: "
            "1 is Itô, 0.5 Stratonovich and 0 anti-Itô."
        )
    return a


def _from_text(text: str, name: str) -> float:
    named = (STANDARD | _SYNONYMS | {"physical": PHYSICAL}).get(plain_name(text))
    if named is not None:
        return named
    try:
        return float(Fraction(text)) if "/" in text else float(text)
    except (ValueError, ArithmeticError):
        error = unknown(name, text, [*STANDARD, "physical"])
        raise InputError(f"{error} Any number from 0 to 1 is a convention too.") from None


def is_physical(convention: object) -> bool:
    """Whether a parsed convention is the physical one, which `==` cannot tell from Itô."""
    return isinstance(convention, Physical)


def for_friction(convention: float) -> float:
    """The b of a parsed convention."""
    return 0.0 if is_physical(convention) else convention


def label(a: float) -> str:
    """The name beside the number, such as 'Itô (a = 1)', since other texts use α = 1 − a."""
    if is_physical(a):
        return label_with_friction(a, 0)
    return f"{TITLES[a]} (a = {a:g})" if a in TITLES else f"a = {a:g} (α = {1 - a:g})"


def label_with_friction(a: float, b: float) -> str:
    """The same where the friction varies, such as 'Itô (a = b = 1)'."""
    if a == b:
        return label(a).replace("a = ", "a = b = ")
    numbers = f"a = {a:g}, b = {b:g}"
    return f"physical ({numbers})" if (a, b) == (1, 0) else numbers


def key(a: float) -> str | float:
    """How an engine file spells a parsed convention."""
    if is_physical(a):
        return "physical"
    return next((name for name, value in STANDARD.items() if value == a), a)
