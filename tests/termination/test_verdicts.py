"""Infima at infinity, plateaus, warm starts and single precision."""

import numpy as np
import pytest
from scipy import optimize, special, stats

from optlib import Status, least_squares, minimize
from optlib.comparison import cost_ratio
from optlib.directions import Newton, SteepestDescent
from optlib.drivers import line_search_method
from optlib.linesearch import fixed_step, guarded_wolfe
from optlib.problems import mgh


def negative_binomial(rng):
    y = rng.binomial(12, 0.4, 150)

    def nll(logs):
        mean, r = np.exp(logs)
        ways = special.gammaln(y + r) - special.gammaln(r) - special.gammaln(y + 1)
        return -np.sum(ways + r * np.log(r / (r + mean)) + y * np.log(mean / (r + mean)))

    return nll, [0, 0], -stats.poisson.logpmf(y, y.mean()).sum()


def beta_binomial(rng):
    y = rng.hypergeometric(16, 24, 20, 100)

    def nll(logs):
        a, b = np.exp(logs)
        ways = np.log(special.comb(20, y))
        return -np.sum(ways + special.betaln(y + a, 20 - y + b) - special.betaln(a, b))

    return nll, [0, 0], -stats.binom.logpmf(y, 20, y.mean() / 20).sum()


def student(rng):
    y = rng.uniform(0, 5, 120)

    def nll(p):
        scale, nu = np.exp(p[1:])
        peak = special.gammaln((nu + 1) / 2) - special.gammaln(nu / 2) - np.log(nu * np.pi) / 2
        return -np.sum(peak - p[1] - (nu + 1) / 2 * np.log1p(((y - p[0]) / scale) ** 2 / nu))

    return nll, [1, 1, 2], -stats.norm.logpdf(y, y.mean(), y.std()).sum()


@pytest.mark.parametrize("family", [negative_binomial, beta_binomial, student])
def test_a_formula_that_turns_to_rounding_error_gives_its_limit(family):
    """Each run turns on rounding, so one miss in twenty is allowed for."""
    misses = named = 0
    for seed in range(20):
        nll, x0, limit = family(np.random.default_rng(seed))
        result = minimize(nll, x0)
        misses += not abs(result.fun - limit) < 0.1
        named += f"x[{len(x0) - 1}] → +∞" in result.message
    assert misses <= 1 and named >= 15


@pytest.mark.parametrize("method", ["bfgs", "lbfgs", "cg", "newton"])
@pytest.mark.parametrize("n", [3, 50])
def test_a_feature_that_separates_the_classes_is_named(n, method):
    rng = np.random.default_rng(0)
    A, y = rng.normal(size=(300, n)), rng.choice([-1, 1], 300)
    A[:, 1], y[:5] = np.arange(300) < 5, 1

    def loss(w, A=A, y=y):
        return np.logaddexp(0, -y * (A @ w)).sum(), -A.T @ (y * special.expit(-y * (A @ w)))

    result = minimize(loss, np.zeros(n), jac=True, method=method)
    rest = optimize.minimize(loss, np.zeros(n), (A[5:], y[5:]), jac=True, tol=1e-9)
    assert result.status is Status.NO_MINIMIZER and "as x[1] → +∞," in result.message, result
    assert result.fun == pytest.approx(rest.fun, rel=1e-8) and result.x[1] < 500


@pytest.mark.parametrize("seed", range(4))
def test_separable_data(seed):
    A = np.random.default_rng(seed).normal(size=(300, 3))
    A *= np.sign(A @ [1, 1, -1])[:, None]
    result = minimize(
        lambda w: (np.logaddexp(0, -A @ w).sum(), -A.T @ special.expit(-A @ w)), [0, 0, 0], jac=True
    )
    assert result.status is Status.NO_MINIMIZER and result.fun < 1e-20, result
    assert "x[0] → +∞, x[1] → +∞, x[2] → −∞" in result.message


T = np.linspace(300, 1700, 15)
CURVES = {
    "sigmoid": (lambda p: special.expit(p[0] * (T - p[1])), [0.01, 1000]),
    "tall sigmoid": (lambda p: p[2] * special.expit((T - p[1]) / p[0]), [100, 1000, 2]),
    "peak": (lambda p: p[0] * np.exp(-(((T - p[1]) / p[2]) ** 2)) + p[3], [2, 1000, 200, 0.5]),
    "decay": (lambda p: p[0] * np.exp(-p[1] * T) + p[2], [2, 0.002, 0.5]),
    "saturation": (lambda p: p[0] * np.tanh(p[1] * T), [2, 0.001]),
}


