"""Runs a sweep's tasks on a Dask cluster. Dask does the scheduling, and replaces lost work."""

from __future__ import annotations

import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from importlib.metadata import version
from itertools import islice
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Any

from compare.sweep.tasks import Outcome, Task
from heatengine.errors import InputError

if TYPE_CHECKING:
    from distributed import Client, Future

CONNECT_SECONDS = 4
_MOST_SUBMITTED = 2000
"""Tasks at the scheduler at one time: ample for a large cluster, and bounded in memory."""

_RESUME = "Finished points in an output folder are kept, and the same command carries on."


@contextmanager
def connect(scheduler: str | Client) -> Iterator[Client]:
    """A client for an address, closed afterwards; or the user's own client, left open."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "A scheduler needs Dask, which is not installed. Install thermoratchet with its "
            "`cluster` extra, or run: pip install 'dask[distributed]'"
        ) from None
    if isinstance(scheduler, Client):
        if scheduler.asynchronous or scheduler.status != "running":
            raise InputError("The Dask client is closed or asynchronous. Pass an open, plain one.")
        yield scheduler
        return
    # Given no address, Client would quietly start a cluster of its own.
    if not isinstance(scheduler, str) or not scheduler.strip():
        raise InputError(
            f"scheduler is {scheduler!r}. Give an address such as tcp://HOST:8786, or a "
            "distributed.Client."
        )
    try:
        client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception as error:  # Dask has no one type for a bad address or a wrong answer
        raise InputError(
            f"No Dask scheduler answers at {scheduler} ({error}). Check the address that "
            "`dask scheduler` printed, such as tcp://HOST:8786, or leave out --scheduler to run "
            "on this machine."
        ) from None
    with client:
        yield client


def run_on_cluster(
    tasks: Iterator[Task],
    save: Callable[[Outcome], None],
    report: Callable[[str], None],
    *,
    client: Client,
    batch: int,
    threads_each: int,
) -> None:
    """Run the tasks in batches, and save each outcome here as it comes back."""
    release = version("thermoratchet")
    finished: SimpleQueue[Future] = SimpleQueue()
    running: dict[Any, tuple[Future, list[int]]] = {}
    try:
        while True:
            if client.status != "running":
                raise _connection_lost()
            room = len(running) < _MOST_SUBMITTED
            if room and (some := list(islice(tasks, batch))):
                # A fresh key: Dask would otherwise hash the tasks, and share equal ones' results.
                key = f"sweep-{uuid.uuid4().hex}"
                future = client.submit(_Batch(some, threads_each, release), key=key)
                running[key] = future, [task.number for task in some]
                future.add_done_callback(finished.put)
                if finished.empty():
                    continue
            if not running:
                return
            try:
                future = finished.get(timeout=1)
            except Empty:
                report("" if client.nthreads() else "waiting for a Dask worker to join")
                continue
            for outcome in _outcomes(*running.pop(future.key)):
                save(outcome)
    except (CancelledError, OSError) as error:
        raise _connection_lost() from error
    finally:
        # The user's own client lives on, and must not be left with our work.
        for future, _ in running.values():
            future.release()


class _Batch:
    """Tasks as one callable, since Dask searches and rebuilds the arguments of a function."""

    def __init__(self, tasks: list[Task], threads: int, release: str) -> None:
        self.tasks, self.threads, self.release = tasks, threads, release

    def __call__(self) -> list[Outcome]:
        if (own := version("thermoratchet")) != self.release:
            raise RuntimeError(f"it has thermoratchet {own}, and this machine {self.release}")
        return [task.run(self.threads) for task in self.tasks]


def _outcomes(future: Future, numbers: list[int]) -> list[Outcome]:
    from distributed import KilledWorker

    try:
        return future.result()
    except KilledWorker:
        reason = "Every Dask worker that took this point died, perhaps for lack of memory."
        return [(number, {"failure": reason}) for number in numbers]
    except (CancelledError, OSError):
        raise
    except Exception as error:  # a point's own errors are in its row, so this is the cluster's
        raise InputError(
            f"The cluster could not run the sweep: {error}. Install the same versions of Python "
            f"and thermoratchet for the scheduler and every worker. {_RESUME}"
        ) from error
    finally:
        future.release()


def _connection_lost() -> InputError:
    return InputError(
        f"The Dask scheduler went away or cancelled the work. Start it again. {_RESUME}"
    )
