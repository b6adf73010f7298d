"""What a problem draws its instances from: one random matrix, and streams for all else."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rdr_cli.core.arrays import Array
from rdr_cli.core.instance import Workspace
from rdr_cli.core.seeds import stream


@dataclass(frozen=True)
class Symmetry:
    """The changes that keep a matrix's law. A signal stays fixed only where they make all signals alike."""

    signed_columns: bool = True  # permuting the columns and flipping their signs
    permuted_rows: bool = True
    flipped_rows: bool = True


@dataclass
class Trial:
    """One drawn matrix and its seed, shared by all the cells that use its rows."""

    key: tuple[Any, ...]
    workspace: Workspace  # which holds the matrix
    symmetry: Symmetry = field(default_factory=Symmetry)

    def rng(self, purpose: str) -> np.random.Generator:
        """A stream that starts at the same place for every cell of this draw."""
        return stream(*self.key, purpose)

    def sparse_signal(self, length: int, sparsity: int, *, signed: bool = True, part: int = 0) -> Array:
        """Unit entries on a support that grows with `sparsity`.

        It is +1 on the first coordinates where that loses no generality; otherwise its
        signs and support are drawn afresh for each trial. `part` tells two signals apart.
        """
        drawn = not self.symmetry.signed_columns
        return self._sparse(length, sparsity, drawn, drawn and signed, part)

    def sparse_errors(self, length: int, count: int) -> Array:
        """The same for a vector with an entry for each row.

        Where rows are nested and exchangeable, errors stay in the first, so that more rows can only help.
        """
        permuted, flipped = self.symmetry.permuted_rows, self.symmetry.flipped_rows
        scattered = not (permuted and (flipped or self.workspace.nested))
        return self._sparse(length, count, scattered, not flipped, 0)

    def _sparse(self, length: int, count: int, scattered: bool, signed: bool, part: int) -> Array:
        vector = np.zeros(length)
        support = self.rng(f"support {part}").permutation(length)[:count] if scattered else slice(count)
        vector[support] = (
            np.where(self.rng(f"signs {part}").random(count) < 0.5, -1.0, 1.0) if signed else 1.0
        )
        return vector
