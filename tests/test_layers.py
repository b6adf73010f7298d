"""The package's shape: imports run one way, and sets declare what they can do."""

import ast
import graphlib
import inspect

from support import ROOT

from rdr_cli.catalog import catalog
from rdr_cli.sets import abilities
from rdr_cli.sets.base import Set

LAYERS = [
    "version core",
    "readers",
    "theory",
    "norms",
    "solvers",
    "ensembles sets algorithms",
    "problems",
    "companions plugins",
    "catalog",
    "config",
    "store",
    "analysis",
    "runner",
    "figures",
    "api",
    "cli",
]
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "rdr_cli").rglob("*.py")
}


def imports(path):
    """The package's modules that the file imports, inside functions too."""
    found = set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path.name} has a relative import"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
            found |= {name if name in MODULES else node.module for name in names}
    return found & MODULES.keys()


GRAPH = {name: imports(path) for name, path in MODULES.items()}


def test_imports_run_one_way():
    rank = {name: level for level, names in enumerate(LAYERS) for name in names.split()}
    for name in GRAPH.keys() - {"rdr_cli", "rdr_cli.__main__"}:
        for other in GRAPH[name]:
            own, theirs = name.split(".")[1], other.split(".")[1]
            assert own == theirs or rank[theirs] < rank[own], f"{name} imports {other}"


def test_there_is_no_circle():
    assert set(graphlib.TopologicalSorter(GRAPH).static_order()) == set(MODULES)


def test_nothing_imports_a_companion_but_itself():
    for name, others in GRAPH.items():
        for other in others:
            if other.startswith("rdr_cli.companions"):
                assert name.split(".")[:3] == other.split(".")[:3], f"{name} imports {other}"


def test_a_set_declares_each_ability_that_it_has():
    protocols = [each for _, each in inspect.getmembers(abilities, inspect.isclass) if Set in each.__bases__]
    assert protocols
    for name, set_ in catalog().sets.items():
        assert not inspect.isabstract(set_), name
        for protocol in protocols:
            has = all(hasattr(set_, method) for method in protocol.__abstractmethods__)
            assert has == (protocol in set_.__mro__), (name, protocol)
