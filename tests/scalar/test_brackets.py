"""With a bracket, a root is cheap, and the verdict depends on neither the method nor the ends."""

import math
import random

import numpy as np
import pytest
from pytest import approx

from benchmarks import roots
from optlib import Status, find_root
from optlib.comparison import cost_ratio

each_method = pytest.mark.parametrize("method", [None, "bisection", "newton", "secant"])
open_methods = pytest.mark.parametrize("method", ["newton", "secant"])
BRACKETS = [(-1, 4), (-2, 1), (-0.1, 0.2), (-100, 250), (-3, 1e12), (-1e25, 1e22), (-1e200, 1e290)]


def flat(x):
    """Zero in floating point for |x| < 0.037."""
    return x * np.exp(-1 / x**2)


def runs(f, method):
    """A run for each bracket, in several units, with x converted back to the units of f."""
    for origin, unit in [(0, 1), (0.3, 1), (2e-9, 1e-9), (7e8, 1e8)]:
        for ends in BRACKETS:
            result = find_root(
                lambda x, origin, unit: f((x - origin) / unit),
                bracket=origin + unit * np.array(ends),
                method=method,
                args=(origin, unit),
            )
            yield result.status, (result.x - origin) / unit


@pytest.mark.parametrize("setting", roots.SETTINGS)
def test_a_root_costs_about_what_brentq_pays(setting):
    kinds = roots.cases()
    for group in (kinds["smooth"], [case for kind in kinds.values() for case in kind]):
        ours, theirs = zip(*(roots.calls(c, *roots.SETTINGS[setting]) for c in group), strict=True)
        assert cost_ratio(ours, theirs) < 1.1 and sum(ours) < 1.1 * sum(theirs)


def test_the_trace_holds_shrinking_brackets_and_ends_at_the_answer():
    result = find_root(lambda x: x * x - 2, bracket=(0, 3))
    a, x, b = result.trace.a, result.trace.x, result.trace.b
    assert (a[0], b[0]) == (0, 3) and (np.diff(b - a) < 0).all() and ((a <= x) & (x <= b)).all()
    assert result.x == x[-1] == approx(math.sqrt(2), rel=1e-12)
    assert result.nfev == result.trace.nfev[-1] == result.nit + 2  # the verdict was free


@each_method
@pytest.mark.parametrize(
    ("f", "error"),
    [
        (np.cbrt, 1e-10),
        (lambda x: x**3, 1e-10),
        (lambda x: x**9, 1e-10),
        (lambda x: x**101, 1e-3),
        (lambda x: x - np.sin(x), 1e-7),
        (lambda x: 1e-320 * x, 1e-3),
        (flat, 0.04),
    ],
)
def test_a_crossing_is_a_root_however_flat(method, f, error):
    for status, x in runs(f, method):
        assert status is Status.CONVERGED and abs(x) < error


@each_method
@pytest.mark.parametrize(
    "f",
    [
        lambda x: 1 / x,
        lambda x: x + 1e-3 / x,
        lambda x: x + math.copysign(0.01, x),
        lambda x: x - 1e-300 if x <= 0 else 1,
    ],
)
def test_a_pole_or_a_jump_never_is(method, f):
    assert {status for status, _ in runs(f, method)} == {Status.NOT_SMOOTH}


@each_method
def test_rounding_noise_about_a_root_is_no_pole(method):
    def f(x):
        return x + 1e-14 * random.Random(float(x).hex()).uniform(-1, 1)

    assert all(find_root(f, bracket=(-1, b), method=method).success for b in range(2, 100))


@each_method
@pytest.mark.parametrize("power", [1, 2, 21])
@pytest.mark.parametrize("bracket", [(1, 4), (-1e6, 1)])
def test_a_root_at_an_end(method, power, bracket):
    result = find_root(lambda x: (x - 1) ** power, bracket=bracket, method=method)
    assert result.success and result.x == approx(1, rel=1e-10)


@each_method
@pytest.mark.parametrize(
    ("f", "brackets"),
    [
        (lambda x: np.exp(-x), [(0, 800), (-700, 800), (-1e6, 800), (0, 1e6)]),
        (flat, [(0.01, 0.1), (0.01, 4), (0.01, 1e3), (-1e3, -0.01)]),
    ],
)
def test_an_end_where_f_has_underflowed_proves_nothing(method, f, brackets):
    for bracket in brackets:
        result = find_root(f, bracket=bracket, method=method, maxiter=2000)
        assert result.status is Status.FLAT and "widen the bracket" in result.message


@each_method
def test_such_an_end_does_not_hide_the_root(method):
    result = find_root(lambda x: x * math.exp(-x * x), bracket=(-21, 120), method=method)
    assert result.success and abs(result.x) < 1e-12
    result = find_root(lambda x: x * math.exp(-1e9 * x), bracket=(0, 1), method=method)
    assert result.success and result.x == 0


@open_methods
def test_a_slow_method_hands_over_within_a_small_budget(method):
    result = find_root(lambda x: (x - 1) ** 9, bracket=(-1, 4), method=method, maxiter=100)
    assert result.success and "slow" in result.message


@open_methods
def test_it_goes_on_if_there_is_no_sign_change_to_bisect(method):
    result = find_root(lambda x: (x - 1) ** 6, bracket=(-1, 4), method=method)
    assert result.success and result.nit > 100 and result.x == approx(1, rel=1e-6)


@open_methods
def test_it_keeps_a_double_root_although_the_bracket_holds_a_crossing(method):
    result = find_root(lambda x: (x - 1) ** 2 * (x - 3), bracket=(0, 4), x0=0.5, method=method)
    assert result.success and result.x == approx(1, rel=1e-10)
