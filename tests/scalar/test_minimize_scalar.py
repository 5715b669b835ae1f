"""minimize_scalar succeeds at minimizers, in any units, and nowhere else."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import optimize

from optlib import Status, minimize_scalar
from optlib.problems import octic
from optlib.scalar.minimizing import METHODS

each_method = pytest.mark.parametrize("method", METHODS)
open_methods = pytest.mark.parametrize("method", ["newton", "secant"])


def waves(x):
    return math.sin(x) + math.sin(10 * x / 3)


@each_method
@pytest.mark.parametrize(
    ("f", "bracket", "x", "fun"),
    [
        (lambda x: (x - 2) ** 2, (0, 10), 2, 0),
        (lambda x: x * x + 3 * math.exp(-2 * x), (0, 10), 0.7162024, 1.2291482),
        (octic.f, (0, 3), 1.7353945, -2186.07555),
        (octic.f, (4, 7), 6, 0),
        (math.cosh, (-1, 2), 0, 1),
        (lambda x: x * x - 6 * x + 9, (0, 10), 3, 0),
        (lambda x: max(3 * x, -2 * x), (-1, 2.3), 0, 0),
        (lambda x: x * x, (0, 1), 0, 0),
        (lambda x: (x + 100) ** 2, (0, 1), -100, 0),
        (lambda x: (x - 3) ** 2, (1e-12, 2e-12), 3, 0),
        (lambda x: -math.exp(-x * x), (-100, 300), 0, -1),
        (lambda x: math.exp(x) - x, (-900, 1000), 0, 1),
    ],
)
def test_known_minimizers(method, f, bracket, x, fun):
    result = minimize_scalar(f, bracket=bracket, method=method)
    assert result.success, result.message
    assert result.x == approx(x, rel=1e-6, abs=1e-6)
    assert result.fun == approx(fun, rel=1e-7, abs=1e-10)


def test_golden_section_is_local_and_shubert_is_global():
    assert minimize_scalar(octic.f, (1, 7), "golden").x == approx(6)
    assert minimize_scalar(octic.f, (1, 7), "shubert").x == approx(1.7353945)


@each_method
@pytest.mark.parametrize("height", [1e-190, 1e-12, 1e6, 1e190])
@pytest.mark.parametrize("s", [1e-9, 1, 1e7])
def test_units_do_not_matter(method, height, s):
    result = minimize_scalar(lambda x: height * math.cosh(x / s - 3), (s, 2 * s), method)
    assert result.success and result.x / s == approx(3, rel=1e-6)


@each_method
def test_a_bracket_on_another_scale_than_the_minimizer(method):
    for s in (1e-9, 1e7):
        assert minimize_scalar(lambda x, s=s: (x / s - 3) ** 2, (0, 1), method).x / s == approx(3)
    far = minimize_scalar(lambda x: (x - 1e7 - 0.3) ** 2, (1e7, 1e7 + 1), method)
    assert far.x - 1e7 == approx(0.3)


@each_method
@pytest.mark.parametrize("bracket", [(-1, 1), (0.6, 0.7), (-100, 0.6), (0, 1)])
@pytest.mark.parametrize("log", [math.log, np.log, lambda x: math.log(x) if x > 0 else -math.inf])
def test_trials_that_leave_the_domain(method, bracket, log):
    result = minimize_scalar(lambda x: 20 * x - log(x), bracket, method)
    assert result.success and result.x == approx(0.05, rel=1e-6)


@each_method
@pytest.mark.parametrize(
    "f", [math.exp, lambda x: 1 + math.exp(-x), lambda x: 1e-12 * x, math.atan, lambda x: -x * x]
)
def test_no_minimizer_is_reported_quickly_with_the_best_point(method, f):
    seen = []
    result = minimize_scalar(lambda x: seen.append(f(x)) or seen[-1], (0, 1), method)
    assert result.status is Status.NO_MINIMIZER
    assert result.fun == min(filter(math.isfinite, seen))
    assert result.nit < 150


@each_method
@pytest.mark.parametrize(
    "f",
    [lambda x: 1 / (x - 0.3), lambda x: -1 / abs(x - 0.3), lambda x: np.log(abs(x - 0.3)), np.sqrt],
)
def test_poles_and_edges_are_not_minimizers(method, f):
    assert not minimize_scalar(f, (0, 1), method).success


@each_method
def test_values_that_say_nothing(method):
    def status(f):
        return minimize_scalar(f, (0, 10), method).status

    assert status(lambda x: math.nan) is status(lambda x: math.inf) is Status.NOT_FINITE
    assert status(lambda x: 1.0) is Status.FLAT
    assert status(lambda x: 1e17 + (x - 3) ** 2) is Status.ROUNDING


@each_method
def test_rounding_blurs_the_answer_and_the_message_says_how_much(method):
    result = minimize_scalar(lambda x: 1e10 + (x - 3) ** 2, (0, 1), method)
    assert result.success and "can't be told apart" in result.message
    assert result.x == approx(3, abs=3e-3)


@open_methods
def test_a_maximizer_is_named(method):
    result = minimize_scalar(math.cos, method=method, x0=0.3, fprime=lambda x: -math.sin(x))
    assert result.status is Status.SADDLE and "a maximizer" in result.message
    assert result.fun <= math.cos(0.3)
    assert minimize_scalar(lambda x: x**3, method=method, x0=1).success is False


@open_methods
def test_open_methods_from_a_start_alone(method):
    for s in (1e-9, 1, 1e7):
        result = minimize_scalar(
            lambda x, s=s: 20 * x / s - math.log(x / s), method=method, x0=0.6 * s
        )
        assert result.success and result.x / s == approx(0.05)


@open_methods
def test_wrong_derivative(method):
    result = minimize_scalar(lambda x: (x - 2) ** 2, (0, 5), method, fprime=lambda x: 2 * x + 4)
    assert result.status is Status.WRONG_GRADIENT and "check_derivatives" in result.message


def test_newton_uses_both_derivatives():
    result = minimize_scalar(octic.f, method="newton", x0=2, fprime=octic.grad, fprime2=octic.hess)
    assert result.trace.x[1] == approx(2 - octic.grad(2.0) / octic.hess(2.0))
    assert result.x == approx(1.7353945) and result.jac == approx(0, abs=1e-6)
    assert result.njev > 0 and result.nhev > 0


@each_method
def test_expand_false_never_leaves_the_bracket(method):
    def f(x):
        assert 0 <= x <= 1
        return (x - c) ** 2

    c = 0.999
    assert minimize_scalar(f, (0, 1), method, expand=False).x == approx(c)
    c = 5
    result = minimize_scalar(f, (0, 1), method, expand=False)
    assert result.status is Status.NO_MINIMIZER and result.x == approx(1)


@each_method
def test_agrees_with_scipy_and_meets_xtol(method):
    rng = np.random.default_rng(0)
    for _ in range(10):
        c, d = rng.uniform(0.2, 3, 2)

        def f(x, c=c, d=d):
            return math.exp(-c * x) + d * x * x

        xtol = 10 ** rng.uniform(-6, -1)
        result = minimize_scalar(f, (-1, 2), method, xtol=xtol)
        assert result.success
        assert abs(result.x - optimize.minimize_scalar(f, tol=1e-9).x) <= 1.01 * xtol


@each_method
def test_success_on_a_wavy_function_is_a_local_minimizer(method):
    rng = np.random.default_rng(1)
    for _ in range(15):
        result = minimize_scalar(waves, rng.uniform(-20, 20, 2), method)
        assert result.success, result.message
        assert waves(result.x - 1e-4) > result.fun < waves(result.x + 1e-4)


def test_shubert_certifies_only_with_a_valid_constant():
    result = minimize_scalar(waves, (2.7, 7.5), "shubert", lipschitz=13 / 3, ftol=1e-3)
    assert result.x == approx(5.145735) and "No point in the bracket is lower" in result.message
    assert 0 <= result.fun - result.trace.lower[-1] <= 1e-3
    assert any(a <= result.x <= b for a, b in result.trace.intervals[0])
    assert "Give lipschitz" in minimize_scalar(waves, (2.7, 7.5), "shubert").message
    assert "too small" in minimize_scalar(waves, (2.7, 7.5), "shubert", lipschitz=0.1).message


@each_method
def test_forms_counts_and_budget(method):
    calls = []

    def f(x, c):
        calls.append(x)
        return np.array([math.cosh(x - c)])

    result = minimize_scalar(f, np.float32([5, 1, 0]), method.upper(), args=(2,))
    assert type(result.x) is float and result.x == approx(2)
    assert result.nfev == len(calls) and len(result.trace.x) == result.nit + 1
    cut = minimize_scalar(f, [0, 5], method, args=2, maxiter=2)
    assert cut.status is Status.MAX_ITERATIONS and cut.nit == 2


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "goldn"}, "Did you mean 'golden'"),
        ({"bounds": (0, 1)}, "expand=False"),
        ({"bracket": (0, math.inf)}, "bracket must be finite"),
        ({"bracket": 3}, "two numbers"),
        ({"lipschitz": 1}, "try shubert"),
        ({"method": "shubert", "lipschitz": 0}, "lipschitz must be positive"),
        ({"fun": lambda x: [x, x]}, "must be one number"),
        ({"fun": lambda x: 1j}, "complex"),
        ({"fun": lambda x: int("oops")}, "oops"),
    ],
)
def test_wrong_calls(options, words):
    with pytest.raises((TypeError, ValueError), match=words):
        minimize_scalar(**{"fun": math.cosh} | options)


@each_method
def test_rounding_ripples_in_a_level_tail_are_not_minimizers(method):
    for bracket in np.random.default_rng(2).uniform(1, 5, (15, 2)):
        assert not minimize_scalar(lambda x: math.sqrt(x * x + 1) - x, bracket, method).success


@pytest.mark.parametrize("method", ["newton", "secant"])
def test_a_steady_march_fails_only_if_nothing_lies_ahead(method):
    for f in (np.exp, np.tanh, lambda x: 5 + np.exp(-x)):
        result = minimize_scalar(f, method=method, x0=-0.5)
        assert result.status is Status.NO_MINIMIZER
    far = minimize_scalar(lambda x: math.cosh(x - 40), method=method, x0=1)
    assert far.success and far.x == approx(40) and far.nit > 30


@pytest.mark.parametrize("method", ["brent", "golden", "fibonacci", "dyadic", "quadratic-fit"])
def test_a_generous_bracket_costs_no_accuracy(method):
    result = minimize_scalar(lambda x: (x - 2) ** 2, (0, 1e30), method)
    assert result.success and result.x == approx(2, rel=1e-6)


@open_methods
def test_a_minimizer_so_flat_that_its_slope_is_noise(method):
    result = minimize_scalar(lambda x: x**4 + 1, x0=1, method=method)
    assert result.success and abs(result.x) < 1e-3


def test_a_level_tail_that_overflows_is_not_the_edge_of_a_domain():
    result = minimize_scalar(lambda x: math.log(1 + math.exp(x)) - x, (0, 50))
    assert result.status is Status.NO_MINIMIZER


def test_shubert_walks_on_from_an_end_whatever_the_tolerance():
    result = minimize_scalar(lambda x: (x + 100) ** 2, (0.1, 5), "shubert", xtol=0.05)
    assert result.success and result.x == approx(-100, abs=0.05)


def test_ends_given_separately_are_blamed_on_the_bracket():
    with pytest.raises(ValueError, match="bracket must be two numbers"):
        minimize_scalar(math.cos, 0, 5)
