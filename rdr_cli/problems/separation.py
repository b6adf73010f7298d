"""Classification from compressed data (Section 5.3.2 of Oymak and Tropp; Bandeira, Mixon and Recht, 2014)."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from rdr_cli.core.arrays import Array, Cell
from rdr_cli.core.errors import SolverError, quoted, unknown
from rdr_cli.core.instance import Instance
from rdr_cli.core.linear import column_norms, folded, nonzero, product
from rdr_cli.core.maps import Dense, LinearMap, Sparse
from rdr_cli.core.parameters import AMBIENT_DIM, EMBEDDING_DIM, Parameter, ParameterError
from rdr_cli.core.records import SUCCESS, Answer, Measure, Theory
from rdr_cli.core.tolerances import ROUND_OFF, ROUNDING
from rdr_cli.problems.base import Problem, transition_theory
from rdr_cli.readers.data_file import DataFile, LabelFile, label
from rdr_cli.readers.labelled import LABELS, POINTS
from rdr_cli.solvers.hulls.two_hulls import TwoHulls
from rdr_cli.theory.sampling import sampled_transition
from rdr_cli.theory.transition import Transition

MARGIN = Measure("margin", "Margin, as a share of the unreduced one")
# Projections, which give δ to a twentieth or a fortieth of the transition's standard deviation.
_FEWEST, _MOST, _BUDGET = 400, 1600, 40_000_000  # the budget is in entries of the data, summed over them
_BLOCK = 2**22  # entries of an operator that are formed at a time
_PROBES = 4  # random products, which show the size of its columns to within a small factor
_NAMED = 12  # labels or points that a message lists


class Separation(Problem):
    """Whether two classes of points stay linearly separable under Π/√d, and how much margin is left."""

    name = "separation"
    own_parameters = (
        replace(AMBIENT_DIM, default=None),
        EMBEDDING_DIM,
        POINTS,
        LABELS,
        Parameter("classes", str, "Classes", default=None, listed=True),
        Parameter("with_margin", bool, "With the margin", default=True),
    )
    reports = (SUCCESS, MARGIN)
    own_monotone = {"embedding_dim": 1}
    warm_started = True

    def __init__(self) -> None:
        super().__init__()
        self._kept: dict[object, _Classes] = {}

    def _classes(self, cell: Cell) -> "_Classes":
        key = (cell["points"], cell["labels"], cell["classes"])
        if key not in self._kept:
            self._kept[key] = _Classes(*key)
        return self._kept[key]

    def complete(self, cell: Cell) -> Cell:
        features = cell["points"].shape[1]
        if cell["ambient_dim"] not in (None, features):
            message = f"{cell['points'].name} makes ambient_dim {features}, not {cell['ambient_dim']}"
            raise ParameterError("ambient_dim", message)
        return {**cell, "ambient_dim": features}

    def check(self, cell: Cell) -> None:
        self._classes(cell)

    def reported(self, cell: Cell) -> tuple[Measure, ...]:
        return self.reports if cell["with_margin"] else (SUCCESS,)

    def depends_on_scale(self, cell: Cell) -> bool:
        return cell["with_margin"]

    def needs_entries(self, cell: Cell) -> bool:
        return False

    def case(self, instance: Instance) -> dict[str, Any]:
        """The points are those of the two classes, centred, with +1 and −1 as their labels."""
        classes = self._classes(instance.cell)
        return super().case(instance) | {"points": classes.points, "labels": classes.hulls.signs}

    def measure(self, instance: Instance) -> Answer:
        cell, work = instance.cell, instance.workspace
        classes, rows = self._classes(cell), instance.map.shape[0]
        images = work.keep(classes, lambda: classes.under(work.map))
        if cell["with_margin"]:
            nearest = images.distance(rows, work.solver)
            normal, weights = nearest.certificate, nearest.point
            values = {MARGIN.name: nearest.value / math.sqrt(rows) / classes.distance}
        else:
            verdict = images.separable(rows, work.solver)
            normal, weights, values = verdict.certificate, np.asarray(verdict.null_vector), {}
        if normal is not None:
            if not images.parts(normal, classes.rounding_bound(instance.map, normal)):
                raise SolverError(
                    "the classes' images are closer than their rounding errors, so they may touch"
                )
            return Answer({SUCCESS.name: True} | values, {"certificate": normal})
        return Answer(
            {SUCCESS.name: False} | values, {"null_vector": weights * images.signs @ classes.points}
        )

    def holds_for_fewer_rows(self, answer: Answer) -> bool:
        return not answer.values[SUCCESS.name] and MARGIN.name in answer.values

    def theory(self, cell: Cell) -> Theory:
        return transition_theory(self._classes(cell).transition, cell["embedding_dim"])


class _Classes:
    """The points of two classes, which are separable before any reduction."""

    def __init__(self, points: DataFile, labels: LabelFile, classes: str | None) -> None:
        _check_count(points, labels)
        names, given = _two_labels(labels, classes), np.array(labels.labels)
        first, second = (np.flatnonzero(given == name) for name in names)
        self.count, chosen = len(first), np.concatenate([first, second])
        # Centred on values that occur, so that whole numbers stay exact, and their ties too.
        self.points = points.matrix[chosen] - np.quantile(points.matrix[chosen], 0.5, axis=0, method="lower")
        self.sizes = np.abs(self.points)
        spanned = folded(self.points.T).T  # the same distances, in no more coordinates than there are points
        self.hulls = TwoHulls(*np.split(spanned, [self.count]))
        try:
            nearest = self.hulls.distance(spanned.shape[1])
        except SolverError as error:
            raise ParameterError(
                "points", f"{points.name}: {error}; put the features on like scales"
            ) from None
        if (distance := nearest.value) == 0:
            rows = np.sort(chosen[nearest.point > ROUNDING]) + 1
            raise ParameterError(
                "labels",
                f"the classes {quoted(names[0])} and {quoted(names[1])} overlap before any reduction: "
                f"no hyperplane parts the points {_listed(list(map(str, rows)))}",
            )
        self.distance = distance

    def under(self, linear: LinearMap) -> TwoHulls:
        """An image that is only rounding error is made zero, or a lost feature would pass for a faint one."""
        images = linear.apply(self.points.T)
        if isinstance(linear, Dense | Sparse):
            images = images * (np.abs(images) > ROUNDING * (abs(linear.entries) @ self.sizes.T))
        else:
            # An operator's rounding follows the largest feature. Only its entries can tell a faint image.
            faint = np.abs(images) <= ROUNDING * (self.sizes.max() + np.abs(images).max())
            rows = np.flatnonzero((faint & self.points.any(axis=1)).any(axis=1))
            for block in (
                np.array_split(rows, 1 + len(rows) * sum(linear.shape) // _BLOCK) if len(rows) else ()
            ):
                images[block] = np.where(faint[block], self._by_entries(linear, block), images[block])
        return TwoHulls(*np.split(images.T, [self.count]))

    def rounding_bound(self, linear: LinearMap, normal: Array) -> Array:
        """The error in each image's height along the normal, which is large where large terms cancel."""
        if isinstance(linear, Dense | Sparse):
            return ROUND_OFF * (self.sizes @ (np.abs(normal) @ abs(linear.entries)))
        # Under random weights the rows do not cancel, as they may under the normal's own.
        weights = np.random.default_rng(0).standard_normal((len(normal), _PROBES)) * normal[:, None]
        return ROUND_OFF * (self.sizes @ np.abs(linear.adjoint(weights)).max(axis=1))

    def _by_entries(self, linear: LinearMap, rows: Array) -> Array:
        """The images under these rows of an operator, whose zeros come out as rounding errors."""
        entries = linear.adjoint((np.arange(linear.shape[0])[:, None] == rows).astype(float))
        sizes = np.abs(entries) / nonzero(column_norms(entries))
        images, plainly = (product(self.points, entries * (sizes > low)).T for low in (ROUND_OFF, ROUNDING))
        if ((images == 0) != (plainly == 0)).any():
            raise SolverError(
                "a point's image rests on entries of the operator that may be rounding errors; "
                "give the map as an array"
            )
        return images

    @cached_property
    def transition(self) -> Transition:
        project = self.hulls.project
        cone = (lambda vector: project(vector)[0]), (lambda vector: project(vector)[1])
        samples = min(max(_BUDGET // self.hulls.signed.size, _FEWEST), _MOST)
        return sampled_transition(None, [cone], self.hulls.signed.shape[1], samples, 0)


def _check_count(points: DataFile, labels: LabelFile) -> None:
    count, (rows, columns) = len(labels.labels), points.shape
    if count != rows:
        hint = {
            columns: "; the points must be in rows, and these may be in columns",
            rows + 1: f"; if its first line is a header, write {labels.name}:header=true",
        }.get(count, "")
        message = f"{labels.name} has {count} labels, but {points.name} has {rows} points{hint}"
        raise ParameterError("labels", message)


def _two_labels(labels: LabelFile, classes: str | None) -> list[str]:
    present = sorted(set(labels.labels))
    if len(present) == 1:
        raise ParameterError(
            "labels", f"{labels.name} has a single class, {quoted(present[0])}; it needs two"
        )
    if classes is None:
        if len(present) > 2:
            raise ParameterError(
                "labels",
                f"{labels.name} has {len(present)} classes: {_listed(present)}. "
                f"Choose two, as in `classes: [{present[0]}, {present[1]}]`",
            )
        return present
    parts = classes.strip().removeprefix("[").removesuffix("]").split(",")  # a label may hold a comma
    splits = [[label(",".join(parts[:cut])), label(",".join(parts[cut:]))] for cut in range(1, len(parts))]
    for pair in splits:
        if pair[0] != pair[1] and set(pair) <= set(present):
            return pair
    if len(splits) == 1 and (absent := [name for name in splits[0] if name not in present]):
        raise ParameterError("classes", f"{labels.name}: {unknown('class', absent[0], present[:_NAMED])}")
    raise ParameterError("classes", f"classes must be two different labels, not {quoted(classes)}")


def _listed(names: list[str]) -> str:
    return ", ".join(names[:_NAMED]) + (f" and {len(names) - _NAMED} more" if len(names) > _NAMED else "")
