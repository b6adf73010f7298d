"""Detection from compressed data (Section 5.3.2 of Oymak and Tropp; Davenport and others, 2010)."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import scipy

from rdr_cli.core.arrays import Array, Cell, Size
from rdr_cli.core.errors import SolverError
from rdr_cli.core.instance import Instance
from rdr_cli.core.limits import MATRIX_ENTRIES
from rdr_cli.core.linear import column_norms, length, nonzero, row_sizes, row_space, whitening
from rdr_cli.core.maps import Dense, LinearMap
from rdr_cli.core.parameters import AMBIENT_DIM, EMBEDDING_DIM, SPARSITY, Parameter
from rdr_cli.core.records import Answer, Curve, Measure, Theory
from rdr_cli.core.tolerances import NEARLY_NULL, RANK, ROUND_OFF, ROUNDING, SUSPECT_PIVOT, TIE
from rdr_cli.core.trial import Trial
from rdr_cli.problems.base import Problem, require_length
from rdr_cli.solvers.preconditioning import echelon, without_rounded_zeros
from rdr_cli.theory.detection import errors, gaussian_errors

DETECTED = Measure("detection_probability", "Probability of detection")
CONFUSED = Measure("classification_error", "Classification error")
_FACTORED = 2**21  # entries; a larger map that is no array is only multiplied by
_PROBES = 4  # random products, which show the size of each row or column to within a small factor
_BY_CHANCE = 1e-3  # a share of faint entries that no matrix with columns of like sizes has
_SOLVED = (0, 1, 4)  # LSQR's codes for a residual that is zero, within its tolerance, or within rounding


class Detection(Problem):
    """How well the best test finds a known template in white noise, from Π(template + noise)."""

    name = "detection"
    own_parameters = (
        AMBIENT_DIM,
        EMBEDDING_DIM,
        Parameter("snr", float, "Signal-to-noise ratio", low=0, high=1e12),
        Parameter("false_alarm", float, "Probability of a false alarm", default=0.05, above=0, below=1),
        replace(SPARSITY, label="Nonzeros of the template", default=None),
    )
    reports = (DETECTED, CONFUSED)

    def needs_entries(self, cell: Cell) -> bool:
        return False

    def draw(self, cell: Cell, trial: Trial) -> Instance:
        size = cell["ambient_dim"]
        return self.instance(cell, trial, signal=trial.sparse_signal(size, cell["sparsity"] or size))

    def measure(self, instance: Instance) -> Answer:
        cell = instance.cell
        share = instance.workspace.keep((instance.map.shape, cell["sparsity"]), lambda: _kept_share(instance))
        miss, confusion = errors(cell["snr"] * share, cell["false_alarm"])
        return Answer(
            {DETECTED.name: 1 - float(miss), CONFUSED.name: float(confusion)}, {"energy_kept": share}
        )

    def theory(self, cell: Cell) -> Theory:
        miss, confusion = gaussian_errors(*self.shape(cell)[::-1], cell["snr"], cell["false_alarm"])
        means = {DETECTED: 1 - miss, CONFUSED: confusion}
        return {Curve("exact", "Gaussian", "exact", measure.name): mean for measure, mean in means.items()}

    def read_signal(self, signal: Array, shape: Size) -> dict[str, Any]:
        require_length(signal, shape[1], "column")
        return {"sparsity": np.count_nonzero(signal)}


def _kept_share(instance: Instance) -> float:
    template = instance.signal / np.abs(instance.signal).max()
    return min(_seen(instance, template / length(template)) ** 2, 1.0)


def _seen(instance: Instance, unit: Array) -> float:
    """The length of the projection on the row space."""
    linear, work = instance.map, instance.workspace
    if isinstance(linear, Dense) or math.prod(work.map.shape) <= _FACTORED:
        basis, rows = work.keep("basis", lambda: _nested_basis(work.map.dense())), linear.shape[0]
        if rows <= len(basis) or len(basis) == len(unit):
            return length(basis[:rows] @ unit)
        return _seen_by_dependent(instance.matrix, unit)
    if _is_graded(linear):
        if math.prod(linear.shape) > MATRIX_ENTRIES:
            raise SolverError("the map's rows or columns differ too much in size to work by products alone")
        return _seen_by_dependent(instance.matrix, unit)
    # The projection is the shortest vector with the same image.
    nearest, code, *_ = scipy.sparse.linalg.lsqr(linear.operator(), linear.apply(unit), atol=RANK, btol=RANK)
    if code not in _SOLVED:
        raise SolverError("the map is too badly conditioned to project on its row space by products alone")
    return length(nearest)


def _nested_basis(matrix: Array) -> Array:
    """Gram–Schmidt on the rows, for as long as they are independent beyond doubt."""
    rows = matrix.T / row_sizes(matrix)  # whose squares cannot underflow
    basis, triangle = np.linalg.qr(rows / nonzero(column_norms(rows)))
    return basis.T[np.minimum.accumulate(np.abs(triangle.diagonal())) > SUSPECT_PIVOT]


def _seen_by_dependent(matrix: Array, unit: Array) -> float:
    """The same for any rows. It is refused where entries such as sin(π), which may be zeros, decide it."""
    rows = without_rounded_zeros(matrix) / row_sizes(matrix)[:, None]
    seen, doubtful = length(_basis(rows) @ unit), (rows != 0) & (np.abs(rows) < ROUNDING)
    if doubtful.any() and abs(length(_basis(rows * ~doubtful) @ unit) - seen) > TIE:
        raise SolverError(
            f"the answer rests on entries below {ROUNDING:g} of the largest in their row; "
            "if they are rounding errors, set them to zero"
        )
    return seen


def _basis(rows: Array) -> Array:
    """Orthonormal rows with the same span. Small columns count as any others do."""
    values = _values(rows)
    plain = np.count_nonzero(values > NEARLY_NULL)
    # Elimination keeps small entries exact, but is less sure than the SVD of the rank of a large matrix.
    graded = np.count_nonzero((rows != 0) & (np.abs(rows) < NEARLY_NULL)) > _BY_CHANCE * rows.size
    if plain < len(values) and (graded or len(whitening(rows)) > plain):
        values = _values(rows := echelon(rows)[0].rows)
    if ((values > ROUND_OFF * sum(rows.shape)) & (values <= RANK)).any():
        raise SolverError("the map's rows are so nearly dependent that rounding decides what they span")
    return row_space(rows)[0]


def _values(rows: Array) -> Array:
    """The singular values, as shares of the largest."""
    values = np.linalg.svd(rows, compute_uv=False)
    return values / (values.max(initial=0.0) or 1.0)


def _is_graded(linear: LinearMap) -> bool:
    """Whether some rows or columns are so faint that LSQR would stop before it had seen them."""
    if linear.row_norm is not None:
        return False
    rng = np.random.default_rng(0)
    for multiply, inputs in zip((linear.adjoint, linear.apply), linear.shape, strict=True):
        sizes = np.abs(multiply(rng.standard_normal((inputs, _PROBES)))).max(axis=1)
        if sizes[sizes > 0].min(initial=np.inf) < NEARLY_NULL * sizes.max():
            return True
    return False
