"""A large sparse Hessian, factored within its band so that memory grows linearly with n."""

import math

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse.csgraph import reverse_cuthill_mckee

from optlib.arrays import EPS, Matrix, Vector
from optlib.linalg import Operator, norm
from optlib.objective import Point, Stalled

SMALL = 100  # unknowns: up to here a dense matrix costs next to nothing
FILL = 32  # a band may be this many times as large as the entries in it
ANY_BAND = 2**18  # or hold this many numbers, which is 2 MiB


class Band(Operator):
    """A symmetric matrix B whose entries lie near the diagonal, once they are put in ``order``.

    ``rows[k]`` is the k-th diagonal below the main one. Cholesky's factor stays within that band.
    """

    def __init__(self, B: sparse.csr_array, order: np.ndarray, rows: Matrix) -> None:
        super().__init__(lambda v: B @ v)
        self.order, self.rows = order, rows
        self.size = float(abs(B).sum(axis=1).max())  # no eigenvalue is larger

    def inverse(self, shift: float = 0.0) -> Operator | None:
        """(B + shift I)⁻¹, or None if that matrix is not positive definite."""
        rows = self.rows.copy(order="F")
        rows[0] += shift
        L, failed_pivot = lapack.dpbtrf(rows, lower=True, overwrite_ab=True)

        def solve(b: Vector) -> Vector:
            x = np.empty_like(b)
            x[self.order] = lapack.dpbtrs(L, b[self.order], lower=True)[0]
            return x

        return None if failed_pivot else Operator(solve)

    def least_shift(self) -> tuple[float, Operator]:
        """A positive shift, within 1% of the least that makes B definite, and that inverse."""
        high = 2 * self.size or 1e-150
        low, inverse = EPS * high, self.inverse(high)
        if inverse is None or high == math.inf:
            raise Stalled("no shift makes the Hessian positive definite")
        while high > 1.01 * low:
            middle = math.sqrt(low) * math.sqrt(high)
            if (trial := self.inverse(middle)) is None:
                low = middle
            else:
                high, inverse = middle, trial
        return high, inverse

    def lowest_direction(self, inverse: Operator) -> Vector:
        """A unit vector of nearly the least curvature, given the inverse from `least_shift`."""
        z: Vector = np.random.default_rng(0).standard_normal(self.order.size)
        for _ in range(5):
            z = inverse @ z
            z /= norm(z)
        return z


def as_band(B: sparse.csr_array) -> Band | None:
    """The symmetric B as a `Band`, or None if no narrow band is found to hold it."""
    n, entries = B.shape[0], B.tocoo()
    order, i, j = np.arange(n), entries.row, entries.col
    if np.max(i - j, initial=0) * n > B.nnz:  # the band is mostly empty: try to narrow it
        better = reverse_cuthill_mckee(B, symmetric_mode=True)
        place = np.argsort(better)
        if np.max(place[i] - place[j]) < np.max(i - j):
            order, i, j = better, place[i], place[j]
    width = int(np.max(i - j, initial=0)) + 1
    if width * n > max(FILL * max(B.nnz, n), ANY_BAND):
        return None
    rows, below = np.zeros((width, n), order="F"), i >= j
    rows[(i - j)[below], j[below]] = entries.data[below]
    return Band(B, order, rows)


def compact_hessian(point: Point) -> Matrix | Operator:
    """The Hessian as a matrix if it is dense or small, or else as a `Band`, or else as products."""
    B = point.caller_hessian()
    if isinstance(B, np.ndarray) or point.x.size <= SMALL:
        return point.hessian
    scale = np.ones(point.x.size) if point.scale is None else point.scale
    if not sparse.issparse(B):
        return Operator(lambda v: scale * (B @ (scale * v)))
    if point.scale is not None:
        B = B.multiply(scale).multiply(scale[:, None])
    B = sparse.csr_array(B / 2 + B.T / 2)
    if not np.isfinite(B.data).all():
        raise Stalled("the Hessian is NaN or infinite")
    return as_band(B) or Operator(lambda v: B @ v)
