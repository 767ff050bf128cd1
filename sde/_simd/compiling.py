"""Compiles a kernel, and keeps it on disk wherever that works."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba import njit
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

SOURCES = hashlib.sha256(
    b"".join(
        path.read_bytes()
        for pattern in ("_simd/*.py", "sampling/*.py", "sampling/*/layout.py", "*/*/records.py")
        for path in sorted(Path(__file__).parents[1].glob(pattern))
    )
).hexdigest()
"""Numba's cache misses edits to other files but sees closures, so a kernel encloses this digest."""


class _OptionalCache(FunctionCache):
    """A cache that is full, unwritable or damaged costs a compilation and nothing else."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            # Numba would first import all that it can compile, which finished code does not need.
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except Exception:  # a damaged pickle can raise anything
            with suppress(OSError):
                self.flush()  # or the damaged index would stop every later save
            return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):
            super().save_overload(*arguments)


def compiled(function: Callable[..., Any]) -> Any:
    """The function as a kernel that runs without Python's lock."""
    kernel = njit(nogil=True, error_model="numpy", _nrt=False)(function)
    with suppress(RuntimeError, OSError):  # there is nowhere to write
        kernel._cache = _OptionalCache(function)
    return kernel
