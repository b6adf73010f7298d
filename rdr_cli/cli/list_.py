"""rdr list"""

import textwrap
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from rdr_cli.cli.options import example, plugin_option
from rdr_cli.core.errors import InputError, canonical, unknown

if TYPE_CHECKING:
    from rdr_cli.catalog import Catalog, Registry
    from rdr_cli.core.parameters import Parameter
    from rdr_cli.plugins import Plugin

_WIDTH = 100
_PAPER, _PLUGINS = "Oymak and Tropp's paper, and beyond", "plug-ins"


@click.command("list", epilog=example("rdr list", "rdr list l1_descent_cone > mine.yaml", "rdr list --all"))
@click.argument("name", required=False)
@click.option("--all", "everything", is_flag=True, help="Describe every name.")
@plugin_option
def list_(name: str | None, everything: bool, plugins: tuple[Path, ...]) -> None:
    """List problems, sets, ensembles, algorithms and bundled configs.

    With NAME, print a config that uses it, under comments on its parameters and on what it goes with.
    """
    from rdr_cli.catalog import catalog, read_plugins

    if name and everything:
        raise click.UsageError("give NAME or --all, not both")
    known = catalog(loaded := read_plugins(plugins))
    lines = _one(name, known, loaded) if name else _everything(known) if everything else _overview(known)
    click.echo("\n".join(lines).strip("\n"))


def _overview(known: "Catalog") -> Iterator[str]:
    from rdr_cli.config.sources import bundled

    subjects: dict[str, dict[str, list[str]]] = {_PAPER: {}}
    for registry in known.registries:
        for name in sorted(registry):
            subjects.setdefault(_subject(registry, name), {}).setdefault(f"{registry.kind}s", []).append(name)
    folders = [path.parent.name for path in bundled().values()]
    figures = [name for name, path in bundled().items() if path.parent.name == "configs"]
    yield _PAPER
    for kind, names in (subjects.pop(_PAPER) | {"configs": figures}).items():
        yield _row(kind, " ".join(names))
    yield f"Companion texts{', and plug-ins' * (_PLUGINS in subjects)}"
    for subject, kinds in sorted(subjects.items(), key=lambda item: (item[0] == _PLUGINS, item[0])):
        yield _row(subject, "; ".join(f"{kind}: {' '.join(names)}" for kind, names in kinds.items()))
    counted = [
        f"{folder}({folders.count(folder)})" for folder in dict.fromkeys(folders) if folder != "configs"
    ]
    yield _row("More configs", " ".join(counted), "")
    yield "`rdr list NAME` describes a name, with a config that runs; `rdr list --all` describes them all."


def _subject(registry: "Registry[Any]", name: str) -> str:
    home = getattr(registry[name], "sample", registry[name]).__module__.split(".")
    return _PLUGINS if registry.origin(name) else home[2] if home[1] == "companions" else _PAPER


def _row(label: str, text: str, indent: str = "  ") -> str:
    return textwrap.fill(
        text, _WIDTH, initial_indent=f"{indent}{label} ".ljust(14), subsequent_indent=" " * 14
    )


def _everything(known: "Catalog") -> Iterator[str]:
    from rdr_cli.config.sources import bundled

    for registry in known.registries:
        yield f"\n{registry.kind.capitalize()}s"
        for name in sorted(registry):
            yield from (f"  {line}" for line in _describe(known, registry, name))
    yield "\nBundled configs"
    yield from _titles(bundled().values())


def _titles(paths: Iterable[Path]) -> Iterator[str]:
    from rdr_cli.config.nodes import read_yaml

    return (f"  {path.stem}  {read_yaml(path).mapping('a config')['title'].text('title')}" for path in paths)


def _one(given: str, known: "Catalog", plugins: "tuple[Plugin, ...]") -> Iterator[str]:
    """A name may be of several kinds. Each is described, and the first has the config."""
    from rdr_cli.config import examples
    from rdr_cli.config.sources import bundled

    name, configs = canonical(given).replace(".", "_"), bundled()
    registries = [registry for registry in known.registries if name in registry]
    folder = [path for path in configs.values() if path.parent.name == name]
    if not (registries or folder or name in configs):
        raise InputError(
            unknown("name", given, [*(key for registry in known.registries for key in registry), *configs])
        )
    for registry in registries:
        summary, *details = _describe(known, registry, name)
        yield from (f"# {line}" for line in (f"{registry.kind} {summary}", *details))
        if users := [path.stem for path in examples.using(registry.kind, name)][:5]:
            yield f"#     bundled configs, for `rdr init`: {', '.join(users)}"
    if folder:
        yield from (f"# {line}" for line in (f"The bundled configs under {name}:", *_titles(folder)))
    if name in configs:
        yield f"# `rdr run {name}` runs the bundled config of this name, and `rdr init {name}` copies it."
    if registries:
        yield "\n" + examples.example(registries[0].kind, name, plugins)
    elif name in configs:
        if (plugin := configs[name].with_suffix(".py")).exists():
            yield f"# It needs --plugin {plugin}"
        yield "\n" + examples.portable(configs[name])


def _describe(known: "Catalog", registry: "Registry[Any]", name: str) -> Iterator[str]:
    entry = registry[name]
    text = entry.__doc__ if isinstance(entry, type) else entry.summary
    summary = (text or "").strip().partition("\n")[0]
    yield f"{name}  {summary}".rstrip()
    lists: dict[str, Iterable[str]] = {}
    if registry.kind == "problem":
        lists = {
            "measures": [measure.name for measure in (*entry.reports, *entry.optional)],
            "sets": sorted(known.sets_for(entry)),
        }
        parameters = entry.own_parameters if lists["sets"] else known.pair(name, None).parameters
    else:
        parameters = entry.parameters
        lists["problems"] = {"set": sorted(known.problems_for(name)), "algorithm": ["recovery"]}.get(
            registry.kind, []
        )
    yield from (f"    {each.name}: {each.allowed()}{_default(each)}" for each in parameters)
    for label, names in lists.items():
        if names:
            line = f"{label}: {', '.join(names)}"
            yield from textwrap.wrap(line, _WIDTH - 2, initial_indent=" " * 4, subsequent_indent=" " * 6)


def _default(parameter: "Parameter") -> str:
    if (value := parameter.default) is ... or value is None:
        return "; optional" * (value is None)
    return f"; default {f'{value:g}' if type(value) is float else str(value).lower()}"
