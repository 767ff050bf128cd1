"""Runs a sweep's points on this machine's threads."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import islice

from compare.sweep.study import Study
from compare.sweep.tasks import Outcome, run_point


def run_locally(
    study: Study,
    numbers: Iterator[int],
    save: Callable[[Outcome], None],
    *,
    at_once: int,
    threads_each: int,
) -> None:
    """Run `at_once` points at a time, and save each outcome from the calling thread."""
    if at_once == 1:
        for number in numbers:
            save(run_point(study, number, threads_each))
        return

    stopping = threading.Event()

    def stop_if_asked(_done: float, _doing: str) -> None:
        # Ctrl-C reaches only the main thread, so the others learn of it when they report progress.
        if stopping.is_set():
            raise KeyboardInterrupt

    running: set[Future[Outcome]] = set()
    with ThreadPoolExecutor(at_once, thread_name_prefix="sweep") as pool:
        try:
            while True:
                for number in islice(numbers, at_once - len(running)):
                    running.add(pool.submit(run_point, study, number, threads_each, stop_if_asked))
                if not running:
                    return
                # On Windows a wait without a timeout is deaf to Ctrl-C.
                finished, running = wait(running, timeout=0.5, return_when=FIRST_COMPLETED)
                for future in finished:
                    save(future.result())
        finally:
            stopping.set()
