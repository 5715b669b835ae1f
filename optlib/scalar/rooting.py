"""``find_root``: check the call, and choose the method."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from optlib import checks
from optlib.result import Result
from optlib.scalar import arguments
from optlib.scalar.enclosing import METHODS, can_enclose, enclose
from optlib.scalar.nearness import Tolerance
from optlib.scalar.open_methods import follow, or_else
from optlib.scalar.run import Answer, Failure, Run
from optlib.scalar.slopes import Slope, check_slope
from optlib.scalar.tolerances import ROOT_XTOL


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

    A test makes at most 36 calls, usually 0 to 4, and 57 more once a method has stalled. It looks
    no farther from x than twice the size of x, the bracket or the start, or four times the
    tolerance. An f that is zero that far along one side counts as underflow, even if by design.

    A zero between values of opposite sign is a root, however far f underflows around it. A zero
    at an end of the bracket is one only if f leaves zero within 10⁻³ max(|x|, min(b − a, 1)).
    From inside, a flatter root looks just like the tail of exp(−x), and the status is ``FLAT``.

    An exception from ``fun`` or ``fprime`` passes through at ``x0``, or if ``fun`` never gives a
    value. At a point that only a test chose, it means "undefined here". At a point that the
    method chose, arithmetic and domain errors mean the same, and any other passes through.

    Args:
        fun: The function, called as ``fun(x, *args)``. It may be NaN outside its domain.
        bracket: An interval (a, b) that the search never leaves. Chandrupatla's method and
            bisection need f to change sign over it. Without ``x0``, Newton starts at its middle
            and the secant method at its ends. If either fails, or has used 100 iterations or
            half of ``maxiter`` and f changes sign, bisection takes over and the message says so.
        x0: The start for Newton's method or the secant method.
        x1: The secant method's second start. By default, a point close to ``x0``.
        fprime: The derivative, for Newton's method. By default, finite differences.
        method: "chandrupatla", "bisection", "newton" or "secant". By default Chandrupatla's
            method if there is a bracket, Newton's if there is a derivative, or else the secant.
        args: Further arguments for ``fun`` and ``fprime``.
        xtol: The error allowed in x, in the units of x. The default has no units: 10⁻¹² times
            |x| or the bracket's width, whichever is less. For a root at zero there is a floor
            of 10⁻²⁰, or 10⁻²⁰ times the size of the bracket or the start if that is less.
        maxiter: The most iterations to make.
        **unknown: Refused, with a suggestion.

    Returns:
        The result. After a failure ``x`` is the point seen with the smallest |f|. The trace has
        ``x``, ``f`` and ``nfev``, and from a method that keeps a bracket its ends ``a`` and
        ``b``. A bracket wider than about 10⁴⁰ is first cut down on a log scale, outside the trace.

    Example:
        >>> round(find_root(lambda x: x**2 - 2, bracket=(0, 2)).x, 9)
        1.414213562
        >>> find_root(math.tan, bracket=(1, 2)).success  # a pole, not a root
        False
    """
    arguments.refuse(unknown, find_root)
    if method is None:
        open_method = "secant" if fprime is None else "newton"
        method = open_method if bracket is None else "chandrupatla"
    method = checks.choice(method, "method", [*METHODS, "newton", "secant"])
    run = Run(fun, fprime, None, args, maxiter, undefined=math.nan)
    xtol = None if xtol is None else checks.tolerance(xtol, "xtol")
    if bracket is not None:
        run.limits = a, b = arguments.interval(bracket)
        tol = Tolerance(xtol, ROOT_XTOL, b - a, b - a)
    if method in METHODS:
        if bracket is None:
            raise ValueError(f"Method {method!r} needs bracket=(a, b), where fun changes sign.")
        return run.solve(partial(enclose, run, METHODS[method], tol), abs)

    starts = arguments.starting_points(method, bracket, x0, x1, run.limits)
    run.x0 = None if x0 is None else starts[0]
    if bracket is None:
        tol = Tolerance(xtol, ROOT_XTOL, max(map(abs, starts)))
    slope = (run.fprime or Slope(run.f, tol.scale)) if method == "newton" else None

    def can_bisect() -> bool:
        return bracket is not None and can_enclose(run, tol)

    def search() -> Answer:
        try:
            return follow(run, run.f, slope, starts, tol, can_bisect)
        except Failure:
            check_slope(run, run.f, run.fprime if slope else None, starts[0], tol)
            raise

    if bracket is None:
        return run.solve(search, abs)
    return run.solve(
        partial(or_else, search, partial(enclose, run, METHODS["bisection"], tol)), abs
    )
