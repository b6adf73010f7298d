"""The union of two results of one experiment. Resuming, topping up and merging are all this."""

import copy
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from rdr_cli.core.errors import InputError
from rdr_cli.core.notes import note
from rdr_cli.store.file import load, save
from rdr_cli.store.legacy import outdated, reconcile
from rdr_cli.store.lock import locked
from rdr_cli.store.result import Result
from rdr_cli.store.shelf import Overlap, changed_code, lacking_measures, same_grid
from rdr_cli.store.span import spanning
from rdr_cli.store.streams import changed_streams


def _fixed(result: Result) -> dict[str, Any]:
    """The identity without what may grow: the values on the axes, and the measures that they bring."""
    identity = result.meta["identity"] | dict.fromkeys(result.sweep, "swept")
    return {key: value for key, value in identity.items() if key != "the list of measures"}


def differences(old: Result, new: Result) -> list[str]:
    """What keeps the trials of one from serving the other, in words."""
    before, after = _fixed(old), _fixed(new)
    # A policy decides what becomes of failed cells, and at its default has decided nothing.
    before |= {
        k: after[k] for k in new.layout["policies"] if k in after.keys() - before.keys() - new.sweep.keys()
    }
    found = [
        f"{key} is {_text(_resolved(old, key))} there and {_text(_resolved(new, key))} here"
        for key in dict.fromkeys([*before, *after])
        if before.get(key) != after.get(key) and not key.endswith("sha256")
    ]
    changed = [
        name
        for name, hashes in new.meta["sources"].items()
        if set(old.meta["sources"].get(name, ())) - set(hashes)
        and set(hashes) - set(old.meta["sources"][name])
    ]
    found += [
        f"the {'file' if '.' in name else 'plug-in'} {name} has changed"
        + (", or rdr now reads it otherwise" if name not in new.meta["plugins"] else "")
        for name in changed
    ]
    if streams := changed_streams(old.meta["streams"], new.meta["streams"]):
        found.append(f"a seed gives other random numbers there than here, from {', '.join(streams)}")
    return found or (["a file or plug-in that it uses has changed"] if before != after else [])


def _resolved(result: Result, key: str) -> Any:
    """The identity leaves defaults out, but the config knows them."""
    return _fixed(result).get(key, result.config["params"].get(key))


def _text(value: object) -> str:
    return "not set" if value is None else str(value)


def union(first: Result, second: Result, shelve: bool = False) -> Result:
    """The trials of both, under the first one's config.

    A merge also takes the second's ensembles, count of trials and swept values into that config. With
    `shelve`, it stays as it is, and ensembles and cells that it does not name are kept out of sight.
    """
    meta = copy.deepcopy(first.meta)
    config = meta["config"]
    if not shelve:
        if bool(first.find) == bool(second.find):  # under `find`, trials are only a cap
            config["trials"] = max(config["trials"], second.config["trials"])
        for entry in copy.deepcopy(second.config["ensembles"]):
            if all(entry["key"] != own["key"] for own in config["ensembles"]):
                taken = any(entry["label"] == own["label"] for own in config["ensembles"])
                config["ensembles"].append(entry | {"label": entry["key"]} if taken else entry)
    for key in ("sources", "streams", "aliases"):
        meta[key] |= {name: value for name, value in second.meta[key].items() if name not in meta[key]}
    meta["versions"] += [versions for versions in second.meta["versions"] if versions not in meta["versions"]]
    meta["plugins"] = sorted({*meta["plugins"], *([] if shelve else second.meta["plugins"])})
    meta["shelved"] = []
    frame = first if shelve or first.sweep == second.sweep else spanning(meta, first, second)

    if first.find:
        meta["round"] = _round(first, second, shelve)

    grids = (first, second, *first.shelf, *second.shelf)
    trials = min(config["trials"], max(grid.capacity for grid in grids)) if first.find else config["trials"]
    kinds = [[frame.emptied(meta, trials)]]
    for grid in grids:
        if alike := next((kind for kind in kinds if all(same_grid(each, grid) for each in kind)), None):
            alike.append(grid)
        else:
            kinds.append([grid])
    merged, *others = map(_stacked, kinds)
    for other in others:
        overlap = Overlap.of(merged, other)
        overlap.copy()
        if not overlap.exhausts_source:
            merged.shelf.append(other)
    return merged


