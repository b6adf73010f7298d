"""Saving a run's cells as they come."""

import threading
import time
from collections.abc import Mapping
from pathlib import Path

from rdr_cli.core.arrays import Array
from rdr_cli.core.records import Curve
from rdr_cli.store import journal
from rdr_cli.store.cells import Outcome, Unit
from rdr_cli.store.file import save, writing
from rdr_cli.store.result import Result

INTERVAL = 2.0  # seconds; with the second between a worker's reports, this bounds what a kill can lose
_SHARE = 0.02  # of the run's time that whole rewrites may take; between them, trials are appended


class Checkpoints:
    """Saves on entry, every few seconds, and on exit. A thread does it, since one trial may take minutes."""

    def __init__(self, result: Result, path: Path) -> None:
        self.result, self.path = result, path
        self._unsaved: dict[Unit, None] = {}
        self._lock = threading.Lock()  # a cell saved with half of its measures would pass for done
        self._entering: Outcome | None = None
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
        if self._entering:  # Ctrl-C came in the middle of it
            self.result.record(self._entering)
        self._save(whole=True)

    def record(self, outcome: Outcome) -> None:
        with self._lock:
            self._entering = outcome
            if outcome.caveats.keys() - self.result.caveats.get(outcome.unit[0], {}).keys():
                self._next_rewrite = 0.0  # the journal holds none
            self.result.record(outcome)
            self._unsaved[outcome.unit], self._entering = None, None
        if self._error:
            raise self._error

    def set_theory(self, curves: Mapping[Curve, Array]) -> None:
        with self._lock:
            self.result.set_theory(curves)
            self._next_rewrite = 0.0

    def plan_round(self, cells: Mapping[Unit, Array]) -> None:
        with self._lock:
            self._next_rewrite = 0.0  # no value of a round is saved without its plan
            self.result.plan_round(cells)

    def _loop(self) -> None:
        try:
            while not self._ended.wait(INTERVAL):
                with self._lock:
                    if self._unsaved and not self._entering:
                        self._save(whole=time.monotonic() >= self._next_rewrite)
        except Exception as error:
            self._error = error

    def _save(self, whole: bool) -> None:
        units, self._unsaved = list(self._unsaved), {}
        start = time.monotonic()
        if whole:
            save(self.result, self.path)
            self._next_rewrite = start + (time.monotonic() - start) / _SHARE
        else:
            with writing(self.path):
                journal.append(journal.beside(self.path), self.result, units)
