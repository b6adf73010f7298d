"""Real runs of the plug-in in faults.py, which can be held at a chosen trial."""

import contextlib
import os
import signal
import subprocess
from pathlib import Path

import psutil
from support import COMMAND, ROOT, config_file, run, wait_for

from rdr_cli import InputError, load

PLUGIN = ROOT / "tests/faults.py"
RESULT = Path("results/job.npz")
CONFIG = {
    "problem": "faulty",
    "ensembles": "gaussian",
    "params": {"ambient_dim": 1, "embedding_dim": 1},
    "trials": 24,
}


class Bench:
    def __init__(self, monkeypatch):
        monkeypatch.setenv("FAULTS", str(Path.cwd()))
        # The extra line gives each test a plug-in of its own.
        Path("faults.py").write_text(PLUGIN.read_text() + f"\nPLACE = {str(Path.cwd())!r}\n")
        self.arguments = ["run", config_file("job.yaml", CONFIG), "--plugin", "faults.py"]
        self.expected = run(CONFIG, plugins=["faults.py"])
        Path("log").write_text("")
        self.started = []

    def mark(self, what, trial):
        path = Path(f"{what} {self.expected.values()[trial]}")
        path.touch()
        return path

    def spawn(self, command, **options):
        self.started.append(
            subprocess.Popen(list(map(str, command)), start_new_session=True, text=True, **options)
        )
        return self.started[-1]

    def start(self, *more):
        return self.spawn([*COMMAND, *self.arguments, *more], stdout=subprocess.PIPE, stderr=subprocess.PIPE)

    def visitors(self, trial):
        """The processes that have begun this trial."""
        lines = [line.split() for line in Path("log").read_text().splitlines()]
        return [int(pid) for pid, value in lines if value == str(self.expected.values()[trial])]

    def stored(self):
        with contextlib.suppress(InputError):
            return len(load(RESULT).values())
        return 0

    def close(self):
        for each in self.started:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(each.pid, signal.SIGKILL)
            each.communicate()


def wait_until_gone(processes):
    def alive(process):
        with contextlib.suppress(psutil.NoSuchProcess):
            return process.status() != psutil.STATUS_ZOMBIE

    wait_for(lambda: not any(map(alive, processes)), seconds=60)  # loky's own timeout is 300 s
