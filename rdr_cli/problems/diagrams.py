"""The two planar diagrams of Oymak and Tropp, Figures 1.1 and 1.3, computed by the usual solvers."""

import numpy as np

from rdr_cli.core.arrays import Array, Cell
from rdr_cli.core.instance import Instance
from rdr_cli.core.parameters import Parameter
from rdr_cli.core.records import Answer, Measure, Scene, Shape
from rdr_cli.problems.base import Problem, verdict_answer
from rdr_cli.solvers.answers import Optimum, Verdict
from rdr_cli.solvers.hulls.cone import Cone, embeds_cone
from rdr_cli.solvers.hulls.hull import nearest_point

RANGE_ANGLE = Parameter(
    "range_angle", float, "Angle of the projector's range, in degrees", low=-180, high=180
)
_ORIGIN = np.zeros(2)


def _unit(degrees: float | Array) -> Array:
    return np.stack([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))], axis=-1)


def _shape(kind: str, *points: Array, text: str = "") -> Shape:
    return Shape(kind, np.round(np.vstack(points), 9).tolist(), text)  # type: ignore[arg-type]


def _axes(cell: Cell, toward: Array, back: float, forth: float) -> list[Shape]:
    """The projector's range and null space, each longer on the set's side, and the origin."""
    along, null = _unit(cell["range_angle"]), _unit(cell["range_angle"] + 90)
    along, null = (line if line @ toward >= 0 else -line for line in (along, null))
    return [
        _shape("line", -back * along, forth * along, text="range(P)"),
        _shape("line", -back * null, forth * null, text="null(P)"),
        _shape("dot", _ORIGIN, text="0"),
    ]


def _shadow(points: Array, cell: Cell, text: str) -> list[Shape]:
    """The image of a convex set on the range, and the two rays that cast it."""
    along = _unit(cell["range_angle"])
    extremes = points[[(points @ along).argmin(), (points @ along).argmax()]]
    images = np.outer(extremes @ along, along)
    return [
        *(_shape("guide", *ray) for ray in zip(extremes, images, strict=True)),
        _shape("image", images, text=text),
    ]


class ConeDiagram(Problem):
    """A diagram: whether a projector's null space misses a planar cone."""

    name = "cone_diagram"
    own_parameters = (
        RANGE_ANGLE,
        Parameter(
            "cone_angle", float, "Angle of the cone's axis, in degrees", default=45.0, low=-180, high=180
        ),
        Parameter("aperture", float, "Aperture, in degrees", default=40.0, above=0, below=180),
    )
    random = False

    def _arc(self, cell: Cell) -> Array:
        return _unit(cell["cone_angle"] + cell["aperture"] * np.linspace(-0.5, 0.5, 61))

    def _verdict(self, cell: Cell, solver: str = "fast") -> Verdict:
        cone = Cone(self._arc(cell)[[0, -1]].T, np.empty((2, 0)))
        return embeds_cone(_unit(cell["range_angle"])[None], cone, solver)

    def measure(self, instance: Instance) -> Answer:
        return verdict_answer(self._verdict(instance.cell, instance.solver))

    def scene(self, cell: Cell) -> Scene:
        arc, verdict = self._arc(cell), self._verdict(cell)
        shapes = [
            _shape("region", _ORIGIN, 1.3 * arc),
            *_axes(cell, arc[30], 0.6, 1.45),
            *_shadow(arc, cell, "P(Ω)"),
        ]
        shapes.append(_shape("set", arc, text="Ω"))
        if verdict.null_vector is not None:
            shapes.append(_shape("dot", verdict.null_vector / np.linalg.norm(verdict.null_vector)))
        return Scene("Success: null(P) misses Ω" if verdict.success else "Failure: null(P) meets Ω", shapes)


class DistanceDiagram(Problem):
    """A diagram: σmin as the distance from the origin to the projection of a planar convex set."""

    name = "distance_diagram"
    own_parameters = (RANGE_ANGLE,)
    reports = (Measure("sigma_min", "Restricted minimum singular value"),)
    random = False

    def _outline(self) -> Array:
        """An ellipse with half-axes 0.5 and 0.25, tilted by 30° and centred at (1, 0.85)."""
        circle = _unit(np.linspace(0, 360, 181))
        return (circle * [0.5, 0.25]) @ _unit(np.array([30.0, 120.0])) + [1.0, 0.85]

    def _nearest(self, cell: Cell, solver: str = "fast") -> Optimum:
        return nearest_point((self._outline() @ _unit(cell["range_angle"]))[None], solver)

    def measure(self, instance: Instance) -> Answer:
        return Answer({"sigma_min": self._nearest(instance.cell, instance.solver).value})

    def scene(self, cell: Cell) -> Scene:
        outline, nearest, along = self._outline(), self._nearest(cell), _unit(cell["range_angle"])
        foot = (nearest.point @ outline @ along) * along
        shapes = [
            _shape("region", outline, text="E"),
            *_axes(cell, outline[0], 0.3, 1.6),
            *_shadow(outline, cell, "P(E)"),
        ]
        shapes.append(_shape("span", _ORIGIN, foot, text=f"$\\sigma_{{\\min}}$\n{nearest.value:.3f}"))
        return Scene("The restricted minimum singular value", shapes)
