"""A confidence interval for a crossing, from the cells around it.

The log-odds near the crossing are taken to be a straight line, plus a kink, a bend and some roughness of
unknown size. Generalised least squares then leans on the nearest cells, and Fieller's interval allows for the
slope's error. The allowance for shape stays, however many trials there are.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from rdr_cli.core.arrays import Array
from rdr_cli.core.linear import nonzero

_WINDOW = 3.0  # scales from the crossing; further out, lapses would rule the log-odds
_FEWEST = 50  # values in the window, for a normal law to describe the fit
# Standard deviations of the log-odds' departure from a line, at one scale from the crossing. No curve
# for which p and 1 − p are log-concave bends by more than 0.25 at 50%.
_KINK, _BEND, _ROUGHNESS = 0.15, 0.2, 0.1
# Standard errors taken off the slope, since a search tends to stop when chance has made it steep.
_CAUTION = 0.55
_QUANTILE = 1.96  # for 95%
_SURELY = 2.5  # standard errors, for a kink to be told of
_MISFIT = 0.001  # the chance that a curve within those allowances is said not to fit


@dataclass(frozen=True)
class LocalFit:
    """The log-odds less the level's, as height − slope·u, where u counts scales from `centre`."""

    centre: float
    scale: float
    height: float
    slope: float
    covariance: Array  # of the height and the slope
    allowance: float  # the 95% margin of the crossing that is due to shape alone
    fits: bool

    @classmethod
    def of(
        cls, positions: Array, values: Array, level: float, centre: float, scale: float
    ) -> "LocalFit | None":
        """From a guess at a falling curve's centre and scale. None if too few values are near.

        `values` is [trial, cell], and anything but 0 and 1 is no value.
        """
        present = (values == 0) | (values == 1)
        near = (np.abs(positions - centre) < _WINDOW * scale) & present.any(axis=0)
        positions, wins, present = positions[near], values[:, near] == 1, present[:, near]
        counts = present.sum(axis=0)
        if len(counts) < 2 or counts.sum() < _FEWEST:
            return None
        shares = wins.sum(axis=0) / counts
        correlation = _correlation(np.where(present, wins - shares, 0.0))
        for _ in range(2):  # the shape is allowed for about the crossing, which the first pass finds
            u = (positions - centre) / scale
            expected = scipy.special.expit(scipy.special.logit(level) - u)
            variances = expected * (1 - expected)
            log_odds, errors = (
                (shares - expected) / variances - u,
                (counts * variances) ** -0.5,
            )  # to first order
            fit = cls._least_squares(centre, scale, u, log_odds, correlation * np.outer(errors, errors))
            if fit.slope <= 0 or abs(fit.crossing - centre) > _WINDOW * scale:
                return None
            centre = fit.crossing
        return fit

    @classmethod
    def _least_squares(
        cls, centre: float, scale: float, u: Array, log_odds: Array, noise: Array
    ) -> "LocalFit":
        shapes = np.column_stack([_KINK * np.abs(u), _BEND * u**2, _ROUGHNESS * np.diag(u**2)])
        total, design = noise + shapes @ shapes.T, np.column_stack([np.ones(len(u)), -u])
        weighted = np.linalg.solve(total, design)
        weights = np.linalg.solve(design.T @ weighted, weighted.T)
        height, slope = coefficients = weights @ log_odds
        residuals, freedom = log_odds - design @ coefficients, len(u) - 2
        misfit = residuals @ np.linalg.solve(total, residuals)
        fits = freedom == 0 or scipy.special.chdtrc(freedom, misfit) > _MISFIT
        covariance = weights @ total @ weights.T * (1 if fits else misfit / freedom)
        allowance = _QUANTILE * scale * np.linalg.norm(weights[0] @ shapes)
        fits = fits and not _is_kinked(u, log_odds, noise)
        return cls(centre, scale, height, slope, covariance, float(allowance), bool(fits))

    @property
    def crossing(self) -> float:
        return self.centre + self.scale * self.height / self.slope

    def limits(self) -> tuple[float, float]:
        """Fieller's interval: the u at which height − slope·u is within its margin of 0.

        An end that lies outside the fitted window is left open.
        """
        slope = self.slope - _CAUTION * math.sqrt(self.covariance[1, 1])
        coefficients = np.array([self.height / self.slope * slope, slope])
        (c, b), (_, a) = np.outer(coefficients, coefficients) - _QUANTILE**2 * self.covariance
        if a <= 0 or slope <= 0:  # the slope could be 0
            return -math.inf, math.inf
        root = math.sqrt(b * b - a * c)
        ends = np.array([b - root, b + root]) / a
        low, high = self.centre + self.scale * np.where(np.abs(ends) < _WINDOW, ends, [-np.inf, np.inf])
        return low, high


def _is_kinked(u: Array, log_odds: Array, noise: Array) -> bool:
    """Whether the curve is surely much steeper on one side, which biases the fit beyond its allowance."""
    design = np.column_stack([np.abs(u), np.ones(len(u)), u])
    if np.linalg.matrix_rank(design) < 3:
        return False
    weighted = np.linalg.solve(noise, design)
    covariance = np.linalg.inv(design.T @ weighted)
    kink = abs(covariance[0] @ weighted.T @ log_odds)
    return bool(kink > max(2 * _KINK, _SURELY * math.sqrt(covariance[0, 0])))


def _correlation(deviations: Array) -> Array:
    """Between the cells' means, from the trials that they share. It is shrunk a little, to be invertible."""
    units = deviations / nonzero(np.linalg.norm(deviations, axis=0))
    correlation = 0.95 * units.T @ units
    np.fill_diagonal(correlation, 1.0)
    return correlation
