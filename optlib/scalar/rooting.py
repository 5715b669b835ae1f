"""``find_root``: check the call, choose the method, and bisect where there is a bracket."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import Any

from optlib import checks
from optlib.result import Result, Status
from optlib.scalar import arguments
from optlib.scalar.nearness import Tolerance, around
from optlib.scalar.open_methods import follow, or_else
from optlib.scalar.root_verdict import decide, measure, opposite
from optlib.scalar.roots import Function, bisection
from optlib.scalar.run import Answer, Failure, Run
from optlib.scalar.slopes import Slope, check_slope
from optlib.scalar.tolerances import ROOT_XTOL, TOUCHES_ALONE

GRID = 16  # intervals to search for a sign, if f has none at either end of the bracket
HALVINGS = 100  # of the way to a point where f has no sign


def find_root(
    fun: Callable[..., Any],
    *,
    bracket: Any = None,
    x0: Any = None,
    x1: Any = None,
    fprime: Callable[..., Any] | None = None,
    method: str | None = None,
    args: Any = (),
    xtol: float | None = None,
    maxiter: int = 500,
    **unknown: Any,
) -> Result:
    """Find x with f(x) = 0, for a function of one variable.

    Success means that f is zero at x, or crosses or touches zero within the tolerance of x and
    shrinks on the way there. A small step is not enough, nor is a pole, a jump or underflow.
    Where rounding in f hides the root, the tolerance widens and the message says how far.
    No test depends on the units of f.

    A test makes at most 34 calls, usually 0 to 4, and 57 more once a method has stalled. It looks
    no farther from x than twice the size of x, the bracket or the start, or four times the
    tolerance. An f that is zero that far along one side counts as underflow, even if by design.

    An exception from ``fun`` or ``fprime`` passes through at ``x0``, or if ``fun`` never gives a
    value. At a point that only a test chose, it means "undefined here". At a point that the
    method chose, arithmetic and domain errors mean the same, and any other passes through.

    Args:
        fun: The function, called as ``fun(x, *args)``. It may be NaN outside its domain.
        bracket: An interval (a, b) that the search never leaves. Bisection needs f to change
            sign over it. Without ``x0``, Newton starts at its middle and the secant method at
            its ends; if either fails, bisection takes over and the message says so.
        x0: The start for Newton's method or the secant method.
        x1: The secant method's second start. By default, a point close to ``x0``.
        fprime: The derivative, for Newton's method. By default, finite differences.
        method: "bisection", "newton" or "secant". By default bisection if there is a bracket,
            Newton if there is a derivative, and otherwise the secant method.
        args: Further arguments for ``fun`` and ``fprime``.
        xtol: The error allowed in x, in the units of x. The default has no units: 10⁻¹² times
            |x| or the bracket's width, whichever is less. For a root at zero there is a floor
            of 10⁻²⁰, or 10⁻²⁰ times the size of the bracket or the start if that is less.
        maxiter: The most iterations to make.
        **unknown: Refused, with a suggestion.

    Returns:
        The result. After a failure ``x`` is the point seen with the smallest |f|. The trace has
        ``x``, ``f`` and ``nfev``, and from bisection the ends ``a`` and ``b``.

    Example:
        >>> round(find_root(lambda x: x**2 - 2, bracket=(0, 2)).x, 9)
        1.414213562
        >>> find_root(math.tan, bracket=(1, 2)).success  # a pole, not a root
        False
    """
    arguments.refuse(unknown, find_root)
    if method is None:
        method = "bisection" if bracket is not None else "secant" if fprime is None else "newton"
    method = checks.choice(method, "method", ["bisection", "newton", "secant"])
    run = Run(fun, fprime, None, args, maxiter, undefined=math.nan)
    xtol = None if xtol is None else checks.tolerance(xtol, "xtol")
    if bracket is not None:
        run.limits = a, b = arguments.interval(bracket)
        tol = Tolerance(xtol, ROOT_XTOL, b - a, b - a)
    if method == "bisection":
        if bracket is None:
            raise ValueError("Bisection needs bracket=(a, b), over which fun changes sign.")
        return run.solve(lambda: _bisect(run, a, b, tol), abs)

    starts = arguments.starting_points(method, bracket, x0, x1, run.limits)
    run.x0 = None if x0 is None else starts[0]
    if bracket is None:
        tol = Tolerance(xtol, ROOT_XTOL, max(map(abs, starts)))
    slope = (run.fprime or Slope(run.f, tol.scale)) if method == "newton" else None

    def search() -> Answer:
        try:
            return follow(run, run.f, slope, starts, tol)
        except Failure:
            check_slope(run, run.f, run.fprime if slope else None, starts[0], tol)
            raise

    if bracket is None:
        return run.solve(search, abs)
    return run.solve(lambda: or_else(search, lambda: _bisect(run, a, b, tol)), abs)


def _bisect(run: Run, a: float, b: float, tol: Tolerance) -> Answer:
    """Bisect until the sign change is pinned down and shown to be a root."""
    f = run.f
    for end in sorted((a, b), key=lambda end: f(end) != 0):
        if f(end) == 0 or not opposite(f(a), f(b)):  # rounding decides the sign of sin π
            close = around(end, min(tol(end), tol.blur(end)) if f(end) else tol.blur(end))
            status, message = decide(measure(run, f, close, tol, tol.blur(end), TOUCHES_ALONE))
            if status.success:
                return end, message
    finest = replace(tol, absolute=0.0)
    steps = bisection(f, *_sign_change(f, [a, b]))
    while True:
        a, x, b = bracket = next(steps)
        run.record(x, a=a, b=b)
        if f(x) == 0 or b - a <= 2 * tol(x):
            status, message = decide(measure(run, f, bracket, tol, tol.blur(x), dip=0))
            if status.success:
                return x, message
            if b - a <= 2 * finest(x):
                raise Failure(status, message)
        if math.isnan(f(x)):
            steps = bisection(f, *_sign_change(f, [a, x, b]))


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
