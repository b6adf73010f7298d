"""The config and the commands that make a stored result, or one cell of it, again."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from rdr_cli.core.records import Claim
from rdr_cli.store.cells import Unit
from rdr_cli.store.result import Result


def config_of(result: Result) -> dict[str, Any]:
    """As one would write it. A data file goes by its bare name, which is all that a result keeps."""
    stored = result.config
    config = {key: stored[key] for key in ("title", "problem", "set")}
    config["params"] = _values(stored["params"])
    config["sweep"] = {name: _range(values) for name, values in result.sweep.items()}
    for axis, variants in stored.get("variants", {}).items():
        config["sweep"][axis] = [
            {"name": variants[v]["name"], **variants[v]["params"], "label": v} if v in variants else v
            for v in result.sweep[axis]
        ]
    if result.layout["random"]:
        config["ensembles"] = [_ensemble(entry) for entry in stored["ensembles"]]
        done = result.in_use().sum(axis=1)
        config |= {"trials": max(stored["trials"], int(done.max())), "seed": stored["seed"]}
        config["sampling"] = None if stored["sampling"] == "nested" else stored["sampling"]
    if result.layout["omitted"] or result.layout["added"]:
        config["measures"] = result.measures
    config |= {key: _values(stored.get(key, {})) for key in ("goal", "find")}
    config["plot"] = stored["plot"]
    config["claims"] = [_claim(claim) for claim in stored["claims"]]
    return {key: value for key, value in config.items() if value not in (None, "", [], {})}


def commands_of(result: Result, stem: str) -> list[str]:
    """For a shell, with the config saved as `stem`.yaml."""
    run = ["rdr", "run", f"./{stem}.yaml" if stem.startswith("-") else f"{stem}.yaml", *_options(result)]
    unsaved = [name for name in result.meta["plugins"] if not name.endswith(".py")]
    hints = [f"# {name} was given from Python: save its code as {name}.py" for name in unsaved]
    return [*hints, shlex.join(run), shlex.join(["rdr", "plot", f"results/{stem}.npz"])]


def replay_command(
    result: Result,
    unit: Unit,
    path: str | Path,
    config: Sequence[str] = ("CONFIG",),
    plugins: Sequence[str] = (),
) -> str:
    """For the first failed cell of a trial of the result at `path`.

    Where data files are needed, it names the `config` with its -p options. `plugins` are the paths, if known.
    """
    seed = ["--seed", str(result.config["seed"])]
    source = [*config, *seed] if data_files(result, unit[0]) else [str(path)]
    words = ["rdr", "replay", *source, "--trial", str(unit[1])]
    words += ["--ensemble", result.ensembles[unit[0]]] if result.layout["random"] else []
    for name, value in result.failure(unit)[0].items():
        words += ["--at", f"{name}={value}"]
    return shlex.join([*words, *_options(result, plugins)])


def data_files(result: Result, ensemble: int) -> list[str]:
    """The bare names of the data that the ensemble's trials need."""
    blocks = [result.config["params"], result.entries[ensemble]["params"]]
    return sorted(
        {value["name"] for block in blocks for value in block.values() if isinstance(value, Mapping)}
    )


def solver_of(result: Result) -> str:
    return "cvxpy" if {each.get("solver") for each in result.meta["versions"]} == {"cvxpy"} else "fast"


def _options(result: Result, plugins: Sequence[str] = ()) -> list[str]:
    """Unless its path is given, a plug-in goes by its bare name, which is all that a result keeps."""
    files = plugins or [name.removesuffix(".py") + ".py" for name in result.meta["plugins"]]
    solver = ["--solver", "cvxpy"] if solver_of(result) == "cvxpy" else []
    return [*(word for name in files for word in ("--plugin", name)), *solver]


def _values(params: Mapping[str, Any]) -> dict[str, Any]:
    return {name: v["name"] if isinstance(v, Mapping) else v for name, v in params.items() if v is not None}


def _range(values: Sequence[Any]) -> Any:
    step = values[1] - values[0] if len(values) > 3 and type(values[0]) is int else 0
    if step and list(values) == list(range(values[0], values[-1] + 1, step)):
        return {"from": values[0], "to": values[-1]} | ({"step": step} if step > 1 else {})
    return list(values)


def _ensemble(entry: Mapping[str, Any]) -> dict[str, Any]:
    own_label = entry["label"].partition("(")[0] != entry["name"]
    return {"name": entry["name"], **_values(entry["params"])} | (
        {"label": entry["label"]} if own_label else {}
    )


def _claim(claim: Mapping[str, Any]) -> dict[str, Any]:
    """Without the keys that go without saying."""
    usual = asdict(Claim("", tolerance=-1, of="transition" if claim["kind"] == "transition" else "mean"))
    return {key: value for key, value in claim.items() if value not in (usual.get(key), [])}
