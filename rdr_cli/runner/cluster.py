"""Batches on a Dask cluster."""

import logging
import pickle
import time
import uuid
from concurrent.futures import CancelledError
from typing import Any

from rdr_cli.core.errors import InputError, RdrError
from rdr_cli.core.notes import note
from rdr_cli.runner.job import Task
from rdr_cli.runner.pool import WAIT_SECONDS, Ended, RemotePool, Request, cause
from rdr_cli.runner.worker import Batch, code_hash, run_remote_batch

try:
    from distributed import Client, Event, KilledWorker, as_completed, get_worker
except ImportError:
    raise InputError("--scheduler needs Dask: install rdr-cli with the extra `cluster`") from None

_CONNECT_SECONDS = 5
_FIRST_WORKER_SECONDS = 60  # an adaptive cluster starts workers only when there is a task
_POLL_SECONDS = 0.005
_NO_CERTIFICATES = "TLS needs certificates; name them under distributed.comm.tls in Dask's configuration"
_SAME_RDR = "the cluster's workers need the same rdr as this machine"


def _task(
    code: str, key: str, topic: str, token: str, payload: bytes | None, tasks: list[Task]
) -> Batch | None:
    worker = get_worker()
    if code != code_hash():
        raise RdrError(f"{_SAME_RDR}: the code on {worker.address} differs")
    # Dask gives a dead worker's task to one worker after another. The mark stops that at the first.
    begun = Event(key)
    if begun.is_set():
        begun.clear()
        return None
    begun.set()
    try:
        return run_remote_batch(token, payload, tasks, lambda news: worker.log_event(topic, news))
    finally:
        begun.clear()


class ClusterPool(RemotePool):
    def __init__(self, address: str) -> None:
        super().__init__()
        self.address = address
        for name in ("distributed", "distributed.client"):  # they log tracebacks of what we report in a line
            logging.getLogger(name).setLevel(logging.CRITICAL)
        try:
            self.client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            why = (
                _NO_CERTIFICATES
                if address.startswith("tls") and isinstance(error, TypeError)
                else cause(error)
            )
            raise InputError(f"cannot reach a Dask scheduler at {address}: {why}") from None
        self._topic = f"rdr-{uuid.uuid4()}"
        self.client.subscribe_topic(self._topic, lambda event: self._news.append(event[1]))
        self._ending = as_completed(loop=self.client.loop, with_results=True, raise_errors=False)
        self._submitted: dict[str, list[Task]] = {}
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
        request = pickle.dumps(Request(_task, code_hash(), key, self._topic, self.token, payload, tasks))
        try:
            self._ending.add(self.client.submit(pickle.loads, request, key=key))
        except Exception:
            raise self._lost() from None
        self._submitted[key] = tasks

    def _wait(self) -> list[Ended]:
        while not self._ending.has_ready() and time.monotonic() - self._counted < WAIT_SECONDS:
            time.sleep(_POLL_SECONDS)
        if not self._ending.has_ready() or time.monotonic() - self._counted >= WAIT_SECONDS:
            try:
                self._count()
            except RdrError:
                raise
            except Exception:
                raise self._lost() from None
        ended = self._ending.next_batch(block=False)
        return [(self._submitted.pop(future.key), self._batch(result)) for future, result in ended]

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

    def close(self) -> None:
        self.client.close(timeout=_CONNECT_SECONDS)
