"""A verdict stays near x, survives the caller's errors, and doesn't follow f into rounding."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import special, stats

from optlib import Status, find_root, minimize_scalar
from optlib.scalar.minimizing import METHODS

each_method = pytest.mark.parametrize("method", METHODS)
open_methods = pytest.mark.parametrize("method", ["newton", "secant"])
each_solver = pytest.mark.parametrize("solver", [find_root, minimize_scalar])


def visits(solver, f, **options):
    """The result of a run, and the points at which it called f."""
    points = []
    return solver(lambda x: points.append(x) or f(x), **options), np.array(points)


def dispersion(seed):
    """A negative-binomial likelihood in log r, for counts that want r = ∞; and its limit."""
    y = np.random.default_rng(seed).binomial(10, 0.5, 200)
    mean = y.mean()

    def nll(t):
        r = np.exp(t)
        ways = special.gammaln(y + r) - special.gammaln(r) - special.gammaln(y + 1)
        return -np.sum(ways + r * np.log(r / (r + mean)) + y * np.log(mean / (r + mean)))

    return nll, -stats.poisson.logpmf(y, mean).sum()


@pytest.mark.parametrize("method", METHODS[:6])
@pytest.mark.parametrize("f", [lambda x: 1.0, lambda x: max(0.5 - x, 0)])
def test_a_plateau_is_not_explored_far_beyond_the_bracket(method, f):
    result, points = visits(minimize_scalar, f, bracket=(0, 1), method=method)
    assert not result.success and abs(points).max() < 5


def test_a_zero_stretch_is_not_explored_far_beyond_the_start():
    result, points = visits(find_root, lambda x: max(1 - x, 0), x0=2)
    assert result.status is Status.FLAT and abs(points).max() < 10


@each_method
@pytest.mark.parametrize(("sign", "words"), [(1, "-infinity"), (-1, "+infinity")])
def test_a_level_tail_ends_where_f_stopped_changing(method, sign, words):
    result = minimize_scalar(lambda x: 1 + math.exp(sign * x), method=method)
    assert result.status is Status.NO_MINIMIZER and words in result.message
    assert result.fun == approx(1, abs=1e-9) and abs(result.x) < 100


@open_methods
def test_exact_derivatives_do_not_carry_a_method_on_past_that_point(method):
    slopes = {"fprime": np.exp} | ({"fprime2": np.exp} if method == "newton" else {})
    result = minimize_scalar(lambda x: 1 + np.exp(x), method=method, x0=0, **slopes)
    assert result.status is Status.NO_MINIMIZER and result.trace.x.min() > -50


@pytest.mark.parametrize("method", METHODS[:5])
@pytest.mark.parametrize("bracket", [(0, 1), (-5, 5), (0, 10)])
def test_the_walk_stops_before_a_formula_turns_to_rounding_error(method, bracket):
    for nll, limit in map(dispersion, range(3)):
        result, points = visits(minimize_scalar, nll, bracket=bracket, method=method)
        assert result.status is Status.NO_MINIMIZER and "+infinity" in result.message
        assert result.fun == approx(limit, abs=0.01) and points.max() < 30


@open_methods
def test_open_methods_reach_the_limit_of_such_a_formula(method):
    runs = [(minimize_scalar(f, method=method, x0=0.5), at) for f, at in map(dispersion, range(8))]
    assert all(result.fun == approx(limit, abs=0.1) for result, limit in runs)
    assert sum(result.status is Status.NO_MINIMIZER for result, _ in runs) >= 7


@each_solver
@pytest.mark.parametrize("error", [ZeroDivisionError, KeyError])
def test_any_error_at_the_start_passes_through(solver, error):
    def f(x):
        if x == 1:
            raise error
        return (x - 3) ** 2

    with pytest.raises(error):
        solver(f, x0=1, x1=2, method="secant")


@each_solver
def test_a_function_that_never_gives_a_value_shows_its_error(solver):
    with pytest.raises(ValueError):
        solver(lambda x: math.log(-1.0), bracket=(0, 1))


@each_solver
def test_where_the_method_goes_only_a_domain_error_is_forgiven(solver):
    def f(x, error):
        if x <= 0:
            raise error
        return math.log(x) if solver is find_root else x - math.log(x)

    assert solver(f, x0=5, method="newton", args=OverflowError).x == approx(1)
    with pytest.raises(KeyError):
        solver(f, x0=5, method="newton", args=KeyError)


def test_an_error_where_only_the_test_looks_keeps_the_root():
    def f(x):
        if x > 2:
            raise KeyError
        return x - 2

    result = find_root(f, x0=0, fprime=lambda x: 1)
    assert result.success and result.x == 2


def test_an_error_where_only_the_test_looks_keeps_the_minimizer():
    refused = []

    def f(x):
        if not 0 <= x <= 1:
            raise refused.append(x) or KeyError
        return (x - 0.4) ** 2

    result = minimize_scalar(f, (0, 1), "golden", xtol=0.05)
    assert refused and result.success and result.x == approx(0.4, abs=0.05)


@open_methods
@pytest.mark.parametrize("x0", [0, 0.3])
def test_a_maximizer_is_called_one_even_from_a_start_on_it(method, x0):
    result = minimize_scalar(math.cos, method=method, x0=x0)
    assert result.status is Status.SADDLE and "is a maximizer" in result.message
