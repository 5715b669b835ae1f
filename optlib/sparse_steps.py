"""The Newton-like pieces of `optlib.minimize`, for a ``hess`` that may be sparse.

Each takes the usual step for a dense matrix, factors a `Band`, and runs CG on anything else.
"""

import math
from itertools import islice
from typing import Any

import numpy as np

from optlib.arrays import EPS, Matrix, Vector
from optlib.banded import Band, compact_hessian
from optlib.directions import Direction, NewtonCG
from optlib.directions.newton import safeguarded_step
from optlib.linalg import Operator, norm
from optlib.linear_cg import cg_steps
from optlib.objective import Point, Stalled
from optlib.trustregion import AdaptiveRadius, Damping, Model, steihaug
from optlib.trustregion.subproblems import to_boundary

RESIDUAL = 1e-4  # CG stands in for a factorization, so it solves to this share of ‖g‖


def banded_newton_step(g: Vector, B: Band, length: float) -> Vector:
    """`safeguarded_step` without eigenvalues: a shift of 2|λ₁| flips the lowest one."""
    if (inverse := B.inverse()) is not None and norm(p := -(inverse @ g)) < 1e8 * length:
        return p
    least, inverse = B.least_shift()
    return -((B.inverse(2 * least + norm(g) / (10 * length)) or inverse) @ g)


def banded_region_step(g: Vector, B: Band, radius: float) -> Vector:
    """`plain_exact_step`, with a factorization of B + μI for each μ in place of eigenvalues."""
    mu, inverse = 0.0, B.inverse()
    if inverse is None:
        mu, inverse = B.least_shift()
        if norm(p := -(inverse @ g)) < radius:  # the hard case, unless B is merely singular
            z = B.lowest_direction(inverse)
            bends_down = z @ (B @ z) < -4 * EPS * B.size
            return to_boundary(p, math.copysign(1, z @ p) * z, radius) if bends_down else p
    for _ in range(100):
        length = norm(p := -(inverse @ g))
        if not length > 1.01 * radius:
            break
        mu += (length / radius - 1) / float(p / length @ (inverse @ (p / length)))
        inverse = B.inverse(mu) or inverse
    return p / max(1.0, length / radius)


def damped_step(g: Vector, B: Operator, mu: float) -> Vector | None:
    """Solve (B + μI) p = −g. None if that matrix proves not to be positive definite."""
    if isinstance(B, Band):
        return None if (inverse := B.inverse(mu)) is None else -(inverse @ g)
    p, damped = np.zeros_like(g), Operator(lambda v: B @ v + mu * v)
    for step in islice(cg_steps(damped, p, g / norm(g)), 10 * g.size):
        if step.alpha == math.inf:
            return None
        p = step.x
        if norm(step.g) <= RESIDUAL:
            break
    return norm(g) * p


class SparseNewton(Direction):
    """The direction of ``newton``."""

    def __call__(self, point: Point) -> Vector:
        B = compact_hessian(point)
        if isinstance(B, Band):
            return banded_newton_step(point.g, B, point.natural_length())
        if isinstance(B, Operator):
            by_cg = NewtonCG(RESIDUAL)
            by_cg.reset(point)
            return by_cg(point)
        return safeguarded_step(point.g, B, point.natural_length())


class SparseModel(Model):
    """B = ∇²f, in the form that suits it."""

    def __call__(self, point: Point) -> Matrix | Operator:
        return compact_hessian(point)


class SparseRadius(AdaptiveRadius):
    """The region of ``trust-region``."""

    def step(self, g: Vector, B: Any) -> Vector:
        if not isinstance(B, Operator):
            return super().step(g, B)
        if not isinstance(B, Band):
            return steihaug(g, B, self.radius, RESIDUAL)
        if self.reach and (inverse := B.inverse()) is not None:
            self.radius = max(self.radius, min(1.01 * norm(inverse @ g), self.reach))
        self.reach = 0.0
        return banded_region_step(g, B, self.radius)


class SparseDamping(Damping):
    """The region of ``damped-newton``."""

    def step(self, g: Vector, B: Any) -> Vector:
        if not isinstance(B, Operator):
            return super().step(g, B)
        while (p := damped_step(g, B, self.mu)) is None:
            self.mu *= 2
            if self.mu == math.inf:
                raise Stalled("no damping makes the model convex")
        return p
