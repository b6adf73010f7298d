"""How often the paper's claims hold over many seeds, and how often spoiled experiments are caught."""

import argparse
from collections import Counter
from typing import Any

import numpy as np
import yaml

import rdr_cli
from rdr_cli.analysis.claims import PASS
from rdr_cli.analysis.report import check
from rdr_cli.config.sources import bundled

RANDOM_FIGURES = ("fig1_2", "fig1_4", "fig1_5", "fig1_6", "fig5_1", "fig6_1", "fig8_1")
SPOILED = {
    "fig1_2 at density 0.01": ("fig1_2", "sparse_rademacher", {"density": 0.01}),
    "fig1_4 at density 0.01": ("fig1_4", "sparse_rademacher", {"density": 0.01}),
    "fig1_4 with unscaled t5": ("fig1_4", "student_t", {"scaled": False}),
}


def spoiled(name: str, ensemble: str, change: dict[str, Any]) -> dict[str, Any]:
    config = yaml.safe_load(bundled()[name].read_text(encoding="utf-8"))
    next(e for e in config["ensembles"] if isinstance(e, dict) and e["name"] == ensemble).update(change)
    return config


def shifted(result: rdr_cli.Result, steps: int) -> rdr_cli.Result:
    """The result with its theory moved along the last axis."""
    length = result.shape[-1]
    source = np.clip(np.arange(length) - steps, 0, length - 1)
    return rdr_cli.Result(
        result.meta, result.status, result.arrays, [p[..., source] for p in result.predictions]
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=30, help="seeds 1 to this number")
    seeds = range(1, parser.parse_args().seeds + 1)
    claims: Counter[str] = Counter()
    caught: dict[str, Counter[str]] = {}
    clean = 0
    for seed in seeds:
        results = {name: rdr_cli.run(name, None, seed=seed, quiet=True) for name in RANDOM_FIGURES}
        found = [(name, claim) for name, result in results.items() for claim in check(result)["claims"]]
        claims.update(claim["verdict"] for _, claim in found)
        alarms = [
            f"{name}: {claim['statement']}: {claim['verdict']}"
            for name, claim in found
            if claim["verdict"] != PASS
        ]
        clean += not alarms
        print(f"seed {seed}: {'; '.join(alarms) or 'all hold'}", flush=True)
        bad = {
            label: rdr_cli.run(spoiled(*how), None, seed=seed, quiet=True) for label, how in SPOILED.items()
        }
        bad |= {
            f"{n} with theory shifted by {s:+}": shifted(results[n], s)
            for n in ("fig1_2", "fig5_1")
            for s in (-4, 4)
        }
        for label, result in bad.items():
            caught.setdefault(label, Counter())[check(result)["verdict"]] += 1
    print(f"\nEvery claim held for {clean} of {len(seeds)} seeds; verdicts: {dict(claims)}")
    for label, verdicts in caught.items():
        print(f"{label}: {dict(verdicts)}")


if __name__ == "__main__":
    main()
