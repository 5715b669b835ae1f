"""The strong Wolfe search that `optlib.minimize` uses.

It keeps the invariants of `strong_wolfe` and `zoom`, and adds three things: steps that can
grow or shrink by many orders of magnitude in a few trials, a model that suits a steep wall,
and a test of decrease that still works when rounding hides the change in f.
"""

import math

from optlib.arrays import EPS
from optlib.linesearch.conditions import armijo, check_wolfe, strong_curvature
from optlib.linesearch.interpolate import cubic_minimizer, keep_inside, quadratic_minimizer
from optlib.linesearch.line import Line, LineSearchError

TRIALS = 40
NOISE = 16 * EPS  # the relative error to expect in a computed value of f


def guarded_wolfe(phi: Line, alpha: float = 1.0, *, c1: float = 1e-4, c2: float = 0.9) -> float:
    """Return a strong Wolfe step or, failing that, the lowest step with sufficient decrease.

    Where φ(α) and φ(0) differ only by rounding, sufficient decrease is replaced by Hager and
    Zhang's approximate form φ′(α) ≤ (2c₁ − 1) φ′(0), which is the same thing on a parabola.

    >>> far = Line.from_functions(lambda a: (a - 1e9) ** 2, lambda a: 2 * (a - 1e9))
    >>> guarded_wolfe(far) > 1e8, len(far.trials) < 10
    (True, True)
    """
    check_wolfe(c1, c2)
    phi.require_descent(alpha)
    noise = NOISE * abs(phi.value0)
    before, lo, hi = 0.0, 0.0, math.inf
    for trial in range(TRIALS):
        width, value = abs(hi - lo), phi(alpha)
        if abs(value - phi.value0) <= noise:
            decreased = phi.slope(alpha) <= (2 * c1 - 1) * phi.slope0
        else:
            decreased = armijo(phi, alpha, c1) and value <= phi(lo) + noise
        if not decreased or not math.isfinite(phi.slope(alpha)):
            hi = alpha
        elif strong_curvature(phi, alpha, c2):
            return alpha
        else:
            if phi.slope(alpha) * (hi - lo) >= 0:
                hi = lo
            before, lo = lo, alpha
        if hi == math.inf:
            alpha = _extrapolate(phi, before, lo, noise, boldness=trial)
            continue
        phi.interval = (lo, hi)
        slow = abs(hi - lo) > 0.66 * width
        alpha = _interpolate(phi, lo, hi, noise, boldness=trial, slow=slow)
        if alpha in (lo, hi) or (trial > 2 and phi.same_point(lo, hi)):
            break
    if phi(lo) < phi.value0 - noise:
        return lo
    raise LineSearchError("the line search found no decrease along p")


def _model_minimizer(phi: Line, a: float, b: float, noise: float) -> float:
    """Where a model of φ, fitted at a and b, has its minimum; NaN if it has none."""
    fa, da, fb = phi(a), phi.slope(a), phi(b)
    if phi.origin.objective.jac is None and fb > fa + noise:
        return quadratic_minimizer(a, fa, da, b, fb)  # a slope would cost 2n values
    db = phi.slope(b)
    if abs(fb - fa) <= noise:  # the values say nothing, so use the slopes alone
        return a + (b - a) * da / (da - db) if (db - da) * (b - a) > 0 else math.nan
    bend = fb - fa - da * (b - a)
    if bend > 0 > da * db:
        # Fit φ(a) + φ′(a) t + K t^power. A cubic can't follow a wall with power > 3.
        power = (db - da) * (b - a) / bend
        if power > 3:
            return a + (b - a) * (da / (da - db)) ** (1 / (power - 1))
    t = cubic_minimizer(a, fa, da, b, fb, db)
    return quadratic_minimizer(a, fa, da, b, fb) if math.isnan(t) else t


def _extrapolate(phi: Line, before: float, lo: float, noise: float, boldness: int) -> float:
    """A longer trial. Each one that is still too short allows the next to go further."""
    furthest = lo * 10.0 ** min(boldness + 1, 4)
    t = _model_minimizer(phi, before, lo, noise)
    return min(max(t, 1.2 * lo), furthest) if t > lo else furthest


def _interpolate(phi: Line, lo: float, hi: float, noise: float, boldness: int, slow: bool) -> float:
    """A trial between lo and hi."""
    if lo > 0 and hi > 1e3 * lo and slow:
        return math.sqrt(lo) * math.sqrt(hi)
    t = _model_minimizer(phi, lo, hi, noise)
    if lo > 0:
        return keep_inside(math.nan if slow and boldness > 3 else t, lo, hi, margin=0.05)
    shortest = hi * 0.1 ** (boldness + 1)
    if math.isnan(t):
        return shortest
    return min(max(t, 0.1 * shortest), 0.9 * hi, hi / 2 if boldness > 1 else hi)
