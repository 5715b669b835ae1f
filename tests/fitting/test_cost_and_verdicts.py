import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

from optlib import Status, least_squares, problems
from optlib.problems import mgh
from optlib.trustregion.marquardt import damping_for


def calls_of_trf(residual, x0):
    calls = []
    tight = {"ftol": 1e-15, "xtol": 1e-15, "gtol": 1e-15}
    optimize.least_squares(lambda x: calls.append(0) or residual(x), np.array(x0), **tight)
    return len(calls)


def test_real_fits_get_six_digits_for_about_the_calls_of_a_tight_trf():
    ratios = []
    for data in problems.curve_fits():
        for x0 in data.starts:
            fit = least_squares(data.residual, x0)
            assert_allclose(abs(fit.x), data.xmin, rtol=1e-6)
            ratios.append(fit.nfev / calls_of_trf(data.residual, x0))
    assert np.exp(np.mean(np.log(ratios))) < 1.2


def test_a_long_curved_valley():
    meyer = mgh.get("meyer")  # NIST's MGH10, from its first start
    fit = least_squares(meyer.residual, 100 * meyer.x0)
    assert fit.success and fit.nfev < 2000
    assert 2 * fit.fun == pytest.approx(meyer.fmin, rel=1e-8)


def test_the_floor_of_a_narrow_valley_is_no_success():
    osborne = mgh.get("osborne-1")
    for jac in (None, osborne.jacobian):
        fit = least_squares(osborne.residual, [0.38224, 127.46, -126.994, 0.01664, 0.016757], jac)
        assert 2 * fit.fun == pytest.approx(osborne.fmin, rel=1e-5)


@pytest.mark.parametrize("bend", [0, 0.02])
def test_a_nearly_linear_fit_takes_a_few_jacobians(bend):
    rng = np.random.default_rng(0)
    A, b = rng.normal(size=(200, 60)), rng.normal(size=200)
    fit = least_squares(lambda x: A @ x + bend * np.sin(A @ x) - b, np.zeros(60))
    assert fit.success and fit.nfev < (9 if bend else 5) * 60


def test_the_test_needs_no_further_jacobian():
    data = problems.curve_fit("Misra1a")
    fit = least_squares(data.residual, data.starts[1], data.jacobian)
    assert fit.success and fit.njev == fit.trace.accepted.sum() + 1


def test_steps_do_not_square_the_condition_number():
    A = np.vander(np.linspace(0, 1, 30), 14)
    assert np.linalg.cond(A) > 1e9
    fit = least_squares(lambda x: A @ (x - 1), np.zeros(14), lambda x: A)
    assert fit.success
    assert_allclose(fit.x, 1, atol=1e-5)


RANK_ONE = np.outer([1, 2, 3], [1, -1, 2])
SADDLES = {  # J has independent columns at each, so JᵀJ sees a minimizer
    "a maximum": (lambda x: [x[0], x[0] ** 2 - 1], [0], 3 / 8),
    "only across the axes": (lambda x: [x[0], x[1], x[0] * x[1] - 2], [0, 0], 3 / 2),
    "among many": (lambda x: np.r_[x, x[7] * x[19] - 2], np.zeros(25), 3 / 2),
    "a factorization": (
        lambda x: np.r_[(np.outer(x[:3], x[3:]) - RANK_ONE).ravel(), x],
        np.zeros(6),
        np.linalg.norm(RANK_ONE) - 1 / 2,
    ),
}


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("name", SADDLES)
def test_a_saddle_that_the_jacobian_hides(name, exact):
    residual, x0, least = SADDLES[name]

    def jac(x):
        return np.array([np.imag(residual(x + 1e-50j * e)) * 1e50 for e in np.eye(x.size)]).T

    fit = least_squares(residual, x0, jac if exact else None)
    assert fit.success and fit.fun == pytest.approx(least)


@pytest.mark.parametrize("power", [2, 4])
def test_a_minimizer_where_the_jacobian_vanishes(power):
    fit = least_squares(lambda x: 1 + (x - 1) ** power, [3, 2])
    assert fit.fun == pytest.approx(1, abs=1e-9) and (fit.success or power == 4)


