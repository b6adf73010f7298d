"""The directional derivative f′(x; h) of a CVXPY expression, as a conic description.

Each node's derivative is linear in z = (h, u). Where the node has a kink at x, a new unknown in u bounds
the derivative from above. Only the pattern of kinks and the gradients enter, so no step length does.

Where a node is curved, an unknown called its bend is added to it, which is zero along the directions
in which the node is straight. Leaving the bends out gives f′; keeping them shows where f is flat.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import scipy

from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import InputError
from rdr_cli.core.linear import largest, length, magnitude, nonzero
from rdr_cli.core.tolerances import DOUBTFUL, ROUNDING, TIE
from rdr_cli.solvers.backends import triangle
from rdr_cli.solvers.descent.gradients import linearise, sparse
from rdr_cli.solvers.descent.lifted import Lifted

Function = Callable[[Any], Any]
"""From a CVXPY vector to a convex scalar expression."""
Sparse = Any
Kind = Literal["zero", "nonnegative", "norm", "semidefinite"]

# Atoms that are differentiable wherever CVXPY gives a gradient. The first are curved in every direction.
_STRICT = {"Power", "power", "exp", "log", "log1p", "entr", "logistic", "xexp"}
_SMOOTH = _STRICT | {
    *("Pnorm", "huber", "quad_over_lin", "QuadForm", "log_sum_exp", "kl_div", "rel_entr"),
    *("GeoMean", "geo_mean", "log_det", "MatrixFrac", "tr_inv"),
}
_ROOT = -1  # owns the rows that always apply


@dataclass(frozen=True)
class _Local:
    """A node near the point, flattened by columns as CVXPY does."""

    value: Array
    size: Array  # of the terms that formed each value
    slope: Sparse  # a row for each entry, a column for each unknown

    def __getitem__(self, entries: Array) -> "_Local":
        return _Local(self.value[entries], self.size[entries], self.slope[entries])


class Tangent:
    def __init__(self, function: Function, point: Array) -> None:
        import cvxpy as cp

        variable = cp.Variable(len(point))
        expression = function(variable)
        if not (isinstance(expression, cp.Expression) and expression.is_scalar() and expression.is_convex()):
            raise InputError("a descent cone needs a scalar function that CVXPY knows to be convex")
        if any(parameter.value is None for parameter in expression.parameters()):
            raise InputError("a descent cone's function has a CVXPY parameter with no value")
        if not np.isfinite(point).all():
            raise InputError("a descent cone's point must be finite")
        self.dimension = len(point)
        self.level_hides_steps = 0 < np.ptp(point) < TIE * magnitude(point)
        self.bent = np.zeros(len(point), bool)  # for each unknown, whether a bend enters it
        self.bends: list[int] = []
        self.bends_are_exact = True  # whether f is flat only where they vanish
        self.parts: list[tuple[Kind, Sparse, Array]] = []  # rows, and the unknown that each one bounds
        identity = scipy.sparse.eye_array(len(point), format="csr")
        self.known = {id(variable): (variable, _Local(point, np.abs(point), identity))}
        top = self._walk(expression)
        self.parts.insert(0, ("nonnegative", -top.slope, np.array([_ROOT])))

    def cone(self, with_bends: bool) -> Lifted:
        """{h : f′(x; h) ≤ 0}, or the part of it along which f is at most its tangent."""
        kept = np.ones(len(self.bent))
        kept[self.bends] = with_bends
        parts = [(kind, self._wide(rows), owners) for kind, rows, owners in self.parts]
        # An unknown that only an inactive branch uses would be unbounded, so it is left out.
        needed, before = np.append(np.arange(len(kept)) < self.dimension, True), 0
        while np.count_nonzero(needed) > before:
            before = int(needed.sum())
            for _, rows, owners in parts:
                needed[:-1] |= needed[owners] @ abs(rows) * kept > 0
        columns = np.flatnonzero(needed[:-1])
        blocks, strict = [], []
        for index, (kind, rows, owners) in enumerate(parts):
            if len(used := np.flatnonzero(needed[owners])):
                block = rows[used][:, columns]
                sizes = abs(block).max(axis=1).toarray().ravel()
                bent = (owners[used] == _ROOT) & (abs(rows[used]) @ self.bent > 0)
                strict.append(bent | ((index == 0) & (sizes > 0)))
                sizes = sizes if kind in ("zero", "nonnegative") else np.full(len(used), sizes.max())
                blocks.append((kind, _diagonal(1 / nonzero(sizes)) @ block))
        return Lifted(self.dimension, blocks, np.concatenate(strict))

    def _walk(self, node: Any) -> _Local:
        if id(node) not in self.known:
            local = self._constant(node) if node.is_constant() else self._rule(node)
            if not np.isfinite(local.value).all():
                raise InputError("a descent cone's function must be finite at its point")
            self.known[id(node)] = node, local  # holding the node keeps its id its own
        local = self.known[id(node)][1]
        return _Local(local.value, local.size, self._wide(local.slope))

    def _constant(self, node: Any) -> _Local:
        value = node.value.toarray() if scipy.sparse.issparse(node.value) else node.value
        value = np.asarray(value, float).ravel("F")
        return _Local(value, np.abs(value), scipy.sparse.csr_array((len(value), 1)))

    def _rule(self, node: Any) -> _Local:
        import cvxpy as cp

        name, first = type(node).__name__.removesuffix("Approx"), node.args[0] if node.args else None
        if first is None:
            raise InputError("a descent cone's function must have no variable but its argument")
        if node.is_complex():
            raise InputError(
                "a descent cone's function must have no complex values; for a complex matrix F, "
                "write F.real @ x and F.imag @ x"
            )
        match name:
            case "real" | "conj":
                return self._walk(first)
            case "imag":
                return self._walk(0 * first)
            case "quad_over_lin" if getattr(node, "axis", None) is not None:  # CVXPY gives it no gradient
                entries = cp.vec(first, order="F")
                return self._stack([cp.quad_over_lin(entries[each], node.args[1]) for each in _groups(node)])
            case "abs":
                return self._largest(self._stack([first, -first]), _spread([first, first], node.shape))
            case "maximum":
                return self._largest(self._stack(node.args), _spread(node.args, node.shape))
            case "max":
                return self._largest(self._walk(first), _groups(node))
            case "min":
                return self._walk(-cp.max(-first, axis=node.axis))
            case "minimum":
                return self._walk(-cp.maximum(*(-arg for arg in node.args)))
            case "norm1":
                return self._walk(cp.sum(cp.abs(first), axis=node.axis))
            case "norm_inf":
                return self._walk(cp.max(cp.abs(first), axis=node.axis))
            case "Pnorm" if node.p == 2:
                return self._norms(self._walk(first), _groups(node))
            case "sum_largest" if node.size == 1:
                return self._ranked(self._walk(first), np.clip(node.k - np.arange(first.size), 0, 1))
            case "dotsort":
                weights = self._walk(node.args[1]).value
                return self._ranked(self._walk(first), np.pad(weights, (0, first.size - len(weights))))
            case "lambda_max":
                self._restrict(first == first.T)
                return self._top_eigenvalue(self._walk(first), first.shape[0])
            case "sigma_max":
                above, below = (np.zeros((side, side)) for side in first.shape)
                return self._walk(cp.lambda_max(cp.bmat([[above, first], [first.T, below]])))
            case "normNuc":
                return self._nuclear(self._walk(first), first.shape)
            case "indicator":
                for constraint in node.args:
                    self._restrict(constraint)
                return self._constant(cp.Constant(0))
        if name in _SMOOTH or (isinstance(node, cp.atoms.atom.Atom) and node.is_atom_affine()):
            return self._differentiable(node, name)
        raise InputError(f"the descent cone cannot be resolved: rdr does not know the kinks of {name}")

    def _differentiable(self, node: Any, name: str) -> _Local:
        """CVXPY gives the gradient, of a copy of the atom on variables that hold the arguments' values."""
        import cvxpy as cp

        arguments = _arguments(node, name)
        moving = [arg for arg in arguments if not arg.is_constant()]
        inner, curved = self._stack(moving), not node.is_atom_affine()
        values = inner.value * ~self._zero(inner.value, inner.size) if curved else inner.value
        pieces = np.split(np.arange(len(values)), np.cumsum([arg.size for arg in moving])[:-1])
        fresh = [cp.Variable(arg.shape) for arg in moving]
        for variable, piece in zip(fresh, pieces, strict=True):
            variable.value = values[piece].reshape(variable.shape, order="F")
            self.known[id(variable)] = variable, inner[piece]
        supply = iter(fresh)
        copy = node.copy([arg if arg.is_constant() else next(supply) for arg in arguments])
        if name == "Power" and getattr(node, "approx_error", None):  # its gradient is a nearby fraction's
            copy = cp.power(fresh[0], node.p, approx=False)
        for constraint in copy.domain if curved else ():
            self._restrict(constraint)
        value, jacobian = linearise(copy, fresh, name)
        slope = _product(jacobian, self._wide(inner.slope))
        if curved:
            each_entry = name in _STRICT and len(values) == node.size
            squares = name == "quad_over_lin" and node.size == len(moving) == 1 and moving[0] is node.args[0]
            self.bends_are_exact &= each_entry or squares
            bends = np.arange(len(values)) if each_entry else np.zeros(len(values), int)
            slope = self._bend(slope, inner.slope, bends, 1 if node.is_atom_convex() else -1)
        return _Local(value, abs(jacobian) @ inner.size + np.abs(value), slope)

    def _restrict(self, constraint: Any) -> None:
        import cvxpy as cp

        name = type(constraint).__name__
        if name == "PSD":
            excess = self._walk(cp.lambda_max(-(constraint.expr + constraint.expr.T) / 2))
        elif name in ("Inequality", "NonPos", "NonNeg", "Equality", "Zero"):
            excess = self._walk(-constraint.expr if name == "NonNeg" else constraint.expr)
        else:
            raise InputError(f"the descent cone cannot be resolved: rdr does not know {name} constraints")
        active, equal = self._zero(excess.value, excess.size), name in ("Equality", "Zero")
        if np.any(~active & (equal | (excess.value > 0))):
            raise InputError("a descent cone's function must be finite at its point")
        rows = -excess.slope[np.flatnonzero(active & (abs(excess.slope).sum(axis=1) > 0))]
        self.bends_are_exact &= not np.any(abs(rows) @ self.bent)
        self.parts.append(("zero" if equal else "nonnegative", rows, np.full(rows.shape[0], _ROOT)))

    def _largest(self, local: _Local, groups: Array) -> _Local:
        """The maximum of each row of `groups`. Its derivative is the largest of those that attain it."""
        best = np.take_along_axis(groups, local.value[groups].argmax(axis=1)[:, None], axis=1)
        tied = self._zero(local.value[best] - local.value[groups], local.size[best] + local.size[groups])
        kinked, top = tied.sum(axis=1) > 1, local[best.ravel()]
        group, member = np.nonzero(tied[kinked])
        bounds = self._bound(local.slope[groups[kinked][group, member]], group)
        self.bends_are_exact &= not np.any(abs(bounds) @ self.bent)
        slope = _diagonal(~kinked) @ self._wide(top.slope) + _scatter(kinked) @ bounds
        return _Local(top.value, top.size, slope)

    def _ranked(self, local: _Local, weights: Array) -> _Local:
        """Σ wₖ·(kth largest). Among tied entries, the k largest sum to the least kq + Σ(entry − q)₊."""
        local, weights = local[np.argsort(-local.value)], -np.sort(-weights)
        tied = self._zero(np.diff(local.value), local.size[1:] + local.size[:-1])
        runs = np.append(0, np.cumsum(~tied))
        slope = sparse(weights[np.searchsorted(runs, runs, "right") - 1][None]) @ local.slope
        for last in np.flatnonzero(tied & (np.diff(weights) < 0)):
            run = np.flatnonzero(runs == runs[last])
            level = self._unknowns([abs(local.slope[run]).max()])
            above = self._wide(local.slope[run]) - level[np.zeros(len(run), int)]
            excess = self._bound(scipy.sparse.vstack([above, 0 * above], "csr"), np.tile(run - run[0], 2))
            self.bends_are_exact &= not np.any(abs(excess) @ self.bent)
            total = (last - run[0] + 1) * self._wide(level) + sparse(np.ones((1, len(run)))) @ excess
            slope = self._wide(slope) + (weights[last] - weights[last + 1]) * total
        return _Local(local.value[None] @ weights, local.size[None] @ np.abs(weights), slope)

    def _norms(self, local: _Local, groups: Array) -> _Local:
        """The Euclidean norm of each row of `groups`. Off zero, it is straight only along the radius."""
        values = (local.value * ~self._zero(local.value, local.size))[groups]
        norms = np.hypot.reduce(values, axis=1, initial=0)
        group = np.repeat(np.arange(len(groups)), groups.shape[1])
        units, rows = _diagonal((values / nonzero(norms)[:, None]).ravel()), local.slope[groups.ravel()]
        radial = _gather(group).T @ units
        across = _product(_diagonal(norms[group] > 0) - radial.T @ radial, rows)
        slope = self._bend(_product(radial, rows), across, group, 1)
        for index in np.flatnonzero(norms == 0):
            members = local.slope[groups[index]]
            bound = self._unknowns([abs(members).max()], members)
            self._block("norm", scipy.sparse.vstack([bound, self._wide(members)], "csr"))
            slope = self._wide(slope) + _scatter(np.arange(len(groups)) == index) @ bound
        return _Local(norms, local.size[groups].sum(axis=1), slope)

    def _top_eigenvalue(self, local: _Local, side: int) -> _Local:
        """Its derivative is the largest eigenvalue of the change, within the top eigenspace."""
        values, vectors = np.linalg.eigh(local.value.reshape(side, side))
        size = np.array([length(local.size)])
        top = vectors[:, self._zero(values[-1] - values, size)]
        rows = _product(sparse(triangle(top.shape[1]) @ np.kron(top, top).T), local.slope)
        slope = self._unknowns([abs(rows).max()], rows)
        diagonal = sparse(triangle(top.shape[1]) @ np.eye(top.shape[1]).reshape(-1, 1))
        self._block("semidefinite", diagonal @ slope - self._wide(rows))
        return _Local(values[-1:], size, slope if top.shape[1] == side else self._curved(slope, local))

    def _nuclear(self, local: _Local, shape: tuple[int, int]) -> _Local:
        """⟨UVᵀ, H⟩ plus the corner's norm, which is the least half-trace of some [[A, C], [Cᵀ, B]] ⪰ 0."""
        left, values, right = np.linalg.svd(local.value.reshape(shape, order="F"))
        size = np.array([length(local.size)])
        rank = int(np.count_nonzero(~self._zero(values, size)))
        slope = _product(sparse((left[:, :rank] @ right[:rank]).reshape(1, -1, order="F")), local.slope)
        if rank < len(values):
            corner = _product(sparse(np.kron(right[rank:], left[:, rank:].T)), local.slope)
            high, side = shape[0] - rank, sum(shape) - 2 * rank
            column, row = np.tril_indices(side)
            outer = (row < high) & (column >= high)
            free = self._unknowns(np.full(np.count_nonzero(~outer), abs(corner).max()), corner)
            entries = np.sqrt(2) * self._wide(corner)[row[outer] + high * (column[outer] - high)]
            self._block("semidefinite", _scatter(~outer) @ free + _scatter(outer) @ entries)
            slope = self._wide(slope) + sparse((row == column)[None, ~outer] / 2) @ free
        return _Local(values.sum(keepdims=True), size, self._curved(slope, local) if rank else slope)

    def _zero(self, values: Array, sizes: Array) -> Array:
        """Which values are zero but for rounding."""
        values = np.abs(values)
        zero = values <= ROUNDING * sizes
        if np.any((values <= DOUBTFUL * sizes) & (~zero | (self.level_hides_steps & (values > 0)))):
            raise InputError(
                "the descent cone cannot be resolved: the point is within rounding of a kink, but not on it. "
                "Remove any large offset, or put the point exactly on the kink"
            )
        return zero

    def _bend(self, slope: Sparse, rows: Sparse, bends: Array, sign: int) -> Sparse:
        """`slope`, with bend k at least as large as the `rows` marked k. A single bend serves every entry."""
        start = len(self.bent)
        added = self._bound(scipy.sparse.vstack([rows, -rows], "csr"), np.tile(bends, 2))
        self.bends += range(start, len(self.bent))
        self.bent[start:] = True
        added = added[np.arange(slope.shape[0]) % added.shape[0]]
        ratios = _row_sizes(slope) / _row_sizes(added)
        return self._wide(slope) + sign * _diagonal(nonzero(ratios)) @ added

    def _curved(self, slope: Sparse, argument: _Local) -> Sparse:
        """With a bend that vanishes only where the argument stays as it is."""
        self.bends_are_exact = False
        return self._bend(slope, argument.slope, np.zeros(len(argument.value), int), 1)

    def _bound(self, rows: Sparse, groups: Array) -> Sparse:
        """An unknown for each group, no less than the group's rows."""
        sizes, start = np.zeros(int(largest(groups + 1))), len(self.bent)
        np.maximum.at(sizes, groups, _row_sizes(rows))
        bounds = self._unknowns(sizes, rows)
        self.parts.append(("nonnegative", bounds[groups] - self._wide(rows), start + groups))
        return bounds

    def _unknowns(self, sizes: Any, source: Sparse | None = None) -> Sparse:
        """New unknowns, in units of these sizes, so that a multiple of the function has the same rows."""
        start, bent = len(self.bent), source is not None and np.any(abs(self._wide(source)) @ self.bent)
        self.bent = np.append(self.bent, np.full(len(sizes), bent))
        entries = np.arange(len(sizes))
        shape = len(sizes), len(self.bent)
        return scipy.sparse.csr_array((nonzero(np.asarray(sizes, float)), (entries, start + entries)), shape)

    def _block(self, kind: Kind, rows: Sparse) -> None:
        """A cone that bounds the newest unknown."""
        self.parts.append((kind, rows, np.full(rows.shape[0], len(self.bent) - 1)))

    def _stack(self, nodes: list[Any]) -> _Local:
        found = [self._walk(node) for node in nodes]
        slope = scipy.sparse.vstack([self._wide(each.slope) for each in found], "csr")
        return _Local(np.hstack([f.value for f in found]), np.hstack([f.size for f in found]), slope)

    def _wide(self, rows: Sparse) -> Sparse:
        """The rows, with a column for each unknown that there is by now."""
        rows = rows.tocsr()
        return scipy.sparse.csr_array((rows.data, rows.indices, rows.indptr), (rows.shape[0], len(self.bent)))


