"""A problem made from a plug-in's function."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from rdr_cli.core.arrays import Cell
from rdr_cli.core.declared import Declared, named
from rdr_cli.core.instance import Instance
from rdr_cli.core.parameters import AMBIENT_DIM, EMBEDDING_DIM, Parameter, check_declaration, check_signature
from rdr_cli.core.records import Answer, Curve, Measure, Theory
from rdr_cli.problems.base import Problem


def problem(
    *parameters: Parameter,
    measures: Sequence[str] = (),
    binary: bool = False,
    theory: Callable[..., float] | None = None,
    name: str | None = None,
) -> Callable[[Callable[..., Any]], Declared]:
    """Make `function(matrix, rng, **parameters)` a problem named after it or by `name`.

    The matrix is `embedding_dim` × `ambient_dim`. The function returns a number, or a dict with a
    number for each of `measures`; `binary` says that all are 0 or 1. `theory` predicts the first
    from `ambient_dim`, `embedding_dim` and the parameters, all passed by name.
    """
    check_declaration(parameters)
    if theory:
        check_signature(theory, (), (AMBIENT_DIM, EMBEDDING_DIM, *parameters))

    def declare(function: Callable[..., Any]) -> Declared:
        function = named(function, name)
        check_signature(function, ("matrix", "rng"), parameters)
        names = tuple(measures) or (function.__name__,)

        # A plug-in's hash covers this class's members and what they enclose, so those keep their names.
        class Own(Problem):
            __doc__ = function.__doc__
            name = function.__name__
            own_parameters = (AMBIENT_DIM, EMBEDDING_DIM, *parameters)
            reports = tuple(Measure(name, name.replace("_", " ").capitalize(), binary) for name in names)

            def measure(self, instance: Instance) -> Answer:
                settings = {parameter.name: instance.cell[parameter.name] for parameter in parameters}
                # A copy, since cells share rows and the function may write to its matrix.
                value = function(instance.matrix.copy(), instance.rng("plug-in"), **settings)
                return Answer(dict(value) if isinstance(value, Mapping) else {names[0]: value})

            def theory(self, cell: Cell) -> Theory:
                return {Curve("guide", "Prediction", "guide", names[0]): theory(**cell)} if theory else {}

        return Declared(Own, function)

    return declare
