"""How a local worker starts. It runs before the worker's path is safe, so it imports next to nothing."""

import contextlib
import io
import os
import signal
import sys
import threading
import time
from importlib.machinery import ModuleSpec, PathFinder
from typing import Any

_WATCH_SECONDS = 0.5

_channel: Any = None  # a pipe to the parent for news of long trials, and the lock that workers share for it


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
    global _channel
    _channel = channel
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


def _watch(parent: int) -> None:
    import psutil  # on Windows, the parent's id says nothing of whether it lives

    try:
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_WATCH_SECONDS)
    finally:
        os._exit(1)


def call(request: bytes) -> Any:
    """Unpickled here, a request that cannot be imported is an error with a cause, not a broken pool."""
    import pickle

    return pickle.loads(request)
