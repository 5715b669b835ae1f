"""Whether x is a minimizer: ``measure`` looks at f near x, and ``decide`` reads the findings."""

import math
from dataclasses import dataclass
from enum import Enum

from optlib.result import Status
from optlib.scalar.nearness import Tolerance, level, outward
from optlib.scalar.roots import Bracket
from optlib.scalar.run import Answer, Counted, Failure, Run, Verdict
from optlib.scalar.tolerances import BOWL, CLEAR, NEARBY, REACH, SHALLOW, VAGUE, WIDEN

#: What f does first on one side of x. OUTSIDE is beyond a bracket that the run must not leave.
Side = Enum("Side", "RISES FALLS LEVEL UNDEFINED OUTSIDE")


@dataclass(frozen=True)
class Findings:
    """What f looks like near x."""

    around: Bracket  # x, and the points where each side showed what it does
    sides: tuple[Side, Side]
    lower: float | None  # one of those points, if f is clearly lower there
    blurred: bool  # f is level over more than the tolerance
    constant: bool  # f has had one value at every point within reach
    shallow: bool  # x is vague, and f has varied only in its last digits
    unsettled: bool  # f is -inf at x, or rises from x but not as from the bottom of a bowl


def decide(found: Findings) -> Verdict:
    """Return the status and message of the first row that holds."""
    (a, x, b), sides = found.around, found.sides
    at = f"x = {x:.9g}"
    elsewhere = "Start elsewhere, or use method='brent', which only goes downhill."
    # fmt: off
    table = [
        (sides == (Side.FALLS, Side.FALLS), Status.SADDLE,
         f"The stationary point {at} is a maximizer: f falls on both sides. (SADDLE stands for "
         f"any stationary point that isn't a minimizer.) {elsewhere}"),
        (Side.FALLS in sides, Status.SADDLE,
         f"The stationary point {at} is not a minimizer: f falls on one side. {elsewhere}"),
        (found.unsettled, Status.NO_MINIMIZER,
         f"f doesn't settle to a minimum at {at}: this is a pole, a jump, or a dip of rounding "
         "error where f has levelled off. Choose a bracket that leaves it out."),
        (found.constant, Status.FLAT,
         "f has the same value at every point tried. If it isn't constant, rounding hides its "
         "changes: remove any large constant from f, or search elsewhere."),
        (Side.OUTSIDE in sides, Status.NO_MINIMIZER,
         f"f doesn't rise again before the end of the bracket, near {at}, so there is no "
         "minimizer inside. Widen the bracket, or allow expand=True."),
        (Side.UNDEFINED in sides, Status.NOT_FINITE,
         f"f is lowest at the edge of its domain, near {at}, and undefined or infinite beyond. "
         "That is not an unconstrained minimizer: check f, or change the variable."),
        (found.shallow, Status.ROUNDING,
         f"Rounding hides the changes in f between {a:.6g} and {b:.6g}, so no minimizer can be "
         "placed more closely. Remove any large constant from f."),
        (Side.LEVEL in sides, Status.NO_MINIMIZER,
         running_off(1 if sides[1] is Side.LEVEL else -1)),
        (True, Status.CONVERGED,
         f"f rises on both sides of x: a local minimizer lies within {max(x - a, b - x):.1e}."
         + (" Closer in, its values can't be told apart." if found.blurred else "")),
    ]
    # fmt: on
    return next((status, message) for holds, status, message in table if holds)


def running_off(direction: float) -> str:
    """The message for a function that never turned up again."""
    return (
        f"x is running off to {'+' if direction > 0 else '-'}infinity: f falls without bound that "
        "way, or stops changing. Use the limit if it makes sense, or check the sign of f."
    )


def conclude(found: Findings) -> Answer:
    """End the run as ``decide`` says."""
    status, message = decide(found)
    if not status.success:
        raise Failure(status, message)
    return found.around.x, message


def measure(run: Run, bracket: Bracket, tol: Tolerance) -> Findings:
    """Look outward from the bracket's ends, with at most ``PROBES`` + 3 calls on each side."""
    f, x = run.f, bracket.x
    with run.testing():
        (a, left), (b, right) = _side(run, bracket, -1, tol), _side(run, bracket, 1, tol)
        around, error = Bracket(a, x, b), max(x - a, b - x)
        near = [f(u) for u in f.seen if abs(u - x) <= REACH * tol.size(x)]
        depth = max(filter(math.isfinite, near), default=math.inf) - f(x)
        blurred = error > 2 * tol(x)
        low, high = sorted([f(a) - f(x), f(b) - f(x)])
        deep_valley = _walls(f, x, tol) > CLEAR * high
        # A wide, level floor between real steps of f needn't be a bowl. One between flickers must.
        flat_floor = around != bracket and error > CLEAR * tol(x) and CLEAR * low > depth
        doubtful = left is right is Side.RISES and not (deep_valley or flat_floor)
        return Findings(
            around,
            (left, right),
            lower=min(a, b, key=f) if Side.FALLS in (left, right) else None,
            blurred=blurred,
            constant=depth == 0,
            shallow=blurred and error > VAGUE * abs(x) and depth < SHALLOW * abs(f(x)),
            unsettled=f(x) == -math.inf or (doubtful and not _is_bowl(f, around, tol)),
        )


def _side(run: Run, bracket: Bracket, sign: int, tol: Tolerance) -> tuple[float, Side]:
    """Move one end away from x until f there clearly differs from f(x), or reach runs out."""
    f, x = run.f, bracket.x
    end = bracket.b if sign > 0 else bracket.a
    first = abs(end - x) or max(bracket.width, tol(x))
    for h in outward(first, REACH * tol.size(x)):
        u = end if h == abs(end - x) else x + sign * h
        if not run.limits[0] <= u <= run.limits[1]:
            return u, Side.OUTSIDE
        if f(u) == math.inf:  # far away, this is only a level tail that overflows
            return u, Side.UNDEFINED if h <= max(first, NEARBY * tol.size(x)) else Side.LEVEL
        if not level(f, x, u):
            return u, Side.RISES if f(u) > f(x) else Side.FALLS
    return u, Side.LEVEL


def _walls(f: Counted, x: float, tol: Tolerance) -> float:
    """How much f differs from f(x) at the points already seen a little way off. Makes no call."""
    near = NEARBY * min(tol.size(x), tol.width)
    left = max((u for u in f.seen if u < x - near), default=math.nan)
    right = min((u for u in f.seen if u > x + near), default=math.nan)
    return min((abs(f(u) - f(x)) for u in (left, right) if f(u) < math.inf), default=0)


def _is_bowl(f: Counted, around: Bracket, tol: Tolerance) -> bool:
    """Whether f gains more and more away from x, as it doesn't at a pole or in noise."""
    a, x, b = around
    h = min(around.width / 2, REACH * tol.size(x) / WIDEN**3)
    for end, step in ((a, -h), (b, h)):
        near, middle, far = (f(x + step * WIDEN**k) for k in (1, 2, 3))
        above_end = far > f(end) or end == x + step * WIDEN**3  # unless the end is that far out
        gains = above_end and far - middle > BOWL * abs(middle - near)
        if not gains and math.inf not in (near, middle, far):
            return False
    return True
