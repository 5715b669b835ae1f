"""Inputs on which solvers are known to lie or give up, tried on every method."""

import math
import zlib

import numpy as np
import pytest

from optlib import Status, least_squares, minimize
from optlib.methods import METHODS
from optlib.problems import double_well, rosenbrock

pytestmark = pytest.mark.parametrize("method", METHODS)
either_gradient = pytest.mark.parametrize("exact", [True, False], ids=["jac", "differences"])
C = np.array([3.0, -2.0])


def q(x):
    return (x - C) @ (x - C)


def dq(x):
    return 2 * (x - C)


def assert_solved(result, answer, rtol=1e-5, atol=0.0):
    assert result.success, result
    np.testing.assert_allclose(result.x, answer, rtol=rtol, atol=atol)


@pytest.mark.parametrize("value", [math.nan, math.inf, -math.inf])
def test_objective_not_finite(method, value):
    result = minimize(lambda x: value, [1, 1], jac=dq, method=method)
    assert result.status is Status.NOT_FINITE and "not finite" in result.message


def test_gradient_not_finite(method):
    result = minimize(q, [1, 1], jac=lambda x: [math.nan, 1], method=method)
    assert result.status is Status.NOT_FINITE and result.fun == 13


@either_gradient
@pytest.mark.parametrize("outside", ["nan", "inf", "error"])
@pytest.mark.parametrize(("slope", "x0"), [(20, 0.6), (1e7, 5.0), (20, 1e-9)])
def test_trial_leaves_the_domain(method, exact, outside, slope, x0):
    def f(x):
        if x[0] > 0 or outside == "error":
            return slope * x[0] - math.log(x[0])
        return float(outside)

    jac = (lambda x: slope - 1 / x) if exact else None
    assert_solved(minimize(f, x0, jac=jac, method=method), [1 / slope])


@either_gradient
@pytest.mark.parametrize("x0", [(2e-3, 150), (1e-30, 2), (1e-40, 2)])
def test_singular_edge_of_the_domain_is_no_minimizer(method, exact, x0):
    jac = (lambda x: np.log(x / [1, 2])) if exact else None
    result = minimize(lambda x: np.sum(x * np.log(x / [1, 2]) - x), x0, jac=jac, method=method)
    assert_solved(result, [1, 2])


@pytest.mark.parametrize("unit", [1.0, 1e-9])
def test_overshooting_a_well_is_never_a_false_success(method, unit):
    rng = np.random.default_rng(0)
    for x0 in unit * rng.uniform(-4, 4, (8, 3)):
        result = minimize(
            lambda x: -np.sum(np.exp(-((x / unit) ** 2) / 9)),
            x0,
            jac=lambda x: 2 * x / unit**2 / 9 * np.exp(-((x / unit) ** 2) / 9),
            method=method,
        )
        assert_solved(result, np.zeros(3), atol=1e-4 * unit)


@pytest.mark.parametrize("constant", [0, 5])
@pytest.mark.parametrize("x0", [(4, 3), (-2, 3), (-2, 1)])
def test_a_flat_bottom_is_a_minimum(method, x0, constant):
    result = minimize(
        lambda x: constant + max(x[0] - 0.3, 0) ** 2 + (x[1] - 1) ** 2,
        x0,
        jac=lambda x: [2 * max(x[0] - 0.3, 0), 2 * (x[1] - 1)],
        method=method,
    )
    assert result.success, result
    assert result.x[0] < 0.3001 and result.x[1] == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("x0", [(2, 0), (0, 0)])
@pytest.mark.parametrize("given", ["hess", "jac", "nothing", "gtol"])
def test_saddle_is_left(method, x0, given):
    options = {
        "hess": {"jac": double_well.grad, "hess": double_well.hess},
        "jac": {"jac": double_well.grad},
        "nothing": {},
        "gtol": {"jac": double_well.grad, "gtol": 1e-7},
    }[given]
    result = minimize(double_well.f, x0, method=method, **options)
    assert result.success, result
    np.testing.assert_allclose(abs(result.x), [0, 1], atol=1e-5)


