"""The one loop behind Newton's method and the secant method: step, test, and notice if lost."""

import math
import sys
from collections.abc import Callable, Iterator
from itertools import chain, islice, pairwise

from optlib.result import Status
from optlib.scalar import tolerances
from optlib.scalar.nearness import Tolerance, around, level
from optlib.scalar.root_verdict import decide, measure
from optlib.scalar.roots import Function, bisection, newton, opposite, secant
from optlib.scalar.run import Answer, Failure, Run
from optlib.scalar.slopes import visible_step
from optlib.scalar.tolerances import MARCH, PATIENCE, PROGRESS, SLOW

SECOND_START = 1e-4  # the secant method's first step, relative to x0
HALVINGS = 200  # of a step that leaves the domain


class TooSlow(Exception):
    """The method hasn't failed, but bisection should take over."""


def follow(
    run: Run,
    g: Function,
    slope: Function | None,
    starts: list[float],
    tol: Tolerance,
    can_bisect: Callable[[], bool] = lambda: False,
) -> Answer:
    """Find a root of g by Newton's method, or by the secant method if there is no ``slope``.

    Both crawl towards a multiple root. If bisection can take over, they stop in time for it.
    """
    name = "f" if g is run.f else "f'"
    visited: list[float] = []
    lost = False
    for x in _iterates(run, g, slope, starts):
        run.record(x, **({} if g is run.f else {"g": g(x)}))
        step = abs(x - visited[-1]) if visited else math.inf
        if g(x) == 0 or step <= tol(x):
            # Far down a tail f flickers about zero, so a zero is viewed from as far as the start.
            h = tol(x) if g(x) else max(abs(x - (visited or [x])[0]), tol.blur(x))
            found = measure(run, g, around(x, h), tol, tol.blur(x), tolerances.TOUCHES)
            status, message = decide(found)
            if status.success:
                return x, message
            if status is Status.FLAT:
                raise Failure(status, message)
        visited.append(x)
        if step == 0 or (lost := _lost(run.f, g, visited)):
            break
        if len(visited) == min(SLOW, run.maxiter // 2) and can_bisect():
            raise TooSlow
    if answer := _hidden_root(run, g, visited, tol, strict=can_bisect()):
        return answer
    advice = "There may be no root; if there is, start closer, or give a bracket around it."
    if lost:
        raise Failure(Status.DIVERGED, f"The iterates cycle, wander or run away. {advice}")
    raise Failure(
        Status.NO_ROOT,
        f"The method can't move from x = {x:.6g}, where {name} = {g(x):.6g}: its line is "
        f"horizontal, or its step is too small or leaves the domain. {advice}",
    )


def or_else(first: Callable[[], Answer], rescue: Callable[[], Answer]) -> Answer:
    """Try Newton's method or the secant method, and let bisection take over if it fails."""
    try:
        return first()
    except TooSlow:
        reason = "the iterates were slow, as they are near a multiple root"
    except Failure as failure:
        if failure.status in (Status.MAX_ITERATIONS, Status.WRONG_GRADIENT):
            raise
        reason = failure.status.value
    x, message = rescue()
    return x, f"{message} Bisection took over after this: {reason}."


def marches(points: list[float]) -> bool:
    """Whether no step between the points is much shorter than the first."""
    steps = [abs(v - u) for u, v in pairwise(points)]
    return len(steps) >= MARCH and min(steps) > PROGRESS * steps[0]


def _lost(f: Function, g: Function, visited: list[float]) -> bool:
    """Whether the iterates have shown that they won't arrive."""
    x, last, many = visited[-1], visited[-MARCH - 1 :], visited[-2 * PATIENCE :]
    sizes = [abs(g(u)) for u in visited]
    cycle = visited.count(x) > 2
    wander = min(sizes[-PATIENCE:]) > PROGRESS * min(sizes[:-PATIENCE], default=math.inf)
    run_away = len(visited) > len(many) and abs(x) > abs(many[0]) and marches(many)
    level_off = marches(last) and all(level(f, x, u) for u in last)
    return cycle or wander or run_away or level_off


def _hidden_root(
    run: Run, g: Function, visited: list[float], tol: Tolerance, strict: bool
) -> Answer | None:
    """After a stall, return a root near the best iterate if only rounding was to blame.

    With ``strict``, it allows for no more rounding than bisection would.
    """
    x = min(visited, key=lambda u: abs(g(u)))
    blur, reach = tolerances.BLUR * tol.size(x), tolerances.STALL_BLUR * tol.size(x)
    if strict:
        blur = reach = tol.blur(x)
    near = [u for u in visited if abs(u - x) <= reach] + [x + blur, x - blur, x + reach, x - reach]
    with run.testing():
        other = next((u for u in near if opposite(g(x), g(u))), None)
        if other is None:
            other, last = x + tol.blur(x), around(x, tol.blur(x))
        else:
            for last in islice(bisection(g, *sorted([x, other])), sys.float_info.mant_dig):
                if last.width <= tol(x):
                    break
    status, _ = decide(measure(run, g, last, tol, blur, tolerances.TOUCHES_ALONE))
    message = f"f reaches zero within {abs(other - x):.1e} of x, as far as rounding shows."
    return (last.x, message) if status.success else None


def _iterates(
    run: Run, g: Function, slope: Function | None, starts: list[float]
) -> Iterator[float]:
    """Yield the textbook iterates, but halve a step that leaves the domain until it doesn't."""

    def inside(x: float) -> bool:
        finite = math.isfinite(run.f(x)) and math.isfinite(g(x))
        return finite and (slope is None or g(x) == 0 or math.isfinite(slope(x)))

    def after(previous: float, x: float) -> Iterator[float]:
        if slope:
            return islice(newton(g, slope, x), 1, None)
        return islice(secant(g, previous, x), 2, None)

    x, *others = sorted(starts, key=lambda x: not inside(x))
    if not inside(x):
        raise Failure(
            Status.NOT_FINITE,
            f"f or its derivative is NaN or infinite at the start, x = {x:.6g}. Start elsewhere.",
        )
    yield x
    if slope:
        steps = after(x, x)
    else:
        if not others:
            h = visible_step(g, x, SECOND_START * abs(x))
            others = [x + h if inside(x + h) else x - h]
        steps = chain(others, after(x, others[0]))
    while (trial := next(steps, None)) is not None:
        if not inside(trial):
            shorter = (x + (trial - x) / 2**k for k in range(1, HALVINGS))
            trial = next(filter(inside, shorter), x)
            steps = after(x, trial)
        yield (x := trial)
