"""Measuring the Hessian at a point, afresh and whatever the method believes."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from optlib.arrays import EPS, Matrix, Vector
from optlib.differences import CENTRAL_STEP, longest_steps, shifted
from optlib.linalg import Operator, norm
from optlib.objective import Point
from optlib.termination import tolerances as tol
from optlib.termination.sizes import Sizes


class Curvature(NamedTuple):
    B: Matrix | Operator
    diagonal: Vector  # |∂²f/∂x_i²|; from products, only its mean is known
    error: float  # relative
    steps: Vector | None = None  # that suit central differences here
    slopes: Vector | None = None  # the gradient by those steps, if the caller gives none


def measure_curvature(scaled: Point, budget: int, noise: float, zero: Point | None) -> Curvature:
    """The whole matrix if it costs at most ``budget`` gradients, and otherwise its products."""
    point, objective, n = scaled.rescaled(None), scaled.objective, scaled.x.size
    if objective.exact_gradient and (objective.hess or objective.hessp) and n <= tol.MOST_PRODUCTS:
        return Curvature(point.hessian, np.abs(point.hessian.diagonal()), EPS)
    if (n if objective.exact_gradient else n / 4) <= budget:  # n²/2 values, at 2n a gradient
        return _by_differences(point, noise, zero)
    B, units = point.hessian_operator, np.ones(n) if scaled.scale is None else scaled.scale
    if noise and objective.exact_gradient and not (objective.hess or objective.hessp):
        h = np.maximum(np.abs(point.x), objective.floor) * (noise / max(abs(point.f), noise)) ** 0.5
        B = Operator(lambda v: (point.moved(v / norm(v / h)).g - point.g) * norm(v / h))
    v = units * np.random.default_rng(0).standard_normal(n)
    return Curvature(B, np.nan_to_num(abs(v @ (B @ v))) / n / units**2, EPS**0.5)


def _by_differences(point: Point, noise: float, zero: Point | None) -> Curvature:
    """From n gradients or n(n + 3)/2 values, and more for any variable whose step was unsuited."""
    objective, x, n = point.objective, point.x, point.x.size
    exact, f_error = objective.exact_gradient, max(noise, EPS * abs(point.f))
    B, h, ahead, behind = np.zeros((n, n)), np.zeros(n), np.zeros(n), np.zeros(n)
    best, unsuited = objective.steps(x, EPS**0.5 if exact else CENTRAL_STEP), np.ones(n, bool)
    for _ in range(tol.PASSES):
        for i in np.flatnonzero(unsuited).tolist():
            h[i] = (abs(x[i]) + best[i]) - abs(x[i])  # so that x_i + h_i is exact
            up, down = (Point(objective, shifted(x, i, t)) for t in (h[i], -h[i]))
            if exact:
                B[i] = (up.g - point.g if np.isfinite(up.g).all() else point.g - down.g) / h[i]
            else:
                ahead[i], behind[i] = up.f - point.f, down.f - point.f
                B[i, i] = (ahead[i] + behind[i]) / h[i] / h[i]
        finite = np.isfinite(B).all(axis=1)
        diagonal = np.where(finite, np.abs(B.diagonal()), 0.0)
        size = Sizes(point, diagonal, zero)
        # Balance truncation against noise, but step far enough for the change to show.
        if exact:
            error = max(EPS, noise / size.f if noise else 0.0) ** 0.5
            visible = tol.MARGIN**2 * EPS * abs(point.g) / diagonal
            best = np.fmax(error * np.sqrt(size.x * size.span), visible)
        else:
            error = min(
                np.fmax(np.cbrt(f_error / size.effect.max()), CENTRAL_STEP), tol.LOOSE_X_TOL
            )
            visible = np.sqrt(max(f_error, EPS * min(size.f, size.effect.max())) / error / diagonal)
            best = np.fmax(CENTRAL_STEP * size.span / tol.MARGIN, visible)
        best = np.where(finite, best, error * np.where(x == 0, h, np.minimum(h, np.abs(x))))
        best = np.clip(best, tol.MARGIN * EPS * np.abs(x), longest_steps(x) / tol.RUNG)
        unsuited = np.maximum(h / best, best / h) > (tol.MARGIN if exact else tol.CLEAR)
        if not unsuited.any():
            break
    if not exact:
        for i, j in combinations(range(n), 2):
            corner = objective.value(shifted(shifted(x, i, h[i]), j, h[j])) - point.f
            B[i, j] = B[j, i] = (corner - ahead[i] - ahead[j]) / h[i] / h[j]
        B[np.abs(B) * h * h[:, None] <= tol.CLEAR * f_error] = 0.0
    B[~np.isfinite(B)] = 0.0  # at the edge of the domain, leave it to the survey
    steps, slopes = (CENTRAL_STEP * size.span, None) if exact else (h, (ahead - behind) / (2 * h))
    return Curvature((B + B.T) / 2, np.abs(B.diagonal()), float(error), steps, slopes)