@either_gradient
@pytest.mark.parametrize(
    ("f", "g", "x0"),
    [
        (lambda x: x[0] ** 3, lambda x: 3 * x**2, [0]),
        (lambda x: x[0] ** 3, lambda x: 3 * x**2, [1]),
        (lambda x: x[0] * x[1], lambda x: x[::-1], [0, 0]),
        (lambda x: x[0] ** 2 - x[1] ** 4, lambda x: [2 * x[0], -4 * x[1] ** 3], [1, 0]),
        (lambda x: -(x @ x), lambda x: -2 * x, [0, 0]),
        (lambda x: x[0] + 2 * x[1], lambda x: [1, 2], [1, 1]),
        (lambda x: 1e-12 * x[0], lambda x: [1e-12, 0], [0, 0]),
        (lambda x: x[0] ** 2 + x[1], lambda x: [2 * x[0], 1], [1, 1]),
        (lambda x: np.exp(x[0]), np.exp, [0]),
        (lambda x: 1 + np.exp(x[0]), np.exp, [0]),
        (lambda x: np.exp(x[0]) + x[1] ** 2, lambda x: [np.exp(x[0]), 2 * x[1]], [1, 1]),
        (lambda x: np.logaddexp(0, -x[0]), lambda x: -1 / (1 + np.exp(x)), [1]),
        (lambda x: -np.log(x[0]), lambda x: -1 / x, [1]),
        (lambda x: 1 / abs(x[0]), lambda x: -np.sign(x) / x**2, [2]),
    ],
)
def test_no_minimizer(method, exact, f, g, x0):
    result = minimize(f, x0, jac=g if exact else None, method=method, maxiter=5000)
    if result.status is Status.MAX_ITERATIONS:  # a documented limit: it zigzags down x² + y
        assert method == "steepest-descent" and not exact and result.fun < -1e6
        return
    assert result.status is Status.NO_MINIMIZER and "∞" in result.message, result
    limit = 5000 if method == "steepest-descent" else 1000  # it zigzags down exp(x) + y²
    assert math.isfinite(result.fun) and result.nit < limit


@pytest.mark.parametrize("unit", [1.0, 1e-9])
@pytest.mark.parametrize(
    ("tail", "slope"),
    [
        (lambda t: np.exp(-t), lambda t: -np.exp(-t)),
        (lambda t: -np.tanh(t), lambda t: -(np.cosh(t) ** -2)),
        (lambda t: 1 / (1 + t * t), lambda t: -2 * t / (1 + t * t) ** 2),
    ],
)
@pytest.mark.parametrize("n", [1, 2])
def test_a_tail_is_no_minimizer_even_beside_a_bowl(method, tail, slope, unit, n):
    result = minimize(
        lambda x: tail(x[0] / unit) + np.sum((x[1:] - 0.7) ** 2),
        [unit, 2.0][:n],
        jac=lambda x: [slope(x[0] / unit) / unit, *(2 * (x[1:] - 0.7))],
        method=method,
    )
    assert result.status is Status.NO_MINIMIZER, result


@either_gradient
@pytest.mark.parametrize(
    ("f", "g", "x0", "lowest"),
    [
        (lambda x: x[0] ** 4, lambda x: 4 * x**3, [1], 0),
        (lambda x: x[0] ** 4, lambda x: 4 * x**3, [0], 0),
        (lambda x: 1 + (x[0] - 6) ** 4, lambda x: 4 * (x - 6) ** 3, [1], 1),
        (lambda x: (x[0] - 1) ** 2, lambda x: [2 * (x[0] - 1), 0], [3, 3], 0),
        (lambda x: (x.sum() - 1) ** 2, lambda x: 2 * (x.sum() - 1) + 0 * x, [3, 1, 2], 0),
        (lambda x: (x @ x - 1) ** 2, lambda x: 4 * (x @ x - 1) * x, [3, 1], 0),
        (lambda x: max(x[0], 0) ** 2, lambda x: 2 * np.maximum(x, 0), [3], 0),
        (lambda x: np.cosh(x).sum() - 2, np.sinh, [1, -2], 0),
        (lambda x: np.cosh(x).sum(), np.sinh, [0, 0], 2),
        (lambda x: x[0] ** 2 - 6 * x[0] + 9, lambda x: 2 * x - 6, [0], 0),
        (q, dq, C, 0),
        (q, dq, C + 1e-13, 0),
    ],
)
def test_awkward_minimizers_are_still_recognized(method, exact, f, g, x0, lowest):
    result = minimize(f, x0, jac=g if exact else None, method=method)
    assert result.success and result.fun == pytest.approx(lowest, abs=1e-11), result


