"""A plug-in whose trials wait, die or are counted, as files in the folder FAULTS direct."""

import os
import signal
import time
from pathlib import Path

from rdr_cli import problem

FOLDER = Path(os.environ["FAULTS"])


@problem()
def faulty(matrix, rng):
    """Returns the matrix's one entry."""
    value = matrix[0, 0]
    with (FOLDER / "log").open("a") as log:
        log.write(f"{os.getpid()} {value}\n")
    if (FOLDER / f"poison {value}").exists():
        os.kill(os.getpid(), signal.SIGKILL)
    while (FOLDER / f"hold {value}").exists():
        time.sleep(0.05)
    time.sleep(0.01)
    return value
