"""How a race scores an estimate. Only ℓ1 minimisation has more to it: a certificate, and ties."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.instance import Instance
from rdr_cli.core.linear import column_norms, dependence, length, magnitude, nonzero
from rdr_cli.core.parameters import Parameter
from rdr_cli.core.records import SUCCESS, Answer, Measure
from rdr_cli.core.tolerances import DEGENERATE, INTERIOR_POINT_GAP
from rdr_cli.norms.l1 import L1
from rdr_cli.solvers.certify import is_level
from rdr_cli.solvers.l1.denoising import ITERATE_FROM, basic_minimiser
from rdr_cli.solvers.recovery import RecoverySolver

EXACT = 1e-4  # the relative error that passes for none

ERROR, SECONDS = Measure("relative_error", "Relative error"), Measure("seconds", "Seconds")
TIES = Parameter("l1_ties", str, "Ties", default="failure", choices=("failure", "estimate"))
_TIE = (
    "l1 met ties, where several vectors have the least norm, and failed there. "
    f"`{TIES.name}: estimate` lets it pick one blindly, as OMP picks among equal columns."
)


def scored(instance: Instance, estimate: Array, seconds: float) -> Answer:
    """The measures of an estimate, which may have diverged."""
    cell, signal = instance.cell, instance.signal
    with np.errstate(all="ignore"):
        error = length(estimate - signal) / length(signal)
    success = error <= cell["tolerance"]
    if not math.isfinite(error):  # no estimate is as good as zero
        estimate, error = np.zeros(len(signal)), 1.0
    timing = {SECONDS.name: seconds} if cell["timed"] else {}
    return Answer({SUCCESS.name: success, ERROR.name: error} | timing, {"estimate": estimate})


def scored_l1(instance: Instance, minimise: Callable[[], tuple[Array, float]], break_ties: bool) -> Answer:
    """The same for ℓ1. `minimise` gives its estimate and seconds; a certified success needs no call."""
    cell, signal, evidence = instance.cell, instance.signal, {}
    if cell["noise"]:
        minimiser, seconds = minimise()
        found = scored(instance, minimiser, seconds)
        matters = break_ties or (not found.values[SUCCESS.name] and len(instance.noise) < ITERATE_FROM)
        tie = matters and _uses_dependent_columns(instance, minimiser)
    else:
        norm, minimiser = L1(signal), signal
        verdict = RecoverySolver(instance.map, instance.solver).verdict(instance.map.shape[0], norm)
        estimate, seconds = minimise() if cell["timed"] or not verdict.success else (signal, 0.0)
        found, evidence = (
            scored(instance, signal if verdict.success else estimate, seconds),
            verdict.evidence(),
        )
        least = np.abs(estimate).sum() >= (1 - INTERIOR_POINT_GAP) * np.abs(signal).sum()
        tie = verdict.null_vector is not None and least and is_level(norm, verdict.null_vector)
        if not verdict.success and found.values[ERROR.name] <= EXACT:  # the signal, but not alone
            found = replace(found, values=found.values | {SUCCESS.name: False})
    if tie and break_ties:
        matrix = instance.matrix
        found = scored(instance, basic_minimiser(matrix, matrix @ minimiser, instance.solver), seconds)
    elif tie and not found.values[SUCCESS.name]:
        found = replace(found, caveats=(_TIE,))
    return replace(found, evidence=found.evidence | evidence)


def _uses_dependent_columns(instance: Instance, minimiser: Array) -> bool:
    """The shortest of several minimisers does, and a unique one does not."""
    used = np.flatnonzero(np.abs(minimiser) > DEGENERATE * magnitude(minimiser))
    if len(used) < 2:
        return False
    columns = instance.map.columns(used)
    return dependence(columns / nonzero(column_norms(columns))) is not None
