"""Whether x is a root: ``measure`` looks at f near x, and ``decide`` reads the findings."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from optlib.result import Status
from optlib.scalar.nearness import Tolerance, outward
from optlib.scalar.roots import Bracket, Function, opposite
from optlib.scalar.run import Run, Verdict
from optlib.scalar.tolerances import FALLS, GROWS, REACH, STRAIGHT, VAGUE, WIDEN


@dataclass(frozen=True)
class Findings:
    """What f looks like within ``error`` of x."""

    x: float
    error: float = 0.0
    zero: bool = False  # f(x) is exactly zero
    stays_zero: bool = False  # and so is f along one side, as far as a test may look
    crosses: bool = False  # f changes sign
    shrinks: bool = False  # |f| shrinks towards x from both sides


def decide(found: Findings) -> Verdict:
    """Return the status and message of the first row that holds."""
    at, within = f"x = {found.x:.9g}", f"within {found.error:.1e} of x"
    # fmt: off
    table = [
        (found.stays_zero, Status.FLAT,
         f"f is 0 at {at} and all along one side of it. It may only have underflowed, as "
         "exp(-x) does, with no root there. Rescale f or start elsewhere."),
        (found.zero, Status.CONVERGED, "f(x) is exactly zero."),
        (found.crosses and found.shrinks, Status.CONVERGED, f"f changes sign {within}."),
        (found.crosses, Status.NOT_SMOOTH,
         f"f changes sign at {at} without passing through zero: a pole or a jump, not a root. "
         "Choose a bracket that leaves it out."),
        (found.shrinks, Status.CONVERGED, f"f reaches zero {within}."),
        (True, Status.NO_ROOT, f"f neither crosses nor touches zero {within}."),
    ]
    # fmt: on
    return next((status, message) for holds, status, message in table if holds)


def measure(
    run: Run, f: Function, around: Bracket, tol: Tolerance, blur: float, dip: float
) -> Findings:
    """Look at f over ``around``, and beyond it with at most ``PROBES`` + 1 calls a side.

    Within ``blur`` of x, the values of f may be only rounding error. With no sign change, |f(x)|
    must be below ``dip`` times its size that close by: from afar, every dip seems to reach zero.
    """
    a, x, b = around
    with run.testing():
        if f(x) == 0:
            flat = any(_stays_zero(run, f, x, end, tol) for end in (a, b) if end != x)
            return Findings(x, zero=True, stays_zero=flat)
        for end in (a, b):
            if f(end) == 0 or opposite(f(x), f(end)):
                shrinks = (
                    f(end) == 0
                    or (f is run.f and _straight(f, min(x, end), max(x, end), run.f.seen))
                    or (_grows(f, x, end, blur) and _grows(f, end, x, blur))
                )
                return Findings(x, abs(end - x), crosses=True, shrinks=shrinks)
        sizes = [abs(f(u)) for u in (max(a, x - blur), min(b, x + blur)) if math.isfinite(f(u))]
        return Findings(x, b - x, shrinks=abs(f(x)) < dip * min(sizes, default=0))


def _stays_zero(run: Run, f: Function, x: float, end: float, tol: Tolerance) -> bool:
    """Whether f is zero from ``end`` outwards, wherever it is defined.

    At an end of the bracket only one side can be seen, so f must leave zero there at once.
    """
    low, high = run.limits
    first, reach = abs(end - x), REACH * tol.size(x)
    if x in (low, high):
        reach = VAGUE * tol.own_size(x)
        first = min(first, reach)
    points = [x + math.copysign(h, end - x) for h in outward(first, reach)]
    inside = [u for point in points if (u := min(max(point, low), high)) != x]
    return not any(abs(f(u)) > 0 for u in inside) and 0 in map(f, inside)


def _straight(f: Function, a: float, b: float, seen: Iterable[float]) -> bool:
    """Whether the chord across [a, b] runs on to the nearest point seen. This costs no call.

    It does at a simple root. Across a jump it is far too steep, and across a pole it slopes the
    wrong way.
    """
    outside = [(a, u) if u < a else (b, u) for u in seen if not a <= u <= b]
    if not outside:
        return False
    end, u = min(outside, key=lambda pair: abs(pair[1] - pair[0]))
    slopes = (f(u) - f(end)) / (f(b) - f(a)) * ((b - a) / (u - end))
    return 1 / STRAIGHT < slopes < STRAIGHT


def _grows(f: Function, x: float, other: float, blur: float) -> bool:
    """Whether |f| grows from x, away from ``other``. It falls from a pole; by a jump it is level.

    Within ``blur``, a further sign change or a fall that doesn't last means that f is down to its
    rounding error, and the end of the domain that nothing more can be learnt. All count as growth.
    """
    for h in outward(WIDEN * abs(x - other), blur):
        step = math.copysign(h, x - other)
        value = f(x + step)
        if not (math.isfinite(value) and opposite(value, -f(x))):
            return math.isfinite(f(x)) and abs(x - other) <= blur
        if value / f(x) > GROWS:
            return True
        if value / f(x) < FALLS:
            return h <= blur and abs(f(x + 2 * step) / f(x)) > FALLS
    return False
