"""The maps that Gaussian theory predicts: the class of Oymak and Tropp, and two cases beside it."""

from rdr_cli.core.arrays import Cell

_LIGHT_TAILED = ("gaussian", "rademacher", "sparse_rademacher", "uniform", "laplace")
_MOMENTS = 4  # the theorems need more than this many


def is_gaussian(name: str, params: Cell) -> bool:
    """Whether a built-in ensemble has independent standard normal entries."""
    return name == "gaussian" and params["density"] == 1


def in_universality_class(name: str, params: Cell) -> bool:
    """Whether its entries are independent and symmetric, with variance 1 and more than four moments."""
    return name in _LIGHT_TAILED or (name == "student_t" and params["scaled"] and params["dof"] > _MOMENTS)


def shares_transition(name: str, problem: str, set_name: str | None) -> bool:
    """Whether an ensemble outside that class has the Gaussian probability of success in this problem.

    A Haar map has a Gaussian map's null space. For ℓ1 recovery from rows of the DCT there is no proof, but
    Donoho and Tanner (2009) observed it, and the shipped experiments hold it up to D = 65,536.
    """
    if name == "haar":
        return problem in ("embedding", "decoding", "demixing", "recovery")
    l1 = problem == "recovery" or (problem, set_name) == ("embedding", "l1_descent_cone")
    return l1 and name in ("partial_dct", "srtt")