def _round(first: Result, second: Result, shelve: bool) -> list[Any] | None:
    """How far `find` has come in the union. None leaves it to choose afresh."""
    asked = [[result.config.get(key) for key in ("find", "goal", "trials")] for result in (first, second)]
    if asked[0] != asked[1] or not same_grid(first, second):
        return None
    if not shelve:
        return [] if first.meta["round"] == second.meta["round"] == [] else None
    keys = [[entry["key"] for entry in result.config["ensembles"]] for result in (first, second)]
    return second.meta["round"] if keys[0] == keys[1] else None


def _stacked(grids: Sequence[Result]) -> Result:
    """The trials of results on one grid, under the first one's config."""
    meta = copy.deepcopy(grids[0].meta)
    shown = {entry["key"] for entry in meta["config"]["ensembles"]}
    rest = {entry["key"]: entry for grid in grids for entry in grid.entries}
    meta["shelved"] = [entry for key, entry in rest.items() if key not in shown]
    merged = grids[0].emptied(meta, max(grid.capacity for grid in grids))
    for source in grids:
        Overlap.of(merged, source).copy()
    return merged


def merge_files(paths: Sequence[Path], out: Path) -> Result:
    """Write the union of `out`, if it exists, and the files. The first with a title or claims gives them."""
    with locked(out):
        first, *others = [out, *paths] if out.exists() else paths
        merged, left_out = load(first), dict[str, Path]()
        for path in others:
            other = load(path)
            reconcile(other, merged)
            reconcile(merged, other)
            _take_policies(merged, other)
            unshared = lacking_measures(other, merged) + lacking_measures(merged, other)
            if changes := differences(other, merged) or [
                *(f"the code of {name} differs" for name in changed_code(other, merged)),
                *(f"only one has {name} among its `measures`" for name in unshared),
            ]:
                why = "".join(
                    f". In one of them, {text.rstrip('.')}"
                    for text in [*outdated(other), *outdated(merged)][:1]
                )
                raise InputError(
                    f"{path} holds a different experiment from {first}: {'; '.join(changes)}{why}"
                )
            merged = union(merged, other)
            if other.has_current_theory and not merged.has_current_theory and same_grid(other, merged):
                merged.set_theory(other.curves)
            for key, value in _presentation(other, merged).items():
                merged.config[key] = merged.config[key] or value
                if value and value != merged.config[key]:
                    left_out.setdefault(key, path)
        save(merged, out)
    for key, path in left_out.items():
        note(f"{path} has another `{key}`, which is left out. To change it, run that config on {out}.")
    return merged


def _take_policies(result: Result, other: Result) -> None:
    """Set each policy, such as `on_error`, that only the other has set. Its default has decided nothing."""
    for key in other.layout["policies"]:
        if key in other.config["params"] and key not in result.meta["identity"]:
            result.config["params"][key] = result.meta["identity"][key] = other.config["params"][key]


def _presentation(source: Result, merged: Result) -> dict[str, Any]:
    """The title, claims and plot keys of `source`, naming each ensemble by its label in `merged`."""
    labels = {entry["key"]: entry["label"] for entry in merged.config["ensembles"]}
    renamed = {entry["label"]: labels[entry["key"]] for entry in source.config["ensembles"]}
    found = {key: copy.deepcopy(source.config[key]) for key in ("title", "claims", "plot")}
    for block in (*found["claims"], found["plot"]):
        if block.get("ensembles"):
            block["ensembles"] = [renamed.get(name, name) for name in block["ensembles"]]
        if block.get("reference") and not block.get("between"):
            block["reference"] = renamed.get(block["reference"], block["reference"])
    return found