@pytest.mark.parametrize("name", CURVES)
def test_a_start_on_a_plateau_gives_the_fit_or_says_so(name):
    curve, truth = CURVES[name]
    y, x0 = curve(truth) + 0.02 * np.random.default_rng(0).normal(size=15), np.ones(len(truth))
    best = optimize.least_squares(lambda p: curve(p) - y, truth).cost
    for result in (
        least_squares(lambda p: curve(p) - y, x0),
        minimize(lambda p: np.sum((curve(p) - y) ** 2) / 2, x0),
    ):
        fitted = result.success and result.fun <= 1.001 * best
        assert fitted or result.status in (Status.FLAT, Status.NO_MINIMIZER), result


def test_an_unused_variable_is_no_plateau_but_is_named():
    result = minimize(lambda x: 3 + (x[0] - 1) ** 2 + (x[2] + 1) ** 2, [4, 4, 4])
    assert result.success and "doesn't depend on x[1] here" in result.message


@pytest.mark.parametrize("lowest", [0, 1])
@pytest.mark.parametrize(("n", "exact"), [(10, True), (10, False), (40, False), (150, True)])
def test_a_warm_start_is_cheaper_than_a_cold_one(n, exact, lowest):
    rng = np.random.default_rng(n)
    A, answer = rng.normal(size=(3 * n, n)) / 7, rng.normal(size=n)

    def run(x0):
        jac = (lambda x: A.T @ np.tanh(A @ (x - answer))) if exact else None
        result = minimize(lambda x: lowest + np.log(np.cosh(A @ (x - answer))).sum(), x0, jac=jac)
        assert result.success and np.allclose(result.x, answer, atol=1e-4), result
        return result

    cold = run(np.zeros(n))
    for x0 in (cold.x, answer, answer + 1e-4 * rng.normal(size=n)):
        warm = run(x0)
        assert warm.nfev + warm.njev < cold.nfev + cold.njev


@pytest.mark.parametrize("method", ["bfgs", "lbfgs", "cg", "trust-region"])
@pytest.mark.parametrize(("n", "exact"), [(4, True), (4, False), (40, True)])
def test_single_precision(n, exact, method):
    rng = np.random.default_rng(1)
    A = rng.normal(size=(200, n)).astype(np.float32)
    y = (rng.random(200) < special.expit(A[:, 0])).astype(np.float32)

    def loss(x, precision=np.float32):
        z = A @ x.astype(precision)
        return np.mean(np.logaddexp(0, z) - y * z), A.T @ (special.expit(z) - y) / 200

    answer = optimize.minimize(loss, np.zeros(n), (float,), jac=True, tol=1e-10).x
    fun = loss if exact else lambda x: float(loss(x)[0])
    result = minimize(fun, np.zeros(n), jac=exact, method=method)
    assert result.success and np.abs(result.x - answer).max() < 3e-3, result


@pytest.mark.parametrize("seed", range(6))
def test_a_fit_in_single_precision(seed):
    t = np.linspace(0, 4, 30)
    y = 2 * np.exp(-t) + 0.01 * np.random.default_rng(seed).normal(size=30)

    def residual(p, kind=np.float32):
        return kind(p[0]) * np.exp(-kind(p[1]) * t.astype(kind)) - y.astype(kind)

    result = least_squares(residual, [1, 0.5])
    answer = optimize.least_squares(residual, [1, 0.5], args=(np.float64,)).x
    assert result.success and np.allclose(result.x, answer, rtol=1e-3), result


@pytest.mark.parametrize(
    ("ours", "theirs", "limit"),
    [("bfgs", "BFGS", 1.4), ("lbfgs", "L-BFGS-B", 1.7), ("cg", "CG", 1.6)],
)
def test_whole_runs_cost_little_more_than_scipys(ours, theirs, limit):
    costs = []
    for p in mgh.all_problems():
        a = minimize(p.value_and_grad, p.x0, jac=True, method=ours, maxiter=1000)
        with np.errstate(all="ignore"):
            b = optimize.minimize(p.value_and_grad, p.x0, jac=True, method=theirs)
        if a.success and b.success and abs(a.fun - b.fun) <= 1e-5 * abs(a.fun) + 1e-8:
            costs.append((a.nfev, b.nfev))
    assert len(costs) > 20 and cost_ratio(*zip(*costs, strict=True)) <= limit


@pytest.mark.parametrize("method", ["bfgs", "lbfgs"])
def test_a_variable_that_is_slow_to_arrive_is_not_running_off(method):
    rng = np.random.default_rng(0)
    Q, answer = np.linalg.qr(rng.normal(size=(100, 100)))[0], rng.normal(size=100)
    B = Q * np.geomspace(1, 1e4, 100) @ Q.T
    for x0 in (np.zeros(100), rng.uniform(-1, 1, 100)):
        result = minimize(
            lambda x: (x @ B @ (x / 2 - answer), B @ (x - answer)), x0, jac=True, method=method
        )
        assert result.success and np.allclose(result.x, answer, atol=1e-4), result


