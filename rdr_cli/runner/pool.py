"""Where batches run: in this process, or in local workers."""

import contextlib
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
import uuid
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from pathlib import Path
from typing import Any

import numpy as np

from rdr_cli.core.errors import RdrError
from rdr_cli.core.limits import ONE_THREAD
from rdr_cli.core.notes import note
from rdr_cli.runner import boot
from rdr_cli.runner.job import Job, Task
from rdr_cli.runner.progress import duration
from rdr_cli.runner.trials import Solve
from rdr_cli.runner.worker import Batch, Report, code_hash, one_thread, run_batch, run_local_batch

Ended = tuple[list[Task], Batch | None]
"""What was submitted, and what came of it: nothing, if its worker died."""

WAIT_SECONDS = 0.5  # at most, between looks at news of long trials and at new workers
_LONG_SECONDS = 5.0  # after which progress names a solve
_SMALL_JOB = 2**18  # bytes; a job that holds more data goes only to a worker that lacks it
_WINDOWS_WORKERS = 60  # it cannot wait for more processes at once


class Pool:
    """Runs batches one after another, in this process."""

    workers = 1
    depth = 1  # batches in flight for each worker
    job: Job
    _solve: Solve | None = None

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

    def collect(self, seconds: float) -> list[Ended]:
        """Wait until a batch ends. With workers, wait no longer than `seconds`."""
        batch = run_batch(self.job, self._tasks, self.report, lambda solve: setattr(self, "_solve", solve))
        self._solve = None
        return [(self._tasks, batch)]

    def abandon(self) -> None:
        """Give up the batches in flight. Others may follow."""

    def solves(self) -> list[Solve]:
        """Those under way. Any thread may ask."""
        return [solve] if (solve := self._solve) else []

    def long_solve(self, seconds: float | None = None) -> str:
        """Names the oldest solve under way, if it is taking long: by default, a few seconds."""
        now = time.monotonic()
        if not (long := [solve for solve in self.solves() if now - solve[-1] >= (seconds or _LONG_SECONDS)]):
            return ""
        (ensemble, trial, point, start), experiment = min(long, key=lambda s: s[-1]), self.job.experiment
        words = [experiment.ensembles[ensemble].label, f"trial {trial}"]
        if point >= 0:
            index = np.unravel_index(self.job.plan.cell_of[point], experiment.shape)
            words += [
                f"{k}={values[i]}" for (k, values), i in zip(experiment.sweep.items(), index, strict=True)
            ]
        what = "a solve" if point >= 0 else "a draw or a batch of solves"
        others = f" (and {len(long) - 1:,} more)" * (len(long) > 1)
        return f"{what} has taken {duration(now - start)}: {', '.join(words)}{others}"

    def close(self) -> None:
        pass


class RemotePool(Pool):
    """Runs batches in other processes."""

    depth = 2  # so that the next is there when one ends

    def __init__(self) -> None:
        self._news: deque[bytes] = deque()
        self.token = ""

    @contextlib.contextmanager
    def working(self, job: Job, report: Report) -> Iterator[None]:
        if not self.token or job is not self.job:  # workers keep a job from one round of it to the next
            self.job, self.payload, self.token = job, pickle.dumps(job), uuid.uuid4().hex
        self.report = report
        yield

    def submit(self, tasks: list[Task]) -> None:
        self._send(self.payload if len(self.payload) < _SMALL_JOB else None, tasks)

    def collect(self, seconds: float) -> list[Ended]:
        ended = self._wait(min(seconds, WAIT_SECONDS))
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

    def _wait(self, seconds: float) -> list[Ended]:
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
        self._futures: dict[Future[Batch], tuple[list[Task], int]] = {}  # each with its slot on the board
        self._board: Any = None
        self._stand_in: Pool | None = None

    def serving(self, job: Job) -> Pool:
        try:
            if self._executor is None and (job.timeout or not self._stand_in):
                self._start(job)
        except _CannotStart as error:
            if job.timeout:
                raise RdrError(f"the timeout cannot be kept, since {error}") from None
            if self.workers > 1 and not error.forbidden:
                raise RdrError(f"{error}. -j 1 needs none") from None
            note(f"{error}. The trials run in this process, so a crash would end the run.")
            self._stand_in = Pool()
        return self if self._executor else self._stand_in or self

    def solves(self) -> list[Solve]:
        slots = [slot for _, slot in list(self._futures.values())]
        posted = [boot.SLOT.unpack_from(self._board.buf, slot * boot.SLOT.size) for slot in slots]
        return [solve for solve in posted if solve[-1]]

    def long_solve(self, seconds: float | None = None) -> str:
        return self._stand_in.long_solve(seconds) if self._stand_in else super().long_solve(seconds)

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
            self._stop()
            why = "they ended at once" if isinstance(error, BrokenExecutor) else cause(error)
            raise _CannotStart(why) from None

    def _prepare(self, job: Job, environment: dict[str, str]) -> None:
        from multiprocessing import resource_tracker, shared_memory

        from loky import ProcessPoolExecutor
        from loky.backend import get_context

        lock = get_context().Lock()
        if sys.platform != "win32":
            resource_tracker.ensure_running()
        size = self.depth * self.workers * boot.SLOT.size
        self._board = self._board or shared_memory.SharedMemory(create=True, size=size)
        incoming, self._channel = get_context().Pipe(duplex=False)
        self._reader = threading.Thread(target=self._read, args=(incoming,), daemon=True)
        self._reader.start()
        modules, plugins = boot.working_modules(self.home), bool(job.experiment.plugins)
        channel = self._channel, lock, self._board
        arguments = os.getpid(), self.home, modules, plugins, self.workers == 1, channel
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
        slot = min(set(range(len(self._futures) + 1)) - {slot for _, slot in self._futures.values()})
        boot.SLOT.pack_into(self._board.buf, slot * boot.SLOT.size, 0, 0, 0, 0.0)
        try:
            future = self._executor.submit(run_local_batch, self.token, payload, tasks, slot)
        except BrokenExecutor as error:
            future = Future()
            future.set_exception(error)
        self._futures[future] = tasks, slot

    def _wait(self, seconds: float) -> list[Ended]:
        done = wait(self._futures, seconds, FIRST_COMPLETED).done
        if any(isinstance(future.exception(), BrokenExecutor) for future in done):
            self._stop()  # one death ends all the workers
            done = set(self._futures)
        return [(self._futures.pop(future)[0], _batch(future)) for future in done]

    def abandon(self) -> None:
        self._stop()
        self._futures.clear()

    def close(self) -> None:
        self.abandon()
        if self._board:
            self._board.close()
            self._board.unlink()
            self._board = None

    def _stop(self) -> None:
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
