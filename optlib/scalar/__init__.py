"""Roots and minimizers of functions of one variable.

``find_root`` and ``minimize_scalar`` check the call, keep a method inside the domain of f, stop
it and test its answer. The methods themselves are generators that follow the textbook exactly
and leave all that to the caller:

>>> from itertools import islice
>>> [round(x, 4) for x in islice(newton(lambda x: x**2 - 2, lambda x: 2 * x, 1.0), 4)]
[1.0, 1.5, 1.4167, 1.4142]
"""

from optlib.scalar.minimizing import minimize_scalar
from optlib.scalar.parabolas import brent, parabola_vertex, quadratic_fit
from optlib.scalar.rooting import find_root
from optlib.scalar.roots import (
    Bracket,
    bisection,
    chandrupatla,
    inverse_quadratic,
    newton,
    secant,
    slope_bisection,
)
from optlib.scalar.sawtooth import Bounds, shubert, uncertainty_intervals
from optlib.scalar.sections import dyadic, fibonacci, find_bracket, golden_section

__all__ = [
    "Bounds",
    "Bracket",
    "bisection",
    "brent",
    "chandrupatla",
    "dyadic",
    "fibonacci",
    "find_bracket",
    "find_root",
    "golden_section",
    "inverse_quadratic",
    "minimize_scalar",
    "newton",
    "parabola_vertex",
    "quadratic_fit",
    "secant",
    "shubert",
    "slope_bisection",
    "uncertainty_intervals",
]
