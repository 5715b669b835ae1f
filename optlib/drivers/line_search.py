"""The line-search driver: choose a direction, then how far to go along it."""

from collections.abc import Callable
from typing import Any, TypeAlias

from optlib import checks
from optlib.arrays import Vector
from optlib.directions import Direction
from optlib.drivers.run import Steps, solve
from optlib.linalg import norm
from optlib.linesearch import LastStep, Line, strong_wolfe, unit_step
from optlib.objective import Point
from optlib.result import Result

Search: TypeAlias = Callable[[Line, float], float]
FirstStep: TypeAlias = Callable[[Line, LastStep | None], float]


def descent_steps(
    point: Point, direction: Direction, search: Search, first_step: FirstStep
) -> Steps:
    """Yield each new iterate, with notes for the trace, for as long as the caller asks.

    >>> from optlib.directions import SteepestDescent
    >>> from optlib.linesearch import backtracking, unit_step
    >>> from optlib.objective import Objective
    >>> bowl = Objective(lambda x: x @ x, [4.0], jac=lambda x: 2 * x)
    >>> new, notes = next(descent_steps(bowl.start, SteepestDescent(), backtracking, unit_step))
    >>> new.x, notes["alpha"]
    (array([0.]), 0.5)
    """
    direction.reset(point)
    last = None
    while True:
        p = direction(point)
        phi = Line(point, p)
        alpha = search(phi, first_step(phi, last))
        new = phi.point(alpha)
        yield new, _notes(phi, alpha) | direction.details()
        direction.update(new.x - point.x, new.g - point.g)
        last = LastStep(alpha, phi.slope0, point.f - new.f)
        point = new


def _notes(phi: Line, alpha: float) -> dict[str, Any]:
    cos_theta = -phi.slope0 / phi.origin.gnorm / norm(phi.p)
    return {"p": phi.p, "alpha": alpha, "cos_theta": cos_theta, "trials": phi.trials}


class _Memoryless(Direction):
    def __init__(self, rule: Callable[[Point], Any]) -> None:
        self.rule = rule

    def __call__(self, point: Point) -> Vector:
        return checks.real_array(self.rule(point), "The direction")


def line_search_method(
    fun: Callable[..., Any],
    x0: Any,
    direction: Direction | Callable[[Point], Vector],
    search: Search = strong_wolfe,
    first_step: FirstStep = unit_step,
    **options: Any,
) -> Result:
    """Minimize ``fun`` by x_{k+1} = x_k + α_k p_k.

    The trace has ``x``, ``f``, ``g``, ``gnorm`` and ``nfev`` for each iterate, and ``p``,
    ``alpha``, ``cos_theta``, ``trials`` and the direction's own details for each step.

    Args:
        fun: The function to minimize.
        x0: The start.
        direction: One of `optlib.directions`, or a function from a point to p.
        search: One of the searches in `optlib.linesearch`.
        first_step: The rule for each search's first trial.
        **options: ``args``, ``jac``, ``hess``, ``hessp``, ``gtol``, ``maxiter``, ``maxfev``,
            ``stop``, ``callback``, ``trace``, ``progress`` and ``recover``, as in
            `optlib.minimize`.

    >>> from optlib.directions import SteepestDescent
    >>> from optlib.linesearch import backtracking
    >>> result = line_search_method(
    ...     lambda x: x @ x, [1.0, 2.0], SteepestDescent(), backtracking, jac=lambda x: 2 * x
    ... )
    >>> result.x, result.trace.alpha
    (array([0., 0.]), array([0.5]))
    """
    for name, piece in (("direction", direction), ("search", search), ("first_step", first_step)):
        checks.piece(piece, name)
    rule = direction if isinstance(direction, Direction) else _Memoryless(direction)
    return solve(lambda point: descent_steps(point, rule, search, first_step), fun, x0, **options)
