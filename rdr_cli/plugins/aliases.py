"""Today's hash of each plug-in, by the hashes that earlier releases stored for the same code."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from rdr_cli.algorithms.base import Algorithm
from rdr_cli.plugins import ObjectPlugin, Plugin
from rdr_cli.plugins.part import part_hashes

CURRENT = "current "
"""Marks a hash that counts the user's modules. If it is another's former hash, a module has been added."""


def aliases(
    plugins: Iterable[Plugin], algorithms: Mapping[str, Algorithm], origins: Mapping[str, Plugin]
) -> dict[str, str]:
    """Of the plug-ins, and of each algorithm's part of the one in `origins`."""
    pairs = [(each.sha256, old) for each in plugins for old in (each.sha256, *sorted(each.former_hashes))]
    for name, plugin in origins.items():
        others = [algorithms[key].name for key, each in origins.items() if each is plugin and key != name]
        current, former = part_hashes(plugin, others)
        pairs.append((current, former if plugin.former_hashes else current))
    found = {former: current for current, former in pairs if former != current}
    return found | {CURRENT + current: current for current, _ in pairs}


def costly_aliases(plugins: Iterable[Plugin], stored: dict[str, Any], new: dict[str, Any]) -> dict[str, str]:
    """Those that are too slow to list in every result, where the `stored` description may need them."""
    before, now = json.dumps(stored), json.dumps(new | {"aliases": {}})
    found = {}
    for plugin in plugins:
        unknown = not any(each in before for each in (plugin.sha256, *plugin.former_hashes))
        if isinstance(plugin, ObjectPlugin) and unknown and plugin.sha256 in now:
            from rdr_cli.plugins.former import former_hash

            found[former_hash(plugin.entry, at_any_cost=True) or plugin.sha256] = plugin.sha256
    return found
