"""The one loop behind every interval search: narrow, test, and go downhill if the test fails."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from typing import TypeAlias

from optlib.result import Status
from optlib.scalar.minimum_verdict import Side, conclude, measure, running_off
from optlib.scalar.nearness import Tolerance, around, level
from optlib.scalar.parabolas import brent, parabola_vertex, quadratic_fit
from optlib.scalar.roots import Bracket, Function
from optlib.scalar.run import Answer, Failure, Run
from optlib.scalar.sections import TAU, dyadic, fibonacci, golden_section
from optlib.scalar.tolerances import BRAKE, LEVELLING, NOISY, NUDGE, VAGUE, WALK

GRID = 64  # intervals to scan for a dip, where f is level or undefined
EARLY = 10  # once the interval has shrunk this much towards one end, ask if f falls out of it

Search: TypeAlias = Callable[[Function, float, float, Tolerance], Iterator[Bracket]]


def _planned_fibonacci(f: Function, a: float, b: float, tol: Tolerance) -> Iterator[Bracket]:
    """Fibonacci search with enough evaluations to meet the tolerance anywhere in [a, b]."""
    shrink = 1.01 * (b - a) / tol(min(max(a, 0.0), b))
    n, last, number = 2, 1, 2
    while number < shrink:
        n, last, number = n + 1, number, last + number
    return fibonacci(f, a, b, n)


def _guarded_fit(f: Function, a: float, b: float, tol: Tolerance) -> Iterator[Bracket]:
    """Quadratic fit, with a golden-section step after every third fit so that no end sticks."""
    x = b - TAU * (b - a)
    while True:
        c, d = sorted([x, x + (1 - TAU) * max(a - x, b - x, key=abs)])
        a, x, b = (a, c, d) if f(c) < f(d) else (c, d, b)
        yield Bracket(a, x, b)
        if f(x) < min(f(a), f(b)):
            for bracket in islice(quadratic_fit(f, a, x, b), 3):
                a, x, b = bracket
                yield bracket
            if abs(parabola_vertex(a, x, b, f(a), f(x), f(b)) - x) <= tol(x):
                return


SEARCHES: dict[str, Search] = {
    "brent": brent,
    "golden": lambda f, a, b, tol: golden_section(f, a, b),
    "fibonacci": _planned_fibonacci,
    "dyadic": lambda f, a, b, tol: dyadic(f, a, b),
    "quadratic-fit": _guarded_fit,
}


def descend(
    run: Run, search: Search, bracket: Bracket, tol: Tolerance, keep: bool = False
) -> Answer:
    """Search the interval, then downhill from it, until there is nowhere better to look.

    With ``keep``, the answer is no higher than the bracket's own estimate.
    """
    f = run.f
    for attempt in range(run.maxiter + 1):
        tol = replace(tol, width=max(tol.width, bracket.width))
        narrowed = _narrow(run, search, bracket, tol)
        x = narrowed.x
        if f(x) == math.inf:
            bracket = downhill(f, _scan(f, bracket), bracket.width / GRID, tol)
            continue
        if x in (narrowed.a, narrowed.b) and narrowed.width > 2 * tol(x):
            bracket = downhill(f, x, narrowed.a - x + narrowed.b - x, tol)
            continue
        if (keep or attempt) and f(bracket.x) < f(x):
            x = bracket.x
            narrowed = around(x, tol(x))
        found = measure(run, narrowed, tol)
        dip = _scan(f, bracket) if Side.LEVEL in found.sides and not attempt else x
        if found.lower is not None:
            bracket = downhill(f, x, found.lower - x, tol)
        elif f(dip) < f(x) and not level(f, x, dip):  # a plateau hid it
            bracket = downhill(f, dip, bracket.width / GRID, tol)
        elif found.unsettled and tol.absolute != 0:  # a pole, or a narrow valley: look closer
            bracket, tol = found.around, replace(tol, absolute=0.0)
        else:
            return conclude(found)
    raise Failure(
        Status.NO_PROGRESS,
        "Every search ended beside a still lower point. f may be noisy: try a larger xtol.",
    )


def _narrow(run: Run, search: Search, start: Bracket, tol: Tolerance) -> Bracket:
    """Run one search until its interval is narrow or level, or f is seen to fall out of it."""
    f, x = run.f, start.x
    for bracket in search(f, start.a, start.b, tol) if start.width > tol(x) else ():
        a, x, b = bracket
        run.record(x, a=a, b=b)
        if max(x - a, b - x) <= tol(x) or not math.isfinite(f(x)):
            return bracket
        if a in f.seen and b in f.seen and level(f, x, a) and level(f, x, b):
            return bracket
        if bracket.width < start.width / EARLY:
            for end, other in ((start.a, start.b), (start.b, start.a)):
                if end in (a, b) and f(end) < f(x) and f(end) < f(end + NUDGE * (other - end)):
                    return Bracket(a, end, b)
    return around(x, tol(x))


def downhill(f: Function, x: float, step: float, tol: Tolerance) -> Bracket:
    """Bracket a minimizer downhill from x, with both ends pulled inside the domain of f."""
    a, x, b = _walk(f, x, x + step, tol)
    while ends := [end for end in (a, b) if f(end) == math.inf and abs(end - x) > tol(x)]:
        c, d = sorted([x, x + (ends[0] - x) / 2])
        a, x, b = (a, c, d) if f(c) < f(d) else (c, d, b)
    return Bracket(a, x, b)


def _walk(f: Function, a: float, x: float, tol: Tolerance) -> Bracket:
    """Walk downhill as ``find_bracket`` does, but only for as long as f really falls.

    Far down a tail, many formulas turn to rounding error. So once f seems to near a limit, the
    walk checks each new value for noise, and doesn't lengthen its steps while the gains collapse.
    """
    if f(x) > f(a):
        a, x = x, a
    before = steepest = 0.0
    for _ in range(WALK):
        if f(x) == -math.inf:
            break
        step, gain = x - a, f(a) - f(x)
        levelling = gain < min(steepest, LEVELLING * abs(f(x))) and abs(step) > VAGUE * tol.size(x)
        b = x + (step if levelling and gain < BRAKE * before else 2 * step)
        if levelling and f(b) < math.inf:
            noise = abs(f(b - NUDGE * step) - f(b))
            if noise > NOISY * max(gain, abs(f(b) - f(x))):
                raise Failure(Status.NO_MINIMIZER, running_off(step), x)
        if level(f, x, b):
            return Bracket(min(x, b), x + (b - x) / 2, max(x, b))
        if f(b) > f(x):
            return Bracket(min(a, b), x, max(a, b))
        a, x, before = x, b, gain
        steepest = max(steepest, gain) if gain < math.inf else steepest
    raise Failure(Status.NO_MINIMIZER, running_off(x - a))


def _scan(f: Function, bracket: Bracket) -> float:
    """Return the lowest point of a grid over the interval."""
    x = min([bracket.x] + [bracket.a + bracket.width * k / GRID for k in range(GRID + 1)], key=f)
    if f(x) == math.inf:
        raise Failure(
            Status.NOT_FINITE,
            "f is NaN or infinite at every point tried. Choose a bracket inside its domain.",
        )
    return x
