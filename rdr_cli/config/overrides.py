"""Parameters given beside a config, as in `rdr run CONFIG -p KEY=VALUE`."""

import hashlib
import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from rdr_cli.config.grid import read_formula
from rdr_cli.config.nodes import Node, parse_yaml
from rdr_cli.core.errors import InputError, canonical, quoted
from rdr_cli.problems.base import Problem

_LONGEST_SUFFIX = 80


def split_assignments(assignments: Iterable[str], flag: str = "-p") -> dict[str, str]:
    """The text of each value, by name."""
    texts: dict[str, str] = {}
    for assignment in assignments:
        key, _, text = assignment.partition("=")
        if not key.strip() or not text.strip():
            raise InputError(f"{flag} takes KEY=VALUE, not {quoted(assignment)}")
        if canonical(key) in texts:
            raise InputError(f"{canonical(key)} is given twice")
        texts[canonical(key)] = text.strip()
    return texts


def suffix(overrides: Mapping[str, str]) -> str:
    """What the overrides add to a result's stem. A hash stands for what a file's name cannot hold.

    >>> suffix({"sparsity": "8", "ambient_dim": "128"}), suffix({"sparsity": "1:8"})[:-6]
    ('-ambient_dim=128-sparsity=8', '-sparsity=1_8-')
    """
    text = "".join(f"-{name}={value}" for name, value in sorted(overrides.items()))
    safe = re.sub(r"[^a-z0-9_.=+-]+", "_", text.lower())[:_LONGEST_SUFFIX]
    return text if safe == text else f"{safe.rstrip('_')}-{hashlib.sha256(text.encode()).hexdigest()[:6]}"


def overridden(
    problem: Problem, fixed: dict[str, Node], swept: dict[str, Node], overrides: Mapping[str, str]
) -> tuple[dict[str, Node], dict[str, Node]]:
    """The two blocks with the overrides in them. A variable goes with the last formula that used it."""
    declared = {parameter.name: parameter for parameter in problem.parameters}

    def used() -> set[str]:
        plain = [
            (node, declared[name])
            for name, node in fixed.items()
            if name in declared and not (node.is_list or node.is_mapping)
        ]
        return {name for entry in plain if (formula := read_formula(*entry)) for name in formula.names}

    before = used()
    fixed, swept = (
        {name: node for name, node in block.items() if name not in overrides} for block in (fixed, swept)
    )
    for name, text in overrides.items():
        node = parse_yaml(text, f"-p {name}", Path())
        kind = declared[name].kind if name in declared else None
        ranged = kind in (int, float, str) and (node.is_mapping or (kind is not str and ":" in text))
        several = kind and node.is_list and not (declared[name].listed or node.is_data(declared[name]))
        (swept if kind is None or several or ranged else fixed)[name] = node
    unused = before - used() - declared.keys() - overrides.keys()
    return fixed, {name: node for name, node in swept.items() if name not in unused}
