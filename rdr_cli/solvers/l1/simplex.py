"""Basis pursuit for many signals x under one matrix, by the simplex method on its dual.

The dual is max ⟨x, v⟩ over the v in the row space with ‖v‖∞ ≤ 1. Only its objective depends on x, so the
vertex that was best for one signal is a good start for a similar one. On a basis B of the columns, with the
others N and the tableau T = A_B⁻¹A_N, the row space is v_N = Tᵀv_B. The reduced costs x_B + Tx_N are the
vector on B that has x's measurements. It is a minimiser once v_B equals its signs.
"""

import math
from contextlib import suppress

import numpy as np
import scipy

from rdr_cli.core.arrays import Array
from rdr_cli.core.errors import SolverError
from rdr_cli.core.linear import column_norms, length, magnitude, row_sizes
from rdr_cli.core.tolerances import FEASIBILITY, RANK, WELL_POSED
from rdr_cli.solvers.l1.denoising import shortest_if_optimal

_PIVOTS_PER_ROW = 10  # a cold start takes under five a row in practice, but ties can make it cycle


class Simplex:
    """A matrix, its tableau, and a feasible v."""

    def __init__(self, matrix: Array) -> None:
        self.matrix = matrix / row_sizes(matrix)[:, None]
        span, triangle, self.order = scipy.linalg.qr(self.matrix, mode="economic", pivoting=True)
        pivots = np.abs(triangle.diagonal())
        rank = np.count_nonzero(pivots > WELL_POSED * pivots[0])
        # The check cannot see a faint direction of the columns' span, so the basis must leave none out.
        spans = (np.abs(triangle[rank:]) <= RANK * column_norms(triangle)).all()
        self.usable = spans and 0 < rank < len(self.order)
        self.span, self.rest = span[:, :rank], triangle[:rank, rank:]
        self.triangle = triangle[:rank, :rank].copy()
        self._restart()

    def _restart(self) -> None:
        """Go to v = 0, on the basis that the QR factorisation chose."""
        self.basis, self.others = np.split(self.order.copy(), [len(self.triangle)])
        self.tableau = np.ascontiguousarray(scipy.linalg.solve_triangular(self.triangle, self.rest))
        self.products = np.zeros(len(self.order))

    def minimiser(self, signal: Array) -> Array | None:
        """The shortest vector of least ℓ1 norm with the signal's measurements; None if that is not proved."""
        target = self.matrix @ signal
        if not (self.usable and (scale := length(target))):
            return None
        costs, fit = self._pivot_to_optimum(signal / scale), np.zeros(len(signal))
        fit[self.basis], products = costs, self.products[self.order[: len(costs)]]
        dual = self.span @ scipy.linalg.solve_triangular(self.triangle, products, "T", check_finite=False)
        with suppress(SolverError):
            if (
                found := shortest_if_optimal(self.matrix, target / scale, 0.0, fit, dual, self.basis)
            ) is not None:
                return scale * found
        self._restart()  # the tableau's rounding errors may have grown
        return None

    def _pivot_to_optimum(self, signal: Array) -> Array:
        """The last reduced costs. Each step moves one entry of v_B toward its cost's sign, until a bound."""
        basis, others, tableau = self.basis, self.others, self.tableau
        costs, floor = signal[basis] + tableau @ signal[others], RANK * magnitude(signal)
        inner, outer = self.products[basis], self.products[others]
        for _ in range(_PIVOTS_PER_ROW * len(basis)):
            signs = np.sign(costs)
            gains = costs * costs * ((signs != inner) & (np.abs(costs) > floor))
            i = (gains / (1 + np.vecdot(tableau, tableau))).argmax()  # the steepest edge
            if not gains.item(i):
                break
            sign = signs.item(i)
            edge = sign * tableau[i]
            slack = 1 - np.sign(edge) * outer
            # Of the bounds that tie, this takes the one with the largest pivot, and never a rounded zero.
            speeds = np.abs(edge) / np.maximum(slack, FEASIBILITY)
            j, room = speeds.argmax(), 1 - sign * inner.item(i)
            if speeds.item(j) * room <= 1:
                outer += room * edge
                inner[i] = sign
                continue
            pivot, column = tableau.item(i, j), tableau[:, j].copy()
            step = max(slack.item(j), 0.0) / abs(pivot)
            outer += step * edge
            inner[i], outer[j] = math.copysign(1, edge.item(j)), inner.item(i) + sign * step
            basis[i], others[j] = others[j], basis[i]
            row = tableau[i] / pivot
            row[j], column[i] = 1 + 1 / pivot, pivot - 1  # so that one update also serves row i and column j
            scipy.linalg.blas.dger(-1.0, row, column, a=tableau.T, overwrite_a=True)
            costs -= costs.item(i) / pivot * column
        self.products[basis], self.products[others] = inner, outer
        return costs