def _arguments(node: Any, name: str) -> list[Any]:
    """The atom's arguments, in forms for which CVXPY's gradient is right."""
    import cvxpy as cp

    arguments = list(node.args)
    if name in ("QuadForm", "multiply"):
        for index, each in enumerate(arguments):
            if each.is_constant() and scipy.sparse.issparse(each.value):
                arguments[index] = cp.Constant(each.value.toarray())
    if name in ("kl_div", "rel_entr"):
        arguments = [a if a.shape == node.shape else cp.broadcast_to(a, node.shape) for a in arguments]
    return arguments


def _groups(node: Any) -> Array:
    """For each entry of a reduction, the entries of its argument."""
    entries = np.arange(node.args[0].size).reshape(node.args[0].shape, order="F")
    if node.axis is not None:
        entries = np.moveaxis(entries, node.axis, -1 - np.arange(np.size(node.axis)))
    return entries.reshape(node.size, -1, order="F")


def _spread(nodes: list[Any], shape: tuple[int, ...]) -> Array:
    """For each entry of an elementwise atom, the entries of its stacked arguments that broadcast to it."""
    start, columns = 0, []
    for node in nodes:
        entries = start + np.arange(node.size).reshape(node.shape, order="F")
        columns.append(np.broadcast_to(entries, shape).ravel("F"))
        start += node.size
    return np.column_stack(columns)


def _product(left: Sparse, right: Sparse) -> Sparse:
    """left·right, without the entries that cancel to within rounding."""
    result = left @ right
    return result.multiply(abs(result) > ROUNDING * (abs(left) @ abs(right))).tocsr()


def _diagonal(entries: Array) -> Sparse:
    return scipy.sparse.diags_array(entries.astype(float), format="csr")


def _scatter(mask: Array) -> Sparse:
    """Puts rows where the mask is true."""
    return _diagonal(mask)[:, np.flatnonzero(mask)]


def _gather(indices: Array) -> Sparse:
    return _diagonal(np.ones(indices.max() + 1))[indices]


def _row_sizes(rows: Sparse) -> Array:
    return abs(rows).max(axis=1).toarray().ravel() if rows.shape[0] else np.zeros(0)