@pytest.mark.parametrize("noise", [1e-4, 0.05, 0.5])
@pytest.mark.parametrize(
    ("centre", "width"), [(656.28, 0.002), (6.56e-7, 2e-12), (2459000.5, 0.1), (1.7e9, 100)]
)
def test_a_narrow_peak_far_from_zero(centre, width, noise):
    z = np.linspace(-5, 5, 50)
    t, y = centre + width * z, 3 * np.exp(-(z**2) / 2) + 1
    y += noise * np.random.default_rng(0).normal(size=50)

    def peak(t, *p):
        return p[0] * np.exp(-(((t - p[1]) / p[2]) ** 2) / 2) + p[3]

    best, covariance = optimize.curve_fit(peak, z, y, [3, 0.1, 1, 1], xtol=1e-13, ftol=1e-13)
    fit = least_squares(lambda p: peak(t, *p) - y, [2, centre + width / 2, 1.3 * width, 0.7])
    units = [1, width, width, 1]
    assert fit.success and fit.identified.all()
    assert_allclose((fit.x - [0, centre, 0, 0]) / units, best, atol=1e-4)
    assert_allclose(fit.standard_errors / units, covariance.diagonal() ** 0.5, rtol=1e-3, atol=1e-6)


def test_a_kink_is_named():
    fit = least_squares(lambda x: [1 + abs(x[0] - 1), x[1] - 2], [3.3, 0])
    assert fit.status is Status.NOT_SMOOTH


def test_a_column_of_the_wrong_size_would_spoil_the_error_bars():
    data = problems.curve_fit("Rat42")
    fit = least_squares(data.residual, data.starts[1], lambda x: data.jacobian(x) * [1, 1.2, 1])
    assert fit.status is Status.WRONG_GRADIENT and "jacobian(residual" in fit.message


def test_an_error_where_only_the_test_looks_loses_nothing():
    def residual(x):
        if x[0] < 2 - 1e-7:
            raise KeyError("off the table")
        return [x[0] - 2, x[1] - 1, 0.1]

    assert_allclose(least_squares(residual, [3, 3]).x, [2, 1], rtol=1e-6)


def test_the_trace_tells_of_every_step():
    rosenbrock, seen = mgh.get("rosenbrock"), []
    fit = least_squares(lambda x: [*rosenbrock.residual(x), x[0]], [-1.2, 1], callback=seen.append)
    trace = fit.trace
    assert_allclose(np.diff(trace.x, axis=0), trace.p * trace.accepted[:, None], atol=1e-15)
    assert len(trace.mu) == len(trace.radius) == len(trace.B) == len(seen) == fit.nit
    assert np.array_equal(seen[-1], fit.x) and trace.f[-1] == fit.fun


def test_the_damping_fits_the_radius():
    rng = np.random.default_rng(0)
    for _ in range(200):
        s, c, radius = 10 ** rng.uniform(-12, 0, 5), rng.normal(size=5), 10 ** rng.uniform(-3, 14)
        mu = damping_for(s, c, radius)
        length = np.linalg.norm(s * c / (s**2 + mu))
        assert length <= 1.011 * radius and (mu == 0 or length >= 0.999 * radius)


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("size", [1e18, 1e23])
def test_huge_data_from_a_start_of_ones(size, exact):
    A = np.vander(np.linspace(0, 5, 30), 2)
    fit = least_squares(lambda x: A @ (x - size), [1, 1], (lambda x: A) if exact else None)
    assert fit.success
    assert_allclose(fit.x, size, rtol=1e-6)


@pytest.mark.parametrize("options", [{"gtol": 1e-6}, {"jac": "3-point"}])
def test_a_narrow_peak_with_central_differences_throughout(options):
    t = 59000.5 + np.linspace(-0.25, 0.25, 50)

    def peak(p):
        return p[0] * np.exp(-(((t - p[1]) / p[2]) ** 2))

    fit = least_squares(lambda p: peak(p) - peak([1, 59000.5, 0.07]), [2, 59000.52, 0.1], **options)
    assert fit.success and fit.nfev < 300
    assert_allclose(fit.x, [1, 59000.5, 0.07], atol=1e-5, rtol=0)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("terms", "exact"), [(9, False), (10, False), (14, True), (16, True)])
def test_huge_coefficients_that_cancel_are_not_running_off(terms, exact, seed):
    t = np.linspace(0, 1, 50)
    A, y = np.vander(t, terms), np.sin(3 * t) + 0.01 * np.random.default_rng(seed).normal(size=50)
    fit = least_squares(lambda x: A @ x - y, np.zeros(terms), (lambda x: A) if exact else None)
    assert fit.success and fit.nit < 50
    assert 2 * fit.fun == pytest.approx(np.linalg.lstsq(A, y, rcond=1e-17)[1][0], rel=1e-4)
