"""Batches on a Dask cluster."""

import contextlib
import logging
import pickle
import threading
import time
import uuid
from collections import deque
from collections.abc import Iterator
from concurrent.futures import CancelledError
from typing import Any

from rdr_cli.core.errors import InputError, RdrError
from rdr_cli.core.notes import note
from rdr_cli.runner.job import Task
from rdr_cli.runner.pool import WAIT_SECONDS, Ended, RemotePool, Request, cause
from rdr_cli.runner.trials import Solve
from rdr_cli.runner.worker import Batch, close_guards, code_hash, one_thread, run_remote_batch
from rdr_cli.store.cells import Outcome

try:
    from distributed import Client, Event, Future, KilledWorker, Queue, as_completed, get_client, get_worker
except ImportError:
    raise InputError("--scheduler needs Dask: install rdr-cli with the extra `cluster`") from None

_CONNECT_SECONDS = 5
_FIRST_WORKER_SECONDS = 60  # an adaptive cluster starts workers only when there is a task
_NO_CERTIFICATES = "TLS needs certificates; name them under distributed.comm.tls in Dask's configuration"
_SAME_RDR = "the cluster's workers need the same rdr as this machine"


class _OneThread:
    """Limits BLAS while any of this process's threads runs a batch, and no longer: the worker is not ours."""

    def __init__(self) -> None:
        self._lock, self._batches, self._limit = threading.Lock(), 0, contextlib.ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            if self._batches == 0:
                self._limit.enter_context(one_thread())
            self._batches += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._batches -= 1
            if self._batches == 0:
                self._limit.close()


_ONE_THREAD = _OneThread()


def _task(
    code: str, key: str, queue: str, token: str, payload: bytes | None, tasks: list[Task]
) -> Batch | None:
    if code != code_hash():
        raise RdrError(f"{_SAME_RDR}: the code on {get_worker().address} differs")
    client = get_client()

    solves: deque[Solve] = deque(maxlen=1)

    def report(news: list[Outcome]) -> None:
        """With the age of the solve under way, since machines' clocks differ."""
        aged = [(*solve[:-1], time.monotonic() - solve[-1]) for solve in list(solves)]
        with contextlib.closing(Queue(queue, client)) as opened:  # the scheduler drops it with its last user
            opened.put(pickle.dumps((key, aged, pickle.dumps((token, news)))))

    # Dask gives a dead worker's task to one worker after another. The mark stops that at the first.
    begun = Event(key, client)
    if begun.is_set():
        begun.clear()
        return None
    begun.set()
    try:
        with _ONE_THREAD:
            return run_remote_batch(token, payload, tasks, report, solves.append)
    finally:
        begun.clear()


@contextlib.contextmanager
def _connected(scheduler: Any) -> Iterator[Client]:
    """The caller's client as it is; or, for an address or a cluster, one that is closed afterwards."""
    if isinstance(scheduler, Client):
        if scheduler.asynchronous or scheduler.status != "running":
            raise InputError("the Dask client must be open, and not asynchronous")
        yield scheduler
        return
    if not isinstance(address := getattr(scheduler, "scheduler_address", scheduler), str):
        raise InputError(f"scheduler must be an address, or a Dask client or cluster, not {scheduler!r}")
    with contextlib.ExitStack() as stack:
        for log in map(logging.getLogger, ("distributed", "distributed.client")):
            stack.callback(log.setLevel, log.level)
            log.setLevel(logging.CRITICAL)  # they log tracebacks of what we report in a line
        try:
            client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            lacks_certificates = address.startswith("tls") and isinstance(error, TypeError)
            why = _NO_CERTIFICATES if lacks_certificates else cause(error)
            raise InputError(f"cannot reach a Dask scheduler at {address}: {why}") from None
        stack.callback(client.close, timeout=_CONNECT_SECONDS)
        yield client