def test_gradient_reuses_its_output_array(method):
    out = np.empty(2)

    def jac(x):
        out[:] = rosenbrock.grad(x)
        return out

    assert_solved(minimize(rosenbrock.f, rosenbrock.x0, jac=jac, method=method), [1, 1])


@either_gradient
def test_objective_changes_its_argument(method, exact):
    def f(x):
        x -= C
        return x @ x

    def g(x):
        x -= C
        return 2 * x

    x0 = np.ones(2)
    assert_solved(minimize(f, x0, jac=g if exact else None, method=method), C)
    assert x0.tolist() == [1, 1]


def test_input_forms(method):
    expected = minimize(q, np.ones(2), method=method)
    for x0 in ([1, 1], (1.0, 1.0), np.ones(2, int), np.ones(2, np.float32)):
        result = minimize(lambda x: np.array([q(x)]), x0, method=method)
        assert result.x.dtype == float and result.x.tolist() == expected.x.tolist()
    assert_solved(minimize(lambda x: (x - 3) ** 2, 1, method=method), [3])


@either_gradient
@pytest.mark.parametrize("unit", [1e-100, 1e-12, 1e6, 1e100])
def test_units_of_f(method, exact, unit):
    jac = (lambda x: unit * dq(x)) if exact else None
    assert_solved(minimize(lambda x: unit * q(x), [1, 1], jac=jac, method=method), C)


@either_gradient
@pytest.mark.parametrize("start", [1, 0])
@pytest.mark.parametrize("s", [[1e7], [1e-9], [1e-14], [1e13], [1e-9, 1e7], [1e-12, 1, 1e9]])
def test_units_of_x(method, exact, start, s):
    s = np.array(s)
    jac = (lambda x: 2 * (x / s - 3) / s) if exact else None
    result = minimize(lambda x: np.sum((x / s - 3) ** 2), start * s, jac=jac, method=method)
    assert_solved(result, 3 * s)


@either_gradient
@pytest.mark.parametrize("x0", [5e-31, 0])
def test_mass_of_an_electron(method, exact, x0):
    jac = (lambda x: np.sinh(x / 1e-31 - 9.1) / 1e-31) if exact else None
    result = minimize(lambda x: np.cosh(x / 1e-31 - 9.1), x0, jac=jac, method=method)
    assert_solved(result, [9.1e-31])


@either_gradient
def test_variable_with_a_large_offset(method, exact):
    centre = np.array([1e9, 0])
    jac = (lambda x: dq(x - centre)) if exact else None
    result = minimize(lambda x: q(x - centre), centre + 1, jac=jac, method=method)
    assert_solved(result, centre + C, rtol=0, atol=1e-4)


@either_gradient
@pytest.mark.parametrize("constant", [1e10, 1e14, 1e18, 1e30])
def test_differences_lost_to_rounding(method, exact, constant):
    result = minimize(lambda x: constant + q(x), [1, 1], jac=dq if exact else None, method=method)
    if exact or constant == 1e10 or result.success:
        assert_solved(result, C, rtol=1e-3)
    else:
        assert "constant" in result.message, result


@either_gradient
@pytest.mark.parametrize(
    "x0", [(1e-12, 1e-12), (1e-18, 0), (1e-12, 1), (1e-40, 1e-70), (1e-300, 1e-300)]
)
def test_start_near_zero(method, exact, x0):
    assert_solved(minimize(q, x0, jac=dq if exact else None, method=method), C)


@either_gradient
@pytest.mark.parametrize(
    ("f", "g", "x0"),
    [
        (q, dq, [1e15, -3e14]),
        (lambda x: q(x) ** 2 + q(x), lambda x: (2 * q(x) + 1) * dq(x), [1e8, 3e7]),
        (lambda x: np.cosh(x - C).sum(), lambda x: np.sinh(x - C), [200, -50]),
        (lambda x: np.exp(q(x)), lambda x: np.exp(q(x)) * dq(x), [15, 10]),
    ],
)
def test_huge_first_gradient(method, exact, f, g, x0):
    assert_solved(minimize(f, x0, jac=g if exact else None, method=method), C)


@either_gradient
@pytest.mark.parametrize("far", [1e3, 1e6, 1e10])
def test_far_along_a_valley_is_never_a_false_success(method, exact, far):
    jac = rosenbrock.grad if exact else None
    result = minimize(rosenbrock.f, [far, far], jac=jac, method=method, maxiter=1500)
    assert result.status is not Status.WRONG_GRADIENT
    assert not result.success or np.allclose(result.x, 1, atol=1e-4), result


