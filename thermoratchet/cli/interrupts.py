"""Keeps a Ctrl-C that lands in a callback from C, where Python must drop the exception."""

from __future__ import annotations

import _thread
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def no_lost_interrupts() -> Iterator[None]:
    """Press a lost Ctrl-C again. Numba's compiler makes such callbacks, and can fail after one."""
    repeats: list[threading.Timer] = []
    usual_hook = sys.unraisablehook

    def hook(lost: sys.UnraisableHookArgs) -> None:
        if lost.exc_type is KeyboardInterrupt:
            repeats.append(threading.Timer(0.05, _thread.interrupt_main))
            repeats[-1].start()
        else:
            usual_hook(lost)

    sys.unraisablehook = hook
    try:
        yield
    except Exception:
        if repeats:
            raise KeyboardInterrupt from None
        raise
    finally:
        sys.unraisablehook = usual_hook
        for repeat in repeats:
            repeat.cancel()