@pytest.mark.parametrize("method", ["bfgs", "lbfgs", "newton"])
def test_a_curved_way_to_infinity_is_named(method):
    """Data that never saturate: both constants of Michaelis and Menten's curve grow for ever."""
    t = np.linspace(0, 4, 30)
    y = t + 0.02 * t**2
    result = minimize(lambda p: np.sum((p[0] * t / (p[1] + t) - y) ** 2), [1, 1], method=method)
    assert result.status is Status.NO_MINIMIZER and "x[0] → +∞, x[1] → +∞" in result.message
    assert result.fun == pytest.approx(y @ y - (t @ y) ** 2 / (t @ t), rel=1e-5)


@pytest.mark.parametrize("method", ["bfgs", "cg", "newton", "trust-region"])
def test_a_fall_to_overflow_is_unbounded(method):
    def f(x):
        return x[1] ** 2 - np.exp(x[0]), np.array([-np.exp(x[0]), 2 * x[1]])

    result = minimize(f, [0, 1], jac=True, method=method)
    assert not result.success and result.fun < -1e300
    assert "x[0] → +∞" in result.message or result.status is Status.NOT_FINITE, result


@pytest.mark.parametrize("method", ["bfgs", "cg", "newton", "trust-region"])
def test_a_time_stamp_as_a_variable(method):
    def f(x):
        late = x[0] - 1.7e9 - 2
        return np.cosh(late) + (x[1] - 1) ** 2, [np.sinh(late), 2 * (x[1] - 1)]

    result = minimize(f, [1.7e9, 0], jac=True, method=method)
    assert result.success and np.allclose(result.x - [1.7e9, 0], [2, 1], atol=1e-3), result


@pytest.mark.parametrize("method", ["bfgs", "cg", "newton"])
@pytest.mark.parametrize("weight", [1, 1e6])
def test_a_loss_that_reaches_zero_is_no_plateau(weight, method):
    A = np.random.default_rng(0).normal(size=(40, 4))
    A *= np.sign(A @ [1, 1, -1, 2])[:, None]

    def hinge(w):
        short = np.maximum(1 - A @ w, 0)
        return weight * short @ short, -2 * weight * short @ A

    result = minimize(hinge, np.zeros(4), jac=True, method=method)
    assert result.success and result.fun < 1e-10, result


@pytest.mark.parametrize("method", ["bfgs", "lbfgs"])
@pytest.mark.parametrize("shown", [True, False])
def test_large_units_among_many_variables(shown, method):
    unit = np.geomspace(1, 1e6, 60) if shown else np.r_[1e6, np.ones(59)]
    weights = np.arange(1, 61)

    def f(x):
        return weights @ (x / unit - 2) ** 2, 2 * weights * (x / unit - 2) / unit

    result = minimize(f, shown * unit, jac=True, method=method)
    assert result.success and np.allclose(result.x, 2 * unit, rtol=1e-4), result


def test_a_gradient_that_is_right_only_at_the_start():
    result = minimize(
        lambda x: (x[0] - 1) ** 2 + x[0] ** 4, [0], jac=lambda x: 2 * (x - 1) + 3 * x**3
    )
    assert result.status is Status.WRONG_GRADIENT


@pytest.mark.parametrize("method", ["bfgs", "lbfgs"])
def test_a_warm_start_near_an_answer_of_zero(method):
    A = np.random.default_rng(0).normal(size=(30, 10)) / 7

    def f(x):
        return np.log(np.cosh(A @ x)).sum(), A.T @ np.tanh(A @ x)

    cold = minimize(f, np.full(10, 2), jac=True, method=method)
    for x0 in (cold.x, np.full(10, 1e-4)):
        warm = minimize(f, x0, jac=True, method=method)
        assert warm.success and warm.nfev < cold.nfev


def test_a_run_goes_on_to_gtol_after_f_has_stopped_changing():
    d = np.geomspace(1, 10, 10)
    options = {"jac": lambda x: d * x, "gtol": 1e-13}
    result = line_search_method(
        lambda x: 1e6 + d @ x**2 / 2, np.ones(10), SteepestDescent(), guarded_wolfe, **options
    )
    assert result.success and np.abs(result.jac).max() <= 1e-13, result


def test_a_saddle_with_almost_no_curvature_in_one_variable():
    p = next(p for p in mgh.all_problems() if p.name == "Kowalik-Osborne")
    options = {"jac": p.grad, "hess": p.hess, "gtol": 1e-6}
    result = line_search_method(p.f, p.x0, Newton(), fixed_step, **options)
    assert np.linalg.eigvalsh(p.hess(result.trace.x[-1]))[0] < -1
    assert result.status is Status.SADDLE


@pytest.mark.parametrize("exact", [True, False])
def test_a_saddle_with_none_in_either(exact):
    jac = (lambda x: x[::-1] + 4 * (x @ x) * x / 9) if exact else None
    result = minimize(lambda x: x[0] * x[1] + (x @ x) ** 2 / 9, [0, 0], jac=jac)
    assert result.success and result.fun == pytest.approx(-9 / 16)
