"""Where configs come from: files, folders, the bundled figures, and dicts."""

import contextlib
import json
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from rdr_cli.config.nodes import Node, PythonText, parse_yaml
from rdr_cli.core.arrays import is_array
from rdr_cli.core.errors import InputError, canonical, unknown
from rdr_cli.core.notes import note
from rdr_cli.readers.arrays import array_hash, array_name, as_array

SUFFIXES = (".yaml", ".yml")
_APART = ("large", "plugins")  # subfolders that run only when named: slow ones, and those that need code


def bundled() -> dict[str, Path]:
    """The paper's configs, then the experiments: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).parent.parent
    root = package / "bundled" if (package / "bundled").is_dir() else package.parent
    paths = [*sorted(root.glob("configs/*.yaml")), *sorted(root.glob("experiments/*/*.yaml"))]
    return {path.stem: path for path in paths}


def bundled_plugins(names: Iterable[str | Path]) -> list[Path]:
    """The plug-ins that come with the configs that are asked for by their bundled names."""
    configs = [path for name in names if not os.path.exists(name) for path in _expand(Path(name), quiet=True)]
    return [path.with_suffix(".py") for path in configs if path.with_suffix(".py").exists()]


def find_configs(names: Iterable[str | Path]) -> list[Path]:
    """The files that the names stand for. A folder gives its YAML files or, with none, its subfolders'."""
    found: dict[str, Path] = {}
    for name in names:
        for path in _expand(Path(name)):
            first = found.setdefault(path.stem, path)
            if first.resolve() != path.resolve():
                raise InputError(
                    f"{first} and {path} would both write {path.stem}.npz; rename one, or run them apart"
                )
    return list(found.values())


def _inside(folder: Path) -> list[Path]:
    return [
        p for p in sorted(folder.iterdir()) if p.suffix.lower() in SUFFIXES and not p.name.startswith(".")
    ]


def _expand(path: Path, quiet: bool = False) -> list[Path]:
    if os.path.isdir(path):
        subjects = (
            p for p in sorted(path.iterdir()) if p.is_dir() and p.name[0] != "." and p.name not in _APART
        )
        files = _inside(path) or [file for subject in subjects for file in _inside(subject)]
        if not files:
            raise InputError(f"{path}: the folder holds no .yaml file")
        return files
    if os.path.exists(path):
        return [path]
    if "experiments" in path.parts[-3:-1] and path.suffix == ".yaml" and path.stem in bundled():
        # Scripts written for the flat folder name experiments/NAME.yaml.
        found = next(path.parent.glob(f"*/{path.name}"), bundled()[path.stem])
        if not quiet:
            note(f"there is no {path}; running {found}.")
        return [found]
    if path.suffix.lower() in SUFFIXES or len(path.parts) > 1:
        raise InputError(f"{path}: no such file")
    name = canonical(path.name).replace(".", "_")
    if name not in bundled():
        raise InputError(f"{path}: no such file, and an {unknown('bundled config', path.name, bundled())}")
    return [bundled()[name]]


def as_text(value: object) -> PythonText:
    """A Python value as YAML. An array in it stays an array, since it may stand for a file."""
    arrays: dict[str, Any] = {}

    def plain(value: Any) -> object:
        if is_array(value):
            arrays[key := f"\N{OBJECT REPLACEMENT CHARACTER}{len(arrays)}"] = value
            return key
        if isinstance(value, np.ndarray | np.generic):
            return value.tolist()
        if isinstance(value, range) and value:
            return {"from": min(value[0], value[-1]), "to": max(value[0], value[-1]), "step": abs(value.step)}
        if isinstance(value, range | set | frozenset):
            return plain(sorted(value))
        if isinstance(value, Mapping):
            return {key: plain(each) for key, each in value.items()}
        return list(map(plain, value)) if isinstance(value, list | tuple) else value

    yaml = shown = json.dumps(plain(value), default=str, ensure_ascii=False)
    if is_array(value):
        array = as_array(value)
        listed = isinstance(array, np.ndarray) and array.ndim == 1
        shown = (
            json.dumps(array.tolist(), default=str, ensure_ascii=False)
            if listed
            else array_name(array_hash(array))
        )
    text = PythonText(shown)
    text.yaml, text.arrays = yaml, arrays
    return text


def from_mapping(config: Mapping[str, Any]) -> Node:
    """A config given in Python, read by the same rules as a file."""
    return parse_yaml(as_text(config), "the config", Path())


@contextlib.contextmanager
def without_lines() -> Iterator[None]:
    """A dict and a flag have no lines that a message could cite."""
    try:
        yield
    except InputError as error:
        raise InputError(re.sub(r"^(the config|-p \w+), line \d+", r"\1", str(error))) from None
