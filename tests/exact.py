"""Oracles in exact rational arithmetic, which no scaling can fool."""

from fractions import Fraction

import numpy as np


def rational(array):
    array = np.asarray(array)
    return np.array([Fraction(x) for x in array.ravel().tolist()], object).reshape(array.shape)


def _pivot(table, row, column):
    table[row] /= table[row, column]
    for other in np.flatnonzero(table[:, column] != 0):
        if other != row:
            table[other] -= table[other, column] * table[row]


def eliminate(matrix, count):
    """The reduced matrix after pivots on its first `count` columns, and the pivots as {row: column}."""
    table, pivots = rational(matrix), {}
    for column in range(count):
        row = next((i for i in range(len(table)) if i not in pivots and table[i, column]), None)
        if row is not None:
            _pivot(table, row, column)
            pivots[row] = column
    return table, pivots


def solution(matrix, target):
    """Some x with matrix·x = target, or None."""
    count = matrix.shape[1]
    table, pivots = eliminate(np.column_stack([matrix, target]), count)
    if any(table[row, -1] for row in range(len(table)) if row not in pivots):
        return None
    x = rational(np.zeros(count))
    x[list(pivots.values())] = table[list(pivots), -1]
    return x


def definite(square):
    """Whether a symmetric matrix is positive definite."""
    table = rational(square)
    for index in range(len(table)):
        if table[index, index] <= 0:
            return False
        _pivot(table, index, index)
    return True


def holds_origin(points):
    """Whether the hull of the columns does: phase one of the simplex method, with Bland's rule."""
    rows, count = points.shape
    table = rational(np.block([[points, np.zeros((rows, 1))], [np.ones((1, count + 1))]]))
    table, basis = np.vstack([table, table.sum(axis=0)]), list(range(count, count + rows + 1))
    while (column := next((j for j in range(count) if table[-1, j] > 0), None)) is not None:
        rising = [i for i in range(rows + 1) if table[i, column] > 0]
        row = min(rising, key=lambda i: (table[i, -1] / table[i, column], basis[i]))
        _pivot(table, row, column)
        basis[row] = column
    return table[-1, -1] == 0


def only_zero(free, nonnegative):
    """Whether free·x + nonnegative·y = 0 with y ≥ 0 forces x = y = 0."""
    count = free.shape[1]
    table, pivots = eliminate(np.hstack([free, nonnegative]), count)
    return len(pivots) == count and not holds_origin(np.delete(table, list(pivots), axis=0)[:, count:])


def embeds(matrix, generators, lines):
    return only_zero(rational(matrix) @ rational(lines), rational(matrix) @ rational(generators))


def recovers(matrix, signs, nonnegative=False):
    """The last row says that the slope of the ℓ1 norm, plus a slack, is zero."""
    off = matrix[:, signs == 0]
    off = off if nonnegative else np.hstack([off, -off])
    off = np.column_stack([off, np.zeros(len(matrix))])
    return only_zero(np.vstack([matrix, signs])[:, signs != 0], np.vstack([off, np.ones(off.shape[1])]))


def decodes(codebook, signs):
    clean, codebook = np.eye(np.count_nonzero(signs == 0)), rational(codebook)
    changes = np.column_stack([clean, -clean, np.zeros(len(clean))])
    messages = np.vstack([codebook[signs == 0], -rational(signs) @ codebook])
    return only_zero(messages, np.vstack([changes, np.ones(changes.shape[1])]))


def embeds_ball(matrix, radius):
    matrix = rational(matrix)
    return solution(matrix @ matrix.T, matrix[:, 0]) @ matrix[:, 0] > Fraction(radius) ** 2


def nearest_point(points):
    """The weights of the point of a hull that is nearest to the origin, by Wolfe's method."""
    points = rational(points)
    gram = points.T @ points
    weights = rational(np.eye(1, len(gram), int(gram.diagonal().argmin()))[0])
    while (products := gram @ weights).min() < weights @ products:
        face = [*np.flatnonzero(weights > 0), int(products.argmin())]
        while True:
            ones = np.ones((len(face), 1))
            system = np.block([[gram[np.ix_(face, face)], ones], [ones.T, np.zeros((1, 1))]])
            best, now = solution(system, np.eye(len(system))[-1])[:-1], weights[face]
            step = min([1, *(a / (a - b) for a, b in zip(now, best, strict=True) if b < 0)])
            weights[face] = now + step * (best - now)
            face = [j for j in face if weights[j] > 0]
            if step == 1:
                break
    return weights


def least_l1(matrix, target, radius=0.0):
    """The x of least ℓ1 norm with ‖matrix·x − target‖ ≤ radius, by the homotopy. There must be no ties."""
    matrix, target, signs, price = rational(matrix), rational(target), {}, np.inf
    gram, first, count = matrix.T @ matrix, target @ matrix, matrix.shape[1]
    while True:
        used, (start, slope) = list(signs), rational(np.zeros((2, count)))
        if used:
            start[used] = solution(gram[np.ix_(used, used)], first[used])
            slope[used] = solution(gram[np.ix_(used, used)], rational(list(signs.values())))
        products, drift = first - gram @ start, gram @ slope
        corners = [(start[j] / slope[j], j, 0) for j in used if slope[j]]
        corners += [
            (products[j] / (s - drift[j]), j, s) for j in range(count) for s in (1, -1) if s != drift[j]
        ]
        price, index, sign = max((c for c in corners if 0 < c[0] < price), default=(0, 0, 0))
        room, speed = Fraction(radius) ** 2 - target @ target + first @ start, drift @ slope
        if room >= price**2 * speed or not price:
            return (start - Fraction((max(room, 0) / (speed or 1)) ** 0.5) * slope).astype(float)
        signs = {j: s for j, s in (signs | {index: sign}).items() if s}
