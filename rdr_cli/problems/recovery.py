"""A race of algorithms that estimate a sparse x from y = Πx/√d + noise."""

import math
import re
import traceback
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import scipy

from rdr_cli.algorithms.amp import amp
from rdr_cli.algorithms.base import Algorithm, AlgorithmError
from rdr_cli.algorithms.cosamp import cosamp
from rdr_cli.algorithms.iht import iht
from rdr_cli.algorithms.l1 import l1
from rdr_cli.algorithms.omp import omp
from rdr_cli.core.arrays import Array, Cell, Size
from rdr_cli.core.errors import InputError, SolverError
from rdr_cli.core.instance import Instance
from rdr_cli.core.linear import column_norms, length
from rdr_cli.core.maps import Dense, LinearMap
from rdr_cli.core.notes import note
from rdr_cli.core.parameters import (
    AMBIENT_DIM,
    EMBEDDING_DIM,
    SPARSITY,
    Parameter,
    check_limits,
    with_defaults,
)
from rdr_cli.core.records import SUCCESS, Answer, Curve, Measure, Theory
from rdr_cli.core.tolerances import ROUNDING, TIE
from rdr_cli.core.trial import Symmetry, Trial
from rdr_cli.norms.l1 import l1_transition
from rdr_cli.problems.base import Problem, require_length, transition_theory
from rdr_cli.problems.scoring import (
    ERROR,
    EXACT,
    SECONDS,
    SQUARED_ERROR,
    TIES,
    scored,
    scored_l1,
    wants_errors,
)
from rdr_cli.solvers.columns import Matrix, UnitColumns
from rdr_cli.theory.state_evolution import amp_error, basis_pursuit_error

# The sizes of the nonzeros, from as many uniform numbers.
_SIZES: dict[str, Callable[[Array], Array]] = {
    "signs": np.ones_like,
    "ones": np.ones_like,
    "normal": lambda uniform: -scipy.special.ndtri(uniform / 2),
    "uniform": lambda uniform: uniform,
    "power_law": lambda uniform: 1 / (1 + uniform.argsort().argsort()),
}
_QUOTED = 100  # characters of an exception
_SMALL = 2**18  # entries; up to here a product with the array is as cheap as any operator's

ALGORITHM = Parameter("algorithm", str, "Algorithm")
ON_ERROR = Parameter(
    "on_error", str, "An exception counts as", default="unknown", choices=("unknown", "failure")
)
_THRESHOLD = Curve("threshold", "Noiseless $\\ell_1$ threshold", "limit", yardstick="ℓ1")
_ORACLE = Curve("guide", "Least squares on the true support", "guide", ERROR.name, yardstick="oracle")


