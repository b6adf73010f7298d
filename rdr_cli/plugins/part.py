"""The hash of one entry's part of a plug-in's file, so that adding another to the file leaves it alone."""

import ast
import copy
from collections.abc import Collection, Iterable

from rdr_cli.algorithms.base import Algorithm
from rdr_cli.plugins import FilePlugin, Plugin
from rdr_cli.plugins.modules import Module, hash_with, imported_names, reached
from rdr_cli.plugins.syntax import syntax_hash

_INDIRECT = {"globals", "vars", "locals", "eval", "exec", "modules", "__dict__", "__globals__"}


def part_hash(plugin: Plugin, others: Collection[str]) -> str:
    """Without the entries named in `others`, and the functions and imports that nothing else mentions."""
    return part_hashes(plugin, others)[0]


def part_hashes(plugin: Plugin, others: Collection[str]) -> tuple[str, str]:
    """`part_hash`, and what it was in the releases that did not count the user's modules."""
    if not isinstance(plugin, FilePlugin):
        return plugin.sha256, plugin.sha256
    tree = ast.parse(plugin.main.source)
    optional = {
        node
        for node in tree.body
        if isinstance(node, ast.FunctionDef) and (node.name in others or not node.decorator_list)
    }
    used: set[str] = set()
    while True:
        kept = [node for node in tree.body if node not in optional or vars(node)["name"] in used]
        found = _mentioned(kept)
        if found & _INDIRECT:  # it can reach a function without naming it
            return plugin.sha256, syntax_hash(tree)
        if found == used:
            break
        used = found
    text = syntax_hash(_without_imports(kept, _bound(kept) - used))
    # A module that nothing mentions is there for its effects, and an imported algorithm may be this one.
    algorithms = {name for name, each in vars(plugin.execute()).items() if isinstance(each, Algorithm)}
    theirs = _mentioned(tree.body) - used - algorithms
    return hash_with(text, _modules(plugin, _without_imports(kept, theirs))), text


def _modules(plugin: FilePlugin, part: ast.Module) -> set[Module]:
    """Those that the part imports, that have effects, or whose names the file computes."""
    find = {module.name: module for module in plugin.modules}.get
    computed = plugin.modules - reached(plugin.main.imports, find)
    shared = computed | {module for module in plugin.modules if module.has_effects}
    return reached([*imported_names(part), *(module.name for module in shared)], find)


def _mentioned(statements: Iterable[ast.stmt]) -> set[str]:
    nodes = (n for each in statements for n in ast.walk(each) if isinstance(n, ast.Name | ast.Attribute))
    return {node.id if isinstance(node, ast.Name) else node.attr for node in nodes}


def _variable(alias: ast.alias) -> str:
    return (alias.asname or alias.name).partition(".")[0]


def _bound(statements: Iterable[ast.stmt]) -> set[str]:
    """The variables that the imports among the statements assign."""
    imports = (node for node in statements if isinstance(node, ast.Import | ast.ImportFrom))
    return {_variable(alias) for node in imports for alias in node.names} - {"*"}


def _without_imports(statements: Iterable[ast.stmt], variables: set[str]) -> ast.Module:
    body = []
    for node in statements:
        if isinstance(node, ast.Import | ast.ImportFrom):
            node = copy.copy(node)
            node.names = [alias for alias in node.names if _variable(alias) not in variables]
        body.append(node)
    return ast.Module([node for node in body if getattr(node, "names", True)], [])
