"""Configs to start from: a bundled one with its data, or a short one for any name in the catalog."""

import itertools
import json
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import yaml

from rdr_cli.catalog import Catalog, catalog
from rdr_cli.config.nodes import parse_yaml
from rdr_cli.config.read import read_experiment
from rdr_cli.config.sources import bundled
from rdr_cli.core.errors import InputError
from rdr_cli.core.parameters import REQUIRED, FileValue, Parameter
from rdr_cli.core.writing import write_files
from rdr_cli.plugins import Plugin

_DATA = re.compile(r"\.\./data/([^\s,}\]:]+)")
_USUAL = ("embedding", "l1_descent_cone")
_TRIALS, _SIZE = 20, 16  # enough to see a curve within seconds


def copy_bundled(config: Path, target: Path) -> list[Path]:
    """Write the config, its plug-in and its data. A file that is there already must be the same."""
    text = config.read_text("utf-8")
    files = {target: _DATA.sub(r"data/\1", text).encode()}
    if target.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"{target}: a config's name ends in .yaml")
    if (plugin := config.with_suffix(".py")).exists():
        files[target.with_suffix(".py")] = plugin.read_bytes()
    for name in _DATA.findall(text):
        files[target.parent / "data" / name] = (config.parent / "../data" / name).read_bytes()
    present = [path for path in files if os.path.lexists(path)]
    for path in present:
        if path == target or not path.is_file() or path.read_bytes() != files[path]:
            raise InputError(f"{path} exists, and rdr init overwrites nothing; name another file or folder")
    write_files({path: content for path, content in files.items() if path not in present})
    return list(files)


def portable(config: Path) -> str:
    """The text of a bundled config, which finds its data from any folder."""
    data = config.parent.parent / "data"
    whole = _DATA.pattern + r"((?::[^\s,}\]]+)?)"
    text = config.read_text("utf-8")
    return re.sub(whole, lambda found: json.dumps(f"{data / found[1]}{found[2]}", ensure_ascii=False), text)


def example(kind: str, name: str, plugins: tuple[Plugin, ...] = ()) -> str:
    """A small config that uses the name; else a bundled one; else one that says what to mend."""
    faults = []
    for text in itertools.chain(_guesses(kind, name, catalog(plugins)), map(_short, using(kind, name))):
        try:
            read_experiment(parse_yaml(text, "this config", Path()), name, plugins)
        except InputError as error:
            faults.append(f"# Choose values that suit, since as it stands: {error}\n{text}")
        else:
            return text
    return faults[0] if faults else "# No problem takes it.\n"


def using(kind: str, name: str) -> list[Path]:
    """The bundled configs that use the name, the slow ones last."""
    key, word = "ensembles" if kind == "ensemble" else kind, rf"\b{re.escape(name)}\b"
    paths = [path for path in bundled().values() if re.search(word, _blocks(path).get(key, ""))]
    return sorted(paths, key=lambda path: path.parent.name == "large")


def _blocks(config: Path) -> dict[str, str]:
    return {block.partition(":")[0]: block for block in re.split(r"(?m)^(?=\w+:)", portable(config))[1:]}


def _short(config: Path) -> str:
    blocks = _blocks(config) | {"trials": f"trials: {_TRIALS}\n"}
    return "".join(block for key, block in blocks.items() if key not in ("title", "claims", "plot"))


def _guesses(kind: str, name: str, known: Catalog) -> Iterator[str]:
    """Configs with small values for whatever has no default."""
    pairs: list[tuple[str, str | None]] = [("recovery", None) if kind == "algorithm" else _USUAL]
    if kind == "problem":
        pairs = [(name, each) for each in known.sets_for(known.problems[name])] or [(name, None)]
    elif kind == "set":
        pairs = [(each, name) for each in known.problems_for(name)]
    pairs.sort(
        key=lambda pair: (pair[0] != _USUAL[0], pair[1] not in (_USUAL[1], "simplex", "random_points"))
    )
    for (problem_name, set_name), optional, first in itertools.product(pairs, (False, True), (2, 8)):
        problem = known.pair(problem_name, set_name)
        params = _values(problem.parameters, optional) | ({"algorithm": name} if kind == "algorithm" else {})
        config: dict[str, Any] = {"problem": problem_name, "set": set_name, "ensembles": [], "params": params}
        if problem.columns in params:
            params[problem.columns] = _SIZE // 4 if problem.tall else _SIZE
        if params.pop(problem.rows, None):
            config["sweep"] = {problem.rows: {"from": first + 4 * problem.tall, "to": _SIZE, "step": 2}}
        if problem.random:
            own = _values(known.ensembles[name].parameters) if kind == "ensemble" else {}
            entry = {"name": name, **own} if own else name if kind == "ensemble" else "gaussian"
            config |= {"ensembles": [entry], "trials": _TRIALS}
        given = {key: value for key, value in config.items() if value}
        yield yaml.safe_dump(given, sort_keys=False, default_flow_style=None, width=200)


def _values(parameters: Sequence[Parameter], optional: bool = False) -> dict[str, Any]:
    """With `optional`, also for the sizes that a file could give instead."""
    return {
        each.name: _value(each)
        for each in parameters
        if each.default is REQUIRED or (optional and each.default is None and each.kind is int)
    }


def _value(parameter: Parameter) -> Any:
    if issubclass(parameter.kind, FileValue):
        return str(bundled()["own_cone"].parent.parent / "data" / "steps.csv")
    if parameter.kind not in (int, float):
        return parameter.choices[0] if parameter.choices else parameter.kind()
    lows = [bound for bound in (parameter.low, parameter.above) if bound is not None]
    highs = [bound for bound in (parameter.high, parameter.below) if bound is not None]
    usual = (2 if parameter.at_most else 4) if parameter.kind is int else 0.25
    if all(bound < usual for bound in lows) and all(usual < bound for bound in highs):
        return usual
    low = max(lows) if lows else min(highs) - 2
    return parameter.kind((low + min([*highs, low + 2])) / 2)
