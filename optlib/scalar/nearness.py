"""What counts as near: two values of f, an answer and the truth, a probe and x."""

import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass

from optlib.scalar.roots import Bracket, Function
from optlib.scalar.tolerances import BLUR, PROBES, ROOT_XTOL, ROUNDING, WIDEN, XTOL_AT_ZERO


@dataclass(frozen=True)
class Tolerance:
    """How closely to locate a point near x: ``absolute`` if given, and otherwise relatively.

    ``scale`` is the width of the bracket or the size of the start. A small one lowers the floor
    at x = 0; a large one doesn't raise it, or (0, 10³⁰) would pass off any small answer as zero.
    ``width`` caps |x|, so that a narrow bracket far from the origin is still searched.
    """

    absolute: float | None
    relative: float
    scale: float
    width: float = math.inf

    def __call__(self, x: float) -> float:
        wanted = self.relative * min(abs(x), self.width) if self.absolute is None else self.absolute
        return max(wanted, ROUNDING * abs(x), XTOL_AT_ZERO * min(self.scale, 1), sys.float_info.min)

    def size(self, x: float) -> float:
        """The size of x, or 1 if neither x nor the start has any."""
        return max(abs(x), self.scale) or 1.0

    def own_size(self, x: float) -> float:
        """The same, except that a generous bracket or start doesn't raise it above 1."""
        return max(abs(x), min(self.size(x), 1))

    def blur(self, x: float) -> float:
        """The distance from a root at x within which f may be only rounding error."""
        return max(BLUR * min(abs(x), self.width), ROOT_XTOL * self.own_size(x))


def around(x: float, h: float) -> Bracket:
    """The interval within ``h`` of x."""
    return Bracket(x - h, x, x + h)


def level(f: Function, x: float, u: float) -> bool:
    """Whether f(u) differs from f(x) by no more than rounding can explain."""
    return abs(f(u) - f(x)) <= ROUNDING * abs(f(x))


def outward(h: float, reach: float) -> Iterator[float]:
    """Yield growing distances from ``h`` to ``reach``, at most ``PROBES`` of them."""
    for left in reversed(range(PROBES)):
        yield h
        if h >= reach or not left:
            return
        h = min(reach, max(WIDEN * h, h ** (1 - 1 / left) * reach ** (1 / left)))
