"""How far a sketch is from an isometry on a subspace."""

import math
from functools import lru_cache

import numpy as np

from rdr_cli.core.arrays import Array, Cell
from rdr_cli.core.instance import Instance
from rdr_cli.core.limits import check_matrix_size
from rdr_cli.core.linear import column_norms, nonzero
from rdr_cli.core.parameters import EMBEDDING_DIM, Parameter, ParameterError, count
from rdr_cli.core.records import Answer, Curve, Measure, Theory
from rdr_cli.core.tolerances import RANK, TIE
from rdr_cli.core.trial import Trial
from rdr_cli.problems.base import Problem
from rdr_cli.readers.data_file import DataFile
from rdr_cli.sets.subspace import ORIENTATION, basis

_BLOCK = 2**17  # entries of a basis that are factored at once, so that they stay in the cache


class SubspaceDistortion(Problem):
    """The extreme singular values of Π/√d on a subspace, and their largest distance from 1.

    The subspace is a model one, or the span of the columns of `basis`.
    """

    name = "subspace_distortion"
    own_parameters = (
        count("ambient_dim", "Ambient dimension D", default=None),
        EMBEDDING_DIM,
        count("subspace_dim", "Subspace dimension k", default=None, at_most="ambient_dim"),
        ORIENTATION,
        Parameter("basis", DataFile, "Basis", default=None),
    )
    reports = (
        Measure("distortion", "Distortion"),
        Measure("sigma_min", "Least singular value"),
        Measure("sigma_max", "Largest singular value"),
    )
    scale_free = False

    def complete(self, cell: Cell) -> Cell:
        file = cell["basis"]
        if file is None:
            for name in ("ambient_dim", "subspace_dim"):
                if cell[name] is None:
                    raise ParameterError(name, f"{self.name} needs {name}, or else a basis")
            return cell
        if cell["orientation"] != ORIENTATION.default:
            raise ParameterError("orientation", "a basis has its own orientation; give one or the other")
        implied = {"ambient_dim": file.shape[0], "subspace_dim": _orthonormaliser(file).shape[1]}
        for name, value in implied.items():
            if cell[name] not in (None, value):
                raise ParameterError(name, f"{file.path.name} makes {name} {value}, not {cell[name]}")
        return {**cell, **implied}

    def check(self, cell: Cell) -> None:
        super().check(cell)
        check_matrix_size(cell["embedding_dim"], cell["subspace_dim"], "the sketch")
        if cell["basis"] is None:
            check_matrix_size(cell["ambient_dim"], cell["subspace_dim"], "the subspace's basis")

    def needs_entries(self, cell: Cell) -> bool:
        return False

    def draw(self, cell: Cell, trial: Trial) -> Instance:
        spanning = cell["basis"].matrix if cell["basis"] else basis(cell, cell["subspace_dim"], trial)
        return self.instance(cell, trial, arrays={"basis": spanning})

    def measure(self, instance: Instance) -> Answer:
        cell, work = instance.cell, instance.workspace
        file, dimension, rows = cell["basis"], cell["subspace_dim"], instance.map.shape[0]

        def sketch() -> Array:
            images = work.map.apply(instance.arrays["basis"])
            return images @ _orthonormaliser(file) if file else images

        sketched = work.keep(("sketch", dimension, cell["orientation"], file), sketch)[:rows]
        values = np.linalg.svd(sketched, compute_uv=False) / math.sqrt(rows)
        least, most = values[-1] if rows >= dimension else 0.0, values[0]
        return Answer({"distortion": max(1 - least, most - 1), "sigma_min": least, "sigma_max": most})

    def theory(self, cell: Cell) -> Theory:
        spread = math.sqrt(cell["subspace_dim"] / cell["embedding_dim"])
        return {
            Curve("limit", "$\\sqrt{k/d}$", "limit", "distortion"): spread,
            Curve("limit", "$1 - \\sqrt{k/d}$", "limit", "sigma_min"): max(1 - spread, 0.0),
            Curve("limit", "$1 + \\sqrt{k/d}$", "limit", "sigma_max"): 1 + spread,
        }


@lru_cache(maxsize=4)
def _orthonormaliser(file: DataFile) -> Array:
    """M such that the columns of (the file's matrix)·M are an orthonormal basis of its range.

    It needs only the triangle of a QR factorisation, so the matrix is never copied.
    """
    matrix = file.matrix
    sizes = nonzero(np.maximum(matrix.max(axis=0), -matrix.min(axis=0)))
    triangle, step = matrix[:0], max(_BLOCK // len(sizes), 4 * len(sizes))
    for start in range(0, len(matrix), step):
        triangle = np.asarray(np.linalg.qr(np.vstack([triangle, matrix[start : start + step] / sizes]), "r"))
    lengths = nonzero(column_norms(triangle))
    _, values, right = np.linalg.svd(triangle / lengths, full_matrices=False)
    kept = values > RANK * values[0]
    if not kept.any():
        raise ParameterError("basis", f"{file.path.name} holds only zeros")
    if values[kept][-1] < TIE * values[0]:
        message = f"the columns of {file.path.name} are so nearly dependent that rounding blurs their span"
        raise ParameterError("basis", message)
    return right[kept].T / values[kept] / (sizes * lengths)[:, None]
