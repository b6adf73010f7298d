"""Random sequences of what users do to a result. Each must end as a fresh run of its last config would.

`python tests/sequences.py COUNT` runs that many, in a scratch folder.
"""

import contextlib
import io
import shutil
import sys
import tempfile
import time
import warnings
from pathlib import Path
from unittest.mock import patch

import numpy as np

import rdr_cli
from rdr_cli.runner import worker
from rdr_cli.runner.trials import Work
from rdr_cli.store import checkpoints
from rdr_cli.store.cells import any_known
from rdr_cli.store.merge import merge_files

ROUNDS = 12
STUDIES = [
    (
        {"problem": "recovery", "params": {"ambient_dim": 12}},
        {"embedding_dim": [5, 8, 11], "sparsity": [1, 2, 4], "algorithm": ["cosamp", "mine", "omp"]},
    ),
    (
        {"problem": "embedding", "set": "l1_descent_cone", "params": {"ambient_dim": 12}},
        {"embedding_dim": [2, 4, 6, 8, 10], "sparsity": [1, 2, 3, 5]},
    ),
    (
        {
            "problem": "min_singular_value",
            "set": "simplex",
            "params": {"ambient_dim": 8, "embedding_dim": "8 * d"},
        },
        {"d": [0.01, 0.25, 0.3, 0.5, 0.75, 1.0]},  # the first is undefined, and the next two round alike
    ),
]
MINE = """
import numpy as np
import rdr_cli

@rdr_cli.algorithm()
def mine(matrix, measurements, sparsity):
    if measurements[0] > 0.5:
        raise ValueError("too large")
    return {} * np.linalg.lstsq(matrix, measurements, rcond=None)[0]
"""


