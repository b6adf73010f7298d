"""Progress on standard error: a bar on a terminal, and otherwise an occasional line."""

import itertools
import math
import sys
import threading
import time

_LINE_SECONDS = 10.0
_BAR_SECONDS = 0.2
_BAR = "{desc}: {percentage:3.0f}%|{bar}| {unit} [{elapsed}<{remaining}]"


def duration(seconds: float) -> str:
    """A time in readable units.

    >>> duration(0.42), duration(75), duration(7500)
    ('0.4 s', '75 s', '2.1 h')
    """
    if seconds < 120:
        return f"{seconds:.{int(seconds < 10)}f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"


class Progress:
    """A thread shows it, so that the clock moves during a long solve too."""

    def __init__(
        self, name: str, total: int, quiet: bool, unit: str = "trials", first_line: float = math.inf
    ) -> None:
        self.name, self.total, self.unit, self.first_line = name, total, unit, first_line
        self.done, self.partial = 0, 0.0
        self.start = time.monotonic()
        self._ended = threading.Event()
        self._thread = threading.Thread(target=self._bar if sys.stderr.isatty() else self._lines, daemon=True)
        if not quiet:
            self._thread.start()

    def update(self, done: int, partial: float) -> None:
        """Count the finished trials, and the work in unfinished ones."""
        self.done, self.partial = done, partial

    def _count(self) -> str:
        return f"{self.done:,} of {self.total:,} {self.unit}"

    def _bar(self) -> None:
        from tqdm import tqdm

        options = {"leave": False, "bar_format": _BAR, "unit": f"0 of {self.total:,} {self.unit}"}
        with tqdm(total=self.total, desc=self.name, **options) as bar:
            while not self._ended.wait(_BAR_SECONDS):
                bar.unit, bar.n = self._count(), min(self.done + self.partial, self.total)
                bar.refresh()

    def _lines(self) -> None:
        pauses = itertools.chain([min(self.first_line, _LINE_SECONDS)], itertools.repeat(_LINE_SECONDS))
        while not self._ended.wait(next(pauses)):
            share, spent = min((self.done + self.partial) / self.total, 1), time.monotonic() - self.start
            work = f" ({share:.0%} of the work)" if self.partial else ""
            clock = f"about {duration(spent / share - spent)} left" if share else f"{duration(spent)} so far"
            print(f"{self.name}: {self._count()}{work}, {clock}", file=sys.stderr)

    def close(self) -> None:
        self._ended.set()
        if self._thread.is_alive():
            self._thread.join()
