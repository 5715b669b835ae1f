"""Measuring the Hessian at a point, afresh and whatever the method believes."""

from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import sparse

from optlib.arrays import EPS, Matrix, Vector
from optlib.banded import compact_hessian
from optlib.differences import CENTRAL_STEP, exact_step, longest_steps, shifted
from optlib.linalg import Operator
from optlib.objective import Point
from optlib.termination import tolerances as tol
from optlib.termination.sizes import Sizes


class Curvature(NamedTuple):
    B: Matrix | Operator
    diagonal: Vector  # |∂²f/∂x_i²|; from products, only its mean is known
    error: float  # relative
    steps: Vector | None = None  # that suit central differences here
    slopes: Vector | None = None  # the gradient by those steps, if the caller gives none
    # What the Jacobian of a sum of squares adds.
    noise: float = 0.0  # the rounding in f
    span: Vector | float = np.inf  # over which the residuals bend, if less than the size of x
    smooth: bool | None = None  # whether the residuals follow J, with no noise, kink or mistake
    axes: tuple[Matrix, list[Vector]] | None = None  # W, with B⁻¹ = W Wᵀ, and the soft directions
    guess: Vector | None = None  # the Gauss–Newton step, if there are no axes
    unsolved: bool = False  # that step was cut short


def measure_curvature(scaled: Point, budget: int, noise: float, zero: Point | None) -> Curvature:
    """The whole matrix if it costs at most ``budget`` gradients, and otherwise its products."""
    point, objective, n = scaled.rescaled(None), scaled.objective, scaled.x.size
    if objective.exact_gradient and (objective.hess or objective.hessp) and n <= tol.MOST_PRODUCTS:
        return Curvature(point.hessian, np.abs(point.hessian.diagonal()), EPS)
    if (n if objective.exact_gradient else n / 4) <= budget:  # n²/2 values, at 2n a gradient
        return _by_differences(point, noise, zero)
    B: Matrix | Operator = point.hessian_operator
    units = np.ones(n) if scaled.scale is None else scaled.scale
    if objective.hess and not objective.hessp and sparse.issparse(point.caller_hessian()):
        B = compact_hessian(point)  # a band, which can be factored, if it has one
    if noise and (objective.hessp or not objective.hess):
        error = noise / max(abs(point.f), noise)
        B = Operator(lambda v: objective.hessian_product(point, v, error))
    v = units * np.random.default_rng(0).standard_normal(n)
    return Curvature(B, np.nan_to_num(abs(v @ (B @ v))) / n / units**2, EPS**0.5)


def _by_differences(point: Point, noise: float, zero: Point | None) -> Curvature:
    """From n gradients or n(n + 3)/2 values, and more for any variable whose step was unsuited."""
    objective, x, n, exact = point.objective, point.x, point.x.size, point.objective.exact_gradient
    B, h, ahead, behind = np.zeros((n, n)), np.zeros(n), np.zeros(n), np.zeros(n)
    share = EPS**0.5 if exact else CENTRAL_STEP
    best, unsuited = np.maximum(objective.steps(x, share), share * bool(zero)), np.ones(n, bool)
    for _ in range(tol.PASSES):
        for i in np.flatnonzero(unsuited).tolist():
            h[i] = exact_step(x[i], best[i])
            if exact:
                B[i] = (Point(objective, shifted(x, i, h[i])).g - point.g) / h[i]
            else:
                ahead[i] = objective.value(shifted(x, i, h[i])) - point.f
                behind[i] = objective.value(shifted(x, i, -h[i])) - point.f
                B[i, i] = (ahead[i] + behind[i]) / h[i] / h[i]
        finite = np.isfinite(B).all(axis=1)
        best, error = _best_steps(point, np.where(finite, np.abs(B.diagonal()), 0.0), noise, zero)
        best = np.where(finite, best, error * np.where(x == 0, h, np.minimum(h, np.abs(x))))
        best = np.clip(best, tol.MARGIN * EPS * np.abs(x), longest_steps(x) / tol.RUNG)
        unsuited = np.maximum(h / best, best / h) > (tol.MARGIN if exact else tol.CLEAR)
        if not unsuited.any():
            break
    if not exact:
        for i, j in combinations(range(n), 2):
            corner = objective.value(shifted(shifted(x, i, h[i]), j, h[j])) - point.f
            B[i, j] = B[j, i] = (corner - ahead[i] - ahead[j]) / h[i] / h[j]
        B[np.abs(B) * h * h[:, None] <= tol.CLEAR * max(noise, EPS * abs(point.f))] = 0.0
    B[~np.isfinite(B)] = 0.0  # at the edge of the domain, leave it to the survey
    steps, slopes = (None, None) if exact else (h, (ahead - behind) / (2 * h))
    return Curvature((B + B.T) / 2, np.abs(B.diagonal()), error, steps, slopes)


def _best_steps(
    point: Point, bends: Vector, noise: float, zero: Point | None
) -> tuple[Vector, float]:
    """Steps that balance truncation against noise yet make a visible change, and their error."""
    size = Sizes(point, bends, zero)
    if point.objective.exact_gradient:
        error = max(EPS, noise / size.f if noise else 0.0) ** 0.5
        visible = tol.MARGIN**2 * EPS * abs(point.g) / bends
        balanced = np.fmax(error * size.span, np.sqrt(EPS * size.x * size.span))  # x is rounded too
        return np.fmax(balanced, visible), error
    noise, effect = max(noise, EPS * abs(point.f)), size.effect.max()
    error = min(np.fmax(np.cbrt(noise / effect), CENTRAL_STEP), tol.LOOSE_X_TOL)
    visible = np.sqrt(max(noise, EPS * min(size.f, effect)) / error / bends)
    return np.fmax(CENTRAL_STEP * size.span / tol.MARGIN, visible), error
