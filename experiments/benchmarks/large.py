"""rdr at large sizes, beside an earlier release, SPGL1 and a plain scipy.sparse script.

Every time is CPU time on one worker and one thread. It fails if a verdict differs from the release's.
"""

import argparse
import bisect
import json
import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import measure
import numpy as np
import scipy
from threadpoolctl import threadpool_limits

import rdr_cli
from rdr_cli.core.arrays import Array
from rdr_cli.core.maps import LinearMap
from rdr_cli.norms.base import Norm
from rdr_cli.solvers.answers import Verdict
from rdr_cli.solvers.any_norm import first_order
from rdr_cli.solvers.any_norm.row_space import RowSpace
from rdr_cli.solvers.recovery import RecoverySolver

RELEASE = "9aa9bb5"  # whose solvers are all dense and exact
RECOVERED = 1e-3  # SPGL1's relative error

Config = dict[str, Any]


def span(low: int, high: int, step: int = 1) -> list[int]:
    return list(range(low, high + 1, step))


def recovery(norm: str, ensembles: object, params: Config, **sweep: list[int]) -> Config:
    config = {"problem": "embedding", "set": f"{norm}_descent_cone", "ensembles": ensembles}
    return config | {"params": params, "sweep": sweep}


def cosines(scale: int, rows: list[int] | None = None) -> Config:
    """D = 4,096, s = 400 and d from 1,200 to 1,500 by 10, all times `scale`."""
    params = {"ambient_dim": 4096 * scale, "sparsity": 400 * scale}
    rows = rows or [scale * d for d in span(1200, 1500, 10)]
    return recovery("l1", "partial_dct", params, embedding_dim=rows)


def inside(config: Config, trials: int) -> tuple[float, list[bool | None]]:
    """The seconds of a trial in this process, without start-up, and the first-order solver's verdicts."""
    verdicts, solve = [], first_order.verdict

    def watched(space: RowSpace, norm: Norm, patience: int) -> Verdict | None:
        verdict = solve(space, norm, patience)
        verdicts.append(None if verdict is None else verdict.success)
        return verdict

    with patch.object(first_order, "verdict", watched):
        start = time.process_time()
        rdr_cli.run(config, None, trials=trials, jobs=1, quiet=True)
        return (time.process_time() - start) / trials, verdicts


@dataclass(frozen=True)
class Bench:
    folder: Path
    given_release: str | None
    commit: str

    @cached_property
    def release(self) -> str:
        """An interpreter that has the release, with this one's NumPy and SciPy."""
        if self.given_release:
            return self.given_release
        archive, python = self.folder / "release.tar.gz", self.folder / "release/bin/python"
        pins = [f"{package.__name__}=={package.__version__}" for package in (np, scipy)]
        for command in (
            ["git", "-C", measure.ROOT, "archive", "--prefix", "release/", "-o", archive, self.commit],
            [sys.executable, "-m", "venv", self.folder / "release"],
            [python, "-m", "pip", "install", "-q", "--disable-pip-version-check", archive, *pins],
        ):
            subprocess.run(list(map(str, command)), check=True)
        return str(python)

    def run(self, *configs: Config | str, python: str = sys.executable) -> tuple[measure.Cost, Path]:
        """A whole `rdr run`, and the folder of its results."""
        out = Path(tempfile.mkdtemp(dir=self.folder))
        names = [c if isinstance(c, str) else out / f"{i}.yaml" for i, c in enumerate(configs)]
        for name, config in zip(names, configs, strict=True):
            if isinstance(name, Path):
                name.write_text(json.dumps(config))
        # -P keeps the working folder's rdr_cli from the release.
        command = ("-P", "-m", "rdr_cli", "run", *names, "--out", out, "-j", 1, "-q")
        return measure.python(*command, interpreter=python), out

    def race(self, label: str, *configs: Config | str) -> float:
        """Whole commands, with start-up. Returns today's seconds."""
        (old, before), (new, after) = self.run(*configs, python=self.release), self.run(*configs)
        cells = 0
        for path in before.glob("*.npz"):
            then, now = rdr_cli.load(path), rdr_cli.load(after / path.name)
            if not (then.complete and now.complete):
                sys.exit(f"{label}: a trial failed")
            for name, values in then.arrays.items():
                if values.dtype == np.int8:
                    cells += values.size
                    if differ := np.count_nonzero(values != now.arrays[name]):
                        sys.exit(f"{label}: {differ} verdicts differ from the release's")
        print(
            f"{label}: release {old.cpu:.1f} s, {old.megabytes:.0f} MB; now {new.cpu:.1f} s, "
            f"{new.megabytes:.0f} MB; {old.cpu / new.cpu:.2f}× as fast; all {cells:,} verdicts are the same"
        )
        return new.cpu


def dct(bench: Bench) -> None:
    trials, config = 4, cosines(1)
    seconds = bench.race(f"ℓ1, partial DCT, D = 4,096, {trials} trials", config | {"trials": trials})
    with patch.object(RecoverySolver, "verdict", autospec=True, side_effect=RecoverySolver.verdict) as asked:
        result = rdr_cli.run(config, None, trials=trials, jobs=1, quiet=True)
    draws = {call.args[0].linear: call.args[2].signs for call in asked.call_args_list}
    rows, start = config["sweep"]["embedding_dim"], time.process_time()
    found = [bisect.bisect_left(rows, True, key=partial(_by_spgl1, *draw)) for draw in draws.items()]
    peer, excess = time.process_time() - start, 10 * (found - (result.values() == 0).sum(axis=1))
    print(
        f"    SPGL1's bisection on those draws, without start-up: {peer:.1f} s, {peer / seconds:.1f}× rdr's; "
        f"its thresholds less the certified ones: {excess.tolist()} rows"
    )


