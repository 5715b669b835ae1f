"""Bisection, Newton's method, the secant method and Chandrupatla's, as in the textbook.

Each is a generator: it yields one iterate after another and leaves stopping to the caller.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

Function: TypeAlias = Callable[[float], float]
Sample: TypeAlias = tuple[float, float]  # a point, and the value of f there


class Bracket(NamedTuple):
    """An interval that holds the answer, and the current estimate inside it.

    Attributes:
        a: The left end.
        x: The estimate.
        b: The right end.
    """

    a: float
    x: float
    b: float

    @property
    def width(self) -> float:
        """The length of the interval."""
        return self.b - self.a


def bisection(f: Function, a: float, b: float) -> Iterator[Bracket]:
    """Halve an interval over which ``f`` changes sign.

    Args:
        f: A continuous function.
        a: The left end.
        b: The right end, where ``f`` has the other sign.

    Yields:
        Each interval with its midpoint, from [a, b] on, until the midpoint is a root or no
        floating-point number is left between the ends.

    Example:
        >>> from itertools import islice
        >>> [bracket.b for bracket in islice(bisection(lambda x: x - 1, 0, 1000), 4)]
        [1000, 500.0, 250.0, 125.0]
    """
    negative_at_a = f(a) < 0
    while True:
        x = a + (b - a) / 2
        yield Bracket(a, x, b)
        fx = f(x)
        if fx == 0 or not a < x < b:
            return
        if (fx < 0) == negative_at_a:  # compare signs: the product f(a) f(x) can underflow
            a = x
        else:
            b = x


def newton(f: Function, fprime: Function, x: float) -> Iterator[float]:
    """Follow the tangent of ``f`` to zero, again and again.

    Args:
        f: The function whose root is wanted.
        fprime: Its derivative.
        x: The start.

    Yields:
        x_0, x_1, x_2 and so on, until a tangent is horizontal.

    Example:
        >>> from itertools import islice
        >>> list(islice(newton(lambda x: x**2, lambda x: 2 * x, 5.0), 4))
        [5.0, 2.5, 1.25, 0.625]
    """
    while True:
        yield x
        slope = fprime(x)
        if slope == 0:
            return
        x = x - f(x) / slope


def secant(f: Function, previous: float, x: float) -> Iterator[float]:
    """Follow the line through the last two points of ``f`` to zero, again and again.

    Args:
        f: The function whose root is wanted.
        previous: The first start, x_0.
        x: The second start, x_1.

    Yields:
        x_0, x_1, x_2 and so on, until a secant is horizontal.

    Example:
        >>> from itertools import islice
        >>> [round(x, 6) for x in islice(secant(lambda x: x**2 - 2, 1.4, 1.5), 4)]
        [1.4, 1.5, 1.413793, 1.414201]
    """
    yield previous
    f_previous = f(previous)
    while True:
        yield x
        fx = f(x)
        if fx == f_previous:
            return
        step = -fx / (fx - f_previous) * (x - previous)
        previous, f_previous = x, fx
        x = x + step


def opposite(u: float, v: float) -> bool:
    """Whether two values have opposite signs. Their product could underflow."""
    return u < 0 < v or v < 0 < u


def inverse_quadratic(*samples: Sample) -> float:
    """Fit x as a quadratic in f through three pairs (x, f(x)), and return its value at f = 0.

    The values of f must differ. They enter only as ratios, so their units don't matter.

    Example:
        >>> round(inverse_quadratic((1, -1), (9, 1), (16, 2)), 12)  # f(x) = √x − 2
        4.0
    """
    (p, fp), (q, fq), (r, fr) = sorted(samples, key=lambda sample: abs(sample[1]))
    weight_q = fp / (fp - fq) * (fr / (fr - fq))
    weight_r = fp / (fp - fr) * (fq / (fq - fr))
    return p + (weight_q * (q - p) + weight_r * (r - p))  # a correction to the best point


def chandrupatla(
    f: Function, a: float, b: float, tol: float | Function = 1e-12
) -> Iterator[Bracket]:
    """Shrink a bracket by inverse quadratic interpolation where that is safe, or else halve it.

    It is safe if the quadratic is monotone, which is Chandrupatla's test, and the bracket is on
    schedule. The schedule ensures the width that n bisections give within 2n + 7 steps.

    Args:
        f: A continuous function.
        a: The left end.
        b: The right end, where ``f`` has the other sign.
        tol: The width to aim for: a number, or a function of x. No interpolated point is closer
            than half of this to an end, so that the last one steps over the root.

    Yields:
        Each interval with the end where |f| is smaller, from [a, b] on, until that end is a root
        or no floating-point number is left between the ends.

    Example:
        >>> from itertools import islice
        >>> steps = chandrupatla(lambda x: x**2 - 2, 1, 2)
        >>> [round(bracket.x, 6) for bracket in islice(steps, 5)]
        [1, 1.5, 1.409524, 1.414264, 1.414214]
    """
    x, fx, y, fy = a, f(a), b, f(b)  # the newest end, and the other
    z, fz = x, fx  # the end that was dropped last
    allowed = 8 * (b - a)
    while True:
        a, b = sorted([x, y])
        best = x if abs(fx) < abs(fy) else y
        yield Bracket(a, best, b)
        u = a + (b - a) / 2
        if not (opposite(fx, fy) and a < u < b):
            return
        xi, phi = (x - y) / (z - y), (fx - fy) / (fz - fy)
        monotone = phi * phi < xi < phi * (2 - phi)
        margin = (tol(best) if callable(tol) else tol) / 2
        if monotone and 2 * margin < b - a <= allowed:
            u = inverse_quadratic((x, fx), (y, fy), (z, fz))
            u = min(max(u, a + margin), b - margin)
        fu = f(u)
        if opposite(fu, fx):
            (x, fx), (y, fy) = (y, fy), (x, fx)
        (z, fz), (x, fx) = (x, fx), (u, fu)
        allowed /= 2**0.5


def slope_bisection(fprime: Function, a: float, b: float) -> Iterator[Bracket]:
    """Minimize by halving an interval, keeping the half that is downhill from the midpoint.

    If f'(a) < 0 < f'(b) this is bisection on f'. Every interval then holds a local minimizer,
    unless a midpoint happens to be stationary.

    Args:
        fprime: The derivative of the function to minimize.
        a: The left end.
        b: The right end.

    Yields:
        Each interval with its midpoint, from [a, b] on.

    Example:
        >>> *_, last = slope_bisection(lambda x: x - 1, 0, 1000)
        >>> round(last.x, 9)
        1.0
    """
    while a < (x := a + (b - a) / 2) < b:
        yield Bracket(a, x, b)
        if fprime(x) < 0:
            a = x
        else:
            b = x
