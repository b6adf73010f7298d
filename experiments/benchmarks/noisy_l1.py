"""Noisy ℓ1 at 500 × 1,000, beside an earlier release and celer.

celer solves the penalised form, and is given the λ that belongs to rdr's answer; rdr must find it.
Times are CPU seconds a solve on one thread. It exits with 1 if an answer differs.
"""

import argparse
import itertools
import math
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from celer import Lasso
from large import Bench
from threadpoolctl import threadpool_limits

from rdr_cli.core.arrays import Array
from rdr_cli.core.linear import length, magnitude

RELEASE = "706d721"  # which follows the path one column at a time
ROWS, COLUMNS, DRAWS = 500, 1000, 3
SPARSITIES, NOISES = (50, 100, 150, 190, 300), (0.01, 0.05, 0.2)
CELER_GAP = 1e-10  # as a share of ‖y‖²; at 1e-8, its answer can still be 0.1% off
# Relative distances from rdr's answer. The release ends on the same support, and celer only near it.
SAME_AS_RELEASE, SAME_AS_CELER = 1e-9, 1e-3

# Both versions of rdr run this, on the problems in one file, and write their answers to another.
_SOLVE = """
import sys, time
import numpy as np
from threadpoolctl import threadpool_limits
from rdr_cli.algorithms.l1 import l1
problems = list(zip(*np.load(sys.argv[1]).values()))
def solve(matrix, measurements, radius):
    return l1.function(matrix, measurements, 0, float(radius))
solve(*problems[0])  # the imports
with threadpool_limits(1):
    start = time.process_time()
    fits = [solve(*problem) for problem in problems]
    np.savez(sys.argv[2], fits, time.process_time() - start)
"""


def by_rdr(python: str, problems: Path) -> tuple[Array, float]:
    answers = problems.with_name("answers.npz")
    # -P keeps the working folder's rdr_cli from the release, and -E keeps PYTHONPATH's.
    flags = ["-P"] if python == sys.executable else ["-P", "-E"]
    subprocess.run([python, *flags, "-c", _SOLVE, problems, answers], check=True)
    with np.load(answers) as saved:
        fits, seconds = saved.values()
    return fits, seconds / DRAWS


def by_celer(matrix: Array, measurements: Array, fit: Array) -> tuple[Array, float]:
    penalty = magnitude((measurements - matrix @ fit) @ matrix)
    lasso, columns = Lasso(penalty / ROWS, tol=CELER_GAP, fit_intercept=False), np.asfortranarray(matrix)
    start = time.process_time()
    return lasso.fit(columns, measurements).coef_, time.process_time() - start


def compare(bench: Bench, sparsity: int, noise: float) -> bool:
    rng, problems = np.random.default_rng(sparsity), bench.folder / "problems.npz"
    matrices = rng.standard_normal((DRAWS, ROWS, COLUMNS)) / math.sqrt(ROWS)
    errors = noise * rng.standard_normal((DRAWS, ROWS))
    measurements = matrices[:, :, :sparsity].sum(axis=2) + errors
    np.savez(problems, matrices, measurements, np.linalg.norm(errors, axis=1))
    (fits, now), (old_fits, old) = by_rdr(sys.executable, problems), by_rdr(bench.release, problems)
    peer_fits, times = zip(*map(by_celer, matrices, measurements, fits), strict=True)
    from_release, from_celer = (
        max(length(ours - theirs) / length(ours) for ours, theirs in zip(fits, others, strict=True))
        for others in (old_fits, peer_fits)
    )
    peer = sum(times) / DRAWS
    print(
        f"σ = {noise:<4}  s = {sparsity:<3}  rdr {now:.3f} s;  release {old:.3f} s, {old / now:4.1f}×, "
        f"off by {from_release:.0e};  celer {peer:.3f} s, {peer / now:4.1f}×, off by {from_celer:.0e}",
        flush=True,
    )
    return from_release <= SAME_AS_RELEASE and from_celer <= SAME_AS_CELER


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--release", metavar="PYTHON", help="an interpreter that has the release installed")
    parser.add_argument("--commit", default=RELEASE, help="or else the release to install from git history")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1):
        shared = Bench(Path(scratch), options.release, options.commit)
        agreed = [
            compare(shared, sparsity, noise) for noise, sparsity in itertools.product(NOISES, SPARSITIES)
        ]
    sys.exit(not all(agreed))
