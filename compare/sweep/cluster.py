"""Runs a sweep's points on a Dask cluster. Dask does the scheduling, and replaces lost work.

A worker ends if it cannot unpickle a task. So the study travels once, as bytes, and a task holds
only the standard library's objects: the numbers of its points, and a reference to the study.
"""

from __future__ import annotations

import logging
import pickle
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from importlib import metadata
from itertools import islice
from operator import methodcaller
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Any

from compare.sweep.study import Study
from compare.sweep.tasks import Outcome, run_point
from heatengine.errors import InputError

if TYPE_CHECKING:
    from distributed import Client, Future

CONNECT_SECONDS = 4
_SECONDS_BETWEEN_CHECKS = 1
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
    with ExitStack() as stack:
        # The client logs a traceback of a lost connection, which we report in a sentence.
        log = logging.getLogger("distributed.client")
        log.addFilter(untraced := lambda record: not record.exc_info)
        stack.callback(log.removeFilter, untraced)
        try:
            client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
        except Exception as error:  # Dask has no one type for a bad address or a wrong answer
            raise InputError(
                f"No Dask scheduler answers at {scheduler} ({error}). Check the address that "
                "`dask scheduler` printed, such as tcp://HOST:8786, and that it runs Dask "
                f"{metadata.version('distributed')}. Or leave out --scheduler to run on this "
                "machine."
            ) from None
        yield stack.enter_context(client)


def run_on_cluster(
    study: Study,
    numbers: Iterator[int],
    save: Callable[[Outcome], None],
    report: Callable[[str], None],
    *,
    client: Client,
    threads_each: int,
) -> None:
    """Run the points in batches, and save each outcome here as it comes back."""
    workers = _Workers(client, report)
    finished: SimpleQueue[Future] = SimpleQueue()
    running: dict[Any, tuple[Future, list[int]]] = {}
    runner = None
    try:
        while (batch := _next_batch(numbers, study.job.batch, len(running))) or running:
            while not workers.check() and runner is None:
                time.sleep(0.1)
            if runner is None:
                packed = pickle.dumps(_Runner(study, threads_each))
                runner = client.submit(pickle.loads, packed, key=_fresh_key("study"))
            if batch:
                future = client.submit(methodcaller("run", batch), runner, key=_fresh_key("sweep"))
                running[future.key] = future, batch
                future.add_done_callback(finished.put)
            try:
                future = finished.get(block=not batch, timeout=_SECONDS_BETWEEN_CHECKS)
            except Empty:
                continue
            for outcome in _outcomes(*running.pop(future.key)):
                save(outcome)
    except (CancelledError, OSError) as error:
        raise _connection_lost() from error
    finally:
        # The user's own client lives on, and must not be left with our work.
        for future in filter(None, [runner, *(future for future, _ in running.values())]):
            future.release()


def _next_batch(numbers: Iterator[int], size: int, submitted: int) -> list[int]:
    return list(islice(numbers, size)) if submitted < _MOST_SUBMITTED else []


def _fresh_key(prefix: str) -> str:
    """Dask would otherwise hash the tasks, and share equal ones' results."""
    return f"{prefix}-{uuid.uuid4().hex}"


class _Workers:
    """Watches who joins the cluster, and refuses a worker that has other releases than ours."""

    def __init__(self, client: Client, report: Callable[[str], None]) -> None:
        self._client, self._report = client, report
        self._sound: set[str] = set()
        self._due = 0.0

    def check(self) -> bool:
        """Whether a sound worker has been seen."""
        if self._client.status != "running":
            raise _connection_lost()
        if time.monotonic() >= self._due:
            present = self._client.nthreads().keys()
            if joined := sorted(present - self._sound):
                self._sound |= self._with("distributed", joined) & self._with(
                    "thermoratchet", joined
                )
            waiting = "waiting for a Dask worker to join"
            if self._sound:
                waiting += " (all have left: their logs say why)"
            self._report("" if present else waiting)
            self._due = time.monotonic() + _SECONDS_BETWEEN_CHECKS
        return bool(self._sound)

    def _with(self, package: str, addresses: list[str]) -> set[str]:
        own = metadata.version(package)
        found = self._client.run(metadata.version, package, workers=addresses, on_error="return")
        for address, release in found.items():
            if release != own and not isinstance(release, OSError):  # that one has just left
                has = f"{package} {release}" if isinstance(release, str) else f"no {package}"
                raise _unfit(f"the worker at {address} has {has}, and this machine has {own}")
        return {address for address, release in found.items() if release == own}


@dataclass(frozen=True)
class _Runner:
    """What a worker holds of the sweep."""

    study: Study
    threads: int

    def run(self, numbers: list[int]) -> list[Outcome]:
        from distributed import Reschedule, get_worker

        worker = get_worker()
        task = worker.state.tasks[worker.get_current_task()]

        def stop_if_cancelled(_done: float = 0, _doing: str = "") -> None:
            # Dask cannot stop a thread. It only marks the task when its client lets go, or dies.
            if task.state == "cancelled":
                raise KeyboardInterrupt

        outcomes = []
        try:
            for number in numbers:
                stop_if_cancelled()
                outcomes.append(run_point(self.study, number, self.threads, stop_if_cancelled))
        except KeyboardInterrupt:
            raise Reschedule from None  # which runs it again only if it is wanted again
        return outcomes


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
        raise _unfit(" ".join(str(error).split())) from error
    finally:
        future.release()


def _unfit(cause: str) -> InputError:
    return InputError(
        f"The cluster cannot run the sweep: {cause}. Install the same versions of Python and Dask "
        f"for the scheduler and every worker, and of thermoratchet for every worker. {_RESUME}"
    )


def _connection_lost() -> InputError:
    return InputError(
        f"The Dask scheduler went away or cancelled the work. Start it again. {_RESUME}"
    )
