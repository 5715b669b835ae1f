"""Rules for the first trial step of a search.

A rule is a function of the new line and the previous step, which is None at the start.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from optlib.linalg import norm
from optlib.linesearch.line import Line

MODEST = 10.0  # a variable may always grow by this much: e¹⁰ is still an ordinary number


class LastStep(NamedTuple):
    """The previous iteration's step length α, its φ′(0), and the decrease in f that it won."""

    alpha: float
    slope0: float
    decrease: float


def unit_step(phi: Line, last: LastStep | None) -> float:
    """α = 1: right for Newton-like directions, which carry their own length.

    >>> phi = Line.along(lambda x: x @ x, [1.0], [-2.0], jac=lambda x: 2 * x)  # φ′(0) = −4
    >>> unit_step(phi, None)
    1.0
    """
    return 1.0


def from_slope(phi: Line, last: LastStep | None) -> float:
    """Expect the same first-order change as last time: α φ′(0) stays constant.

    >>> phi = Line.along(lambda x: x @ x, [1.0], [-2.0], jac=lambda x: 2 * x)  # φ′(0) = −4
    >>> from_slope(phi, LastStep(alpha=0.5, slope0=-2.0, decrease=1.0))
    0.25
    """
    if last is None or not phi.slope0 < 0:
        return 1.0
    return last.alpha * last.slope0 / phi.slope0


def from_decrease(phi: Line, last: LastStep | None) -> float:
    """min(1, 1.01 α₀), where α₀ minimizes the parabola that repeats the last decrease.

    The factor 1.01 makes sure that the unit step is tried once α₀ approaches 1.

    >>> phi = Line.along(lambda x: x @ x, [1.0], [-2.0], jac=lambda x: 2 * x)  # φ′(0) = −4
    >>> from_decrease(phi, LastStep(alpha=0.5, slope0=-2.0, decrease=1.0))
    0.505
    """
    if last is None or not phi.slope0 < 0 < last.decrease:
        return 1.0
    alpha0 = 2 * last.decrease / -phi.slope0
    return min(1.0, 1.01 * alpha0)


def natural_step(phi: Line, last: LastStep | None) -> float:
    """`from_slope`, but the very first trial suits the size of x and ignores the units of f.

    >>> phi = Line.along(lambda x: x @ x, [1.0], [-2.0], jac=lambda x: 2 * x)  # φ′(0) = −4
    >>> natural_step(phi, LastStep(alpha=0.5, slope0=-2.0, decrease=1.0))
    0.25
    """
    if last is None or not phi.slope0 < 0:
        return phi.origin.natural_length() / norm(phi.p)
    return from_slope(phi, last)


def blended_step(phi: Line, last: LastStep | None) -> float:
    """The geometric mean of two guesses that err differently: the same α, and the same decrease.

    >>> phi = Line.along(lambda x: x @ x, [1.0], [-2.0], jac=lambda x: 2 * x)  # φ′(0) = −4
    >>> round(blended_step(phi, LastStep(alpha=0.5, slope0=-2.0, decrease=1.0)), 2)
    0.5
    """
    if last is None or not phi.slope0 < 0 < last.decrease:
        return natural_step(phi, last)
    return math.sqrt(last.alpha) * math.sqrt(2.02 * last.decrease / -phi.slope0)


def modest_step(
    rule: Callable[[Line, LastStep | None], float], phi: Line, last: LastStep | None
) -> float:
    """``rule``, cut short so that no variable both doubles and grows by more than 10.

    Far away a model may be slow or meaningless. The search goes on there if f keeps falling fast.

    >>> modest_step(unit_step, Line.along(lambda x: -x[0], [20.0], [80.0]), None)
    0.25
    """
    alpha, scale = rule(phi, last), phi.origin.scale
    p = phi.p if scale is None else scale * phi.p
    if not (alpha * norm(p) > MODEST and alpha * max(p.max(), -p.min()) > MODEST):
        return alpha
    x = phi.origin.caller_x
    room = np.abs(x) + np.maximum(np.abs(x), MODEST) - np.sign(p) * x
    return min(alpha, 1 / float(np.max(np.abs(p) / room)))
