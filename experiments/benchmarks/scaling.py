"""How rdr's commands scale: python scaling.py [start-up] [dimension] [workers] [trials]"""

import argparse
import statistics
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import measure

# `rdr` with a clock on every write of a result or its journal.
_CLOCKED = """
import atexit, os, pathlib, sys, time
os.environ["OPENBLAS_NUM_THREADS"] = "1"
from rdr_cli.cli import main
from rdr_cli.store.checkpoints import Checkpoints
spent, save, report = [], Checkpoints._save, pathlib.Path(sys.argv.pop(1))
def clocked(*arguments, **options):
    start = time.perf_counter()
    save(*arguments, **options)
    spent.append(time.perf_counter() - start)
Checkpoints._save = clocked
atexit.register(lambda: report.write_text(str(sum(spent))))
main()
"""


def start_up(folder: Path) -> None:
    predict = ("-m", "rdr_cli", "predict", "--set", "l1_descent_cone", "-p")
    commands = {
        "python -c pass": ("-c", "pass"),
        "rdr --help": ("-m", "rdr_cli", "--help"),
        "rdr predict, D = 64": (*predict, "ambient_dim=64", "-p", "sparsity=16"),
        "rdr predict, D = 1,000,000": (*predict, "ambient_dim=1e6", "-p", "sparsity=1e4"),
    }
    times = {
        name: statistics.median(measure.python(*command).wall for _ in range(7))
        for name, command in commands.items()
    }
    for name, seconds in times.items():
        print(f"{name}: {seconds:.2f} s, {seconds / times['python -c pass']:.1f}× a bare interpreter")


def dimension(folder: Path) -> None:
    cost = measure.rdr("run", measure.ROOT / "experiments/large/l1_1024.yaml", "--out", folder, "-j", 2, "-q")
    print(f"D = 1,024 phase diagram, 2 workers: {cost.wall:.0f} s, {cost.megabytes:.0f} MB")


def workers(folder: Path) -> None:
    """Two workers against one. Two separate runs of half the trials show what the machine allows."""

    def seconds(jobs: int, shards: int) -> float:
        def run(index: int) -> float:
            options = ("--trials", 3000, "-j", jobs, "--shard", f"{index + 1}/{shards}", "--fresh", "-q")
            return measure.rdr("run", "fig5_1", "--out", folder, *options).wall

        with ThreadPoolExecutor(shards) as threads:
            return statistics.mean(threads.map(run, range(shards)))

    rounds = [(seconds(2, 1), seconds(1, 1), seconds(1, 2)) for _ in range(3)]
    for two, one, apart in [*rounds, map(statistics.mean, zip(*rounds, strict=True))]:
        print(f"One worker {one:.0f} s; two {one / two:.2f}× as fast; two separate runs {one / apart:.2f}×")
    print("The last line is for the means of the others.")


def trials(folder: Path) -> None:
    def run(count: int) -> measure.Cost:
        options = ("--trials", count, "-j", 2, "--out", folder / str(count), "-q")
        cost = measure.python("-c", _CLOCKED, folder / "spent", "run", "fig5_1", *options)
        share = float((folder / "spent").read_text()) / cost.wall
        figures = f"{cost.wall:.1f} s, {cost.megabytes:.0f} MB, checkpoints {share:.1%}"
        print(f"Figure 5.1, {count:,} trials, 2 workers: {figures}")
        return cost

    short, long = run(1000), run(10_000)
    print(f"Ten times the trials: {long.wall / short.wall:.1f}× the time")
    result = folder / "10000" / "fig5_1.npz"
    for command in (("export",), ("export", "--per-trial"), ("plot",), ("check",)):
        cost = measure.rdr(*command, result)
        print(f"rdr {' '.join(command)}, 10,000 trials: {cost.wall:.1f} s, {cost.megabytes:.0f} MB")


if __name__ == "__main__":
    parts = {"start-up": start_up, "dimension": dimension, "workers": workers, "trials": trials}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    for part in parser.parse_args().parts:
        with tempfile.TemporaryDirectory() as scratch:
            parts[part](Path(scratch))
