"""The trust-region driver: limit the step, then judge the model by what the step achieved."""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from optlib import checks
from optlib.arrays import EPS, Vector
from optlib.drivers.run import Steps, solve
from optlib.objective import Point, Stalled
from optlib.result import Result
from optlib.trustregion import HessianModel, Model, Region
from optlib.trustregion.arguments import checked_threshold

Move: TypeAlias = Callable[[Point, Vector], Point]


def gain_ratio(point: Point, trial: Point, p: Vector, predicted: float) -> float:
    """The actual decrease over the predicted one; −inf if the trial leaves the domain.

    Where rounding hides both, the trapezium rule on the two slopes gives the actual decrease.

    >>> from optlib.objective import Objective
    >>> bowl = Objective(lambda x: x @ x, [4.0], jac=lambda x: 2 * x)
    >>> p = np.array([-2.0])  # f falls by 12, where its tangent promises 16
    >>> gain_ratio(bowl.start, bowl.start.moved(p), p, predicted=16.0)
    0.75
    """
    actual = point.f - trial.f
    if max(abs(actual), predicted) <= 16 * EPS * abs(point.f):
        actual = -0.5 * float((point.g + trial.g) @ p)
    if math.isnan(actual) or (actual > 0 and not trial.gnorm < math.inf):
        return -math.inf
    return actual / predicted


def trust_region_steps(
    point: Point, region: Region, model: Model, move: Move = Point.moved
) -> Steps:
    """Yield each iterate, with notes for the trace. A rejected step yields the same point.

    ``move(point, p)`` gives the point to try. `optlib.least_squares` uses it to bend a step.

    >>> from optlib.trustregion import HessianModel, Radius, cauchy_point
    >>> from optlib.objective import Objective
    >>> bowl = Objective(lambda x: x @ x, [4.0], jac=lambda x: 2 * x)
    >>> new, notes = next(trust_region_steps(bowl.start, Radius(cauchy_point, 1.0), HessianModel()))
    >>> new.x.round(6), notes["accepted"]
    (array([3.]), True)
    """
    delta = checked_threshold(getattr(region, "accept_above", 0.0))
    region.reset(point)
    model.reset(point)
    while True:
        B = model(point)
        p = region.step(point.g, B)
        predicted = -float(point.g @ p + 0.5 * p @ (B @ p))
        trial = move(point, p)  # x + p
        if not predicted > 0 or np.array_equal(trial.x, point.x):
            raise Stalled("the model promises no decrease within the region")
        ratio = gain_ratio(point, trial, p, predicted)
        accepted = ratio > delta
        new = trial if accepted else point
        notes = {"p": p, "B": B, "predicted": predicted, "ratio": ratio, "accepted": accepted}
        yield new, notes | region.details() | model.details()
        region.adapt(ratio, p)
        model.learn(point, trial)
        point = new


def trust_region_method(
    fun: Callable[..., Any], x0: Any, region: Region, model: Model | None = None, **options: Any
) -> Result:
    """Minimize ``fun`` by steps that a quadratic model proposes and the gain ratio judges.

    A rejected step counts as an iteration. The trace has ``x``, ``f``, ``g``, ``gnorm`` and
    ``nfev`` for each iterate, and ``p``, ``B``, ``predicted``, ``ratio``, ``accepted`` and
    ``radius`` or ``mu`` for each step.

    Args:
        fun: The function to minimize.
        x0: The start.
        region: A `optlib.trustregion.Radius` or `optlib.trustregion.Damping`. A step is accepted
            if its gain ratio exceeds the region's ``accept_above``, which is 0 by default.
        model: Where B comes from; the Hessian by default.
        **options: As for `line_search_method`.

    >>> from optlib.trustregion import Radius, dogleg
    >>> result = trust_region_method(lambda x: x @ x, [3.0, 4.0], Radius(dogleg), gtol=1e-6)
    >>> result.trace.radius
    array([1., 2., 4.])
    """
    if not isinstance(region, Region):
        raise TypeError(f"region must be a Region, such as Radius(dogleg), not {region!r:.60}.")
    chosen = HessianModel() if model is None else model
    checks.piece(chosen, "model")
    return solve(lambda point: trust_region_steps(point, region, chosen), fun, x0, **options)