class Recovery(Problem):
    """Whether an algorithm finds a sparse vector from its measurements, and how far off it is."""

    name = "recovery"
    own_parameters = (
        AMBIENT_DIM,
        EMBEDDING_DIM,
        SPARSITY,
        ALGORITHM,
        Parameter("coefficients", str, "Coefficients", default="signs", choices=tuple(_SIZES)),
        Parameter("noise", float, "Noise level σ", default=0.0, low=0, high=1e6),
        Parameter("tolerance", float, "Largest relative error of a success", default=EXACT, above=0),
        Parameter("timed", bool, "Timed", default=False),
    )
    reports = (SUCCESS, ERROR, SECONDS)
    optional = (SQUARED_ERROR,)
    main_axes = budgets = ("sparsity",)
    line_axis = "sparsity"

    def __init__(self, algorithms: Mapping[str, Algorithm]) -> None:
        super().__init__()
        self.algorithms, self._warm = algorithms, set[str]()
        theirs = self._their_parameters()
        own = [replace(p, choices=tuple(algorithms)) if p is ALGORITHM else p for p in self.own_parameters]
        added = {p.name: p for p in (TIES, ON_ERROR) if p.name not in theirs}  # one may have had a name first
        self.parameters = (*own, *theirs.values(), *added.values())
        self.policies = tuple(added.keys() & {ON_ERROR.name})
        self.same_data = (ALGORITHM.name, *theirs, *added)
        self.owners[TIES.name] = ALGORITHM.name, [l1.name]
        for key in theirs:
            users = [name for name, each in algorithms.items() if any(p.name == key for p in each.parameters)]
            self.owners[key] = ALGORITHM.name, users

    def _their_parameters(self) -> dict[str, Parameter]:
        """All are optional here, so that an algorithm that is loaded but not chosen changes nothing."""
        found: dict[str, Parameter] = {}
        for name, algorithm in self.algorithms.items():
            for parameter in algorithm.parameters:
                optional = replace(parameter, default=None)
                if any(parameter.name == own.name for own in self.own_parameters):
                    raise InputError(f"the algorithm {name} must rename {parameter.name}, which recovery has")
                first = found.setdefault(parameter.name, optional)
                if replace(optional, label=first.label) != first:
                    raise InputError(
                        f"the algorithm {name} must rename {parameter.name}, "
                        f"which another declares as {first.allowed()}"
                    )
        return found

    def settings(self, name: str, values: Cell) -> dict[str, Any]:
        """The values of one algorithm's own parameters."""
        given = {key: value for key, value in values.items() if value is not None}
        return with_defaults(self.algorithms[name].parameters, given, f"the algorithm {name}")

    def check(self, cell: Cell) -> None:
        check_limits(self.parameters, {**cell, **self.settings(cell["algorithm"], cell)})

    def reported(self, cell: Cell) -> tuple[Measure, ...]:
        return self.reports if cell["timed"] else (SUCCESS, ERROR)

    def directions(self, symmetry: Symmetry) -> dict[str, int]:
        return {"embedding_dim": 1, "sparsity": -1}

    def is_monotone(self, cell: Cell) -> bool:
        """Only ℓ1's exact recovery is, since a draw's supports and signs grow with the sparsity."""
        picks = TIES in self.parameters and cell[TIES.name] == "estimate"
        exact = not cell["noise"] and cell["tolerance"] <= EXACT
        return self.algorithms[cell["algorithm"]] is l1 and exact and not picks

    def shares_work(self, cell: Cell) -> bool:
        warm_started = self.algorithms[cell["algorithm"]] is l1 and not cell["noise"] and not cell["timed"]
        return warm_started or self.batches(cell)

    def batches(self, cell: Cell) -> bool:
        """Only AMP gains by it, and only on a matrix so small that Python's overhead counts."""
        small = math.prod(self.shape(cell)) <= _SMALL
        return self.algorithms[cell["algorithm"]] is amp and small and not cell["timed"]

    def needs_entries(self, cell: Cell) -> bool:
        return self.algorithms[cell["algorithm"]].operator is False

    def depends_on_scale(self, cell: Cell) -> bool:
        return bool(cell["noise"])

    def draw(self, cell: Cell, trial: Trial) -> Instance:
        """The support is always random, since an algorithm could favour a fixed one."""
        law, scattering = cell["coefficients"], replace(trial, symmetry=Symmetry(signed_columns=False))
        signal = scattering.sparse_signal(cell["ambient_dim"], cell["sparsity"], signed=law != "ones")
        support = signal.nonzero()[0]
        if _SIZES[law] is not np.ones_like:  # starting a stream costs as much as a step of an algorithm
            signal[support] *= _SIZES[law](1 - trial.rng("sizes").random(len(signal))[support])
        rows = cell["embedding_dim"]
        noise = cell["noise"] * trial.rng("noise").standard_normal(rows) if cell["noise"] else np.zeros(rows)
        return self.instance(cell, trial, signal=signal, noise=noise)

    def from_arrays(self, cell: Cell, trial: Trial, signal: Array | None) -> Instance:
        budget, algorithm = cell["sparsity"], self.algorithms[cell["algorithm"]]
        if signal is not None and budget >= cell["embedding_dim"] and algorithm not in (l1, amp):
            note(
                f"{algorithm.name} is asked for {budget:,} nonzeros, from no more measurements. "
                "For a signal that is only compressible, give a smaller `sparsity`."
            )
        return super().from_arrays(cell, trial, signal)

    def case(self, instance: Instance) -> dict[str, Any]:
        """What the algorithm is given: new arrays, so that nothing one call does can reach the next."""
        return {
            "matrix": _scaled(instance.map, self.algorithms[instance.cell["algorithm"]].operator),
            "signal": instance.signal,
            "noise": instance.noise,
            "measurements": _measurements(instance),
        }

    def measure(self, instance: Instance) -> Answer:
        cell = instance.cell
        if self.algorithms[cell["algorithm"]] is l1:
            break_ties = TIES in self.parameters and cell[TIES.name] == "estimate"
            return scored_l1(instance, lambda: self._estimate(instance), break_ties)
        try:
            found = scored(instance, *self._estimate(instance))
        except AlgorithmError as raised:
            # A refusal by rdr's own solvers, or a lack of memory, says nothing of the algorithm.
            counted = self.policies and cell[ON_ERROR.name] == "failure"
            if not counted or isinstance(raised.__cause__, SolverError | MemoryError):
                raise
            lost = scored(instance, np.full(len(instance.signal), np.nan), raised.seconds)
            evidence = {"exception": "".join(traceback.format_exception(raised.__cause__))}
            # Numbers are cut off, so that all the trials give one caveat.
            text = re.sub(r"(?s)\d.*", "…", str(raised.__cause__))[:_QUOTED]
            caveat = (
                f"{cell['algorithm']} raised {type(raised.__cause__).__name__}: {text}. "
                "on_error counts that as a failure to recover; `rdr replay` gives the traceback."
            )
            return Answer(lost.values, evidence, (caveat,))
        # OMP may have given up, and then its error is not that of its last step.
        return replace(found, values={key: found.values[key] for key in found.values if instance.wants(key)})

    def measure_batch(self, instances: Sequence[Instance]) -> list[Answer]:
        matrix, norms = _shared(instances[0], amp)
        with np.errstate(all="ignore"):  # overflow is an outcome
            estimates = amp(matrix, np.column_stack([_measurements(each) for each in instances]), 0, norms)
        return [scored(each, estimate, 0.0) for each, estimate in zip(instances, estimates, strict=True)]

    def timed_out(self, cell: Cell, trial: Trial, seconds: float) -> Answer | None:
        """`on_error` counts it as it does an exception, unless it is rdr's own ℓ1 solver that was slow."""
        if not self.policies or cell[ON_ERROR.name] != "failure" or self.algorithms[cell["algorithm"]] is l1:
            return None
        instance = self.draw(cell, trial)
        self.case(instance)  # if it is the map that hangs, it does so again here, and the cell stays failed
        caveat = (
            f"{cell['algorithm']} took longer than the timeout of {seconds:g} s. "
            "on_error counts that as a failure to recover, which only --fresh solves again."
        )
        return Answer(scored(instance, np.full(len(instance.signal), np.nan), seconds).values, {}, (caveat,))

    def _estimate(self, instance: Instance) -> tuple[Array, float]:
        cell, name = instance.cell, instance.cell["algorithm"]
        algorithm, sparsity = self.algorithms[name], cell["sparsity"]
        if not cell["timed"] and algorithm in (omp, cosamp, iht, amp):
            matrix, norms = _shared(instance, algorithm)
            may_stop = algorithm is omp and not wants_errors(instance)
            early = {"give_up": _must_fail(instance)} if may_stop else {}
            return algorithm.run(matrix, _measurements(instance), sparsity, column_norms=norms, **early)
        if cell["timed"] and name not in self._warm:  # a first call pays for imports
            self._warm.add(name)
            self._estimate(instance)
            self.restart_clock()
        data = self.case(instance)
        offered: dict[str, Callable[[], Any]] = {
            "noise_norm": lambda: length(instance.noise),
            "rng": lambda: instance.rng("algorithm"),
            "column_norms": lambda: _column_norms(instance, data["matrix"]),
        }
        options = {key: offered[key]() for key in algorithm.asks} | self.settings(name, cell)
        if algorithm is l1:
            options["solver"] = instance.solver
        return algorithm.run(data["matrix"], data["measurements"], sparsity, **options)

    def theory(self, cell: Cell) -> Theory:
        """The ℓ1 threshold and the oracle are yardsticks for all. The other curves predict one algorithm."""
        dimension, rows, sparsity = cell["ambient_dim"], cell["embedding_dim"], cell["sparsity"]
        algorithm, noise = self.algorithms[cell["algorithm"]], cell["noise"]
        transition = l1_transition(dimension, sparsity)
        curves = {_THRESHOLD: rows - transition.centre}
        if algorithm is l1 and not noise and cell["tolerance"] <= EXACT:
            probability, value = next(iter(transition_theory(transition, rows).items()))
            return {replace(probability, label=f"$\\ell_1$, {probability.label}"): value} | curves
        if noise > ROUNDING:
            sizes = _SIZES[cell["coefficients"]]((np.arange(sparsity) + 0.5) / sparsity)
            if algorithm is l1 or algorithm is amp:
                error = (amp_error if algorithm is amp else basis_pursuit_error)(
                    sizes, dimension, rows, noise
                )
                curves[Curve("limit", "State evolution", "limit", ERROR.name)] = error / length(sizes)
            if rows > sparsity + 1:
                oracle = noise * math.sqrt(sparsity * rows / (rows - sparsity - 1)) / length(sizes)
                curves[_ORACLE] = oracle
        return curves

    def read_signal(self, signal: Array, shape: Size) -> dict[str, Any]:
        require_length(signal, shape[1], "column")
        return {"sparsity": np.count_nonzero(signal)}


