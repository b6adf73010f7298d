"""Solves under a time limit.

A worker keeps its task's cells itself, and has a child process make each draw and each solve. An alarm
interrupts the child where it can. Otherwise the worker kills the child, and loses nothing but that solve.
"""

import builtins
import contextlib
import faulthandler
import importlib
import math
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import psutil

from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import RdrError
from rdr_cli.core.records import Answer
from rdr_cli.core.trial import Trial
from rdr_cli.runner import boot
from rdr_cli.runner.job import Job, Route, Task
from rdr_cli.runner.trials import Began, Work
from rdr_cli.store.cells import Unit
from rdr_cli.store.result import FAILED

_GRACE_SECONDS = 0.25  # past the limit, for an interrupted child to say so
_IMPORT_SECONDS = 120.0  # are allowed to an import on top of the limit; after that it has hung
_ORPHAN_SECONDS = 10.0  # past the limit, a child ends itself, since its worker must be gone
_LONGEST_WAIT = 1e6  # seconds; a system's timers overflow not far above

Reply = tuple[Any, dict[int, str], dict[int, tuple[str, ...]]]
"""What the child's call returned, and the reasons and caveats that it found, by point."""


class Died(Exception):
    """The child ended unasked. That counts as its worker's death."""


class _Late(BaseException):
    """The limit has passed. It is no `Exception`, which a plug-in might catch."""


class _Clock:
    """Times the child's calls. It stands still during an import, and tells the worker what time is left."""

    def __init__(self, connection: Any) -> None:
        self.connection, self.end, self._imported = connection, math.inf, set[str]()
        self._pid = os.getpid()
        self._threads, self._null = threading.active_count(), os.open(os.devnull, os.O_WRONLY)
        for module, name in ((builtins, "__import__"), (importlib, "import_module")):
            setattr(module, name, partial(self._import, getattr(module, name)))

    def start(self, seconds: float) -> None:
        self.end = time.monotonic() + seconds
        faulthandler.dump_traceback_later(seconds + _ORPHAN_SECONDS, file=self._null, exit=True)
        if sys.platform != "win32" and hasattr(signal, "setitimer"):
            signal.signal(signal.SIGALRM, self._ring)
            signal.setitimer(signal.ITIMER_REAL, max(seconds, 1e-6))  # 0 would set no alarm

    def stop(self) -> float:
        """Returns the seconds that were left."""
        left, self.end = self.end - time.monotonic(), math.inf
        if sys.platform != "win32" and hasattr(signal, "setitimer"):
            signal.setitimer(signal.ITIMER_REAL, 0)
        faulthandler.cancel_dump_traceback_later()
        return left

    def restart(self, seconds: float) -> None:
        self.stop()
        self.connection.send(max(seconds, 0.0))
        self.start(seconds)

    def is_alone(self) -> bool:
        """Whether no process or thread would go on with an interrupted solve."""
        return threading.active_count() <= self._threads and not psutil.Process().children()

    def _ring(self, *_: object) -> None:
        if self.end < math.inf and self.is_alone():
            self.end = 0.0
            raise _Late

    def _import(self, load: Callable[..., Any], name: str, *more: Any, **options: Any) -> Any:
        timed = self.end < math.inf and threading.current_thread() is threading.main_thread()
        statement = f"{name} {more[2:]}"  # what follows the namespaces is the names after `import`
        # A fork inherits this hook, but not the clock. An import that fails may be tried for ever.
        if not timed or os.getpid() != self._pid or statement in self._imported:
            return load(name, *more, **options)
        self._imported.add(statement)
        left = self.stop()
        self.connection.send(left + _IMPORT_SECONDS)
        try:
            return load(name, *more, **options)
        finally:
            self.restart(left)


class _Child:
    """Holds one drawn matrix, and solves its points as the worker asks."""

    def __init__(self, job: Job) -> None:
        self.job, self.work = job, Work(job, Task((0, 0)))
        self.trial: Any = None

    def draw(self, unit: Unit, route: Route) -> bool:
        self.work, self.trial = Work(self.job, Task(unit)), None  # the last is freed first
        self.trial = self.work.draw(route)
        return self.trial is not None

    def answer(self, point: int, late: bool) -> Answer | None:
        answer = self.work._answer(point, self.trial, late)
        return answer and Answer({name: float(value) for name, value in answer.values.items()})


