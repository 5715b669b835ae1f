"""Derivatives in one variable by differences, when nothing is known about the units."""

import math

from optlib.result import Status
from optlib.scalar.nearness import Tolerance
from optlib.scalar.roots import Function
from optlib.scalar.run import Counted, Failure, Run
from optlib.scalar.tolerances import NEARBY, ROUNDING, WRONG_SLOPE

SLOPE_STEP, CURVATURE_STEP = 1e-6, 1e-4  # relative to x: near ∛EPS and ∜EPS, the best for each
LEAST_STEP = 1e-8  # relative to x: √EPS, below which a difference is mostly rounding
STEP_AT_ZERO = 1e-15  # a first try, where x has no size
VISIBLE = 1e-10  # a relative change in f that still has six good digits
LONGER, SHORTER = 25, 12  # powers of ten by which a step may be adjusted


def visible_step(f: Function, x: float, h: float, reach: float = math.inf) -> float:
    """Adjust the step ``h`` until f(x ± h) are finite and differ from f(x) well above rounding."""
    h = h or STEP_AT_ZERO
    for _ in range(LONGER):
        change = abs(f(x + h) - f(x)) + abs(f(x - h) - f(x))
        if not change <= VISIBLE * abs(f(x)) or h >= reach:
            break
        h *= 10
    for _ in range(SHORTER):
        if math.isfinite(f(x + h) - f(x - h)):
            break
        h /= 10
    return h


class Slope:
    """The central difference of ``f``, with a step that follows the iterates as they close in.

    Only the first step may outgrow x: until f has been seen to change, nothing tells its scale.
    """

    def __init__(self, f: Function, scale: float, relative: float = SLOPE_STEP) -> None:
        self.f, self.scale, self.relative = f, scale, relative
        self.seen: dict[float, float] = {}
        self.longest = 0.0

    def __call__(self, x: float) -> float:
        if x not in self.seen:
            size, moved = max(abs(x), self.scale), abs(x - next(reversed(self.seen), math.inf))
            h = max(LEAST_STEP * abs(x), min(self.relative * size, moved))
            h = visible_step(self.f, x, h, max(size, self.longest) if self.seen else math.inf)
            self.longest = max(self.longest, h)
            ahead, behind = self.f(x + h), self.f(x - h)
            if not math.isfinite(behind):  # at the edge of the domain, difference one side
                self.seen[x] = (ahead - self.f(x)) / h
            elif not math.isfinite(ahead):
                self.seen[x] = (self.f(x) - behind) / h
            else:
                self.seen[x] = (ahead - behind) / (2 * h)
        return self.seen[x]


def check_slope(run: Run, f: Function, given: Counted | None, x: float, tol: Tolerance) -> None:
    """Fail if the caller's derivative is far from both one-sided differences of ``f`` at x."""
    with run.testing():
        if given is None or not math.isfinite(f(x)):
            return
        h = visible_step(f, x, SLOPE_STEP * abs(x), NEARBY * tol.size(x))
        low, high = sorted([(f(x) - f(x - h)) / h, (f(x + h) - f(x)) / h])
        slack = WRONG_SLOPE * (abs(low) + abs(high)) + ROUNDING * abs(f(x)) / h
        if given(x) < low - slack or given(x) > high + slack:
            raise Failure(
                Status.WRONG_GRADIENT,
                f"{given.name}({x:.6g}) is {given(x):.6g}, but differences give "
                f"{(low + high) / 2:.6g}. Test it with optlib.check_derivatives, or leave it out.",
            )