def _measurements(instance: Instance) -> Array:
    return instance.map.apply(instance.signal) / math.sqrt(len(instance.noise)) + instance.noise


def _shared(instance: Instance, algorithm: Algorithm) -> tuple[Matrix, Array]:
    """The matrix and its columns' lengths, for one of rdr's own algorithms, which change neither.

    They are kept for one number of rows at a time, with whatever the algorithms work out from them.
    """
    kept, key = instance.workspace.keep("race", dict[Any, Any]), (instance.map.shape[0], algorithm is omp)
    if key not in kept:
        kept.clear()
        norms = _column_norms(instance, matrix := _scaled(instance.map, algorithm.operator))
        kept[key] = matrix if algorithm is omp else UnitColumns(matrix, norms, remember=True), norms
    return kept[key]


def _must_fail(instance: Instance) -> Callable[[int], bool]:
    """Whether OMP must fail once it takes this column, after those that were asked about before.

    It takes s columns at most, so each wrong one leaves out a nonzero, at best the smallest that remains.
    """
    signal, cell = instance.signal, instance.cell
    least_errors = np.sqrt(np.sort(signal[signal != 0] ** 2).cumsum()) / length(signal)
    affordable = np.count_nonzero(least_errors <= cell["tolerance"] * (1 + TIE))
    spare = cell["sparsity"] - len(least_errors) + affordable if affordable < len(least_errors) else math.inf

    def must_fail(column: int) -> bool:
        nonlocal spare
        spare -= not signal[column]
        return spare < 0

    return must_fail


def _column_norms(instance: Instance, matrix: Matrix) -> Array:
    """Those of the matrix that the algorithm gets. An operator's are found once for its cells."""
    if isinstance(matrix, np.ndarray):
        return column_norms(matrix)
    rows = matrix.shape[0]
    return instance.workspace.keep(("column norms", rows), instance.map.column_norms) / math.sqrt(rows)


def _scaled(linear: LinearMap, operator: bool | None) -> Matrix:
    """Π/√d as a new array, or as a new operator that hands out no array of the map's."""
    root = math.sqrt(linear.shape[0])
    if operator is None:
        operator = not isinstance(linear, Dense) and math.prod(linear.shape) > _SMALL
    if not operator:
        return linear.dense() / root

    def forward(vectors: Array) -> Array:
        return linear.apply(vectors / root).copy()

    def backward(vectors: Array) -> Array:
        return linear.adjoint(vectors / root).copy()

    return scipy.sparse.linalg.LinearOperator(linear.shape, forward, backward, forward, float, backward)