class Sequence:
    """One user's folder. `settled` is the model: the values that must never be solved again."""

    def __init__(self, seed, folder):
        self.rng, self.folder = np.random.default_rng(seed), Path(folder)
        base, self.axes = STUDIES[seed % len(STUDIES)]
        self.config = base | {"sampling": ("nested", "independent")[self.rng.integers(2)], "trials": 2}
        # A taller Haar matrix rounds its first rows otherwise, which can turn CoSaMP: see docs/results.md.
        self.ensembles = ["gaussian", "rademacher", "partial_dct" if "algorithm" in self.axes else "haar"]
        self.config |= {"ensembles": ["gaussian"], "sweep": {k: v[1:3] for k, v in self.axes.items()}}
        self.version, self.settled, self.comparisons = 1, set(), 0
        self.path = self.folder / "r.npz"

    def some(self, values, least=1):
        size = self.rng.integers(least, len(values) + 1)
        return [values[i] for i in self.rng.permutation(len(values))[:size]]

    def key(self, label, trial, cell):
        """A value is known by its parameters, and by the code of its algorithm."""
        values = tuple(cell.get(name) for name in ("embedding_dim", "sparsity", "algorithm"))
        return label, trial, *values, self.version * (cell.get("algorithm") == "mine")

    def execute(self, out, solving=lambda work, point: None, **options):
        (self.folder / "mine.py").write_text(MINE.format(self.version))
        original = Work._answer

        def answer(work, point, trial):
            solving(work, point)
            return original(work, point, trial)

        with patch.object(Work, "_answer", answer), warnings.catch_warnings(action="ignore"):
            plugins = [self.folder / "mine.py"]
            return rdr_cli.run(self.config, out, name="r", jobs=1, quiet=True, plugins=plugins, **options)

    def remember(self):
        result = rdr_cli.load(self.path)
        for position, trial, cell in np.argwhere(any_known(map(result.flat, result.measures))).tolist():
            place = result.place(cell) | {k: int(v.flat[cell]) for k, v in result.derived.items()}
            if position < len(result.ensembles) and trial < self.config["trials"]:
                self.settled.add(self.key(result.ensembles[position], trial, place))

    def run(self):
        def solving(work, point):
            (position, trial), cell = work.task.unit, work.job.question(point)[0]
            # Under a formula, a new value of the variable is a new cell, although it may round to an old one.
            key = self.key(work.job.experiment.ensembles[position].label, trial, cell)
            assert "d" in self.axes or key not in self.settled, f"{key} is solved again"

        stored = self.execute(self.folder, solving)
        assert not stored.failures or all("too large" in reason for *_, reason in stored.failures), (
            stored.failures
        )
        fresh = self.execute(None, trials=stored.capacity)
        for result in (stored, rdr_cli.load(self.path)):
            used = result.in_use()
            assert result.sweep == fresh.sweep and result.ensembles == fresh.ensembles
            assert used[:, : self.config["trials"]].all()
            for name, values in fresh.arrays.items():
                tolerance = 1e-9 if name == "sigma_min" else 0  # warm starts move its last digits
                np.testing.assert_allclose(result.arrays[name][: len(used)][used], values[used], 0, tolerance)
            expected = [cell for cell in fresh.failed_cells() if used[fresh.position(cell[0]), cell[1]]]
            assert list(result.failed_cells()) == expected
        self.comparisons += 1
        self.remember()

    def interrupted(self, out, **options):
        """Ctrl-C or SIGKILL after a few solves, with the checkpoints as whole files or as a journal."""
        left, hard, copy = self.rng.integers(1, 30), self.rng.random() < 0.7, self.folder / "at the kill"

        def solving(work, point):
            nonlocal left
            if (left := left - 1) == 0:
                time.sleep(0.02)
                with contextlib.suppress(shutil.Error):  # a temporary file may go as it is copied
                    shutil.copytree(out, copy, ignore=lambda _, names: [n for n in names if n[:2] != "r."])
                raise KeyboardInterrupt

        with (
            patch.object(worker, "_REPORT_SECONDS", 0.002),
            patch.multiple(checkpoints, INTERVAL=0.002, _SHARE=self.rng.choice([1e-9, 1e9])),
            contextlib.suppress(KeyboardInterrupt),
        ):
            self.execute(out, solving, **options)
        if hard and copy.exists():
            shutil.copytree(copy, out, dirs_exist_ok=True)
        shutil.rmtree(copy, ignore_errors=True)

    def kill(self):
        self.interrupted(self.folder)
        self.remember()

    def grow(self):
        self.config["sweep"] = {
            k: sorted({*v, *self.some(self.axes[k])}) for k, v in self.config["sweep"].items()
        }

    def narrow(self):
        self.config["sweep"] = {
            k: self.some(v, 2 if k == "d" else 1) for k, v in self.config["sweep"].items()
        }

    def change_ensembles_and_trials(self):
        self.config |= {"ensembles": self.some(self.ensembles), "trials": int(self.rng.integers(1, 5))}

    def change_algorithms(self):
        if "algorithm" in self.axes:
            self.version = int(self.rng.integers(1, 3))
            self.config["sweep"]["algorithm"] = self.some(self.axes["algorithm"])

    def shard_and_merge(self):
        count, out = self.rng.integers(2, 4), self.folder / "shards"
        for index in self.some(range(1, count + 1)):
            (self.execute if self.rng.random() < 0.7 else self.interrupted)(out, shard=f"{index}/{count}")
        try:
            merge_files(sorted(out.glob("*.npz")), self.path)
        except rdr_cli.InputError as error:
            assert "the code of mine differs" in str(error)
        shutil.rmtree(out)


def play(seed, folder):
    """Returns the number of comparisons with a fresh run."""
    user = Sequence(seed, folder)
    changes = [user.grow, user.narrow, user.change_ensembles_and_trials, user.change_algorithms]
    for _ in range(ROUNDS):  # a change has an effect only once something is run
        user.rng.choice(changes)()
        user.rng.choice([user.run, user.run, user.kill, user.shard_and_merge])()
    user.run()
    return user.comparisons


if __name__ == "__main__":
    total = 0
    for number in range(int(sys.argv[1])):
        with tempfile.TemporaryDirectory() as scratch, contextlib.redirect_stderr(io.StringIO()):
            try:
                total += play(number, scratch)
            except BaseException:
                print(f"sequence {number} failed")
                raise
    print(f"{sys.argv[1]} sequences: all {total} comparisons equal a fresh run")