def _serve(payload: bytes, limit: float, connection: Any) -> None:
    """The child's life. To each call it sends a `Reply`, or None if that was late."""
    job = pickle.loads(payload)
    child, clock = _Child(job), _Clock(connection)
    vars(job.experiment.problem)["restart_clock"] = lambda: clock.restart(limit)
    connection.send((None, {}, {}))
    while True:
        (method, *arguments), left = connection.recv(), 0.0
        with contextlib.suppress(_Late):
            try:
                clock.start(limit)
                found = getattr(child, method)(*arguments)
            finally:
                left = clock.stop()  # the time decides, since a bare `except` can swallow the alarm
        if left > 0:
            connection.send((found, child.work.reasons, child.work.caveats))
        elif clock.is_alone():
            clock.stop()
            if child.trial:
                child.trial.workspace.clear()
            connection.send(None)
        child.work.reasons, child.work.caveats = {}, {}


class Guard:
    """A worker's hold on its child, which it starts when there is none."""

    def __init__(self, job: Job, payload: bytes, timeout: float) -> None:
        self.payload = payload  # the job's pickle
        self.job, self.limit, self.closed = job, float(min(timeout, _LONGEST_WAIT)), False
        self.process: Any = None

    def start(self) -> None:
        try:
            self.process, self._connection = boot.spawn(_serve, self.payload, self.limit)
            self._connection.recv()
        except (ImportError, OSError, EOFError) as error:
            self._kill()
            why = str(error) or "it ended at once"
            raise RdrError(
                f"the timeout cannot be kept, since a worker can start no process: {why}"
            ) from None

    def call(self, *request: object) -> Reply | None:
        """None if it took too long."""
        message = self.limit
        try:
            if self.closed:
                raise EOFError
            self._connection.send(request)
            while isinstance(message, float):
                if not self._connection.poll(max(message, 0.0) + _GRACE_SECONDS):
                    self._kill()
                    return None
                message = self._connection.recv()
        except (EOFError, OSError):
            self._kill()
            raise Died from None
        return message

    def _kill(self) -> None:
        process, self.process = self.process, None
        if process:
            if process.is_alive():
                boot.kill_tree(process.pid)
            process.join()

    def close(self) -> None:
        """Any thread may call it. A solve that is under way ends as if the child had died."""
        self.closed = True
        self._kill()


class GuardedWork(Work):
    """A time-out fails the points that it concerns, as an exception does, unless the problem counts it."""

    def __init__(self, guard: Guard, task: Task, began: Began) -> None:
        super().__init__(guard.job, task, began)
        self.guard = guard

    def draw(self, route: Route) -> Any:
        """The matrix stays with the child. What stands for it here is the route, to draw it again."""
        points = route.points
        brief = Route(replace(route.draw, points=points), [], [points])
        return brief if self._draw(brief, points) else None

    def _draw(self, route: Route, points: Array) -> bool:
        if self.guard.process is None:
            self.guard.start()
        self._begin(-1)
        return bool(self._enter(self.guard.call("draw", self.task.unit, route), points, "drawing the matrix"))

    def _batch(self, line: Array, trial: Trial) -> dict[int, Answer]:
        return {}

    def _answer(self, point: int, trial: Any, late: bool = False) -> Answer | None:
        points = np.array([point])
        if self.guard.process is None and not self._draw(trial, points):
            return None
        self._begin(point)
        reply = self.guard.call("answer", point, late)
        if reply is None and not late:
            return self._answer(point, trial, late=True)
        return self._enter(reply, points, "the solve")

    def _enter(self, reply: Reply | None, points: Array, what: str) -> Any:
        found, reasons, caveats = reply or (None, {}, {})
        for point, texts in caveats.items():
            self.caveats[point] = tuple(dict.fromkeys((*self.caveats.get(point, ()), *texts)))
        if not found:
            text = f"{what} took longer than the timeout of {self.job.timeout:g} s"
            self.reasons.update({point: reasons.get(point, text) for point in points.tolist()})
            self.status[points] = FAILED
        return found
