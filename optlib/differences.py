"""Derivatives by finite differences.

The two textbook formulas come first. The rest choose their own steps, because a fixed step
fails when x is in very large or very small units, or when f carries a large constant.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from optlib import checks
from optlib.arrays import EPS, Matrix, Vector

__all__ = ["central_difference", "forward_difference", "jacobian"]

CENTRAL_STEP = EPS ** (1 / 3)  # balances truncation, O(h²), against rounding, O(ε/h)
GROWTH = 30.0  # from one trial step to the next
VISIBLE = 1e4 * EPS  # a change of this share of a value has four digits
BENT = 1e-3  # if the two sides differ by more, a central difference has under six digits
RUNGS = 12  # trial steps: together they span 16 orders of magnitude


def forward_difference(f: Callable[[Vector], float], x: Any, h: float = EPS**0.5) -> Vector:
    """The gradient from n + 1 values, with error O(h).

    >>> forward_difference(lambda x: x @ x, [1.0, 2.0], h=0.5)
    array([2.5, 4.5])
    """
    x, h = checks.finite_vector(x, "x"), checks.positive(h, "h")
    fx = f(x.copy())
    return np.array([(f(x + h * e) - fx) / h for e in np.eye(x.size)]).reshape(x.size)


def central_difference(f: Callable[[Vector], float], x: Any, h: float = CENTRAL_STEP) -> Vector:
    """The gradient from 2n values, with error O(h²).

    >>> central_difference(lambda x: x @ x, [1.0, 2.0], h=0.5)
    array([2., 4.])
    """
    x, h = checks.finite_vector(x, "x"), checks.positive(h, "h")
    rises = [f(x + h * e) - f(x - h * e) for e in np.eye(x.size)]
    return np.reshape(rises, x.size) / (2 * h)


def shifted(x: Vector, i: int, h: float) -> Vector:
    """A copy of x with h added to entry i."""
    moved = x.copy()
    moved[i] += h
    return moved


def exact_step(x: float, h: float) -> float:
    """A step near h that can be added to x without rounding error."""
    return (abs(x) + max(h, 4 * EPS * abs(x))) - abs(x)


def longer(h: float, rung: int) -> float:
    """The step to try after h had no visible effect.

    After three failures, a tiny x is evidently no guide to its scale, so head quickly for 1.
    """
    return max(GROWTH * h, (h * CENTRAL_STEP) ** 0.5 if rung >= 2 else 0.0)


def size_floor(x: Vector) -> Vector:
    """The size to assume for each variable of a start x, should that variable approach zero."""
    return np.where(np.abs(x) > 1e-100, np.minimum(np.abs(x), 1.0), 1.0)


def longest_steps(x: Vector) -> Vector:
    """No difference looks farther from x than this: far off, a model may be slow or senseless."""
    return np.maximum(np.abs(x), 1.0) / 2


def _shows(change: Any, value: Any) -> bool:
    """Whether a change is finite, and far outweighs the rounding in ``value``."""
    return bool(np.isfinite(change).all() and (np.abs(change) > VISIBLE * np.abs(value)).any())


def _partial(
    func: Callable[[Vector], Any], x: Vector, i: int, h: float, value: Any, longest: float
) -> tuple[Any, float, float]:
    """∂func/∂x_i by a central difference, lengthening h until the change outweighs rounding.

    With it come the step, and the share of the change, at most 1, by which the two sides differ.
    """
    slope, used, bend = None, h, 0.0
    for rung in range(RUNGS):
        h = exact_step(x[i], h)
        ahead, behind = func(shifted(x, i, h)) - value, value - func(shifted(x, i, -h))
        if np.isfinite(ahead + behind).all():
            change = np.maximum(np.abs(ahead), np.abs(behind))
            lopsided = np.any(value) or not (np.any(ahead) and np.any(behind))
            if slope is not None and change.max() > np.abs(value).max() and lopsided:
                break  # from nothing to everything in one step: a wall, not a slope
            slope, used = (ahead + behind) / (2 * h), h
            bend = min(np.abs(ahead - behind).max() / (change.max() or 1.0), 1.0)
            if _shows(change, value) or 2 * h > longest:
                break
            h = min(longer(h, rung), longest)
        elif slope is not None:
            break
        elif h > 1e-3 * abs(x[i]) > 0:  # the edge of a domain is usually at zero
            h = CENTRAL_STEP * abs(x[i])
        else:
            return (ahead if np.isfinite(ahead).all() else behind) / h, h, 0.0
    return (np.nan * value if slope is None else slope), used, bend


def jacobian(
    func: Callable[[Vector], Any],
    x: Any,
    steps: Vector | None = None,
    value: Any = None,
    *,
    local: bool = False,
) -> Matrix:
    """The gradient of a scalar function, or the Jacobian of a vector one, in any units.

    Args:
        func: Returns a number or a NumPy vector.
        x: Where to differentiate.
        steps: The first step to try for each variable; by default in proportion to it.
        value: ``func(x)``, if it is known.
        local: Whether to keep each step within half of max(|x_i|, 1), even if it shows no change.

    >>> jacobian(lambda x: (x[0] / 1e-9) ** 2, [1e-9]).round(-3)
    array([2.e+09])
    """
    x = checks.finite_vector(x, "x")
    if steps is None:
        steps = CENTRAL_STEP * np.maximum(np.abs(x), size_floor(x))
    if value is None:
        value = func(x.copy())
    longest = longest_steps(x) if local else np.full(x.size, np.inf)
    return np.array([_partial(func, x, i, h, value, longest[i])[0] for i, h in enumerate(steps)]).T


def columns(
    func: Callable[[Vector], Vector], x: Vector, steps: Vector, value: Vector, forward: bool
) -> tuple[Matrix, Vector]:
    """The Jacobian from central ``steps``, and the steps that were taken.

    If ``forward``, a column comes from one value and a shorter step, if that shows a change.
    """
    J, used = np.empty((x.size, value.size)).T, np.empty(x.size)
    # Where the values are huge, a step may go as far as a slope of 1 would need to show.
    longest = np.maximum(longest_steps(x), GROWTH * VISIBLE * np.median(np.abs(value)))
    for i in range(x.size):
        h = exact_step(x[i], steps[i] * EPS**0.5 / CENTRAL_STEP)
        if forward and _shows(ahead := func(shifted(x, i, h)) - value, value):
            J[:, i], used[i] = ahead / h, h
        else:
            J[:, i], used[i] = _straight_partial(func, x, i, steps[i], value, longest[i])
    return J, used


def _straight_partial(
    func: Callable[[Vector], Vector], x: Vector, i: int, h: float, value: Vector, longest: float
) -> tuple[Vector, float]:
    """`_partial`, shortening a step over which ``func`` bends, as it may if x_i has an offset."""
    first = slope, h, bend = _partial(func, x, i, h, value, longest)
    for _ in range(2):
        if bend > BENT:
            slope, h, bend = _partial(func, x, i, h * BENT / 10 / bend, value, longest)
    return (slope, h) if bend <= BENT else first[:2]  # a shorter step is no cure for noise


def second_differences(
    f: Callable[[Vector], float], x: Vector, steps: Vector, value: float
) -> Matrix:
    """The Hessian from n² + n values of f, lengthening any step whose effect is lost."""
    h, bends, longest = steps.copy(), np.zeros(x.size), longest_steps(x)
    for i in range(x.size):
        trial = h[i]
        for rung in range(RUNGS):
            trial = exact_step(x[i], trial)
            bend = f(shifted(x, i, trial)) - 2 * value + f(shifted(x, i, -trial))
            if not np.isfinite(bend):
                break
            h[i], bends[i] = trial, bend
            if abs(bend) > 1e4 * EPS * abs(value) or 2 * trial > longest[i]:
                break
            trial = min(longer(trial, rung), longest[i])
    table = np.diag(bends)
    for i in range(x.size):
        for j in range(i):
            ahead = f(shifted(shifted(x, i, h[i]), j, h[j]))
            behind = f(shifted(shifted(x, i, -h[i]), j, -h[j]))
            table[i, j] = table[j, i] = (ahead - 2 * value + behind - bends[i] - bends[j]) / 2
    return table / h / h[:, None]
