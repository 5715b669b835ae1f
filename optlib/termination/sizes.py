"""How large x and f are. A tolerance means something only as a share of these."""

import numpy as np

from optlib.arrays import EPS, Vector
from optlib.objective import Point
from optlib.termination.tolerances import IN_SIGHT


def zero_nearby(point: Point) -> Point | None:
    """x with its nearly zero variables set to 0, if that makes f exactly 0, as it does for x⁴."""
    if abs(point.f) > IN_SIGHT**3:
        return None
    zero = Point(point.objective, np.where(np.abs(point.x) <= IN_SIGHT, 0.0, point.x))
    return zero if not zero.x.all() and zero.f == 0 else None


class Sizes:
    """A variable's size is |x_i|, but one near zero has to borrow a size, of at most 1.

    It takes the distance over which it changes f as much as another variable does, or by f itself.
    So Planck's constant keeps its digits in SI units, unless x and f are known to reach ``zero``.
    """

    def __init__(self, point: Point, curvatures: Vector, zero: Point | None) -> None:
        start, x = point.objective.start, np.abs(point.x)
        change = max(abs(point.f), float((curvatures * x**2).max()))
        self.x = np.maximum(x, 1.0 if zero else np.fmin(change**0.5 / np.sqrt(curvatures), 1.0))
        self.span = np.minimum(self.x, np.maximum(abs(point.x - start.x), 1.0))  # less any offset
        self.effect = curvatures * self.x**2  # of each variable on f, over its size
        self.gain = max(start.f - point.f, 0.0)
        self.nothing = EPS**2 * min(self.gain, 1.0)  # as good as zero: exp(x) must stop too
        # Near zero f borrows too, from its fall or its curvature, and again at most 1.
        self.varies = min(max(self.gain, float(self.effect.max())), 1.0)
        self.f = max(abs(point.f), self.varies)

    def dot(self, u: Vector, v: Vector) -> float:
        """The inner product in which every variable has size 1."""
        return float((u / self.x) @ (v / self.x))

    def length(self, v: Vector) -> float:
        """The greatest change that v makes in a variable, as a share of its size."""
        return float((np.abs(v) / self.x).max())
