"""What a problem declares. The runner, the store and the figures know problems only through this."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar, Generic, TypeVar, get_args

from rdr_cli.core.arrays import Array, Cell, Size
from rdr_cli.core.errors import InputError
from rdr_cli.core.instance import Instance
from rdr_cli.core.parameters import AMBIENT_DIM, Parameter, ParameterError, check_limits
from rdr_cli.core.records import SUCCESS, Answer, Curve, Measure, Scene, Theory
from rdr_cli.core.trial import Symmetry, Trial
from rdr_cli.sets.base import Set
from rdr_cli.solvers.answers import Verdict
from rdr_cli.theory.transition import Transition

S = TypeVar("S", bound=Set)


class Problem:
    """A question about one random matrix, asked in each cell of a grid."""

    name: ClassVar[str]
    own_parameters: ClassVar[tuple[Parameter, ...]] = ()
    reports: ClassVar[tuple[Measure, ...]] = (SUCCESS,)
    optional: ClassVar[tuple[Measure, ...]] = ()  # recorded only if the config's `measures` names them

    # The parameters that count the matrix's rows and columns. Nested cells share the first rows.
    rows: ClassVar[str] = "embedding_dim"
    columns: ClassVar[str] = "ambient_dim"
    tall: ClassVar[bool] = False  # meant to have more rows than columns: wide ensembles are transposed
    signal_on_rows: ClassVar[bool] = False  # whether its signal has an entry for each row, not each column
    random: ClassVar[bool] = True  # False for a computation with no matrix and no trials
    universal: ClassVar[bool] = True  # whether its Gaussian theory holds in the whole universality class
    scale_free: ClassVar[bool] = True  # whether a multiple of the matrix has the same answer

    # +1 if, on one draw, a larger value never turns the binary measure from 1 to 0; −1 for the reverse.
    # Where that measure is the only one, the runner searches for the boundary instead of solving every cell.
    own_monotone: ClassVar[dict[str, int]] = {}
    main_axes: ClassVar[tuple[str, ...]] = ()  # along which to read a result, best first; then `rows`
    same_data: tuple[str, ...] = ()  # parameters whose values share a draw under any sampling
    # Parameters that decide only what becomes of failed cells, so that a stored run may leave their default.
    policies: tuple[str, ...] = ()
    budgets: ClassVar[tuple[str, ...]] = ()  # parameters for which the user's signal gives only a default
    warm_started: ClassVar[bool] = False  # whether a cell starts from the answer for more rows
    line_axis: ClassVar[str] = ""  # the parameter along which cells are solved in a row, if not `rows`
    revision = 0  # raised when a correction changes what its stored trials mean

    def __init__(self) -> None:
        self.parameters = self.own_parameters
        self.monotone = self.own_monotone
        self.set_name: str | None = None
        # For a parameter that matters only at some values of another: that one's name, and those values.
        self.owners: dict[str, tuple[str, list[str]]] = {}

    def complete(self, cell: Cell) -> Cell:
        """The cell with the values that the others imply."""
        return cell

    def check(self, cell: Cell) -> None:
        """Raise ParameterError for values that do not go together."""
        check_limits(self.parameters, cell)

    def shape(self, cell: Cell) -> tuple[int, int]:
        return cell[self.rows], cell[self.columns]

    def reported(self, cell: Cell) -> tuple[Measure, ...]:
        """What `measure` returns in this cell."""
        return self.reports

    def directions(self, symmetry: Symmetry) -> dict[str, int]:
        """The part of `monotone` that holds on every draw of a matrix with these symmetries."""
        return self.monotone

    def is_monotone(self, cell: Cell) -> bool:
        """Whether `directions` holds in this cell, and in all that differ from it only along them."""
        return True

    def shares_work(self, cell: Cell) -> bool:
        """Whether the cells of this one's line are cheaper together, so that one worker should get them."""
        return self.warm_started

    def batches(self, cell: Cell) -> bool:
        """Whether this one's line should go to `measure_batch`."""
        return False

    def depends_on_scale(self, cell: Cell) -> bool:
        """Whether the answer, or its theory, takes the entries' mean square to be 1."""
        return not self.scale_free

    def needs_entries(self, cell: Cell) -> bool:
        """Whether `measure` forms the dense matrix. If so, one past the size limit is refused up front."""
        return True

    def draw(self, cell: Cell, trial: Trial) -> Instance:
        """The trial's instance in this cell. All that is random in the data is drawn here."""
        return self.instance(cell, trial)

    def instance(self, cell: Cell, trial: Trial, **drawn: Any) -> Instance:
        """The cell's rows of the trial's matrix, with whatever else was drawn."""
        work = trial.workspace
        return Instance(
            cell, work.map.first(cell[self.rows]) if work.nested else work.map, trial.key, work, **drawn
        )

    def from_arrays(self, cell: Cell, trial: Trial, signal: Array | None) -> Instance:
        """The instance of `rdr solve`: the trial holds the user's matrix, and draws what was not given."""
        instance = self.draw(cell, trial)
        return instance if signal is None else replace(instance, signal=signal)

    def measure(self, instance: Instance) -> Answer:
        raise NotImplementedError

    def measure_batch(self, instances: Sequence[Instance]) -> list[Answer]:
        """What `measure` gives for each of a line's instances. If it raises, they are measured one by one."""
        return [self.measure(instance) for instance in instances]

    def timed_out(self, cell: Cell, trial: Trial, seconds: float) -> Answer | None:
        """The answer of a cell that took longer than the run's timeout; None to leave the cell failed."""
        return None

    def restart_clock(self) -> None:
        """`measure` calls this after a rehearsal, which is then not counted against the run's timeout."""

    def case(self, instance: Instance) -> dict[str, Any]:
        """The instance as `rdr replay` shows it: matrix·signal + noise is the measurements."""
        found: dict[str, Any] = {"matrix": instance.map} if self.random else {}
        if instance.signal is not None:
            found |= {"signal": instance.signal, "measurements": instance.map.apply(instance.signal)}
        if instance.noise is not None:
            found |= {"noise": instance.noise, "measurements": found["measurements"] + instance.noise}
        return found | dict(instance.arrays)

    def holds_for_fewer_rows(self, answer: Answer) -> bool:
        """Whether every prefix of the matrix has this same answer, so that none needs solving."""
        return False

    def theory(self, cell: Cell) -> Theory:
        return {}

    def margin(self, cell: Cell) -> float:
        """Positive where a quick formula predicts success, or NaN. It only tells a search where to start."""
        return math.nan

    def scene(self, cell: Cell) -> Scene | None:
        """A diagram of the cell, for a problem that is a picture."""
        return None

    def read_matrix(self, shape: Size) -> dict[str, Any]:
        """The parameters that the user's matrix implies, in `rdr solve`."""
        if not self.random:
            raise InputError(f"{self.name} takes no matrix; use it with `rdr run`")
        return {self.rows: shape[0], self.columns: shape[1]}

    def read_signal(self, signal: Array, shape: Size) -> dict[str, Any]:
        """The parameters that the user's signal implies, in `rdr solve`."""
        raise InputError(f"{self.set_name or self.name} takes no signal")


