import numpy as np
import pytest
import scipy.optimize
from numpy.testing import assert_allclose, assert_array_equal

from optlib import least_squares, problems
from optlib.drivers import trust_region_method
from optlib.fitting import GaussNewtonModel, qr_step
from optlib.result import Status
from optlib.trustregion import Damping, Radius, dogleg, exact_step

RAT42 = problems.curve_fit("rat42")


@pytest.mark.parametrize("differences", [False, True])
@pytest.mark.parametrize("start", [0, 1])
@pytest.mark.parametrize("fit", problems.curve_fits(), ids=lambda fit: fit.name)
def test_real_fits_agree_with_scipy_and_the_certified_values(fit, start, differences):
    x0 = fit.starts[start]
    result = least_squares(fit.residual, x0, None if differences else fit.jacobian)
    reference = scipy.optimize.least_squares(
        fit.residual, x0.copy(), fit.jacobian, xtol=1e-14, ftol=1e-14, gtol=1e-14
    )
    assert result.success
    assert result.fun == pytest.approx(reference.cost, rel=1e-7)
    assert 2 * result.fun == pytest.approx(fit.fmin, rel=1e-7)
    # Eckerle4's curve is the same when its first two parameters both change sign.
    assert_allclose(np.abs(result.x), np.abs(reference.x), rtol=1e-4)
    assert_allclose(np.abs(result.x), fit.xmin, rtol=1e-4)


def test_linear_problems_agree_with_lstsq():
    rng = np.random.default_rng(10)
    for n in (1, 3, 8):
        A, b = rng.normal(size=(20, n)), rng.normal(size=20)
        result = least_squares(lambda x, A, b: A @ x - b, np.ones(n), args=(A, b))
        assert result.success
        assert_allclose(result.x, np.linalg.lstsq(A, b, rcond=None)[0], atol=1e-5)
        assert result.fun == pytest.approx(0.5 * np.sum((A @ result.x - b) ** 2))


def test_textbook_steps_solve_the_damped_normal_equations():
    result = least_squares(
        RAT42.residual, RAT42.x0, RAT42.jacobian, region=Damping(), recover=False
    )
    assert result.success
    for row in result.trace[:-1]:
        r, J = RAT42.residual(row["x"]), RAT42.jacobian(row["x"])
        assert_allclose(row["g"], J.T @ r)
        expected = np.linalg.solve(J.T @ J + row["mu"] * np.eye(3), -J.T @ r)
        assert_allclose(row["p"], expected, rtol=1e-6)


@pytest.mark.parametrize("solver", [dogleg, exact_step])
def test_a_radius_serves_too(solver):
    result = least_squares(RAT42.residual, RAT42.x0, RAT42.jacobian, region=Radius(solver))
    assert_allclose(result.x, RAT42.xmin, rtol=1e-4)


@pytest.mark.parametrize("size", [1e-12, 1, 1e12])
def test_units_of_the_parameters_and_of_the_data(size):
    units = np.array([1e-9, 1, 1e7])
    result = least_squares(lambda x: size * RAT42.residual(x / units), RAT42.x0 * units)
    assert result.success
    assert_allclose(result.x / units, RAT42.xmin, rtol=1e-4)


SECONDS, VOLTS = np.linspace(0, 5e-6, 30), np.linspace(0.3, 0.7, 25)
METRES, KELVINS = np.linspace(6.55e-7, 6.575e-7, 40), np.linspace(280, 360, 15)
HERTZ = np.linspace(6e14, 12e14, 12)
SI_FITS = {  # the model, its true parameters, and a rough start
    "discharge": (
        lambda x: x[0] * np.exp(-SECONDS / x[1]) + x[2],
        [5e-9, 1.2e-6, 1e-10],
        [1e-9, 3e-6, 0],
    ),
    "diode": (lambda x: x[0] * np.expm1(VOLTS / x[1]), [2e-12, 0.035], [1e-11, 0.04]),
    "spectral line": (
        lambda x: x[0] * np.exp(-(((METRES - x[1]) / x[2]) ** 2) / 2) + x[3],
        [3e-15, 6.5628e-7, 2e-10, 4e-16],
        [1e-15, 6.561e-7, 4e-10, 0],
    ),
    "Arrhenius": (
        lambda x: x[0] * np.exp(-x[1] / (1.380649e-23 * KELVINS)),
        [1e13, 1.2e-19],
        [1e12, 1e-19],
    ),
    "photoelectric": (lambda x: x[0] * HERTZ - x[1], [6.626e-34, 3.6e-19], [1e-34, 1e-19]),
}


