"""Progress on standard error: a bar on a terminal, and otherwise an occasional line."""

import sys
import time

_LINE_SECONDS = 10.0


def duration(seconds: float) -> str:
    """A time in readable units.

    >>> duration(0.42), duration(75), duration(7500)
    ('0.4 s', '75 s', '2.1 h')
    """
    if seconds < 120:
        return f"{seconds:.{int(seconds < 10)}f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"


class Progress:
    def __init__(self, name: str, total: int, quiet: bool) -> None:
        self.name, self.total, self.quiet = name, total, quiet
        self.done = 0
        self.start = self.last_line = time.monotonic()
        self.bar = None
        if not quiet and sys.stderr.isatty():
            from tqdm import tqdm

            self.bar = tqdm(total=total, desc=name, unit="trial", leave=False, smoothing=0.1)

    def advance(self) -> None:
        self.done += 1
        if self.bar is not None:
            self.bar.update()
        elif not self.quiet and (now := time.monotonic()) - self.last_line >= _LINE_SECONDS:
            self.last_line = now
            left = duration((now - self.start) * (self.total - self.done) / self.done)
            print(f"{self.name}: {self.done:,} of {self.total:,} trials, about {left} left", file=sys.stderr)

    def close(self) -> None:
        if self.bar is not None:
            self.bar.close()
