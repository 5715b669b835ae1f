"""Nonlinear least squares by the Levenberg–Marquardt method."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.linalg import solve_triangular

from optlib import checks
from optlib.arrays import Matrix, Vector
from optlib.drivers import trust_region_steps
from optlib.drivers.run import OPTION_NAMES, Options
from optlib.fit_result import FitResult
from optlib.fit_run import FitRun
from optlib.objective import Point, Stalled
from optlib.residuals import SumOfSquares
from optlib.trustregion import Model, Region
from optlib.trustregion.marquardt import ScaledRadius, sum_of_squares

__all__ = ["FitResult", "GaussNewtonModel", "least_squares", "qr_step"]

SCIPYS = dict.fromkeys(["ftol", "xtol"], "its test already asks for six digits of x") | {
    "method": "it has one method",
    "x_scale": "it scales the variables itself",
    "loss": "for a robust loss, use minimize",
    "max_nfev": "the budget is maxfev",
    "jac_sparsity": "have jac return a sparse matrix",
}


class GaussNewtonModel(Model):
    """B = JᵀJ: the Hessian of ½‖r‖² without the terms that the residuals multiply."""

    def __call__(self, point: Point) -> Matrix:
        J = sum_of_squares(point).jacobian(point.caller_x)
        if not isinstance(J, np.ndarray):
            raise TypeError("A textbook region needs a dense jac. Leave region out.")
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
    jac: Callable[..., Any] | str | None = None,
    *,
    args: Any = (),
    region: Region | None = None,
    absolute_sigma: bool = False,
    **options: Any,
) -> FitResult:
    """Minimize f(x) = ½‖r(x)‖² by the Levenberg–Marquardt method.

    Each step comes from the SVD of J, within a radius that is scaled to each variable. Success
    means what it does for `optlib.minimize`.

    Args:
        residual: ``residual(x, *args)`` returns the vector r. To weight the observations, divide
            each residual by its standard deviation. Entries that are masked at x0 are left out.
        x0: The start.
        jac: Returns the Jacobian, J[i, j] = ∂r_i/∂x_j: an array, or else a SciPy sparse matrix or
            LinearOperator, which is never made dense. By default, or with ``"2-point"``, forward
            differences serve until the end, and then central ones; ``"3-point"`` is all central.
        args: Further arguments for ``residual`` and ``jac``.
        region: A textbook limit on the steps, which is handed the matrix JᵀJ.
            `optlib.trustregion.Damping` gives (JᵀJ + μI) p = −Jᵀr.
        absolute_sigma: Whether the weights are the true standard deviations. If not, the error
            bars are scaled to the scatter about the fit. SciPy's ``curve_fit`` has the same rule.
        **options: ``gtol``, ``maxiter``, ``maxfev``, ``stop``, ``callback``, ``trace``,
            ``progress`` and ``recover``, as in `optlib.minimize`.

    Returns:
        A `optlib.fitting.FitResult`. Its ``fun`` is ½‖r‖² and its ``jac`` is the gradient Jᵀr. It
        also has ``residuals``, ``jacobian``, ``covariance`` and ``standard_errors``, and its
        message names any parameter that the data can't identify.

    Raises:
        ValueError, TypeError: If the call itself is wrong, or a dense J won't fit in memory.

    >>> t, y = np.array([0.0, 1.0, 2.0, 3.0]), np.array([3.0, 1.6, 0.7, 0.4])
    >>> fit = least_squares(lambda x: x[0] * x[1] ** t - y, [1, 1])
    >>> fit.x.round(3), fit.standard_errors.round(3)
    (array([3.017, 0.507]), array([0.072, 0.017]))
    """
    for name in options:
        if name in SCIPYS:
            raise TypeError(f"least_squares has no option {name!r}: {SCIPYS[name]}.")
    checks.known_options(options, (*OPTION_NAMES, "absolute_sigma", "region"))
    if not isinstance(region, Region | None):
        raise TypeError(f"region must be a Region, such as Damping(), not {region!r:.60}.")
    formula = checks.choice(jac, "jac", ("2-point", "3-point")) if isinstance(jac, str) else None
    objective = SumOfSquares(residual, x0, args, None if formula else jac)
    options.setdefault("recover", True)
    settings = Options(**options)
    # A forward difference can vanish where the gradient doesn't, so gtol needs central ones.
    usual = region is None and settings.recover and settings.gtol is None
    objective.forward = usual and not objective.exact_gradient and formula != "3-point"
    run = FitRun(objective, settings, finishing=usual)
    if region is None:
        limit = ScaledRadius()
        method = partial(trust_region_steps, region=limit, model=run.model, move=limit.trial)
    else:
        method = partial(trust_region_steps, region=region, model=GaussNewtonModel())
    return run.fit(method, bool(absolute_sigma))
