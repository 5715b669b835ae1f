"""Recover: a point and a scale to start again from.

Scales are powers of two, so changing to them and back loses nothing.
"""

import numpy as np

from optlib.arrays import EPS, Vector
from optlib.differences import CENTRAL_STEP
from optlib.objective import Point
from optlib.termination.model import Model
from optlib.termination.tolerances import ALIKE, LOPSIDED


def recover(point: Point, way_out: Point | None, model: Model) -> Point:
    """Where to restart the method, in units and with difference steps that suit the place."""
    suit_differences(model)
    return (way_out or point).rescaled(better_scale(model, point.scale))


def suit_differences(model: Model) -> None:
    """Have the method take the difference steps that the review found best."""
    objective, steps = model.point.objective, model.curvature.steps
    if model.dense:
        suited = CENTRAL_STEP * model.size.span if steps is None else steps
        objective.stretch *= suited / objective.steps(model.point.x)


def _power_of_two(scale: Vector) -> Vector:
    exponents = np.log2(scale)
    return 2.0 ** np.round(exponents - exponents.mean())


def first_scale(start: Point) -> Vector | None:
    """The sizes of x0's entries, if the gradient confirms that they are the variables' sizes.

    It does when the changes |g_i x_i| are much more alike than the slopes |g_i|.
    """
    x, g = np.abs(start.x), np.abs(start.g)
    known = (x > 0) & (g > 0)
    if known.sum() < 2 or x[known].max() < LOPSIDED * x[known].min():
        return None
    changes = np.log(g[known]) + np.log(x[known])
    if np.std(np.log(g[known])) - np.std(changes) < ALIKE:
        return None
    guess = np.where(g > 0, np.exp(np.median(changes)) / g, np.median(x[known]))
    return _power_of_two(np.where(x > 0, x, guess))


def better_scale(model: Model, scale: Vector | None) -> Vector | None:
    """Units in which every variable has curvature near 1; or ``scale``, if it is good enough."""
    curvatures, effect = model.curvature.diagonal, model.size.effect
    current = np.ones(curvatures.size) if scale is None else scale
    known = effect > EPS**2 * effect.max()
    correction = 1 / (np.sqrt(curvatures[known]) * current[known])
    if known.sum() < 2 or correction.max() < LOPSIDED * correction.min():
        return scale
    factors = np.full(curvatures.size, np.median(correction))
    factors[known] = correction
    return _power_of_two(current * factors)
