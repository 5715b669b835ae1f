"""The Newton step, which turns a gradient into a distance: small is then small in any units."""

import math
from itertools import islice

import numpy as np

from optlib.arrays import EPS, Matrix, Vector
from optlib.banded import Band
from optlib.linalg import Operator, norm
from optlib.linear_cg import cg_steps
from optlib.objective import Point
from optlib.termination import tolerances as tol
from optlib.termination.curvature import Curvature
from optlib.termination.sizes import Sizes


class Model:
    """What the gradient and the curvature say about a point, in the caller's units.

    ``step`` is the Newton step within the directions of clearly positive curvature. The others are
    ``soft``, worst first, and only values of f can judge them.
    """

    def __init__(
        self, point: Point, curvature: Curvature, noise: float, zero: Point | None, products: int
    ) -> None:
        self.point, self.curvature, self.zero = point, curvature, zero
        self.size = size = Sizes(point, curvature.diagonal, zero)
        size.span = np.minimum(size.span, curvature.span)
        self.noise = max(noise, curvature.noise, tol.ROUNDING * abs(point.f))
        self.g, self.g_error = point.g, np.zeros(point.x.size)
        if curvature.steps is not None:
            self.g_error += self.noise / curvature.steps
        if curvature.slopes is not None:  # the method's steps may have been worse
            self.g = np.where(np.isfinite(curvature.slopes), curvature.slopes, point.g)
        self.dense = curvature.axes is not None or not isinstance(curvature.B, Operator)
        self.step, self.soft = self._newton(products)
        self.distance = size.length(self.step)
        self.promise = abs(float(self.g @ self.step)) / 2
        # How many times too far from the minimizer the point seems to be.
        promised = self.promise / tol.F_TOL / (size.f or 1.0)
        self.excess = max(self.distance / tol.X_TOL, promised**0.5)
        self.excused = 2 * self.promise if self.excess <= 1 else 0.0  # the fall that may be left

    def _newton(self, products: int) -> tuple[Vector, list[Vector]]:
        B, g, guess = self.curvature.B, self.g, self.curvature.guess
        if self.curvature.axes is not None:
            W, soft = self.curvature.axes
            return -W @ (g @ W), list(soft)
        if not isinstance(B, Operator):
            return self._by_eigenvalues(B)
        if isinstance(B, Band):
            return self._by_factors(B)
        step, soft = self.by_cg(g, products)
        if guess is not None and (bend := guess @ (B @ guess)) > 0:  # take whichever promises more
            step = min(step, -(g @ guess) / bend * guess, key=lambda p: float(g @ p))
        return step, soft

    def _by_eigenvalues(self, B: Matrix) -> tuple[Vector, list[Vector]]:
        """B is scaled to a unit diagonal, or by its other entries where the diagonal vanishes."""
        size, error = self.size, self.curvature.error
        others = max(error, EPS**0.5) * (np.abs(B) @ size.x) / size.x
        root = np.sqrt(np.maximum(self.curvature.diagonal, others))
        root = np.where(root > 0, root, (size.f or 1.0) ** 0.5 / size.x)
        eigenvalues, Q = np.linalg.eigh(np.nan_to_num(B / root / root[:, None]))
        V, stiff = Q / root[:, None], eigenvalues > tol.MARGIN * error
        return V[:, stiff] @ (-(self.g @ V[:, stiff]) / eigenvalues[stiff]), list(V[:, ~stiff].T)

    def _by_factors(self, B: Band) -> tuple[Vector, list[Vector]]:
        """With H = (B + δI)⁻¹, H B H is B⁻¹ but for the curvatures that are lost in rounding."""
        soft, H = [], B.inverse(tol.MARGIN * EPS * B.size)
        if H is None:
            shift, H = B.least_shift()
            soft, H = [B.lowest_direction(H)], B.inverse(2 * shift) or H
        return -(H @ (B @ (H @ self.g))), soft

    def by_cg(self, g: Vector, products: int) -> tuple[Vector, list[Vector]]:
        """−B⁻¹g by truncated CG, in O(n) memory, and any direction of negative curvature met."""
        B, diagonal = self.curvature.B, self.curvature.diagonal
        root = np.sqrt(np.where(diagonal > 0, diagonal, 1.0))
        scaled, unit = Operator(lambda v: (B @ (v / root)) / root), norm(g / root) or 1.0
        x: Vector = np.zeros(g.size)
        for step in islice(cg_steps(scaled, x, g / root / unit), products):
            x = step.x
            if step.alpha == math.inf:
                return unit * x / root, [step.p / root]
            if norm(step.g) <= 1 / tol.MARGIN:
                break
        return unit * x / root, []
