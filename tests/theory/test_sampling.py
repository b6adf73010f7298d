"""Sampled transitions, against laws that are known."""

import numpy as np
import pytest

from rdr_cli.norms.group import Group, group_transition
from rdr_cli.norms.l1 import L1, l1_transition
from rdr_cli.norms.schatten1 import Schatten1, schatten1_transition
from rdr_cli.solvers.hulls.cone import cone_of
from rdr_cli.solvers.hulls.projection import face_of_projection
from rdr_cli.theory import cones
from rdr_cli.theory.sampling import sampled_transition
from rdr_cli.theory.transition import Transition, from_volumes


def by_norms(projection, dimension, formula=None):
    return sampled_transition(formula, [(projection, lambda _: None)], dimension, None, 0)


def largest_gap(law, probability):
    return max(abs(law.probability(rows) - probability(rows)) for rows in range(law.ambient_dim + 1))


@pytest.mark.parametrize("sparsity", [1, 16, 60, 64])
def test_norms_alone_give_the_exact_law_of_l1(sparsity):
    law = by_norms(L1(np.arange(64) < sparsity).projection, 64)
    assert largest_gap(law, l1_transition(64, sparsity).probability) < 0.05
    assert law.kind == "estimate" and not law.conservative


def test_faces_give_the_volumes_of_the_permutahedrons_normal_cone():
    """They are Stirling numbers of the first kind over 6!."""
    cone = cone_of(np.vstack([np.triu(np.ones((6, 6))), -np.ones(6)]))
    law = sampled_transition(
        Transition(6, 2.45), [(pytest.fail, lambda g: face_of_projection(g, cone))], 6, None, 0
    )
    exact = from_volumes(np.array([0, 120, 274, 225, 85, 15, 1]) / 720)
    assert largest_gap(law, exact.__getitem__) < 4 * law.sampled.probability_error <= 0.0501


def test_faces_of_a_wide_cone():
    law = sampled_transition(Transition(64, 32), [(pytest.fail, lambda g: int((g > 0).sum()))], 64, None, 0)
    assert largest_gap(law, cones.orthant(64, 64).probability) < 0.05


def test_a_subspace_is_known_by_its_symmetry():
    law = by_norms(lambda g: (g[0] + g[1]) ** 2 / 2 + g[2] ** 2, 5)
    assert (law.kind, law.probability(1), law.probability(2)) == ("exact", 0, 1)


def schatten1(rows, rank, columns):
    return schatten1_transition(rows, rank, columns), Schatten1(
        np.eye(rows), np.eye(columns), rank
    ).projection


def groups(dimension, size, active):
    projection = Group(np.outer(np.arange(dimension // size) < active, np.ones(size))).projection
    return group_transition(dimension, size, active), projection


@pytest.mark.parametrize(("formula", "projection"), [schatten1(12, 2, 20), groups(200, 4, 8)])
def test_the_variance_in_the_limit_is_the_sampled_one(formula, projection):
    found = by_norms(projection, formula.ambient_dim, formula).sampled
    assert abs(formula.variance - found.variance) < 3 * found.variance_error < 0.25 * formula.variance


def test_a_large_cone_is_not_sampled():
    assert by_norms(pytest.fail, 10**6, schatten1_transition(1000, 1)).kind == "limit"
    assert by_norms(pytest.fail, 10**6, Transition(10**6, 5000)).conservative