@either_gradient
@pytest.mark.parametrize("noise", [0, 0.01])
def test_fit_in_si_units(method, exact, noise):
    """A current of microamps that decays in nanoseconds, on top of a leak."""
    t = np.linspace(0, 2e-8, 30)
    wobble = noise * np.random.default_rng(0).standard_normal(t.size)
    y = 3e-6 * (np.exp(-t / 4e-9) + wobble) + 2e-7

    def residual(x):
        return x[0] * np.exp(-t / x[1]) + x[2] - y

    def jac(x):
        decay = np.exp(-t / x[1])
        return 2 * np.array([decay, x[0] * decay * t / x[1] ** 2, np.ones(t.size)]) @ residual(x)

    x0 = [1e-6, 1e-8, 0]
    answer = least_squares(residual, x0)
    assert_solved(answer, [3e-6, 4e-9, 2e-7], rtol=1e-6 + 10 * noise)
    result = minimize(
        lambda x: np.sum(residual(x) ** 2), x0, jac=jac if exact else None, method=method
    )
    assert_solved(result, answer.x, rtol=1e-4)


@either_gradient
@pytest.mark.parametrize("noise", [0, 0.01])
@pytest.mark.parametrize("x0", [(1, 1), (0, 0)])
def test_fit_in_si_units_from_a_start_that_ignores_them(method, exact, noise, x0):
    """Planck's constant and a work function: from (1, 1), both look like zero."""
    frequency = np.linspace(6e14, 12e14, 12)
    A = np.c_[frequency, -np.ones(12)]
    energy = A @ [6.626e-34, 3.6e-19] * (1 + noise * np.random.default_rng(0).standard_normal(12))
    answer = np.polyfit(frequency, energy, 1) * [1, -1]
    assert_solved(least_squares(lambda x: A @ x - energy, x0), answer)
    jac = (lambda x: 2 * A.T @ (A @ x - energy)) if exact else None
    result = minimize(lambda x: np.sum((A @ x - energy) ** 2), x0, jac=jac, method=method)
    assert_solved(result, answer, rtol=1e-4)


@either_gradient
def test_best_point_is_kept_at_a_kink(method, exact):
    seen = []

    def f(x):
        seen.append(max(3 * x[0], -2 * x[0]))
        return seen[-1]

    jac = (lambda x: 3.0 if x[0] > 0 else -2.0) if exact else None
    result = minimize(f, 2.3, jac=jac, method=method)
    assert result.status is Status.NOT_SMOOTH, result
    assert result.fun == min(seen) == f(result.x) and result.fun < 1e-5


@pytest.mark.parametrize("level", [1e-4, 1e-2])
def test_a_dip_in_the_noise_is_no_minimizer(method, level):
    def f(x):
        return q(x) + level * zlib.crc32(x.tobytes()) / 2**32

    result = minimize(f, [1, 1], method=method, maxiter=300)
    assert not result.success or np.allclose(result.x, C, atol=0.01), result


@pytest.mark.parametrize("factors", [(-1, 1), (1, -1), (-1, -1), (1, 0), (0, 0)])
def test_wrong_gradient(method, factors):
    result = minimize(
        rosenbrock.f, rosenbrock.x0, jac=lambda x: factors * rosenbrock.grad(x), method=method
    )
    assert result.status is Status.WRONG_GRADIENT and "check_derivatives" in result.message


def test_gradient_that_vanishes_in_the_wrong_place(method):
    result = minimize(q, [1, 1], jac=lambda x: 2 * (x - [2.5, -1.5]), method=method)
    assert result.status is Status.WRONG_GRADIENT


def test_constant_function(method):
    assert minimize(lambda x: 5.0, [1, 2], method=method).status is Status.FLAT


@pytest.mark.parametrize("n", [20, 150])
def test_saddle_in_many_variables(method, n):
    def fg(x):
        g = 2 * x
        g[-1] = 4 * x[-1] * (x[-1] ** 2 - 1)
        return x[:-1] @ x[:-1] + (x[-1] ** 2 - 1) ** 2, g

    result = minimize(fg, np.r_[np.ones(n - 1), 0], jac=True, method=method)
    assert result.success and result.fun < 1e-10, result
