"""Where batches run: in this process, or in local workers."""

import contextlib
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import uuid
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from pathlib import Path
from typing import Any

from rdr_cli.core.errors import RdrError
from rdr_cli.core.limits import ONE_THREAD
from rdr_cli.core.notes import note
from rdr_cli.runner import boot
from rdr_cli.runner.job import Job, Task
from rdr_cli.runner.worker import Batch, Report, code_hash, one_thread, run_batch, run_remote_batch

Ended = tuple[list[Task], Batch | None]
"""What was submitted, and what came of it: nothing, if its worker died."""

WAIT_SECONDS = 0.5  # at most, between looks at news of long trials and at new workers
_SMALL_JOB = 2**18  # bytes; a job that holds more data goes only to a worker that lacks it
_WINDOWS_WORKERS = 60  # it cannot wait for more processes at once


class Pool:
    """Runs batches one after another, in this process."""

    workers = 1
    depth = 1  # batches in flight for each worker

    def serving(self, job: Job) -> "Pool":
        """The pool that runs the job: this one, unless it can have no workers."""
        return self

    @contextlib.contextmanager
    def working(self, job: Job, report: Report) -> Iterator[None]:
        """Batches of the job may be submitted inside."""
        self.job, self.report = job, report
        with one_thread():
            yield

    def submit(self, tasks: list[Task]) -> None:
        self._tasks = tasks

    def collect(self) -> list[Ended]:
        """Wait a moment, or until a batch ends."""
        return [(self._tasks, run_batch(self.job, self._tasks, self.report))]

    def close(self) -> None:
        pass


class RemotePool(Pool):
    """Runs batches in other processes."""

    depth = 2  # so that the next is there when one ends

    def __init__(self) -> None:
        self._news: deque[bytes] = deque()

    @contextlib.contextmanager
    def working(self, job: Job, report: Report) -> Iterator[None]:
        self.job, self.report = job, report
        self.token, self.payload = uuid.uuid4().hex, pickle.dumps(job)
        yield

    def submit(self, tasks: list[Task]) -> None:
        self._send(self.payload if len(self.payload) < _SMALL_JOB else None, tasks)

    def collect(self) -> list[Ended]:
        ended = self._wait()
        while self._news:
            token, outcomes = pickle.loads(self._news.popleft())
            if token == self.token:  # not late news of the job before
                self.report(outcomes)
        for tasks in (tasks for tasks, batch in ended if batch and not batch.outcomes):
            self._send(self.payload, tasks)
        return [(tasks, batch) for tasks, batch in ended if batch is None or batch.outcomes]

    def _send(self, payload: bytes | None, tasks: list[Task]) -> None:
        """Have a worker call `run_remote_batch`, and add its reports to `_news`."""
        raise NotImplementedError

    def _wait(self) -> list[Ended]:
        raise NotImplementedError


class Request:
    """A call that is made when it is unpickled. On the way it is bytes, which need no rdr."""

    def __init__(self, function: Callable[..., object], *arguments: object) -> None:
        self.call = function, arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return self.call


def cause(error: BaseException) -> str:
    """An error from another process, in one line."""
    text = " ".join(str(error).split())
    return text if isinstance(error, RdrError) else f"{type(error).__name__}: {text}"


class _CannotStart(RdrError):
    """Workers cannot start. They are `forbidden` if this process may have none at all."""

    def __init__(self, why: str, forbidden: bool = False) -> None:
        super().__init__(f"the workers cannot start: {why}")
        self.forbidden = forbidden