@pytest.mark.parametrize("noise", [0, 0.01])
@pytest.mark.parametrize("name", SI_FITS)
def test_fits_in_si_units_agree_with_scipy_on_the_rescaled_problem(name, noise):
    model, truth, x0 = SI_FITS[name]
    y = model(truth) * (1 + noise * np.random.default_rng(1).normal(size=model(truth).size))
    reference = scipy.optimize.least_squares(
        lambda z: (model(z * truth) - y) / y.max(),
        np.ones(len(truth)),
        "3-point",
        x_scale="jac",
        xtol=1e-15,
        ftol=1e-15,
        gtol=1e-15,
    )
    result = least_squares(lambda x: model(x) - y, x0)
    assert result.success
    assert_allclose(result.x / truth, reference.x, rtol=1e-5)


@pytest.mark.parametrize("s", [1e7, 1e-9])
def test_units_of_a_single_parameter(s):
    result = least_squares(lambda x: x / s - 3, s)
    assert result.success
    assert_allclose(result.x, 3 * s, rtol=1e-6)


@pytest.mark.parametrize("x0", [(1, 1), np.ones(2, int), np.ones(2, np.float32)])
def test_input_forms(x0):
    expected = least_squares(lambda x: x - [3, -2], np.ones(2)).x
    assert_array_equal(least_squares(lambda x: (x[0] - 3, x[1] + 2), x0).x, expected)


@pytest.mark.parametrize("jac", [None, problems.double_well.jacobian])
@pytest.mark.parametrize("x0", [[2, 0], [0, 0]])
def test_a_saddle_that_the_gauss_newton_model_cannot_see_is_left(x0, jac):
    result = least_squares(problems.double_well.residual, x0, jac)
    assert result.success
    assert_allclose(np.abs(result.x), [0, 1], atol=1e-5)


def test_a_large_constant_residual_does_not_hide_the_others():
    result = least_squares(lambda x: [x[0] - 3, x[1] + 2, 1e5], [1, 1])
    assert_allclose(result.x, [3, -2], rtol=1e-5)


def test_no_minimizer():
    assert least_squares(np.exp, 1).status is Status.NO_MINIMIZER


def test_a_failure_returns_the_best_point_seen():
    seen = []

    def kinked(x):
        seen.append(1 + max(3 * x[0], -2 * x[0]))
        return seen[-1]

    result = least_squares(kinked, 2.3, lambda x: 3 if x[0] > 0 else -2, maxiter=200)
    assert not result.success
    assert result.fun == min(seen) ** 2 / 2


@pytest.mark.parametrize("x0", [[1e-12, 1e-12], [0, 0], [1e9, -1e9]])
def test_starts_near_zero_and_far_away(x0):
    result = least_squares(lambda x: x - [3, -2], x0)
    assert result.success
    assert_allclose(result.x, [3, -2], rtol=1e-5)


def test_a_trial_may_leave_the_domain():
    assert_allclose(least_squares(lambda x: np.log(x) + 5, 10).x, np.exp(-5), rtol=1e-5)


def test_fewer_residuals_than_parameters():
    assert least_squares(lambda x: x[0] + 2 * x[1] - 5, [0, 0]).fun < 1e-10


def test_a_residual_that_reuses_its_output_and_changes_its_argument():
    out, x0 = np.empty(2), np.ones(2)

    def residual(x):
        x -= [3, -2]
        out[:] = x
        return out

    assert_allclose(least_squares(residual, x0).x, [3, -2], rtol=1e-5)
    assert_array_equal(x0, 1)