def _by_spgl1(linear: LinearMap, signal: Array, rows: int) -> bool:
    import spgl1

    operator = linear.first(rows).operator() / math.sqrt(len(signal))
    fit = spgl1.spg_bp(operator, operator @ signal, opt_tol=1e-6)[0]
    return bool(np.linalg.norm(fit - signal) <= RECOVERED * np.linalg.norm(signal))


def schatten1(bench: Bench) -> None:
    config = recovery("schatten1", "gaussian", {"side": 30, "rank": 5}, embedding_dim=span(380, 540, 4))
    bench.race("Schatten-1, 30 × 30, rank 5, 3 trials", config | {"trials": 3})


def diagram(bench: Bench) -> None:
    grid = span(80, 1600, 80)
    config = recovery("l1", "gaussian", {"ambient_dim": 1600}, sparsity=grid, embedding_dim=grid)
    bench.race("A 20 × 20 Gaussian ℓ1 diagram, D = 1,600, 3 trials", config | {"trials": 3})


def growth(bench: Bench) -> None:
    configs = {1: cosines(1), 4: cosines(4), 16: cosines(16, span(20_000, 22_560, 160))}
    inside(configs[1], 1)  # the imports
    runs = {scale: inside(config, 40) for scale, config in configs.items()}
    for scale, (seconds, verdicts) in runs.items():
        cost, _ = bench.run(configs[scale] | {"trials": 2})
        print(
            f"ℓ1, partial DCT, D = {4096 * scale:,}: {seconds:.2f} s a trial, "
            f"{seconds / runs[1][0]:.1f}× the first; {cost.megabytes:.0f} MB; "
            f"{verdicts.count(None)} of {len(verdicts)} solves undecided"
        )


def million(bench: Bench) -> None:
    """The statistical dimension is 339,354, and the transition's standard deviation 474."""
    for rows in (336_000, 343_000):
        cost, out = bench.run(cosines(256, [rows]) | {"trials": 1})
        verdict = "success" if rdr_cli.load(out / "0.npz").values().item() else "failure"
        print(f"One solve, D = 2²⁰, d = {rows:,}: {verdict} in {cost.cpu:.1f} s, {cost.megabytes:.0f} MB")


def sketch(bench: Bench) -> None:
    rng, rows, nonzeros, trials = np.random.default_rng(0), 400, 8, 20
    basis = rng.standard_normal((10**6, 50)) / 1000
    np.save(bench.folder / "basis.npy", basis)
    params = {"embedding_dim": rows, "basis": str(bench.folder / "basis.npy")}
    config = {"problem": "subspace_distortion", "ensembles": "sparse_stack", "params": params}
    one, _ = bench.run(config | {"trials": 1})
    many, _ = bench.run(config | {"trials": 1 + trials})
    start, height = time.process_time(), rows // nonzeros
    for _ in range(trials):
        places = rng.integers(height, size=(len(basis), nonzeros)) + height * np.arange(nonzeros)
        values = (2.0 * rng.integers(2, size=places.size) - 1) / math.sqrt(nonzeros)
        matrix = scipy.sparse.csc_array((values, places.ravel(), np.arange(0, places.size + 1, nonzeros)))
        np.linalg.svd(matrix @ basis, compute_uv=False)
    plain, each = (time.process_time() - start) / trials, (many.cpu - one.cpu) / trials
    print(
        f"A sparse sketch of 10⁶ × 50: {each:.2f} s a trial, {each / plain:.2f}× SciPy's {plain:.2f} s; "
        f"{one.cpu - each:.1f} s once, to start, read and orthonormalise; {many.megabytes:.0f} MB"
    )


def paper(bench: Bench) -> None:
    bench.race(
        "The paper's nine figures", *(path.stem for path in sorted(measure.ROOT.glob("configs/*.yaml")))
    )


def agreement(bench: Bench) -> None:
    """Each trial's search ends at the two cells that straddle its threshold, one row apart."""
    signs = ["rademacher", {"name": "sparse_rademacher", "density": [0.03, 0.2]}]
    ensembles = ["gaussian", *signs, {"name": "student_t", "dof": 1}]
    structured = ["partial_dct", "partial_hadamard", "circulant"]
    l1 = {"ambient_dim": 512, "sparsity": 24}
    configs = {
        "ℓ1": recovery("l1", [*ensembles, *structured], l1, embedding_dim=span(80, 400)) | {"trials": 200},
        "ℓ1, sparse signs": recovery(
            "l1", {"name": "sparse_sign", "nonzeros": [2, 8]}, l1, embedding_dim=[100, 130]
        )
        | {"trials": 200},
        "Schatten-1": recovery("schatten1", ensembles, {"side": 6, "rank": 1}, embedding_dim=span(1, 36))
        | {"trials": 100},
    }
    for label, config in configs.items():
        bench.race(f"{label}, {config['trials']} trials of each ensemble", config)


USUAL: list[Callable[[Bench], None]] = [dct, schatten1, diagram, growth, million, sketch, paper]

if __name__ == "__main__":
    known = {row.__name__: row for row in [*USUAL, agreement]}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "rows", nargs="*", metavar="ROW", help=f"{', '.join(known)}; by default all but the last"
    )
    parser.add_argument("--release", metavar="PYTHON", help="an interpreter that has the release installed")
    parser.add_argument("--commit", default=RELEASE, help="or else the release to install from git history")
    options = parser.parse_args()
    if unknown := set(options.rows) - set(known):
        parser.error(f"unknown rows: {', '.join(unknown)}")
    with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1):
        shared = Bench(Path(scratch), options.release, options.commit)
        for row in [known[name] for name in options.rows] or USUAL:
            row(shared)
            sys.stdout.flush()
