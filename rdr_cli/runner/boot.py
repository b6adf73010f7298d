"""How a local worker starts. It runs before the worker's path is safe, so it imports next to nothing."""

import contextlib
import io
import os
import signal
import struct
import sys
import threading
import time
from collections.abc import Callable
from importlib.machinery import ModuleSpec, PathFinder
from typing import Any

_WATCH_SECONDS = 0.5

SLOT = struct.Struct("qqqd")  # a batch's place on the board, which holds its solve under way

_channel: Any = None  # a pipe to the parent for news of long trials, and the lock that workers share for it
_board: Any = None  # memory that the parent can read even while a solve holds this process's GIL
_birth: tuple[list[str], str, set[str], bool] | None = None  # what a child needs to start as this worker did
_SPAWNING = threading.Lock()


class _Finder:
    """Finds the modules that the parent itself took from the working folder, and no others."""

    def __init__(self, folder: str, names: set[str]) -> None:
        self.folder, self.names = folder, names

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [self.folder]) if name in self.names else None


def working_modules(home: str) -> set[str]:
    """What this process has imported from the run's working folder: a script's helpers, say."""
    specs = (
        getattr(module, "__spec__", None) for name, module in list(sys.modules.items()) if "." not in name
    )
    return {
        spec.name
        for spec in specs
        if spec and spec.name not in sys.stdlib_module_names
        for place in spec.submodule_search_locations or [spec.origin or ""]
        if os.path.isabs(place) and _same_folder(os.path.dirname(place), home)
    }


def _same_folder(first: str, second: str) -> bool:
    return os.path.realpath(first) == os.path.realpath(second)


def start(parent: int, home: str, modules: set[str], plugins: bool, alone: bool, channel: Any) -> None:
    """Take the working folder off the path, leave Ctrl-C to the parent, and end when it does.

    Plug-ins may import a script's helpers late, so for them the folder stays, behind all else.
    A worker that is `alone` reads the run's standard input, so that `breakpoint()` works.
    """
    global _channel, _board, _birth
    _birth = sys.path[:], home, modules, plugins
    if channel:
        *_channel, _board = channel
    os.chdir(home)
    working = [folder for folder in sys.path if _same_folder(folder, home)]
    sys.path[:] = [folder for folder in sys.path if folder not in working] + (working if plugins else [])
    sys.meta_path.insert(0, _Finder(home, modules))
    if isinstance(sys.stdout, io.TextIOWrapper):  # a worker ends by a kill, which would lose what it printed
        sys.stdout.reconfigure(line_buffering=True)
    if alone:
        with contextlib.suppress(OSError):
            sys.stdin = os.fdopen(0, closefd=False)
    if plugins:  # a pool that one of them starts is Python's usual kind, as in a script
        import multiprocessing

        multiprocessing.set_start_method(None, force=True)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_watch, args=(parent,), daemon=True).start()


def send(news: bytes) -> None:
    pipe, lock = _channel
    with lock:
        pipe.send_bytes(news)


def post(slot: int, solve: tuple[int, int, int, float]) -> None:
    SLOT.pack_into(_board.buf, slot * SLOT.size, *solve)


def spawn(function: Callable[..., object], *arguments: object) -> tuple[Any, Any]:
    """A child of this worker, and a connection to it. The child calls `function(*arguments, connection)`."""
    import multiprocessing
    import pickle

    from loky.backend import get_context

    from rdr_cli.core.limits import ONE_THREAD

    ours, theirs = get_context().Pipe()
    with _SPAWNING, theirs:
        path, *settings = _birth or (sys.path, os.getcwd(), set(), True)  # a Dask worker has none
        child = get_context().Process(
            target=_child, args=(os.getpid(), settings, theirs), env={"PYTHONSAFEPATH": "1", **ONE_THREAD}
        )
        # Dask's workers are daemonic. Python denies those a child lest it be orphaned, and ours ends itself.
        worker, child.daemon = multiprocessing.current_process(), True
        before = sys.path, worker.daemon
        sys.path, worker.daemon = path, False
        try:
            child.start()
        finally:
            sys.path, worker.daemon = before
    ours.send_bytes(pickle.dumps((function, arguments)))
    return child, ours


def _child(parent: int, settings: tuple[str, set[str], bool], connection: Any) -> None:
    import multiprocessing

    multiprocessing.current_process().daemon = False  # a plug-in may start a pool
    start(parent, *settings, alone=False, channel=None)
    with contextlib.suppress(EOFError, ConnectionError):  # the worker is gone
        function, arguments = call(connection.recv_bytes())
        function(*arguments, connection)


def kill_tree(pid: int) -> None:
    """Kill a process and all its descendants. It goes first, lest it start more, unless it is this one."""
    import psutil

    with contextlib.suppress(psutil.Error):
        root = psutil.Process(pid)
        for process in [root] * (pid != os.getpid()) + root.children(recursive=True):
            with contextlib.suppress(psutil.Error):
                process.kill()


def _watch(parent: int) -> None:
    import psutil  # on Windows, the parent's id says nothing of whether it lives

    try:
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_WATCH_SECONDS)
    finally:
        kill_tree(os.getpid())
        os._exit(1)


def call(request: bytes) -> Any:
    """Unpickled here, a request that cannot be imported is an error with a cause, not a broken pool."""
    import pickle

    return pickle.loads(request)
