import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, optimize, sparse
from scipy.sparse.linalg import aslinearoperator

from optlib import Result, Status, least_squares, problems
from optlib.trustregion import Damping

T = np.linspace(0, 4, 30)
Y = 3 * np.exp(-1.2 * T) + 0.5 + 0.02 * np.random.default_rng(0).normal(size=30)
TIGHT = {"ftol": 1e-15, "xtol": 1e-15, "gtol": 1e-15, "method": "trf", "jac": "3-point"}


def decay(t, a, k, c):
    return a * np.exp(-k * t) + c


def residual(p):
    return decay(T, *p) - Y


def jacobian(p):
    return np.c_[np.exp(-p[1] * T), -p[0] * T * np.exp(-p[1] * T), np.ones(30)]


BEST, COVARIANCE = optimize.curve_fit(decay, T, Y, [1, 1, 0], **TIGHT)
ERRORS = np.sqrt(COVARIANCE.diagonal())


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"jac": "2-point"},
        {"jac": "3-point"},
        {"jac": jacobian},
        {"jac": lambda p: sparse.csc_matrix(jacobian(p))},
        {"jac": lambda p: aslinearoperator(jacobian(p))},
        {"region": Damping()},
        {"gtol": 1e-8},
        {"recover": False},
    ],
)
def test_the_result_agrees_with_curve_fit(options):
    fit = least_squares(residual, [1, 1, 0], **options)
    assert fit.success and isinstance(fit, Result) and fit.identified.all()
    assert_allclose(fit.x, BEST, rtol=2e-6)
    assert_array_equal(fit.residuals, residual(fit.x))
    assert_allclose(fit.jacobian @ np.eye(3), jacobian(fit.x), atol=1e-5)
    assert fit.fun == pytest.approx(fit.residuals @ fit.residuals / 2)
    assert_allclose(fit.jac, fit.jacobian.T @ fit.residuals, atol=1e-12)
    assert_allclose(fit.covariance, COVARIANCE, rtol=1e-4)
    assert_allclose(fit["standard_errors"], ERRORS, rtol=1e-4)
    assert "std err" in repr(fit) and "identify" not in fit.message


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("data", problems.curve_fits(), ids=lambda data: data.name)
def test_real_data(data, exact):
    fit = least_squares(data.residual, data.x0, data.jacobian if exact else None)
    J = data.jacobian(data.xmin)
    unit = np.linalg.norm(J, axis=0)
    expected = np.linalg.norm(np.linalg.pinv(J / unit), axis=1) / unit
    assert_allclose(fit.standard_errors, expected * np.sqrt(data.fmin / (len(J) - data.n)), 1e-5)


@pytest.mark.parametrize("absolute", [False, True])
def test_weights(absolute):
    sigma = np.linspace(0.05, 0.2, 30)
    fit = least_squares(lambda p: residual(p) / sigma, [1, 1, 0], absolute_sigma=absolute)
    _, covariance = optimize.curve_fit(decay, T, Y, BEST, sigma, absolute, **TIGHT)
    assert_allclose(fit.covariance, covariance, rtol=1e-4)


@pytest.mark.parametrize("size", [1e-20, 1e20])
def test_units_hide_no_parameter(size):
    units = np.array([1e-12, 1e9, 1])
    fit = least_squares(lambda p: size * residual(p / units), units)
    assert_allclose(fit.standard_errors / units, ERRORS, rtol=1e-4)


def by_ode(p):
    return integrate.odeint(lambda y, _: -(p[1] + p[3]) * y, p[0], T)[:, 0] + p[2] - Y


REDUNDANT = {  # the residual, and which of the parameters of `decay` are left identifiable
    "product": (lambda p: residual([p[0] * p[3], p[1], p[2]]), [1, 2]),
    "sum": (lambda p: residual([p[0], p[1] + p[3], p[2]]), [0, 2]),
    "in the exponent": (lambda p: residual([p[0] * np.exp(p[3]), p[1], p[2]]), [1, 2]),
    "a small share": (lambda p: residual([p[0], p[1], p[2] + 1e-3 * p[3]]), [0, 1]),
    "unused": (lambda p: residual(p[:3]), [0, 1, 2]),
    "in an ODE": (by_ode, [0, 2]),
}


@pytest.mark.parametrize("name", REDUNDANT)
def test_a_parameter_that_cannot_be_identified_is_named(name):
    redundant, kept = REDUNDANT[name]
    fit = least_squares(redundant, [1, 0.7, 0.2, 0.3])
    lost = [i for i in range(4) if i not in kept]
    assert fit.success or name == "in an ODE"  # its noise can look like a slope
    assert np.flatnonzero(fit.identified).tolist() == kept
    assert "can't identify " + ", ".join(f"x[{i}]" for i in lost) + ":" in fit.message
    assert np.isinf(fit.covariance[lost]).all()
    assert_allclose(fit.standard_errors[kept], ERRORS[kept], rtol=1e-3)


def test_the_trap_of_a_dummy_for_every_group():
    A = np.c_[np.ones(30), T < 2, T >= 2, T]
    fit = least_squares(lambda p: A @ p - Y, np.zeros(4), lambda p: A)
    assert fit.success and fit.identified.tolist() == [False, False, False, True]
    assert abs(fit.x).max() < 10


