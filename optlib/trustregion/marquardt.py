"""The pieces behind `optlib.least_squares`: a model and a region that work from J itself."""

from typing import Any

import numpy as np

from optlib.arrays import Matrix, Vector
from optlib.linalg import Operator, norm
from optlib.objective import Point, Stalled
from optlib.residuals import SumOfSquares
from optlib.trustregion.models import Model
from optlib.trustregion.regions import Region


def sum_of_squares(point: Point) -> SumOfSquares:
    if not isinstance(point.objective, SumOfSquares):
        raise TypeError("A Gauss–Newton model needs residuals: use it through least_squares.")
    return point.objective


class Gram(Operator):
    """JᵀJ at a point, kept as J. The driver multiplies by it, and the region looks inside."""

    def __init__(self, point: Point) -> None:
        self.point, self.here = point, sum_of_squares(point).linearize(point.caller_x)
        self.scale = scale = np.ones(point.x.size) if point.scale is None else point.scale
        gram = self.here.gram  # not through self, or a cycle would keep each old J alive
        super().__init__(lambda v: scale * gram(scale * v))


class GramModel(Model):
    """B = JᵀJ by products. Only if ``recorded`` is a dense J multiplied out, for the trace."""

    def __init__(self, recorded: bool = False) -> None:
        self.recorded = recorded
        self.B: Gram | None = None

    def reset(self, point: Point) -> None:
        self.B = None

    def __call__(self, point: Point) -> Gram:
        if self.B is None or point is not self.B.point:
            self.B = Gram(point)
        return self.B

    def details(self) -> dict[str, Any]:
        if not (self.recorded and self.B and isinstance(self.B.here.J, np.ndarray)):
            return {}
        J = self.B.here.J * self.B.scale
        return {"B": J.T @ J}


def damping_for(s: Vector, c: Vector, radius: float) -> float:
    """The least μ ≥ 0 for which z_i = s_i c_i / (s_i² + μ) has about ‖z‖ ≤ radius, with s > 0.

    >>> round(damping_for(np.array([1.0]), np.array([6.0]), radius=2.0), 6)
    2.0
    """
    mu = float(np.max(s * np.abs(c) / radius - s**2, initial=0.0))  # no smaller μ fits
    while s.size and (length := norm(z := s * c / (s**2 + mu))) > 1.01 * radius:
        mu += (length / radius - 1) / float(np.sum((z / length) ** 2 / (s**2 + mu)))  # Newton
    return mu


class ScaledRadius(Region):
    """Moré's form of Levenberg–Marquardt: minimize ‖r + J p‖ subject to ‖w p‖ ≤ radius.

    The weight w_j is the greatest length that column j of J has had lately: it follows the units.
    One SVD gives the step for every radius. If J is not dense, p is sought only in the plane of the
    gradient and the Gauss–Newton step. The trace records ``radius`` and ``mu``.
    """

    def reset(self, point: Point) -> None:
        self.B: Gram | None = None
        self.longest, self.radius = np.zeros(point.x.size), 0.0

    def _factor(self, B: Gram) -> None:
        here = B.here
        self.B, self.longest = B, np.maximum(0.8 * self.longest, here.norms)
        # A parameter that r hardly feels would leap, to where the model may be slow or senseless.
        w = np.maximum(self.longest, 0.2 * norm(here.r) / np.maximum(np.abs(here.x), 1.0))
        if not self.radius:  # as large as x, and enough for the first trial to show above rounding
            visible = 1e4 * here.noise / (norm(here.g / w) or np.inf)
            self.radius = max(norm(w * here.x), norm(here.r), visible)
        basis = 1 / w
        if not here.dense:
            plane = np.array([here.g / w, here.step * w]).T
            basis = np.linalg.qr(plane)[0] / w[:, None]
        self.U: Matrix = np.empty((0, 0))  # the last one is as large as J
        U, s, V, error = here.svd(basis)
        kept = slice(None) if (s > error).all() else s > error
        self.U, self.s, self.V = U[:, kept], s[kept], V[:, kept]
        self.c = here.r @ self.U

    def _solve(self, c: Vector) -> Vector:
        """For c = Uᵀr, the z for which p = V z minimizes ‖r + J p‖² + μ‖w p‖². ‖z‖ is ‖w p‖."""
        return -self.s * c / (self.s**2 + self.mu)

    def step(self, g: Vector, B: Gram) -> Vector:
        if B is not self.B:
            self._factor(B)
        self.here = here = B.here
        self.mu = damping_for(self.s, self.c, self.radius)
        z = self._solve(self.c)
        if not -self.c @ (self.s * z) > max(here.noise, sum_of_squares(B.point).noise):
            raise Stalled("noise would hide the decrease that the model promises")
        self.length, self.scale, p = norm(z), B.scale, self.V @ z
        if here.forward and here.steps is not None and (np.abs(p) < 50 * here.steps).all():
            raise Stalled("the step is too short for forward differences to guide")
        return p / B.scale

    def trial(self, point: Point, p: Vector) -> Point:
        """x + p; or, if that disappoints, a point that allows for the bend in r seen there.

        In a curved valley a straight step climbs the wall, and this one more call comes back down.
        """
        straight, self.p, r = point.moved(p), p, self.here.r
        linear = r + self.here.J @ (self.scale * p)
        good = (r @ r + 3 * linear @ linear) / 8  # the value of f for a gain ratio of ¾
        if not good < straight.f < np.inf:
            return straight
        missed = sum_of_squares(point).residual(straight.caller_x) - linear
        z = self._solve(missed @ self.U)
        bent = p + self.V @ z / self.scale
        if norm(z) < self.length / 2 and (better := point.moved(bent)).f < straight.f:
            self.p = bent
            return better
        return straight

    def adapt(self, ratio: float, p: Vector) -> None:
        if ratio > 0.75:  # if the model was all but exact, r may be linear
            self.radius = max(self.radius, (10 if abs(ratio - 1) < 0.01 else 2) * self.length)
        elif ratio < 0.25:
            self.radius = self.length / 2

    def details(self) -> dict[str, Any]:
        return {"p": self.p, "radius": self.radius, "mu": self.mu}
