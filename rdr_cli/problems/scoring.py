"""How a race scores an estimate. Only ℓ1 minimisation has more to it: a certificate, and ties."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from rdr_cli.algorithms.l1 import l1
from rdr_cli.core.arrays import Array
from rdr_cli.core.instance import Instance
from rdr_cli.core.linear import column_norms, dependence, length, magnitude, nonzero
from rdr_cli.core.maps import Dense
from rdr_cli.core.parameters import Parameter
from rdr_cli.core.records import SUCCESS, Answer, Measure
from rdr_cli.core.tolerances import ACTIVE_SET_GAP, DEGENERATE, INTERIOR_POINT_GAP, ROUND_OFF
from rdr_cli.norms.l1 import L1
from rdr_cli.solvers.answers import Verdict
from rdr_cli.solvers.certify import is_level
from rdr_cli.solvers.l1.denoising import ITERATE_FROM, basic_minimiser
from rdr_cli.solvers.l1.scaling import Scaling
from rdr_cli.solvers.l1.simplex import Simplex
from rdr_cli.solvers.recovery import RecoverySolver

EXACT = 1e-4  # the relative error that passes for none
_LARGEST = 1e150  # distance whose square is told; a larger one would overflow
_TABLEAU_ENTRIES = 2**20  # of a map; a larger one is left to its products
_WIDE = 10  # columns a row; past it, or without an array, a tableau pays only from its second cell

ERROR, SECONDS = Measure("relative_error", "Relative error"), Measure("seconds", "Seconds")
SQUARED_ERROR = Measure("squared_error", "Squared error")
TIES = Parameter("l1_ties", str, "Ties", default="failure", choices=("failure", "estimate"))
_TIE = (
    "l1 met ties, where several vectors have the least norm, and failed there. "
    f"`{TIES.name}: estimate` lets it pick one blindly, as OMP picks among equal columns."
)


def wants_errors(instance: Instance) -> bool:
    """Whether a failure needs its estimate too."""
    return instance.wants(ERROR.name) or SQUARED_ERROR.name in instance.workspace.optional


def scored(instance: Instance, estimate: Array, seconds: float) -> Answer:
    """The measures of an estimate, which may have diverged."""
    cell, signal = instance.cell, instance.signal
    with np.errstate(all="ignore"):
        error = length(estimate - signal) / length(signal)
    success = error <= cell["tolerance"]
    if not math.isfinite(error):  # no estimate is as good as zero
        estimate, error = np.zeros(len(signal)), 1.0
    timing = {SECONDS.name: seconds} if cell["timed"] else {}
    errors = {ERROR.name: error}
    if SQUARED_ERROR.name in instance.workspace.optional:
        errors[SQUARED_ERROR.name] = min(error * length(signal), _LARGEST) ** 2
    return Answer({SUCCESS.name: success} | errors | timing, {"estimate": estimate})


def scored_l1(instance: Instance, minimise: Callable[[], tuple[Array, float]], break_ties: bool) -> Answer:
    """The same for ℓ1. `minimise` gives its estimate and seconds, and is called only where it is needed."""
    cell, signal, evidence = instance.cell, instance.signal, {}
    if cell["noise"]:
        minimiser, seconds = minimise()
        found = scored(instance, minimiser, seconds)
        matters = break_ties or (not found.values[SUCCESS.name] and len(instance.noise) < ITERATE_FROM)
        tie = matters and _uses_dependent_columns(instance, minimiser)
    else:
        shares = instance.solver == "fast" and not cell["timed"]
        pursuit = instance.workspace.keep("basis pursuit", _Pursuit) if shares else _Pursuit()
        norm, minimiser = L1(signal), signal
        verdict = pursuit.verdict(instance, norm)
        evidence = verdict.evidence()
        level = verdict.null_vector is not None and is_level(norm, verdict.null_vector)
        if not (wants_errors(instance) or cell["timed"] or level or cell["tolerance"] > EXACT):
            return Answer({SUCCESS.name: verdict.success}, evidence)
        estimate, seconds = signal, 0.0
        if cell["timed"] or not verdict.success:
            quick = pursuit.minimiser(instance) if shares else None
            estimate, seconds = (pursuit.rescaled(instance) or minimise()) if quick is None else (quick, 0.0)
        found = scored(instance, signal if verdict.success else estimate, seconds)
        tie = level and np.abs(estimate).sum() >= (1 - INTERIOR_POINT_GAP) * np.abs(signal).sum()
        if not verdict.success and found.values[ERROR.name] <= EXACT:  # the signal, but not alone
            found = replace(found, values=found.values | {SUCCESS.name: False})
    if tie and break_ties:
        matrix = Scaling(instance.matrix).equations()
        found = scored(instance, basic_minimiser(matrix, matrix @ minimiser, instance.solver), seconds)
    elif tie and not found.values[SUCCESS.name]:
        found = replace(found, caveats=(_TIE,))
    return replace(found, evidence=found.evidence | evidence)


class _Pursuit:
    """What the noiseless cells of one matrix share. Of its heights, only the last keeps its factorisations.

    A success holds with more rows, and for any part of its signs. A failure holds for any signs that include
    its own, since the norm falls at least as fast along its null vector.
    """

    def __init__(self) -> None:
        self.rows = 0
        self.success: tuple[int, Array] | None = None  # the last one's rows and signs

    def verdict(self, instance: Instance, norm: L1) -> Verdict:
        rows, signs = instance.map.shape[0], norm.signs
        if rows != self.rows:
            self.rows, self.solver, self.minimised = (
                rows,
                RecoverySolver(instance.map, instance.solver),
                False,
            )
            self.simplex: Simplex | None = None
            self.scaling: Scaling | None = None
            self.failure: tuple[Array, Verdict] | None = None
        if self.success and rows >= self.success[0] and _is_part(signs, self.success[1]):
            return Verdict(True)
        if self.failure and _is_part(self.failure[0], signs):
            return self.failure[1]
        verdict = self.solver.verdict(rows, norm)
        if verdict.success:
            self.success = rows, signs
        elif not is_level(
            norm, verdict.evidence()["null_vector"]
        ):  # a tie does not show whether the next is one
            self.failure = signs, verdict
        return verdict

    def minimiser(self, instance: Instance) -> Array | None:
        """That of the last verdict's cell, by the simplex method; None where it does not serve."""
        linear, (rows, columns) = instance.map, instance.map.shape
        if min(rows, columns) >= ITERATE_FROM or rows * columns > _TABLEAU_ENTRIES:
            return None
        first, self.minimised = not self.minimised, True
        if first and not (isinstance(linear, Dense) and columns <= _WIDE * rows):
            return None
        self.simplex = self.simplex or Simplex(linear.dense())
        return self.simplex.minimiser(instance.signal)

    def rescaled(self, instance: Instance) -> tuple[Array, float] | None:
        """The same and its seconds, from the signal itself where rounded measurements may lose entries."""
        linear = instance.map
        self.scaling = self.scaling or Scaling(
            linear.dense() if isinstance(linear, Dense) else linear.operator()
        )
        if ROUND_OFF * self.scaling.spread <= ACTIVE_SET_GAP or not self.scaling.faint:
            return None
        rows = self.scaling.equations()
        return l1.run(rows, rows @ instance.signal, 0, noise_norm=0.0, solver=instance.solver)


def _is_part(signs: Array, whole: Array) -> bool:
    return bool(signs @ whole == signs @ signs)


def _uses_dependent_columns(instance: Instance, minimiser: Array) -> bool:
    """The shortest of several minimisers does, and a unique one does not."""
    used = np.flatnonzero(np.abs(minimiser) > DEGENERATE * magnitude(minimiser))
    if len(used) < 2:
        return False
    columns = instance.map.columns(used)
    return dependence(columns / nonzero(column_norms(columns))) is not None
