"""How often the shipped claims hold over many seeds, and how often spoiled figures are caught.

Results are kept, so a second call computes only what is missing, and checks today's claims.
"""

import argparse
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import yaml

import rdr_cli
from rdr_cli.analysis.claims import PASS
from rdr_cli.analysis.report import check
from rdr_cli.config.sources import bundled

SPOILED = {
    "density_0.01": (("fig1_2", "fig1_4"), "sparse_rademacher", {"density": 0.01}),
    "unscaled_t5": (("fig1_4",), "student_t", {"scaled": False}),
}
SHIFTED = ("fig1_2", "fig5_1")


def spoiled(name: str, ensemble: str, change: dict[str, Any]) -> dict[str, Any]:
    config = yaml.safe_load(bundled()[name].read_text(encoding="utf-8"))
    next(e for e in config["ensembles"] if isinstance(e, dict) and e["name"] == ensemble).update(change)
    return config


def shifted(result: rdr_cli.Result, steps: int) -> rdr_cli.Result:
    """The result with its theory moved along the last axis."""
    length = result.shape[-1]
    source = np.clip(np.arange(length) - steps, 0, length - 1)
    return replace(result, predictions=[p[..., source] for p in result.predictions])


def spoilings(
    name: str, result: rdr_cli.Result, options: dict[str, Any]
) -> Iterator[tuple[str, rdr_cli.Result]]:
    for label, (figures, *change) in SPOILED.items():
        if name in figures:
            yield label, rdr_cli.run(spoiled(name, *change), name=f"{name}_{label}", **options)
    for steps in (-4, 4) if name in SHIFTED else ():
        yield f"theory shifted by {steps:+}", shifted(result, steps)


def main() -> None:
    groups: dict[str, list[str]] = {"paper": [], "experiments": [], "large": []}
    for name, path in bundled().items():
        groups[{"configs": "paper", "large": "large"}.get(path.parent.name, "experiments")].append(name)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "names", nargs="*", default=["paper", "experiments"], help=f"configs, or {', '.join(groups)}"
    )
    parser.add_argument("--seeds", type=int, default=20, help="seeds 1 to this number")
    parser.add_argument("--out", type=Path, default=Path("results/seeds"), help="gets a folder for each seed")
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--stored", action="store_true", help="start no run that is not in the folder")
    arguments = parser.parse_args()
    chosen = [(group, name) for group in arguments.names for name in groups.get(group, [group])]
    verdicts: dict[str, Counter[str]] = defaultdict(Counter)  # of claims for a group, of runs for a spoiling
    seeds: dict[str, set[int]] = defaultdict(set)
    alarmed: dict[str, set[int]] = defaultdict(set)
    for seed in range(1, arguments.seeds + 1):
        options = {"out": arguments.out / str(seed), "seed": seed, "jobs": arguments.jobs, "quiet": True}
        for group, name in chosen:
            if arguments.stored and not (options["out"] / f"{name}.npz").exists():
                continue
            result = rdr_cli.run(name, **options)
            seeds[group].add(seed)
            for claim in check(result)["claims"] if result.layout["random"] else ():
                verdicts[group][claim["verdict"]] += 1
                if claim["verdict"] != PASS:
                    alarmed[group].add(seed)
                    print(f"seed {seed}, {name}: {claim['verdict']}: {claim['statement']}", flush=True)
            for label, bad in spoilings(name, result, options):
                verdicts[f"{name}, {label}"][check(bad)["verdict"]] += 1
    for label, counts in verdicts.items():
        clean = f"; all held for {len(seeds[label] - alarmed[label])} of {len(seeds[label])} seeds"
        print(f"{label}: {dict(counts)}{clean if seeds[label] else ''}")


if __name__ == "__main__":
    main()
