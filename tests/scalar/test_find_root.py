"""find_root succeeds at roots, in any units, and nowhere else."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import optimize

from optlib import Status, find_root

METHODS = ["chandrupatla", "bisection", "newton", "secant"]
each_method = pytest.mark.parametrize("method", METHODS)
open_methods = pytest.mark.parametrize("method", METHODS[2:])


def solve(f, method, bracket, x0, **options):
    """Narrow the bracket, or run an open method from x0 alone, so that nothing can rescue it."""
    start = {"bracket": bracket} if method in METHODS[:2] else {"x0": x0}
    return find_root(f, method=method, **start, **options)


@each_method
@pytest.mark.parametrize("height", [1e-190, -1e-12, 1, 1e200])
@pytest.mark.parametrize("s", [1e-9, 1, 1e7])
def test_units_do_not_matter(method, height, s):
    result = solve(lambda x: height * ((x / s) ** 2 - 2), method, (0, 5 * s), s)
    assert result.success
    assert result.x / s == approx(math.sqrt(2), rel=1e-11)


@each_method
@pytest.mark.parametrize("root", [3e-9, 3, 3e7])
@pytest.mark.parametrize("x0", [0, 1e-12])
def test_a_start_that_says_nothing_about_the_scale(method, root, x0):
    assert solve(lambda x: x / root - 1, method, (x0, 1e8), x0).x / root == approx(1, rel=1e-3)


@each_method
@pytest.mark.parametrize("f", [math.log, np.log, lambda x: x**0.5 - 1])
@pytest.mark.parametrize("x0", [4, 30])
def test_trials_that_leave_the_domain(method, f, x0):
    result = solve(f, method, (-x0, x0), x0)
    assert result.success and result.x == approx(1, rel=1e-11)


@each_method
@pytest.mark.parametrize("root", [-0.3, 0.3])
def test_a_hole_in_the_bracket_is_stepped_round(method, root):
    result = find_root(lambda x: math.sin(x) / x * (x - root), bracket=(-1, 1), method=method)
    assert result.success and result.x == approx(root)


@open_methods
@pytest.mark.parametrize(
    ("f", "root"),
    [
        (lambda x: x**2, 0),
        (lambda x: x**4, 0),
        (lambda x: (x - 1) ** 3, 1),
        (lambda x: (x * x - 2) ** 2, 2**0.5),
        (lambda x: x * x - 2 * 2**0.5 * x + 2, 2**0.5),
        (lambda x: math.exp(x) - 1 - x, 0),
    ],
)
def test_multiple_roots(method, f, root):
    result = find_root(f, x0=5, method=method)
    assert result.success and result.x == approx(root, abs=1e-6)


@each_method
@pytest.mark.parametrize("bracketed", [False, True])
@pytest.mark.parametrize(
    "f",
    [
        math.cosh,
        math.exp,
        lambda x: math.exp(-1000 * x * x),
        lambda x: x * x + 1e-12,
        lambda x: 1e-200 * (x * x + 1),
        lambda x: 1 / x,
        lambda x: 1 / (x - 0.3),
        lambda x: math.copysign(1, x - 0.3),
        lambda x: x - 0.3 + math.copysign(1e-3, x - 0.3),
        lambda x: x**0.5 + 1,
        lambda x: 1.0,
    ],
)
def test_no_root_means_failure_with_the_best_point(method, bracketed, f):
    seen = []

    def watched(x):
        seen.append(abs(value := f(x)))
        return value

    start = {"bracket": (-1, 2)} if bracketed or method in METHODS[:2] else {"x0": 0.01}
    result = find_root(watched, method=method, **start)
    assert not result.success
    assert abs(result.fun) == np.nanmin(seen)
    assert result.nit < 200


def test_secant_on_cosh_takes_a_tiny_step_but_fails():
    assert not find_root(math.cosh, x0=0.01, x1=0.02).success


def test_a_pole_is_named():
    result = find_root(math.tan, bracket=(1, 2))
    assert result.status is Status.NOT_SMOOTH and "1.570796" in result.message


@pytest.mark.parametrize("f", [lambda x: np.cbrt(x - 0.3), lambda x: math.tanh(1e9 * (x - 0.3))])
@pytest.mark.parametrize("xtol", [None, 1e-2, 0])
def test_a_steep_root_is_not_taken_for_a_jump(f, xtol):
    result = find_root(f, bracket=(0, 1), xtol=xtol)
    assert result.success and result.x == approx(0.3, abs=xtol or 1e-12)


@each_method
@pytest.mark.parametrize("value", [math.nan, math.inf])
def test_non_finite_values(method, value):
    assert solve(lambda x: value, method, (0, 1), 1).status is Status.NOT_FINITE


def test_newton_reports_a_cycle_and_a_bracket_rescues_it():
    problem = {"fun": lambda x: x**3 - 2 * x + 2, "fprime": lambda x: 3 * x * x - 2, "x0": 0}
    assert find_root(**problem).status is Status.DIVERGED
    rescued = find_root(**problem, bracket=(-3, 2), method="newton")
    assert rescued.x == approx(-1.76929235) and "Bisection took over" in rescued.message


@open_methods
def test_a_tiny_root_in_a_wide_bracket(method):
    result = find_root(lambda x: math.exp(x / 1e-9) - 3, bracket=(0, 1), method=method)
    assert result.x / 1e-9 == approx(math.log(3))


def test_wrong_derivative():
    result = find_root(lambda x: x * x - 2, x0=1, fprime=lambda x: -2 * x)
    assert result.status is Status.WRONG_GRADIENT and "check_derivatives" in result.message


@each_method
@pytest.mark.parametrize("form", [int, np.float32, lambda v: np.array([v]), lambda v: [v]])
def test_input_forms(method, form):
    result = solve(lambda x, c: np.array([x * x - c]), method, np.float32([2, 0]), form(1), args=2)
    assert type(result.x) is float and result.x == approx(2**0.5, rel=1e-11)


@each_method
def test_agrees_with_scipy_and_meets_xtol(method):
    rng = np.random.default_rng(0)
    for _ in range(40):
        c, d = rng.uniform(0.1, 3, 2)

        def f(x, c=c, d=d):
            return math.exp(c * x) + x**3 - 1 - d

        xtol = 10 ** rng.uniform(-11, -2)
        result = solve(f, method, (-1, 3), 2, xtol=xtol)
        assert result.success
        assert abs(result.x - optimize.brentq(f, -1, 3, xtol=1e-15)) <= xtol


def test_counts_trace_and_budget():
    calls = []
    result = find_root(lambda x: calls.append(x) or x * x - 2, x0=1, fprime=lambda x: 2 * x)
    assert result.nfev == len(calls) and result.njev > 0
    assert result.trace.x[:3] == approx([1, 1.5, 17 / 12]) and len(result.trace) == result.nit + 1
    cut = find_root(lambda x: x * x - 2, bracket=(0, 2), maxiter=3)
    assert cut.status is Status.MAX_ITERATIONS and cut.nit == 3
    assert find_root(lambda x: x - 1, bracket=(1, 2)).x == 1


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "needs a start"),
        ({"x0": 1, "method": "bisection"}, "needs bracket"),
        ({"x0": 1, "method": "newtn"}, "Did you mean 'newton'"),
        ({"x0": 1, "x1": 1}, "must differ"),
        ({"x0": math.nan}, "x0 must be finite"),
        ({"x0": [1, 2]}, "x0 must be one number"),
        ({"x0": 1j}, "complex"),
        ({"x0": 1, "tol": 1}, "Did you mean 'xtol'"),
        ({"x0": 1, "xtol": -1}, "xtol"),
        ({"x0": 1, "fprime": 2}, "fprime must be a function"),
        ({"bracket": (1, 1)}, "width"),
        ({"bracket": (0, 1), "x0": 2, "method": "newton"}, "must lie in the bracket"),
    ],
)
def test_wrong_calls(options, words):
    with pytest.raises((TypeError, ValueError), match=words):
        find_root(math.sin, **options)


@each_method
def test_a_generous_bracket_or_start_costs_no_accuracy(method):
    result = solve(lambda x: x * x - 2, method, (0, 1e30), 1e30)
    assert result.success and result.x == approx(math.sqrt(2), rel=1e-11)
    assert not solve(lambda x: x * x + 1, method, (0, 1e30), 1e30).success


@open_methods
def test_a_long_march_towards_the_root_is_not_divergence(method):
    result = find_root(lambda x: math.exp(x) - 1, x0=110, method=method)
    assert result.success and abs(result.x) < 1e-12 and result.nit > 100


@open_methods
@pytest.mark.parametrize(
    ("f", "root"), [(lambda x: x - math.sin(x), 0), (lambda x: x**3 - 3 * x * x + 3 * x - 1, 1)]
)
def test_a_triple_root_in_rounding_noise(method, f, root):
    result = find_root(f, x0=root + 1, method=method)
    assert result.success and result.x == approx(root, abs=2e-5)


@open_methods
def test_a_coarse_tolerance_does_not_turn_a_dip_into_a_root(method):
    assert not find_root(lambda x: (x - 1) ** 2 + 1e-4, x0=2, method=method, xtol=0.1).success
    assert find_root(lambda x: (x - 1) ** 2, x0=2, method=method, xtol=0.1).success


@pytest.mark.parametrize(("bracket", "xtol"), [((1, 2), 0.3), ((1, 1e8), None)])
def test_the_next_branch_of_the_tangent_is_not_rounding_noise(bracket, xtol):
    assert find_root(math.tan, bracket=bracket, xtol=xtol).status is Status.NOT_SMOOTH


def test_an_end_that_is_a_root_but_for_rounding():
    result = find_root(math.sin, bracket=(1, math.pi))
    assert result.success and result.x == math.pi
    assert not find_root(math.sin, bracket=(1, 3.14159)).success
    assert not find_root(lambda x: math.exp(-x), bracket=(0, 700), xtol=50).success


@pytest.mark.parametrize(("option", "advice"), [("jac", "called fprime"), ("a", "Give bracket")])
def test_familiar_names_from_elsewhere_are_translated(option, advice):
    with pytest.raises(TypeError, match=advice):
        find_root(math.sin, **{option: 1})


@open_methods
def test_a_tail_that_cancels_to_zero_is_not_a_root(method):
    for x0 in np.linspace(0.3, 2, 25):
        assert not find_root(lambda x: math.sqrt(x * x + 1) - x, x0=x0, method=method).success
