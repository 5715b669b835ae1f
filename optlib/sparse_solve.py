"""Damped linear least squares for a sparse matrix or an operator, which is never made dense."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import lsmr, splu

from optlib.arrays import Vector

PATIENCE = 100  # LSMR's steps on a sparse matrix, after which it is cheaper to factor it
MOST_STEPS = 5000  # and where that can't be done
MOST_HUBS = 30  # dense rows and columns, such as that of a parameter which every residual shares


def damped_solve(A: Any, b: Vector, damp: float) -> tuple[Vector, bool]:
    """The z that minimizes ‖A z − b‖² + damp²‖z‖², where ‖b‖ = 1; and whether it was nearly found.

    LSMR needs only products, and is quick if A is well conditioned. If not, A usually comes from a
    chain or a mesh, and then its factors are sparse too.
    """
    for most in (PATIENCE, MOST_STEPS) if sparse.issparse(A) else (MOST_STEPS,):
        z, _, used, left, slope, *_ = lsmr(A, b, damp, 1e-12, 1e-10, conlim=0, maxiter=most)
        if used < most:
            return z, True
        if most == PATIENCE and (factored := _by_factors(A, b, damp)) is not None:
            return factored, True
    return z, left <= 1e-3 or slope <= 1e-8


def _by_factors(A: Any, b: Vector, damp: float) -> Vector | None:
    """With (b − A z)/damp as more unknowns, AᵀA is not needed. None if its factors fill in."""
    m, n = A.shape
    blocks = [[damp * sparse.identity(m), A], [A.T, -damp * sparse.identity(n)]]
    K, c = sparse.csr_array(sparse.bmat(blocks)), np.r_[b, np.zeros(n)]
    wide = 8 * (m + n) ** 0.5  # a flat mesh can be ordered within a band like this
    hub = np.diff(K.indptr) > wide
    rest, border = K[~hub][:, ~hub], K[~hub][:, hub]
    if hub.sum() > MOST_HUBS or _bandwidth(rest) > wide:
        return None
    solve, border, u = splu(rest.tocsc()).solve, border.toarray(), np.empty(m + n)
    u[~hub] = solve(c[~hub])
    if hub.any():  # eliminate the rest, and solve for the hubs
        Z = solve(border)
        u[hub] = np.linalg.solve(K[hub][:, hub].toarray() - border.T @ Z, c[hub] - u[~hub] @ border)
        u[~hub] -= Z @ u[hub]
    return u[m:]


def _bandwidth(K: sparse.csr_array) -> int:
    """How far the entries lie from the diagonal, in a good order."""
    place, entries = np.argsort(reverse_cuthill_mckee(K, symmetric_mode=True)), K.tocoo()
    return int(np.max(place[entries.row] - place[entries.col], initial=0))
