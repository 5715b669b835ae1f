"""The residuals near a point, r + J p, and the linear algebra on J. None of it forms JᵀJ."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import aslinearoperator

from optlib.arrays import EPS, Matrix, Vector
from optlib.differences import CENTRAL_STEP
from optlib.linalg import norm
from optlib.objective import Stalled
from optlib.sparse_solve import damped_solve

SAMPLES = 30  # products that estimate an operator's column lengths, each to within about 15%
FEW = 30  # columns, for which an SVD is affordable whatever form J takes


def column_norms(J: Any) -> Vector:
    """The length of each column of a dense matrix, a sparse one or an operator."""
    if isinstance(J, np.ndarray):
        return np.array([norm(column) for column in J.T])
    if sparse.issparse(J):
        return np.sqrt(J.power(2).sum(axis=0))
    rng = np.random.default_rng(0)  # the mean of (Jᵀz)_j² over random z is the squared length
    squares = sum((J.T @ rng.standard_normal(J.shape[0])) ** 2 for _ in range(SAMPLES))
    middle, squares = np.median(squares), np.asarray(squares)
    alike = (middle / 4 < squares) & (squares < 4 * middle)  # they may differ only by chance
    return np.sqrt(np.where(alike, middle, squares) / SAMPLES)


class Linearization:
    """The residuals r and their Jacobian J at x, and how far each can be believed.

    ``steps`` are those of the differences that gave J, if any did: central, unless ``forward``.
    """

    def __init__(
        self, x: Vector, r: Vector, J: Any, steps: Vector | None = None, forward: bool = False
    ) -> None:
        self.x, self.r, self.J, self.steps, self.forward = x, r, J, steps, forward
        self.truncation = EPS if steps is None else EPS**0.5 if forward else CENTRAL_STEP**2
        few = x.size <= FEW and r.size * x.size <= 10**7
        self.dense = isinstance(J, np.ndarray) or few  # or as good as dense
        self.unsolved = False  # whether LSMR ran out of steps while still far from `step`

    def moved(self, x: Vector, r: Vector) -> "Linearization":
        """The same J, at a point so near that J can't have changed."""
        return Linearization(x, r, self.J, self.steps, self.forward)

    @cached_property
    def g(self) -> Vector:
        """The gradient, Jᵀr."""
        return np.array(self.J.T @ self.r)  # a copy, as an operator may reuse its output

    def gram(self, v: Vector) -> Vector:
        """JᵀJ v."""
        return self.J.T @ (self.J @ v)

    @cached_property
    def norms(self) -> Vector:
        return column_norms(self.J)

    @cached_property
    def rounding(self) -> Vector:
        """The error in each residual. It is that of the fitted curve, which may be far larger."""
        J, x = self.J, np.abs(self.x)
        if self.steps is not None and not self.forward:  # a shortened step shows an offset in x
            x = np.minimum(x, self.steps / CENTRAL_STEP)
        curve = abs(J) @ x if hasattr(J, "__abs__") else abs(J @ x)
        return EPS * (np.abs(self.r) + curve)

    @cached_property
    def noise(self) -> float:
        """The error in f = ½‖r‖²."""
        return min(norm(self.r * self.rounding), norm(self.r) ** 2 / 4)

    def errors(self, U: Matrix, V: Matrix) -> Vector:
        """The error in uᵀJ v, for each pair of columns u and v."""
        if self.steps is None:
            return self.truncation * column_norms(U) * column_norms(self.norms[:, None] * V)
        entries = np.outer(self.rounding, 1 / self.steps) * (self.J != 0)
        entries += self.truncation * np.abs(self.J)
        return column_norms(entries.T @ np.abs(U) * V)

    def svd(self, basis: Vector | Matrix) -> tuple[Matrix, Vector, Matrix, Vector]:
        """U, s and V with J V = U diag(s), and the error in s. V is ``basis``, rotated.

        A vector stands for a diagonal basis.
        """
        if basis.ndim == 1 and not isinstance(self.J, np.ndarray):
            basis = np.diag(basis)
        A = self.J * basis if basis.ndim == 1 else np.array([self.J @ v for v in basis.T]).T
        m, n = A.shape
        A = A if m >= n else np.pad(A, ((0, n - m), (0, 0)))  # so that V spans every direction
        if not np.isfinite(A).all():
            raise Stalled("the Jacobian overflows")
        U, s, Vt = linalg.svd(A, full_matrices=False, overwrite_a=True, check_finite=False)
        V = basis[:, None] * Vt.T if basis.ndim == 1 else basis @ Vt.T
        return U[:m], s, V, self.errors(U[:m], V) + EPS * s[0]

    @cached_property
    def step(self) -> Vector:
        """The Gauss–Newton step, with no dense matrix formed."""
        J, length = self.J, norm(self.r) or 1.0
        w = np.where(self.norms > 0, self.norms, 1.0)
        # Just enough damping that where J is singular, rounding moves x by under 10⁻⁷ of its size.
        damp = (1e7 * EPS * length / max(norm(w * self.x), length)) ** 0.5
        units = sparse.diags(1 / w)
        A = J @ units if sparse.issparse(J) else aslinearoperator(J) @ aslinearoperator(units)
        z, solved = damped_solve(A, -self.r / length, damp)
        self.unsolved = not solved
        return length * z / w
