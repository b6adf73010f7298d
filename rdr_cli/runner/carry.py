"""Carrying a stored result over to today's config, and saying what cannot come."""

from collections.abc import Iterator

from rdr_cli.config.experiment import Experiment
from rdr_cli.core.notes import note
from rdr_cli.runner.streams import first_rows_stay
from rdr_cli.store.legacy import correction, corrections, stored_heights
from rdr_cli.store.merge import union
from rdr_cli.store.result import Result
from rdr_cli.store.shelf import changed_code, lacking_measures, same_draws, same_grid


def carried_over(experiment: Experiment, old: Result, new: Result) -> Result:
    """`new`, with every trial and cell of `old`."""
    for grid in (old, *old.shelf):
        if not same_grid(grid, new):
            _keep_steady_rows(experiment, grid, new)
    for subject, reason in _left_behind(experiment, old, new):
        note(f"{experiment.name}: {subject} is computed anew, since {reason}. The old trials are shelved.")
    return union(new, old, shelve=True)


def _keep_steady_rows(experiment: Experiment, old: Result, new: Result) -> None:
    """Let a plug-in's cells serve a taller or shorter grid, if its first rows prove to be the same."""
    stored = {entry["key"]: entry for entry in old.entries}
    for choice, entry in zip(experiment.ensembles, new.entries, strict=True):
        before = stored.get(entry["key"], entry)
        if before["apart"] == entry["apart"] and not same_draws(before, entry):
            heights = stored_heights(old, before, entry, experiment.problem.rows)
            if first_rows_stay(experiment, choice, heights):
                before["heights"] = entry["heights"]


def _left_behind(experiment: Experiment, old: Result, new: Result) -> Iterator[tuple[str, str]]:
    """What the config still asks for, but the stored trials cannot give; with the reason."""
    stored = {entry["key"].split(" revision ")[0]: entry for entry in old.config["ensembles"]}
    for choice, entry in zip(experiment.ensembles, new.entries, strict=True):
        before = stored.get(entry["key"].split(" revision ")[0], entry)
        if before["key"] != entry["key"]:
            yield choice.label, " and ".join(corrections(experiment, choice)) or "rdr has been corrected"
        elif before["apart"] != entry["apart"]:
            yield choice.label, f"its seeds now depend on {', '.join(entry['apart']) or 'no swept value'}"
        elif not (same_grid(old, new) or same_draws(before, entry)):
            yield choice.label, "its first rows depend on how many are drawn"
    if all(lacking := [lacking_measures(grid, new) for grid in (old, *old.shelf)]):
        yield "each cell", f"the stored ones lack {', '.join(lacking[0])}"
    for name in changed_code(old, new):
        yield name, correction(experiment, "algorithm", name) or "its code or parameters have changed"
