"""Checks on the arguments of ``find_root`` and ``minimize_scalar``."""

import math
from collections.abc import Callable
from typing import Any

from optlib import checks
from optlib.result import Result


def interval(bracket: Any) -> tuple[float, float]:
    """Return the ends of a bracket in order. SciPy's three-point form gives its outer points."""
    points = checks.finite_vector(bracket, "bracket")
    if points.size not in (2, 3):
        raise ValueError(f"bracket must be two numbers (a, b), but has {points.size}.")
    a, b = float(points.min()), float(points.max())
    if not 0 < b - a < math.inf:
        raise ValueError(f"bracket must have a positive, finite width, but is ({a}, {b}).")
    return a, b


def starting_points(
    method: str, bracket: Any, x0: Any, x1: Any, limits: tuple[float, float]
) -> list[float]:
    """Check the starts for Newton's method or the secant method, or take them from a bracket."""
    if x1 is not None and (method != "secant" or x0 is None):
        raise ValueError("x1 is the secant method's second start: give x0 and method='secant'.")
    if x0 is None:
        if bracket is None:
            raise ValueError(f"Method {method!r} needs a start x0, or bracket=(a, b).")
        a, b = interval(bracket)
        return [a, b] if method == "secant" else [a + (b - a) / 2]
    given = {"x0": x0} if x1 is None else {"x0": x0, "x1": x1}
    starts = [checks.real_number(checks.finite_vector(x, name), name) for name, x in given.items()]
    if len(set(starts)) < len(starts):
        raise ValueError(f"x0 and x1 must differ, but both are {starts[0]}.")
    if not all(limits[0] <= x <= limits[1] for x in starts):
        raise ValueError(f"x0 and x1 must lie in the bracket {limits}, but are {starts}.")
    return starts


def refuse(unknown: dict[str, Any], solver: Callable[..., Result]) -> None:
    """Raise for the first option that ``solver`` doesn't have, and suggest the nearest."""
    for name in unknown:
        advice = checks.suggestion(name, solver.__kwdefaults__ or ())
        if name in ("bounds", "a", "b"):
            advice = "Give bracket=(a, b); minimize_scalar stays inside it with expand=False."
        elif name in ("jac", "grad", "df", "derivative"):
            advice = "In one variable the derivative is called fprime."
        raise TypeError(f"{solver.__name__} has no option {name!r}. {advice}")
