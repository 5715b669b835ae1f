"""The test of optimality stays near x, keeps to a budget, and never loses a fit."""

import math

import numpy as np
import pytest
from scipy import integrate, optimize

from optlib import Status, least_squares, minimize
from optlib.drivers import run as run_module
from optlib.methods import METHODS
from optlib.problems import rosenbrock

AWKWARD = {
    "tail": (lambda x: 1 + np.exp(x[0]) + (x[1] - 2) ** 2, [1.0, 1.0]),
    "unused": (lambda x: 1 + (x[0] - 2) ** 2, [0.0, 0.0]),
    "constant": (lambda x: 5.0, [0.0, 3.0]),
    "flat bottom": (lambda x: 1 + max(x[0], 0) ** 2 + x[1] ** 2, [3.0, 1.0]),
    "valley": (lambda x: 1 + (x[0] + x[1] - 1) ** 2, [3.0, 1.0]),
    "saddle": (lambda x: x[0] ** 2 + (x[1] ** 2 - 1) ** 2, [2.0, 0.0]),
    "kink": (lambda x: abs(x[0] - 1) + x[1] ** 2, [3.3, 1.0]),
}


class Spy:
    """Wraps f, and knows at which point a review is under way."""

    def __init__(self, f, monkeypatch):
        self.f, self.centre, self.reviews = f, None, []
        measure = run_module.measure

        def measuring(point, watch):
            self.centre = point.caller_x
            self.reviews.append([])
            try:
                return measure(point, watch)
            finally:
                self.centre = None

        monkeypatch.setattr(run_module, "measure", measuring)

    def __call__(self, x):
        if self.centre is not None:
            self.reviews[-1].append((self.centre, x.copy()))
        return self.f(x)


@pytest.mark.parametrize("method", ["bfgs", "cg", "trust-region"])
@pytest.mark.parametrize("name", AWKWARD)
def test_a_review_looks_no_farther_than_the_size_of_x(name, method, monkeypatch):
    f, x0 = AWKWARD[name]
    minimize(spy := Spy(f, monkeypatch), x0, method=method)
    assert spy.reviews and max(map(len, spy.reviews)) < 250
    for centre, x in (call for review in spy.reviews for call in review):
        reach = np.maximum(np.maximum(abs(centre), abs(centre - x0)), 1)
        assert (abs(x - centre) <= 2 * reach).all()


@pytest.mark.parametrize("n", [2, 10, 30, 31, 500])
def test_the_usual_review_costs_n_gradients_or_about_twenty(n, monkeypatch):
    d = np.linspace(1, 30, n)
    spy = Spy(lambda x: (d @ np.cosh(x - 1), d * np.sinh(x - 1)), monkeypatch)
    assert minimize(spy, np.zeros(n), jac=True).success
    assert max(map(len, spy.reviews)) <= (n + 1 if n <= 30 else 25)
    assert sum(map(len, spy.reviews)) <= 2 * min(n, 30)


def test_a_difference_step_stays_near_a_variable_that_has_no_effect():
    seen = []
    minimize(lambda x: seen.append(x[1]) or 1 + (x[0] - 2) ** 2, [0, -40], maxiter=0)
    assert min(seen) >= -60 and max(seen) <= -20


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("fault", [RuntimeError, np.linalg.LinAlgError, "junk"])
def test_an_error_at_a_point_that_only_the_test_chose_loses_nothing(fault, exact, monkeypatch):
    def run(unlucky):
        def f(x):
            if spy.centre is not None and sum(map(len, spy.reviews)) in unlucky:
                if fault == "junk":
                    return None
                raise fault("from the model")
            return rosenbrock.value_and_grad(x) if exact else rosenbrock.f(x)

        with monkeypatch.context() as patch:
            spy = Spy(f, patch)
            return minimize(spy, rosenbrock.x0, jac=exact), sum(map(len, spy.reviews))

    for k in range(1, run([])[1] + 1):
        result = run([k])[0]
        assert result.success and np.allclose(result.x, 1, atol=1e-4), (k, result)
    assert np.allclose(run(range(10**6))[0].x, 1, atol=1e-4)


@pytest.mark.parametrize(
    "error",
    [
        np.linalg.LinAlgError("not positive definite"),
        ValueError("array must not contain infs or NaNs"),
        OverflowError("math range error"),
    ],
)
def test_an_error_that_means_no_finite_value_acts_as_nan_on_every_call(error):
    def outcome(unlucky, raises):
        calls = []

        def f(x):
            calls.append(x)
            if len(calls) != unlucky:
                return np.cosh(x[0] - 1) + (x[1] - x[0]) ** 2
            if raises:
                raise error
            return math.nan

        return minimize(f, [3, -2]).status, len(calls)

    for k in range(2, outcome(0, False)[1] + 1):
        assert outcome(k, True) == outcome(k, False)
    with pytest.raises(type(error)):
        outcome(1, True)


def test_any_other_error_passes_through_with_the_best_point():
    with pytest.raises(KeyError) as caught:
        minimize(lambda x: (x[0] - 9) ** 2 if x[0] < 5 else {}["bug"], [1])
    assert "The best point so far: f = " in caught.value.__notes__[0]


class TooSlow(BaseException):
    """Stands for a model that would never return."""


@pytest.mark.parametrize("solver", ["least squares", "bfgs", "lbfgs"])
def test_a_rate_that_is_really_zero(solver):
    t = np.linspace(0.5, 6, 12)
    y = np.exp(-0.9 * t) - 0.004

    def residual(logs):
        if logs.max() > 12:
            raise TooSlow
        out, back = np.exp(logs)
        path = integrate.odeint(lambda a, _: back * (1 - a) - out * a, 1, [0, *t], rtol=1e-9)
        return path[1:, 0] - y

    if solver == "least squares":
        result = least_squares(residual, [0, -1])
    else:
        result = minimize(lambda p: np.sum(residual(p) ** 2) / 2, [0, -1], method=solver)
    limit = optimize.least_squares(lambda k: np.exp(-k * t) - y, [1], ftol=1e-14).cost
    assert result.fun == pytest.approx(limit, rel=1e-3), result
    assert result.status is Status.NO_MINIMIZER and "x[1] → −∞" in result.message


@pytest.mark.parametrize("method", METHODS)
def test_a_variance_that_is_really_zero(method):
    y = np.random.default_rng(3).normal(size=(4, 9))
    y -= 0.7 * (y.mean(axis=0) - y.mean())  # the groups differ less than chance would have it

    def nll(p):
        L = np.linalg.cholesky(math.exp(p[1]) * np.eye(4) + math.exp(p[2]))
        return np.sum(np.linalg.solve(L, y - p[0]) ** 2) / 2 + 9 * np.log(L.diagonal()).sum()

    result = minimize(nll, [0, 0, 0], method=method, maxiter=2000)
    assert result.fun == pytest.approx(18 * (1 + np.log(y.var())), abs=1e-3), result
    assert result.status is Status.NO_MINIMIZER and "as x[2] → −∞," in result.message
