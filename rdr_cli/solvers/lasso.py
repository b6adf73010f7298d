"""min ‖Xβ − y‖ over ‖β‖₁ ≤ R: the nearest point to the origin in the hull of ±R·xⱼ − y."""

import numpy as np

from rdr_cli.arrays import Array
from rdr_cli.solvers.basis_pursuit import least_l1
from rdr_cli.solvers.certified import Optimum, WarmStart
from rdr_cli.solvers.hull import nearest_point
from rdr_cli.solvers.linear import magnitude
from rdr_cli.solvers.tolerances import ACTIVE


def constrained_fit(
    design: Array, response: Array, radius: float, solver: str = "fast", warm: WarmStart | None = None
) -> Optimum:
    """The least residual, and some β that attains it."""
    scaled = radius * design
    nearest = nearest_point(np.concatenate([scaled, -scaled], axis=1) - response[:, None], solver, warm)
    count = design.shape[1]
    return Optimum(
        nearest.value, radius * (nearest.point[:count] - nearest.point[count:]), nearest.certificate
    )


def lasso(
    design: Array, response: Array, radius: float, solver: str = "fast", warm: WarmStart | None = None
) -> Optimum:
    """The least residual and its minimiser; where there are several, the one that `least_l1` picks."""
    fit = constrained_fit(design, response, radius, solver, warm)
    if fit.certificate is not None and solver == "fast":
        # An active-set method uses independent columns, so the fit is unique if no other column ties.
        products = np.abs(fit.certificate @ design)
        largest = products.max()
        tied = np.count_nonzero(products >= (1 - ACTIVE) * largest)
        if largest > ACTIVE * magnitude(design) and tied == np.count_nonzero(fit.point):
            return fit
    return Optimum(fit.value, least_l1(design, fit.point, solver).point, fit.certificate)