class SetProblem(Problem, Generic[S]):
    """A problem on any set that has the ability S."""

    def __init__(self, set_: S) -> None:
        super().__init__()
        self.set, self.set_name, self.revision = set_, set_.name, set_.revision
        own = list(self.own_parameters)
        if type(set_).dimension is not Set.dimension:
            own = [replace(p, default=None) if p.name == AMBIENT_DIM.name else p for p in own]
        self.parameters = (*own, *set_.parameters)
        self.monotone = self.own_monotone | (set_.monotone if self.own_monotone else {})

    @classmethod
    def takes(cls, set_: type[Set]) -> bool:
        """Whether the set inherits the protocol that this problem names in its brackets."""
        named = [
            argument
            for parent in cls.__mro__
            for base in vars(parent).get("__orig_bases__", ())
            for argument in get_args(base)
            if isinstance(argument, type)
        ]
        return named[0] in set_.__mro__

    def complete(self, cell: Cell) -> Cell:
        """The cell with the ambient dimension that its set implies."""
        implied = self.set.dimension(cell)
        if implied is None:
            return cell
        if cell["ambient_dim"] not in (None, implied):
            message = f"{self.set.name} makes ambient_dim {implied}, not {cell['ambient_dim']}"
            raise ParameterError("ambient_dim", message)
        return {**cell, "ambient_dim": implied}

    def check(self, cell: Cell) -> None:
        super().check(cell)
        self.set.check(cell)

    def draw(self, cell: Cell, trial: Trial) -> Instance:
        seen = self.set.drawn(trial)
        return self.instance(
            cell, trial, set=seen, signal=seen.signal(cell, trial), arrays=seen.arrays(cell, trial)
        )

    def set_of(self, instance: Instance) -> S:
        """The set that the instance's trial sees, which is `self.set` unless each trial draws its own."""
        return instance.set

    def read_signal(self, signal: Array, shape: Size) -> dict[str, Any]:
        implied = self.set.read_signal(signal)
        if implied is None:
            return super().read_signal(signal, shape)
        require_length(signal, shape[1], "column")
        return implied


def require_length(signal: Array, length: int, unit: str) -> None:
    if signal.size != length:
        raise InputError(f"the signal has {signal.size} entries; it needs {length}, one for each {unit}")


def verdict_answer(verdict: Verdict) -> Answer:
    return Answer(
        {SUCCESS.name: verdict.success}, verdict.evidence(), (verdict.caveat,) if verdict.caveat else ()
    )


def transition_theory(
    transition: Transition | None, embedding_dim: int, measure: str = SUCCESS.name, label: str = ""
) -> Theory:
    """The Gaussian probability of success, and the threshold at the statistical dimension."""
    if transition is None:
        return {}
    kind = transition.kind
    known = kind == "exact" or transition.probabilities is not None
    probability = Curve(kind, "Gaussian" if known else "Normal approximation", kind, measure)
    if transition.conservative:
        probability = Curve("guide", "Normal law of the largest possible width", "guide", measure)
    threshold = Curve(
        "threshold", label or "Statistical dimension", "estimate" if transition.estimated else "limit"
    )
    return {probability: transition.probability(embedding_dim), threshold: embedding_dim - transition.centre}