def test_failures_are_results():
    assert least_squares(lambda x: x * np.nan, [1, 1]).status is Status.NOT_FINITE
    wrong = least_squares(RAT42.residual, RAT42.x0, lambda x: -RAT42.jacobian(x))
    assert wrong.status is Status.WRONG_GRADIENT
    short = least_squares(RAT42.residual, RAT42.x0, maxfev=20)
    assert short.status is Status.MAX_EVALUATIONS
    assert short.nfev <= 20


@pytest.mark.parametrize(
    ("change", "error", "words"),
    [
        ({"residual": [1, 2]}, TypeError, "residual"),
        ({"residual": lambda x: np.outer(x, x)}, ValueError, "vector"),
        ({"residual": lambda x: []}, ValueError, "vector"),
        ({"residual": lambda x: x if x[0] == 1 else x[:1]}, ValueError, "every time"),
        ({"residual": lambda x: 1j * x}, TypeError, "complex"),
        ({"x0": [1, np.nan]}, ValueError, "x0"),
        ({"jac": True}, TypeError, "jac"),
        ({"jac": lambda x: np.ones((3, 2))}, ValueError, "shape"),
        ({"region": "dogleg"}, TypeError, "region"),
        ({"bounds": (0, 1)}, ValueError, "unconstrained"),
        ({"loss": "huber"}, TypeError, "'loss'.*minimize"),
        ({"max_nfev": 5}, TypeError, "maxfev"),
        ({"jac": "cs"}, ValueError, "3-point"),
        ({"max_iter": 5}, TypeError, "maxiter"),
    ],
)
def test_bad_input(change, error, words):
    with pytest.raises(error, match=words):
        least_squares(**{"residual": lambda x: x - 3, "x0": [1, 1]} | change)


def test_the_gauss_newton_model_needs_residuals():
    with pytest.raises(TypeError, match="least_squares"):
        trust_region_method(lambda x: x @ x, [1, 1], Damping(), GaussNewtonModel())


def test_the_threshold_of_the_region_is_honoured():
    def first_step(region):  # about Newton's step, which overshoots and gains little
        return least_squares(np.arctan, [1.3], region=region, recover=False).trace[0]

    lenient, strict = first_step(Damping(1e-6)), first_step(Damping(1e-6, accept_above=0.2))
    assert 0 < lenient["ratio"] == strict["ratio"] < 0.2
    assert lenient["accepted"] and not strict["accepted"]


@pytest.mark.parametrize(("m", "n", "mu"), [(9, 4, 0), (9, 4, 0.3), (1, 1, 0), (2, 5, 2)])
def test_the_qr_step_solves_the_damped_normal_equations(m, n, mu):
    rng = np.random.default_rng(10)
    J, r = rng.normal(size=(m, n)), rng.normal(size=m)
    assert_allclose(qr_step(J, r, mu), np.linalg.solve(J.T @ J + mu * np.eye(n), -J.T @ r))


def test_the_qr_step_does_not_square_the_condition_number():
    J = np.vander(np.linspace(0, 1, 30), 13)
    assert np.linalg.cond(J) > 1e8
    assert_allclose(qr_step(J, -J.sum(axis=1)), 1, atol=1e-5)


@pytest.mark.parametrize(
    ("change", "error", "words"),
    [
        ({"J": np.eye(3)}, ValueError, "a row for each"),
        ({"J": [1, 2]}, ValueError, "matrix"),
        ({"J": np.full((2, 2), np.nan)}, ValueError, "J must be finite"),
        ({"J": np.diag([1, 0])}, np.linalg.LinAlgError, "singular"),
        ({"r": [1j, 1]}, TypeError, "complex"),
        ({"mu": -1}, ValueError, "mu"),
    ],
)
def test_bad_input_to_the_qr_step(change, error, words):
    with pytest.raises(error, match=words):
        qr_step(**{"J": np.eye(2), "r": [1, 1]} | change)
