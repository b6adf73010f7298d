"""How precise a result is so far."""

import numpy as np

from rdr_cli.analysis.intervals import Means
from rdr_cli.analysis.transitions import main_lines
from rdr_cli.store.result import Result


def precision(result: Result) -> str:
    """A sentence on the widest 95% interval of the transitions, or of the means if there is no transition."""
    ensembles, lines = range(len(result.ensembles)), main_lines(result)
    if not result.layout["random"]:
        return ""
    if min(len(result.with_values(ensemble)) for ensemble in ensembles) < 2:
        return "Too few trials are done for a 95% interval."
    found = [lines.estimates(ensemble)["transition"] for ensemble in ensembles] if lines else []
    pairs = [(each.each(), each.side) for each in found]
    intervals = [
        each[(side == 0) & (np.isfinite(each.point) | np.isinf(each.low - each.high))] for each, side in pairs
    ]
    if lines and (result.find or any(len(each.point) for each in intervals)):
        what, unit = "transitions", f" in {lines.along}"
    else:
        name, defined = result.main_measure.name, result.defined.ravel()
        intervals = [Means(result, name, ensemble).each()[defined] for ensemble in ensembles]
        what, unit = f"means of {name}", ""
    halves = np.concatenate([each.margin for each in intervals])
    if not (bounded := np.isfinite(halves)).any():
        return f"The {what} have no bounded 95% interval yet."
    rest = "" if bounded.all() else f"; {(~bounded).sum():,} of {len(halves):,} have no bounded interval yet"
    return f"The {what} are known to ±{halves[bounded].max():.2g}{unit} or better (95%){rest}."
