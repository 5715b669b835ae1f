"""Nonlinear least squares by the Levenberg–Marquardt method."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.linalg import solve_triangular

from optlib import checks, differences
from optlib.arrays import Matrix, Vector
from optlib.drivers import trust_region_steps
from optlib.drivers.run import OPTION_NAMES, Options, Run
from optlib.objective import UNDEFINED, Objective, Point, Stalled
from optlib.result import Result
from optlib.trustregion import Model, Region
from optlib.trustregion.regions import ScaledDamping

__all__ = ["GaussNewtonModel", "least_squares", "qr_step"]


class SumOfSquares(Objective):
    """f = ½‖r‖², whose gradient is Jᵀr. It remembers the latest residual and Jacobian."""

    def __init__(self, residual: Callable[..., Any], x0: Any, args: Any, jac: Any) -> None:
        checks.function(residual, "residual")
        if jac is not None:
            checks.function(jac, "jac")
        super().__init__(residual, x0, args, jac)
        self.m = 0  # the number of residuals, once known
        self._r: tuple[Vector | None, Vector] = None, np.empty(0)
        self._J: tuple[Vector | None, Matrix] = None, np.empty(0)

    def residual(self, x: Vector) -> Vector:
        if self._r[0] is None or not np.array_equal(x, self._r[0]):
            self.count_evaluation()
            r = self.call(self.fun, x)
            r = np.full(self.m, math.nan) if r is UNDEFINED else r
            r = np.atleast_1d(checks.real_array(r, "The result of residual"))
            if r.ndim != 1 or r.size != (self.m or r.size) or not r.size:
                length = f" of length {self.m} every time" if self.m else ""
                raise ValueError(f"residual must return a vector{length}, not shape {r.shape}.")
            self.m, self._r = r.size, (x, r)
        return self._r[1]

    def jacobian(self, x: Vector) -> Matrix:
        if self._J[0] is not None and np.array_equal(x, self._J[0]):
            return self._J[1]
        if self.jac is None:
            J = differences.jacobian(self.residual, x, self.steps(x), self.residual(x), local=True)
        else:
            self.njev += 1
            J = self.call(self.jac, x)
            J = np.full((self.m, self.n), math.nan) if J is UNDEFINED else J
            J = checks.real_array(J, "The result of jac")
            if J.ndim < 2 and J.size == self.m * self.n and 1 in (self.m, self.n):
                J = J.reshape(self.m, self.n)
            if J.shape != (self.m, self.n):
                raise ValueError(f"jac must return shape {(self.m, self.n)}, not {J.shape}.")
        self._J = x, J
        return J

    def evaluate(self, x: Vector) -> tuple[float, None]:
        r = self.residual(x)
        return 0.5 * float(r @ r), None

    def gradient(self, point: Point) -> Vector:
        if point.f == math.inf:
            return np.full(self.n, math.nan)
        r = self.residual(point.caller_x)
        return self.jacobian(point.caller_x).T @ r


class GaussNewtonModel(Model):
    """B = JᵀJ: the Hessian of ½‖r‖² without the terms that the residuals multiply."""

    def __call__(self, point: Point) -> Matrix:
        if not isinstance(point.objective, SumOfSquares):
            raise TypeError("GaussNewtonModel needs residuals: use it through least_squares.")
        J = point.objective.jacobian(point.caller_x)
        J = J if point.scale is None else J * point.scale
        B = J.T @ J
        if not np.isfinite(B).all():
            raise Stalled("JᵀJ overflows")
        return B


def _checked(J: Any, r: Any, mu: Any) -> tuple[Matrix, Vector, float]:
    J, r = checks.real_array(J, "J"), checks.finite_vector(r, "r")
    if J.ndim != 2 or len(J) != r.size or not J.size:
        raise ValueError(f"J must be a matrix with a row for each entry of r, not shape {J.shape}.")
    if not np.isfinite(J).all():
        raise ValueError("J must be finite, but holds NaN or infinity.")
    return J, r, checks.tolerance(mu, "mu")


def qr_step(J: Matrix, r: Vector, mu: float = 0.0) -> Vector:
    """The Levenberg–Marquardt step, which minimizes ‖J p + r‖² + μ‖p‖², without forming JᵀJ.

    With μ = 0 it is the Gauss–Newton step, and the columns of J must be independent.

    >>> qr_step([[1, 0], [0, 2], [0, 0]], [2, 5, 7], mu=1)
    array([-1., -2.])
    """
    J, r, mu = _checked(J, r, mu)
    m, n = J.shape
    Q, R = np.linalg.qr(np.vstack([J, math.sqrt(mu) * np.eye(n)]))
    return solve_triangular(R, -Q[:m].T @ r)  # the other rows of Q meet the zeros of [r; 0]


def least_squares(
    residual: Callable[..., Any],
    x0: Any,
    jac: Callable[..., Any] | None = None,
    *,
    args: Any = (),
    region: Region | None = None,
    **options: Any,
) -> Result:
    """Minimize f(x) = ½‖r(x)‖² by the Levenberg–Marquardt method.

    Args:
        residual: ``residual(x, *args)`` returns the vector r.
        x0: The start.
        jac: Returns the Jacobian, J[i, j] = ∂r_i/∂x_j. By default, finite differences.
        args: Further arguments for ``residual`` and ``jac``.
        region: How steps are limited. The default damping is scaled to each variable;
            `optlib.trustregion.Damping` gives the textbook (JᵀJ + μI) p = −Jᵀr.
        **options: ``gtol``, ``maxiter``, ``maxfev``, ``stop``, ``callback``, ``trace``,
            ``progress`` and ``recover``, as in `optlib.minimize`.

    Returns:
        A `Result` in which ``fun`` is ½‖r‖² and ``jac`` is its gradient Jᵀr.

    >>> t, y = np.array([0.0, 1.0, 2.0]), np.array([3.0, 1.5, 0.75])
    >>> least_squares(lambda x: x[0] * x[1] ** t - y, [1, 1]).x.round(6)
    array([3. , 0.5])
    """
    checks.known_options(options, OPTION_NAMES)
    if not isinstance(region, Region | None):
        raise TypeError(f"region must be a Region, such as Damping(), not {region!r:.60}.")
    limit = ScaledDamping(1e-3) if region is None else region
    options.setdefault("recover", True)
    run = Run(SumOfSquares(residual, x0, args, jac), Options(**options))
    return run.complete(lambda point: trust_region_steps(point, limit, GaussNewtonModel()))
