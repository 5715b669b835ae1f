"""``minimize_scalar``: check the call, choose the method, and report."""

import math
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from optlib import checks
from optlib.result import Result, Status
from optlib.scalar import arguments, tolerances
from optlib.scalar.minimum_verdict import conclude, measure
from optlib.scalar.narrowing import SEARCHES, descend, downhill
from optlib.scalar.nearness import Tolerance, around
from optlib.scalar.open_methods import follow, marches, or_else
from optlib.scalar.roots import Bracket, slope_bisection
from optlib.scalar.run import Answer, Counted, Failure, Run
from optlib.scalar.sawtooth import shubert, uncertainty_intervals
from optlib.scalar.sections import TAU
from optlib.scalar.slopes import CURVATURE_STEP, Slope, check_slope

GRID = 32  # intervals from which to guess a Lipschitz constant
METHODS = [*SEARCHES, "shubert", "bisection", "newton", "secant"]
USED_BY = {
    "x0": ["newton", "secant"],
    "x1": ["secant"],
    "fprime": ["bisection", "newton", "secant"],
    "fprime2": ["newton"],
    "lipschitz": ["shubert"],
    "ftol": ["shubert"],
}


def minimize_scalar(
    fun: Callable[..., Any],
    bracket: Any = None,
    method: str = "brent",
    *,
    args: Any = (),
    xtol: float | None = None,
    maxiter: int | None = None,
    expand: bool = True,
    x0: Any = None,
    x1: Any = None,
    fprime: Callable[..., Any] | None = None,
    fprime2: Callable[..., Any] | None = None,
    lipschitz: float | None = None,
    ftol: float | None = None,
    **unknown: Any,
) -> Result:
    """Find a local minimizer of a function of one variable.

    The method runs on the bracket as in the textbook. If f turns out to be still falling at an
    end, the search walks downhill from there to a low triple and runs again.

    Success means that f is higher on both sides of x, by more than rounding, so that a local
    minimizer lies between; the message says how closely. The test doesn't depend on the units
    of f. A small step is not enough, nor is a plateau, a pole or the edge of the domain.
    If f levels off as x runs off to infinity, the status is ``NO_MINIMIZER``, ``x`` is where f
    stopped changing, and the message says which way it was going.

    A test makes at most 38 calls, usually 0 to 2, and looks no farther from x than twice the size
    of x, the bracket or the start. So a level stretch wider than that counts as a plateau, whatever
    lies beyond. A dip of rounding error can pass for a minimizer, though seldom.

    An exception from ``fun`` or a derivative passes through at ``x0``, or if ``fun`` never gives
    a value. At a point that only a test chose, it means "undefined here". At a point that the
    method chose, arithmetic and domain errors mean the same, and any other passes through.

    Args:
        fun: The function, called as ``fun(x, *args)``. It may be NaN or +inf outside its domain.
        bracket: The interval (a, b) to search first; (0, 1) by default. Without ``x0``, Newton
            starts at its middle and the secant method at its ends.
        method: "brent", "golden", "fibonacci", "dyadic" or "quadratic-fit", which use values
            only; "shubert", which searches the whole bracket for the global minimum and then
            polishes by Brent's method; or "bisection", "newton" or "secant", which find a root
            of f'. From ``x0`` alone the last two can stop at a maximizer, and say so; given
            a bracket, bisection takes over if they fail. If their iterates march downhill
            without arriving, the walk to a low triple takes over.
        args: Further arguments for ``fun`` and its derivatives.
        xtol: The error allowed in x, in the units of x. The default has no units: 1.5·10⁻⁸
            times |x| or the bracket's width, whichever is less. For a minimizer at zero there
            is a floor of 10⁻²⁰, or 10⁻²⁰ times the size of the bracket or the start if less.
        maxiter: The most iterations to make: 500 by default, and 20,000 for "shubert".
        expand: If False, f is never evaluated outside the bracket, and a run that ends at an
            end of it returns that point as a failure.
        x0: The start for "newton" or "secant".
        x1: The second start for "secant". By default, a point close to ``x0``.
        fprime: The derivative, for the methods that use one. By default, finite differences.
        fprime2: The second derivative, for "newton". By default, finite differences.
        lipschitz: For "shubert", a bound on the slope of f over the bracket. Without one the
            bound is guessed from a grid, and the answer is not certain to be global.
        ftol: For "shubert", how far above the global minimum the answer may be, in the units
            of f. The default has no units: 10⁻⁴ times ``lipschitz`` times the bracket's width.
        **unknown: Refused, with a suggestion.

    Returns:
        The result. After a failure ``x`` is the lowest point seen before any rounding noise.
        The trace has ``x``, ``f`` and ``nfev``; the ends ``a`` and ``b`` from an interval search;
        the slope ``g`` from "newton" and "secant"; and from "shubert" the bound ``lower`` and,
        once, the ``intervals`` that can hold a global minimizer.

    Example:
        >>> round(minimize_scalar(lambda x: (x - 2) ** 2, bracket=(0, 10), method="golden").x, 6)
        2.0
        >>> round(minimize_scalar(lambda x: (x - 50) ** 2, bracket=(0, 1)).x, 6)
        50.0
        >>> minimize_scalar(math.exp, bracket=(0, 1)).status.name
        'NO_MINIMIZER'
    """
    arguments.refuse(unknown, minimize_scalar)
    a, b = arguments.interval((0, 1) if bracket is None else bracket)
    method = checks.choice(method, "method", METHODS)
    for (name, users), value in zip(
        USED_BY.items(), (x0, x1, fprime, fprime2, lipschitz, ftol), strict=True
    ):
        if value is not None and method not in users:
            raise ValueError(f"Method {method!r} has no use for {name}; try {' or '.join(users)}.")
    if maxiter is None:
        maxiter = 20_000 if method == "shubert" else 500
    run = Run(fun, fprime, fprime2, args, maxiter, undefined=math.inf)
    xtol = None if xtol is None else checks.tolerance(xtol, "xtol")
    if not expand:
        if bracket is None:
            raise ValueError("expand=False needs a bracket to stay inside.")
        run.limits = a, b
    start = Bracket(a, a + (b - a) / 2, b)
    tol = Tolerance(xtol, tolerances.MINIMIZER_XTOL, b - a, b - a)

    if method in ("newton", "secant"):
        starts = arguments.starting_points(method, (a, b), x0, x1, run.limits)
        run.x0 = None if x0 is None else starts[0]
        if bracket is None and x0 is not None:
            tol = Tolerance(xtol, tolerances.MINIMIZER_XTOL, max(map(abs, starts)))
            search = partial(_stationary, run, method, starts, tol)
        else:
            first = partial(_stationary, run, method, starts, tol)
            search = partial(or_else, first, partial(_bisect, run, start, tol))
    elif method == "shubert":
        lipschitz = None if lipschitz is None else checks.positive(lipschitz, "lipschitz")
        ftol = None if ftol is None else checks.positive(ftol, "ftol")
        search = partial(_global, run, start, tol, lipschitz, ftol)
    elif method == "bisection":
        search = partial(_bisect, run, start, tol)
    else:
        search = partial(descend, run, SEARCHES[method], start, tol)
    return run.solve(search, badness=float)