class ClusterPool(RemotePool):
    def __init__(self, scheduler: Any) -> None:
        super().__init__()
        self._connection = contextlib.ExitStack()
        self.client = self._connection.enter_context(_connected(scheduler))
        self.address = self.client.scheduler.address
        self._queue = Queue(f"rdr-{uuid.uuid4()}", self.client)  # of the workers' reports
        self._ending = as_completed(loop=self.client.loop, with_results=True, raise_errors=False)
        self._submitted: dict[Future, list[Task]] = {}
        self._aged: dict[str, list[Solve]] = {}  # each batch's solve, with its age in place of its start
        self._guarded: set[str] = set()  # the tokens of jobs with a timeout
        self._began, self._counted, self._threads = time.monotonic(), 0.0, -1  # −1: none so far
        self._count()

    def _count(self) -> None:
        """Workers come and go."""
        self._counted, threads = time.monotonic(), sum(self.client.nthreads().values())
        if threads == 0 and self._threads < 0:
            if self._counted - self._began > _FIRST_WORKER_SECONDS:
                raise RdrError(f"the scheduler at {self.address} had no worker for {_FIRST_WORKER_SECONDS} s")
            return
        if threads == 0 and self._threads > 0:
            note(f"the scheduler at {self.address} has no worker left; waiting for one.")
        self._threads, self.workers = threads, max(threads, 1)

    def _lost(self) -> RdrError:
        return RdrError(f"lost the scheduler at {self.address}; the same command continues the run")

    def _send(self, payload: bytes | None, tasks: list[Task]) -> None:
        key = f"rdr-{uuid.uuid4().hex}"
        self._guarded |= {self.token} if self.job.timeout else set()
        request = pickle.dumps(Request(_task, code_hash(), key, self._queue.name, self.token, payload, tasks))
        try:
            self._ending.add(future := self.client.submit(pickle.loads, request, key=key))
        except Exception:
            raise self._lost() from None
        self._submitted[future] = tasks

    def solves(self) -> list[Solve]:
        """No older than when last heard of: a worker that falls silent may have gone on to another."""
        keys, now = {future.key for future in list(self._submitted)}, time.monotonic()
        return [(*s[:-1], now - s[-1]) for key, aged in self._aged.items() if key in keys for s in aged]

    def _hear(self) -> None:
        heard = {future.key: self._aged.get(future.key, []) for future in self._submitted}
        for key, aged, news in map(pickle.loads, self._queue.get(batch=True)):
            heard[key] = aged
            self._news.append(news)
        self._aged = heard

    def _wait(self, seconds: float) -> list[Ended]:
        with self._ending.thread_condition:
            self._ending.thread_condition.wait_for(self._ending.has_ready, seconds)
        if not self._ending.has_ready() or time.monotonic() - self._counted >= WAIT_SECONDS:
            try:
                self._count()
                self._hear()
            except RdrError:
                raise
            except Exception:
                raise self._lost() from None
        ended = self._ending.next_batch(block=False)
        return [(self._submitted.pop(future), self._batch(result)) for future, result in ended]

    def _batch(self, result: Any) -> Batch | None:
        error = result[1] if isinstance(result, tuple) else result  # a failure is (type, error, traceback)
        if not isinstance(error, BaseException):
            return result
        if isinstance(error, KilledWorker):
            return None
        if isinstance(error, RdrError):
            raise error
        if isinstance(error, CancelledError) or self.client.status != "running":
            raise self._lost()
        raise RdrError(f"{_SAME_RDR}, and the same Python and libraries: {cause(error)}")

    def abandon(self) -> None:
        """Dask cannot stop a solve under way. Its worker begins no other once the task's time is up."""
        futures, self._submitted, self.token = list(self._submitted), {}, ""
        self._ending = as_completed(loop=self.client.loop, with_results=True, raise_errors=False)
        with contextlib.suppress(Exception):  # the scheduler may be lost
            if self.client.status == "running":
                self.client.cancel(futures)
                for future in futures:
                    Event(future.key, self.client).clear()
                if self._guarded:
                    request = pickle.dumps(Request(close_guards, self._guarded))
                    self.client.run(pickle.loads, request, on_error="ignore")

    def close(self) -> None:
        with self._connection, contextlib.suppress(Exception):
            self.abandon()
            if self.client.status == "running":
                self._queue.close()
