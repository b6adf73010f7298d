"""An atom's value and Jacobian, as CVXPY gives them, checked against difference quotients.

CVXPY's gradients have been wrong where its values were right. A convex f has
f(x) − f(x − v) ≤ J·v ≤ f(x + v) − f(x) for every step v, so the check needs no bound on the curvature.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy

from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import InputError
from rdr_cli.core.linear import magnitude
from rdr_cli.core.tolerances import DOUBTFUL

_STEP = 1e-4  # of each entry; its square, the gap between the two quotients, is far above rounding
_DIRECTIONS = 2  # rounding may spoil one along which the atom happens to be straight
_SYMMETRIC = {"log_det", "MatrixFrac", "tr_inv"}  # atoms whose last argument must stay symmetric


def linearise(atom: Any, variables: Sequence[Any], name: str) -> tuple[Array, Any]:
    """The value and the sparse Jacobian at the variables' values, all flattened by columns."""
    import cvxpy as cp

    refusal = "the descent cone cannot be resolved"
    with np.errstate(all="ignore"):
        try:
            value, gradients = _value(atom), atom.grad
        except Exception as error:
            raise InputError(
                f"{refusal}: CVXPY cannot differentiate {name} ({type(error).__name__}); write it another way"
            ) from error
        if any(gradients[each] is None for each in variables) or (name == "Pnorm" and not value.all()):
            raise InputError(f"{refusal}: CVXPY gives {name} no gradient at the point")
        jacobian = scipy.sparse.hstack([sparse(gradients[each]).T for each in variables], format="csr")
        fits = jacobian.shape == (value.size, sum(each.size for each in variables))
        if not fits or _contradicted(atom, variables, name, value, jacobian):
            raise InputError(
                f"{refusal}: the gradient of {name} in CVXPY {cp.__version__} disagrees with a "
                "difference quotient; write it another way"
            )
    return value, jacobian


def _contradicted(atom: Any, variables: Sequence[Any], name: str, value: Array, jacobian: Any) -> bool:
    """Whether some entry's slope lies outside its one-sided quotients, in each of a few fixed directions."""
    rng, points, domain = np.random.default_rng(0), [each.value for each in variables], atom.domain
    signs = [sign for sign, holds in ((1, atom.is_atom_convex()), (-1, atom.is_atom_concave())) if holds]
    wrong = np.ones(value.size, bool)
    for _ in range(_DIRECTIONS):
        steps = [_step(rng, point) for point in points]
        if name in _SYMMETRIC and variables[-1] is atom.args[-1]:
            steps[-1] = (steps[-1] + steps[-1].T) / 2
        slope = jacobian @ _flat(steps)
        terms = abs(jacobian) @ (np.abs(_flat(points)) + np.abs(_flat(steps))) + np.abs(value)
        outside = np.zeros(value.size, bool)
        for side in (1, -1):
            for variable, point, step in zip(variables, points, steps, strict=True):
                variable.value = point + side * step
            if all(constraint.value(tolerance=0) for constraint in domain):
                excess = _value(atom) - value - side * slope
                for sign in signs:
                    outside |= sign * excess < -DOUBTFUL * terms - np.finfo(float).tiny
        wrong &= outside
        if not wrong.any():
            break
    for variable, point in zip(variables, points, strict=True):
        variable.value = point
    return bool(wrong.any())


def _step(rng: np.random.Generator, point: Array) -> Array:
    """It keeps each entry's sign, and raises a zero, so that it stays in most domains."""
    shares = _STEP * rng.uniform(-1, 1, np.shape(point))
    return np.where(point == 0, np.abs(shares) * (magnitude(np.ravel(point)) or 1), shares * point)


def _value(atom: Any) -> Array:
    value = atom.value
    return np.asarray(value.toarray() if scipy.sparse.issparse(value) else value, float).ravel("F")


def _flat(arrays: Sequence[Array]) -> Array:
    return np.concatenate([np.ravel(array, "F") for array in arrays])


def sparse(matrix: Any) -> Any:
    """A number, an array or a sparse array, as a sparse array of doubles in rows."""
    return scipy.sparse.csr_array(
        matrix if scipy.sparse.issparse(matrix) else np.atleast_2d(matrix), dtype=float
    )
