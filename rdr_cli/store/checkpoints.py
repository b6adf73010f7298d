"""Saving a run's trials as they come."""

import threading
import time
from collections import deque
from pathlib import Path

from rdr_cli.store import journal
from rdr_cli.store.file import save, writing
from rdr_cli.store.result import Outcome, Result

INTERVAL = 2.0  # seconds; with a batch's own second, this bounds what a kill can lose
_SHARE = 0.02  # of the run's time that whole rewrites may take; between them, trials are appended


class Checkpoints:
    """Saves on entry, every few seconds, and on exit. A thread does it, since one trial may take minutes."""

    def __init__(self, result: Result, path: Path) -> None:
        self.result, self.path = result, path
        self._unsaved: deque[tuple[int, int]] = deque()
        self._next_rewrite = 0.0
        self._error: BaseException | None = None
        self._ended = threading.Event()
        self._thread = threading.Thread(target=self._loop, daemon=True)

    def __enter__(self) -> "Checkpoints":
        self._save(whole=True)
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        self._thread.join()
        self._save(whole=True)

    def record(self, ensemble: int, trial: int, outcome: Outcome) -> None:
        self.result.record(ensemble, trial, outcome)
        self._unsaved.append((ensemble, trial))
        if self._error:
            raise self._error

    def _loop(self) -> None:
        try:
            while not self._ended.wait(INTERVAL):
                if self._unsaved:
                    self._save(whole=time.monotonic() >= self._next_rewrite)
        except Exception as error:
            self._error = error

    def _save(self, whole: bool) -> None:
        units = [self._unsaved.popleft() for _ in range(len(self._unsaved))]
        start = time.monotonic()
        if whole:
            save(self.result, self.path)
            self._next_rewrite = start + (time.monotonic() - start) / _SHARE
        else:
            with writing(self.path):
                journal.append(journal.beside(self.path), self.result, units)