@pytest.mark.parametrize(("degree", "exact"), [(6, False), (12, True)])
def test_ill_conditioned_is_not_unidentified(degree, exact):
    A = np.vander(T / 4, degree + 1)
    fit = least_squares(lambda p: A @ p - Y, np.ones(degree + 1), (lambda p: A) if exact else None)
    best, covariance = np.polyfit(T / 4, Y, degree, cov=True)
    assert fit.success and fit.identified.all()
    assert_allclose(fit.x, best, rtol=1e-4)
    expected = np.linalg.norm(np.linalg.pinv(A), axis=1) * np.sqrt(2 * fit.fun / (29 - degree))
    assert_allclose(fit.standard_errors, expected, rtol=1e-4)
    assert degree > 6 or np.allclose(fit.covariance, covariance, rtol=1e-3)


def test_no_observation_to_spare():
    fit = least_squares(lambda p: 2 * p - [1, 2], [0, 0])
    assert fit.success and np.isinf(fit.standard_errors).all() and "no error bars" in fit.message
    known = least_squares(lambda p: 2 * p - [1, 2], [0, 0], absolute_sigma=True)
    assert_allclose(known.standard_errors, 0.5)
    assert not least_squares(lambda p: p[0] + p[1] - 1, [0, 0]).identified.any()


@pytest.mark.parametrize("maxfev", range(1, 45))
def test_a_run_cut_short_keeps_to_its_budget_and_has_its_residuals(maxfev):
    calls = []
    fit = least_squares(lambda p: calls.append(p) or residual(p), [1, 1, 0], maxfev=maxfev)
    assert len(calls) == fit.nfev <= maxfev
    assert_array_equal(fit.residuals, residual(fit.x))
    assert fit.standard_errors.shape == (3,)
    if fit.jacobian is None:
        assert np.isinf(fit.standard_errors).all() and not fit.success
    else:
        assert_allclose(fit.jacobian, jacobian(fit.x), atol=1e-4)


def test_a_start_outside_the_domain_has_no_error_bars():
    fit = least_squares(lambda p: p * np.nan, [1, 1])
    assert fit.status is Status.NOT_FINITE and fit.jacobian is None
    assert np.isinf(fit.standard_errors).all() and "std err" not in repr(fit)


def test_the_result_pickles():
    fit = pickle.loads(pickle.dumps(least_squares(lambda p: residual(p), [1, 1, 0])))
    assert_allclose(fit.standard_errors, ERRORS, rtol=1e-4)


@pytest.mark.parametrize("baseline", [0, 1e6])
def test_a_start_at_the_answer_has_the_same_error_bars(baseline):
    def raised(p):
        return decay(T, *p) - (Y + baseline)

    cold = least_squares(raised, [1, 1, baseline])
    warm = least_squares(raised, cold.x)
    assert warm.success and warm.nfev < cold.nfev
    assert_allclose([cold.standard_errors, warm.standard_errors], [ERRORS] * 2, rtol=1e-3)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("rate", [500, 1e5])
def test_long_differences_on_a_plateau_do_not_outlast_it(rate, seed):
    y = decay(T, 3, 0.7, 0) + 0.05 * np.random.default_rng(seed).normal(size=30)
    fit = least_squares(lambda p: decay(T, *p, 0) - y, [1, rate])
    best, covariance = optimize.curve_fit(lambda t, *p: decay(t, *p, 0), T, y, [3, 1], **TIGHT)
    if fit.success and fit.identified.all():
        assert_allclose(fit.x, best, rtol=1e-6)
        assert_allclose(fit.covariance, covariance, rtol=1e-4)
    else:
        assert fit.x[1] > 50  # it never left the plateau, and says so


@pytest.mark.parametrize("weight", [1e6, 1e10])
def test_a_constraint_as_a_heavy_residual(weight):
    fit = least_squares(lambda p: np.r_[residual(p), weight * (p[0] - 2.5 * p[1])], [1, 1, 0])
    tied = least_squares(lambda p: residual([2.5 * p[0], *p]), [1, 0])
    assert fit.success
    assert_allclose(fit.x[1:], tied.x, rtol=1e-4)
    assert_allclose(fit.standard_errors[1:], tied.standard_errors, rtol=1e-3)


@pytest.mark.parametrize("jac", [None, jacobian])
def test_masked_observations_are_left_out(jac):
    y = np.ma.masked_where(T[4] == T, Y)
    fit = least_squares(lambda p: decay(T, *p) - y, [1, 1, 0], jac)
    best, covariance = optimize.curve_fit(decay, np.delete(T, 4), y.compressed(), BEST, **TIGHT)
    assert_allclose(fit.x, best, rtol=1e-6)
    assert_allclose(fit.covariance, covariance, rtol=1e-4)


@pytest.mark.parametrize("rate", [0.5, 0.8, 1, 2, 3])
def test_nearly_exact_data(rate):
    noise = Y - decay(T, *BEST)  # orthogonal to J, so scaling it scales the error bars alone
    fit = least_squares(lambda p: decay(T, *p) - decay(T, *BEST) - 1e-10 * noise, [1, rate, 0])
    assert_allclose(fit.standard_errors, 1e-10 * ERRORS, rtol=1e-2)
