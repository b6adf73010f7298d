"""Progress on standard error: a bar on a terminal, and otherwise an occasional line."""

import contextlib
import itertools
import math
import sys
import threading
import time
from collections.abc import Callable

_LINE_SECONDS = 10.0
_BAR_SECONDS = 0.2
_BAR = "{desc}: {percentage:3.0f}%|{bar}| {unit} [{elapsed}<?]"


def duration(seconds: float) -> str:
    """A time in readable units.

    >>> duration(0.42), duration(75), duration(7500)
    ('0.4 s', '75 s', '2.1 h')
    """
    if seconds < 120:
        return f"{seconds:.{int(seconds < 10)}f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"


class Progress:
    """A thread shows it, so that the clock moves during a long solve too.

    `total` may be changed at any time, and so may `remark`, a text that follows the count.
    `long_solve` names a solve that is taking long, if one is. No time left is given beyond the `deadline`.
    """

    def __init__(
        self,
        name: str,
        total: int,
        quiet: bool,
        unit: str = "trials",
        first_line: float = math.inf,
        long_solve: Callable[[], str] = str,
        deadline: float = math.inf,
    ) -> None:
        self.remark, self.long_solve, self.deadline = "", long_solve, deadline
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

    def _share(self) -> float:
        return min((self.done + self.partial) / max(self.total, 1), 1)

    def _left(self) -> float:
        now, share = time.monotonic(), self._share()
        return min((now - self.start) * (1 / share - 1) if share else math.inf, max(self.deadline - now, 0))

    def _remarks(self) -> list[str]:
        return [text for text in (self.remark, self.long_solve()) if text]

    def _bar(self) -> None:
        """Remarks get a line of their own, since the bar's has no room."""
        from tqdm import tqdm

        options = {"leave": False, "bar_format": _BAR, "unit": f"0 of {self.total:,} {self.unit}"}
        with contextlib.ExitStack() as stack:
            bar, below = stack.enter_context(tqdm(total=1, desc=self.name, **options)), None
            while not self._ended.wait(_BAR_SECONDS):
                bar.unit, bar.n = self._count(), self._share()
                if (left := self._left()) < math.inf:
                    bar.bar_format = _BAR.replace("?", tqdm.format_interval(left))
                bar.refresh()
                if (text := "; ".join(self._remarks())) and below is None:
                    below = stack.enter_context(tqdm(total=1, leave=False, bar_format="{desc}"))
                if below is not None:
                    below.set_description_str(text)

    def _lines(self) -> None:
        pauses = itertools.chain([min(self.first_line, _LINE_SECONDS)], itertools.repeat(_LINE_SECONDS))
        while not self._ended.wait(next(pauses)):
            work = f" ({self._share():.0%} of the work)" if self.partial else ""
            left, spent = self._left(), time.monotonic() - self.start
            clock = f"about {duration(left)} left" if left < math.inf else f"{duration(spent)} so far"
            print(f"{self.name}: {self._count()}{work}, {clock}", *self._remarks(), sep="; ", file=sys.stderr)

    def close(self) -> None:
        self._ended.set()
        if self._thread.is_alive():
            self._thread.join()