def _bisect(run: Run, start: Bracket, tol: Tolerance) -> Answer:
    """Bisect on the sign of the slope."""
    slope = run.fprime or Slope(run.f, tol.scale)
    try:
        return descend(run, lambda f, a, b, tol: slope_bisection(slope, a, b), start, tol)
    except Failure:
        check_slope(run, run.f, run.fprime, start.b - TAU * start.width, tol)
        raise


def _stationary(run: Run, method: str, starts: list[float], tol: Tolerance) -> Answer:
    """Find a root of f' by Newton's method or the secant method, and test that it minimizes."""
    f = run.f
    slope = run.fprime or Slope(f, tol.scale)
    curvature = run.fprime2 or Slope(slope, tol.scale, CURVATURE_STEP)
    x = None
    try:
        x, _ = follow(run, slope, curvature if method == "newton" else None, starts, tol)
        found = measure(run, around(x, tol(x)), tol)
        if found.lower is not None:  # a maximum, or only noise: look from further away
            h = max(tolerances.STALL_BLUR * max(tol.scale, abs(x - starts[0])), found.around.width)
            found = measure(run, around(x, h), tol)
        ahead = x + math.copysign(tolerances.NEARBY * tol.size(x), x - starts[0])
        with run.testing():
            if _march_downhill(run) and f(ahead) < f(x):
                raise Failure(Status.DIVERGED, "The iterates stopped at a dip of rounding error.")
        return conclude(found)
    except Failure as failure:
        if not len(run.trace):  # it never started
            raise
        check_slope(run, f, run.fprime, starts[0], tol)
        check_slope(run, slope, run.fprime2, starts[0], tol)
        if x is not None:
            check_slope(run, f, run.fprime, x, tol)
        if failure.status is Status.MAX_ITERATIONS:
            raise
        if march := _march_downhill(run):
            bracket = downhill(f, march[0], march[1] - march[0], tol)
            x, message = descend(run, SEARCHES["brent"], bracket, tol, keep=True)
            return x, f"{message} Brent's method took over from iterates that didn't arrive."
        if x is not None:
            raise
        x = min(f.seen, key=f)  # at a flat minimizer, f' is lost in rounding first
        found = measure(run, around(x, tol(x)), tol)
        if found.lower is None:
            return conclude(found)
        raise Failure(failure.status, f"Seeking f'(x) = 0: {failure}") from None


