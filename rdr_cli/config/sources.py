"""Where configs come from: files, folders, the bundled figures, and dicts."""

import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from rdr_cli.config.nodes import Node, parse_yaml
from rdr_cli.errors import InputError, canonical, unknown

SUFFIXES = (".yaml", ".yml")


def bundled() -> dict[str, Path]:
    """The paper's configs: inside the package when it is installed from a wheel, beside it in a checkout."""
    package = Path(__file__).parent.parent
    folder = package / "bundled" if (package / "bundled").is_dir() else package.parent / "configs"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def find_configs(names: Iterable[str | Path]) -> list[Path]:
    """The files that the names stand for. A folder gives its own YAML files, not those of its subfolders."""
    found: dict[str, Path] = {}
    for name in names:
        for path in _expand(Path(name)):
            first = found.setdefault(path.stem, path)
            if first.resolve() != path.resolve():
                raise InputError(
                    f"{first} and {path} would both write {path.stem}.npz; rename one, or run them apart"
                )
    return list(found.values())


def _expand(path: Path) -> list[Path]:
    if os.path.isdir(path):
        files = [
            p for p in sorted(path.iterdir()) if p.suffix.lower() in SUFFIXES and not p.name.startswith(".")
        ]
        if not files:
            raise InputError(f"{path}: the folder holds no .yaml file")
        return files
    if os.path.exists(path):
        return [path]
    if path.suffix.lower() in SUFFIXES or len(path.parts) > 1:
        raise InputError(f"{path}: no such file")
    name = canonical(path.name).replace(".", "_")
    if name not in bundled():
        raise InputError(f"{path}: no such file, and an {unknown('bundled config', path.name, bundled())}")
    return [bundled()[name]]


def from_mapping(config: Mapping[str, Any]) -> Node:
    """A config given in Python, read by the same rules as a file."""

    def plain(value: Any) -> Any:
        if isinstance(value, np.ndarray | np.generic):
            return value.tolist()
        if isinstance(value, range):
            return {"from": value.start, "to": value.stop - 1, "step": value.step}
        return dict(value) if isinstance(value, Mapping) else str(value)

    return parse_yaml(json.dumps(config, default=plain, indent=1, ensure_ascii=False), "the config", Path())
