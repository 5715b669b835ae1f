"""The one loop behind the methods that keep a bracket: find a sign change, narrow it, test it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import TypeAlias

from optlib.result import Status
from optlib.scalar.nearness import Tolerance, around
from optlib.scalar.root_verdict import Findings, decide, measure
from optlib.scalar.roots import Bracket, Function, bisection, chandrupatla, opposite
from optlib.scalar.run import Answer, Failure, Run
from optlib.scalar.tolerances import TOUCHES_ALONE, VAST

GRID = 16  # intervals to search for a sign, if f has none at either end of the bracket
HALVINGS = 100  # of the way to a point where f has no sign

Method: TypeAlias = Callable[[Function, float, float, Tolerance], Iterator[Bracket]]

METHODS: dict[str, Method] = {
    "chandrupatla": chandrupatla,
    "bisection": lambda f, a, b, tol: bisection(f, a, b),
}


def enclose(run: Run, method: Method, tol: Tolerance) -> Answer:
    """Narrow the run's bracket until a sign change is pinned down and shown to be a root."""
    if answer := _root_at_an_end(run, tol):
        return answer
    f, finest = run.f, replace(tol, absolute=0.0)
    a, b = _fewer_decades(f, *_sign_change(f, list(run.limits)), tol)
    steps = method(f, a, b, tol)
    while True:
        bracket = next(steps)
        run.record(bracket.x, a=bracket.a, b=bracket.b)
        if holes := [u for u in bracket if math.isnan(f(u))]:
            a, b = _sign_change(f, [a, holes[0], b])
            steps = method(f, a, b, tol)
            continue
        a, x, b = bracket
        if f(x) == 0:  # between opposite signs: a root, however far f underflows around it
            return x, decide(Findings(x, zero=True))[1]
        if (error := max(x - a, b - x)) <= tol(x):
            status, message = decide(measure(run, f, bracket, tol, tol.blur(x), dip=0))
            if status.success:
                return x, message
            if error <= finest(x):
                raise Failure(status, message)


def can_enclose(run: Run, tol: Tolerance) -> bool:
    """Whether ``enclose`` would have a root or a sign change to start from."""
    try:
        with run.testing():
            return bool(_root_at_an_end(run, tol) or _sign_change(run.f, list(run.limits)))
    except Failure:
        return False


def _root_at_an_end(run: Run, tol: Tolerance) -> Answer | None:
    """Return an end of the bracket if it is a root."""
    f, (a, b) = run.f, run.limits
    for end in sorted((a, b), key=lambda end: f(end) != 0):
        if f(end) == 0 or not opposite(f(a), f(b)):  # rounding decides the sign of sin π
            close = around(end, min(tol(end), tol.blur(end)) if f(end) else tol.blur(end))
            status, message = decide(measure(run, f, close, tol, tol.blur(end), TOUCHES_ALONE))
            if status.success:
                return end, message
    return None


def _fewer_decades(f: Function, a: float, b: float, tol: Tolerance) -> tuple[float, float]:
    """Halve a vast bracket on a log scale: plain halving takes 1000 steps to cross (1, 10³⁰⁰)."""
    while b - a > VAST * tol(min(max(a, 0.0), b)):
        x = math.sinh((math.asinh(a) + math.asinh(b)) / 2)
        if not abs(f(x)) > 0:
            return _sign_change(f, [a, x, b]) if f(x) else (x, x)
        a, b = (a, x) if opposite(f(a), f(x)) else (x, b)
    return a, b


def _sign_change(f: Function, points: list[float]) -> tuple[float, float]:
    """Find a sign change between ``points``, moving in from any where f has no sign."""

    def signed(x: float) -> bool:
        return abs(f(x)) > 0

    first, last = points[0], points[-1]
    if not any(map(signed, points)):
        points = [first + (last - first) * k / GRID for k in range(GRID + 1)]
    for pair in pairwise(points):
        good, other = sorted(pair, key=signed, reverse=True)
        for _ in range(0 if signed(other) or not signed(good) else HALVINGS):
            middle = good + (other - good) / 2
            if f(middle) == 0 and f(other) != 0:
                return middle, middle
            if signed(middle) and not opposite(f(good), f(middle)):
                good = middle
            else:
                other = middle
            if signed(other):
                break
        if opposite(f(good), f(other)):
            return min(good, other), max(good, other)
    values = [f(x) for x in points]
    if all(value == 0 for value in values):
        raise Failure(Status.FLAT, "f is 0 at every point tried. If it underflows, rescale it.")
    if 0 in (f(first), f(last)) and not any(map(math.isnan, values)):
        raise Failure(
            Status.FLAT,
            "f is 0 at an end of the bracket and for some way inside it, and no sign change was "
            "found. It may only have underflowed, as exp(-x) does. If there is a root, widen the "
            "bracket until f has opposite signs at its ends.",
        )
    if any(map(math.isnan, values)) or not any(map(math.isfinite, values)):
        raise Failure(
            Status.NOT_FINITE,
            f"f is NaN or infinite on part of [{first:.6g}, {last:.6g}], and no sign change was "
            "found on the rest. Choose a bracket inside the domain of f.",
        )
    raise Failure(
        Status.NO_ROOT,
        f"f has no sign change over the bracket: it is {f(first):.3g} and {f(last):.3g} at the "
        "ends. It may have no root between them, or two, or a pole. Plot f and choose another "
        "bracket or, for a double root, use Newton's method.",
    )
