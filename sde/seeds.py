"""Seeds: chosen when none is given, and split into independent ones by name."""

import hashlib
import secrets
from numbers import Integral

from heatengine.errors import InputError


def resolve_seed(seed: int | None) -> int:
    """The seed itself, checked, or a fresh one that is short enough to retype."""
    if seed is None:
        return secrets.randbelow(2**31)
    if isinstance(seed, bool) or not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"seed is {seed!r}, but it must be a whole number from 0 up, such as 1.")
    return int(seed)


def derive_seed(seed: int, *keys: object) -> int:
    """An independent seed for the part of a job that the keys name.

    It has 53 bits, so it survives a JSON reader or a spreadsheet that holds numbers as doubles.
    """
    digest = hashlib.sha256("\0".join(map(str, (seed, *keys))).encode()).digest()
    return int.from_bytes(digest[:8], "big") >> 11
