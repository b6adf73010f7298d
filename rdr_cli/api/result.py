"""A result, with what a script or a notebook does with it."""

from dataclasses import fields
from typing import TYPE_CHECKING, Any

from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import InputError
from rdr_cli.store import result as stored

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from rdr_cli.analysis.theory import Reference


class Result(stored.Result):
    """Every trial of an experiment, with its config and theory.

    The stable interface is `config`, `ensembles`, `sweep`, `derived`, `measures`, `complete`, `failures`,
    `failed_cells`, `values`, `mean`, `theory`, `theory_kind`, `to_frame`, `transitions` and `plot`.
    """

    @classmethod
    def of(cls, result: stored.Result) -> "Result":
        return cls(**{field.name: getattr(result, field.name) for field in fields(result)})

    def theory(self, measure: str | None = None, ensemble: str | int | None = None) -> Array:
        """The best prediction of the measure's mean in each cell, [*grid]; NaN where there is none.

        With no `ensemble`, it is that of a Gaussian map. An ensemble that it does not cover has none.
        """
        return self._reference(measure, ensemble).theory.values

    def theory_kind(self, measure: str | None = None, ensemble: str | int | None = None) -> Array:
        """What each value of `theory` is, [*grid]: "exact", "limit", "estimate", "bound", "guide" or ""."""
        return self._reference(measure, ensemble).theory.kinds

    def _reference(self, measure: str | None, ensemble: str | int | None) -> "Reference":
        from rdr_cli.analysis.theory import of_mean

        return of_mean(self, measure, None if ensemble is None else self.position(ensemble))

    def to_frame(self, per_trial: bool = False) -> "DataFrame":
        """The table of `rdr export`."""
        from rdr_cli.analysis import export

        try:
            import pandas
        except ImportError:
            raise InputError("to_frame needs pandas: pip install pandas") from None
        table = export.per_trial(self) if per_trial else export.summary(self)
        return pandas.DataFrame(list(table.rows), columns=table.columns)

    def transitions(self, level: float | None = None) -> list[dict[str, Any]]:
        """The rows of `rdr export --transitions`: where each line's probability crosses the level.

        The level is by default that of the config's `find`, or else 0.5. A number that is unknown is NaN.
        """
        from rdr_cli.analysis import export

        table = export.transitions(self, level)
        return [dict(zip(table.columns, row, strict=True)) for row in table.rows]

    def plot(self, ax: "Axes | None" = None, **plot_keys: Any) -> "Figure":
        """The figure of `rdr plot`, drawn into `ax` if one is given. The keys are those of a `plot` block."""
        from rdr_cli.figures.draw import plot

        return plot(self, ax, **plot_keys)

    def _repr_html_(self) -> str:
        from rdr_cli.figures.page import fragment

        return fragment(self)