class LocalPool(RemotePool):
    """Spawned worker processes on this machine, which serve one config after another."""

    def __init__(self, workers: int, home: Path) -> None:
        super().__init__()
        self.workers = min(workers, _WINDOWS_WORKERS) if sys.platform == "win32" else workers
        self.home = str(home)
        self._executor: Any = None
        self._futures: dict[Future[Batch], list[Task]] = {}

    def serving(self, job: Job) -> Pool:
        try:
            if self._executor is None:
                self._start(job)
        except _CannotStart as error:
            if self.workers > 1 and not error.forbidden:
                raise RdrError(f"{error}. -j 1 needs none") from None
            note(f"{error}. The trials run in this process, so a crash would end the run.")
            return Pool()
        return self

    @contextlib.contextmanager
    def working(self, job: Job, report: Report) -> Iterator[None]:
        with super().working(job, report), warnings.catch_warnings():
            # loky replaces a worker that has grown by 300 MB, between two batches. No work is lost.
            warnings.filterwarnings("ignore", category=UserWarning, module=r"(.*\.)?loky\.")
            yield

    def _start(self, job: Job) -> None:
        """Workers that cannot do a trivial task are no trial's fault."""
        if multiprocessing.current_process().daemon:  # as another pool's worker is
            raise _CannotStart("this process is daemonic", forbidden=True)
        try:
            with _spawning() as environment:
                self._prepare(job, environment)
        except (ImportError, NotImplementedError, OSError) as error:  # as where there are no semaphores
            raise _CannotStart(cause(error), forbidden=True) from None
        try:
            with _spawning():  # anew, since starting a tracker unblocks SIGINT
                first = self._executor.submit(boot.call, pickle.dumps(Request(code_hash)))
            while not wait([first], WAIT_SECONDS).done:  # on Windows, Ctrl-C ends no wait
                pass
            first.result()
        except Exception as error:
            self.close()
            why = "they ended at once" if isinstance(error, BrokenExecutor) else cause(error)
            raise _CannotStart(why) from None

    def _prepare(self, job: Job, environment: dict[str, str]) -> None:
        from multiprocessing import resource_tracker

        from loky import ProcessPoolExecutor
        from loky.backend import get_context

        lock = get_context().Lock()
        if sys.platform != "win32":
            resource_tracker.ensure_running()
        incoming, self._channel = get_context().Pipe(duplex=False)
        self._reader = threading.Thread(target=self._read, args=(incoming,), daemon=True)
        self._reader.start()
        modules, plugins = boot.working_modules(self.home), bool(job.experiment.plugins)
        arguments = os.getpid(), self.home, modules, plugins, self.workers == 1, (self._channel, lock)
        self._executor = ProcessPoolExecutor(
            self.workers, initializer=boot.start, initargs=arguments, env=environment
        )

    def _read(self, incoming: Any) -> None:
        """In a thread, since a worker may die in the middle of a message."""
        with incoming, contextlib.suppress(EOFError, OSError):
            while True:
                self._news.append(incoming.recv_bytes())

    def _send(self, payload: bytes | None, tasks: list[Task]) -> None:
        if self._executor is None:
            self._start(self.job)
        try:
            future = self._executor.submit(run_remote_batch, self.token, payload, tasks)
        except BrokenExecutor as error:
            future = Future()
            future.set_exception(error)
        self._futures[future] = tasks

    def _wait(self) -> list[Ended]:
        done = wait(self._futures, WAIT_SECONDS, FIRST_COMPLETED).done
        if any(isinstance(future.exception(), BrokenExecutor) for future in done):
            self.close()  # one death ends all the workers
            done = set(self._futures)
        return [(self._futures.pop(future), _batch(future)) for future in done]

    def close(self) -> None:
        if self._executor:
            self._executor.shutdown(kill_workers=True)
            self._executor = None
            self._channel.close()
            self._reader.join(WAIT_SECONDS)


def _batch(future: Future[Batch]) -> Batch | None:
    if not future.done() or isinstance(error := future.exception(), BrokenExecutor):
        return None
    if error:
        raise error if isinstance(error, RdrError) else RdrError(f"a worker cannot run this: {cause(error)}")
    return future.result()


@contextlib.contextmanager
def _spawning() -> Iterator[dict[str, str]]:
    """Workers and loky's helpers born inside ignore the working folder, and a terminal's signals."""
    with contextlib.ExitStack() as stack:
        if not os.environ.get("PYTHONSAFEPATH"):
            os.environ["PYTHONSAFEPATH"] = "1"
            stack.callback(os.environ.pop, "PYTHONSAFEPATH")
        if sys.platform != "win32" and hasattr(signal, "pthread_sigmask"):
            before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGHUP})
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, before)
        yield {"PYTHONSAFEPATH": "1", **ONE_THREAD}
