"""The stochastic convention: the a in the current −(U′P + TP′ + aT′P)/γ."""

from fractions import Fraction

from heatengine.checks import finite, plain_name, unknown
from heatengine.errors import InputError

STANDARD = {"ito": 1.0, "stratonovich": 0.5, "anti-ito": 0.0}

_KLIMONTOVICH = ("hanggi-klimontovich", "haenggi-klimontovich", "hanggi", "klimontovich")
_SYNONYMS = dict.fromkeys(("antiito", *_KLIMONTOVICH, "isothermal", "fick"), 0.0)
TITLES = {1.0: "Itô", 0.5: "Stratonovich", 0.0: "anti-Itô"}


def parse(convention: str | float) -> float:
    """The number a for a name, a number, or a number in text such as '0.3' or '1/2'."""
    a = _from_text(convention) if isinstance(convention, str) else convention
    a = finite("convention", a)
    if not 0 <= a <= 1:
        raise InputError(
            f"convention is {a:g}, but a must lie from 0 to 1: "
            "1 is Itô, 0.5 Stratonovich and 0 anti-Itô."
        )
    return a


def _from_text(text: str) -> float:
    named = (STANDARD | _SYNONYMS).get(plain_name(text))
    if named is not None:
        return named
    try:
        return float(Fraction(text)) if "/" in text else float(text)
    except (ValueError, ArithmeticError):
        error = unknown("convention", text, STANDARD)
        raise InputError(f"{error} Any number from 0 to 1 is a convention too.") from None


def label(a: float) -> str:
    """The name beside the number, such as 'Itô (a = 1)', since other texts use α = 1 − a."""
    return f"{TITLES[a]} (a = {a:g})" if a in TITLES else f"a = {a:g} (α = {1 - a:g})"


def key(a: float) -> str | float:
    """How an engine file spells a."""
    return next((name for name, value in STANDARD.items() if value == a), a)