def _march_downhill(run: Run) -> list[float] | None:
    """Return the first iterates that went steadily downhill without slowing, if any did."""
    iterates = run.trace.x.tolist()
    for k in range(len(iterates)):
        points = iterates[k : k + tolerances.MARCH + 1]
        if marches(points) and all(run.f(v) < run.f(u) for u, v in pairwise(points)):
            return points
    return None


def _global(
    run: Run, start: Bracket, tol: Tolerance, lipschitz: float | None, ftol: float | None
) -> Answer:
    """Bound the global minimum by the Shubert–Piyavskii method, then polish the best point."""
    f = run.f
    points = np.linspace(start.a, start.b, 2 if lipschitz else GRID + 1).tolist()
    bound = lipschitz or 2 * _steepest(f, points)
    if not 0 < bound < math.inf:
        return descend(run, SEARCHES["brent"], start, tol)
    for best in shubert(f, points, bound):
        run.record(best.x, lower=best.lower)
        if best.fun - best.lower <= (ftol or tolerances.GLOBAL_GAP * bound * start.width):
            break
    points = sorted(f.seen)
    values = [f(x) for x in points]
    if lipschitz and not all(map(math.isfinite, values)):
        raise Failure(
            Status.NOT_FINITE,
            "f is NaN or infinite in the bracket, so no Lipschitz constant holds there. Choose "
            "a bracket inside the domain of f, or leave lipschitz out.",
        )
    if lipschitz and (steepest := _steepest(f, points)) > lipschitz * (
        1 + tolerances.WRONG_LIPSCHITZ
    ):
        raise Failure(
            Status.NO_PROGRESS,
            f"lipschitz={lipschitz:g} is too small: f has a slope of {steepest:.6g}. Raise it.",
        )
    run.trace.annotate(intervals=uncertainty_intervals(points, values, bound))
    k = points.index(best.x)
    triple = Bracket(points[max(k - 1, 0)], best.x, points[min(k + 1, len(points) - 1)])
    if best.x in (start.a, start.b):  # f may go on falling beyond this end
        triple = downhill(f, best.x, triple.a - best.x + triple.b - best.x, tol)
    x, message = descend(run, SEARCHES["brent"], triple, tol, keep=True)
    if not lipschitz:
        return x, f"{message} Give lipschitz to be sure that no point in the bracket is lower."
    return x, f"{message} No point in the bracket is lower by over {max(f(x) - best.lower, 0):.1e}."


def _steepest(f: Counted, points: list[float]) -> float:
    """The largest finite slope between neighbouring points, less what rounding could add."""
    slopes = (
        (abs(f(b) - f(a)) - tolerances.ROUNDING * abs(f(a))) / (b - a)
        for a, b in pairwise(points)
        if a < b
    )
    return max(filter(math.isfinite, slopes), default=0.0)
