"""The maps for which Oymak and Tropp prove that Gaussian theory holds in the limit."""

from rdr_cli.core.arrays import Cell

_LIGHT_TAILED = ("gaussian", "rademacher", "sparse_rademacher", "uniform", "laplace")
_MOMENTS = 4  # the theorems need more than this many


def is_gaussian(name: str, params: Cell) -> bool:
    """Whether a built-in ensemble has independent standard normal entries."""
    return name == "gaussian" and params["density"] == 1


def in_universality_class(name: str, params: Cell) -> bool:
    """Whether its entries are independent and symmetric, with variance 1 and more than four moments."""
    return name in _LIGHT_TAILED or (name == "student_t" and params["scaled"] and params["dof"] > _MOMENTS)
