"""`minimize` as a caller sees it: methods × problems, its promises, and wrong calls."""

import subprocess
import sys

import numpy as np
import pytest
from scipy import optimize, sparse

from optlib import Status, minimize, problems, scipy_method
from optlib.methods import METHODS
from optlib.problems import mgh, rosenbrock

every_method = pytest.mark.parametrize("method", METHODS)
DEFAULTS = ["bfgs", "lbfgs", "newton", "trust-region"]
MILD = [rosenbrock, problems.himmelblau, problems.exp_bowl, problems.double_well]
MILD += [mgh.get(name) for name in ("beale", "helical-valley", "broyden-tridiagonal")]


def random_problem(seed):
    """A smooth function of 1 to 5 variables with one minimizer, which is known."""
    rng = np.random.default_rng(seed)
    n = rng.integers(1, 6)
    A, centre = np.eye(n) + 0.25 * rng.uniform(-1, 1, (n, n)), rng.uniform(1, 3, n)

    def fg(x):
        z = A @ (x - centre)
        return np.sum(np.exp(z) - z + z**4), A.T @ (np.exp(z) - 1 + 4 * z**3)

    return fg, centre + rng.normal(size=n), centre, rng


@every_method
@pytest.mark.parametrize("problem", MILD, ids=lambda problem: problem.name)
def test_every_method_solves_mild_problems(method, problem):
    result = minimize(problem.f, problem.x0, jac=problem.grad, hess=problem.hess, method=method)
    assert result.success, result
    assert result.fun == pytest.approx(problem.fmin, abs=1e-9)
    assert result.fun == problem.f(result.x) and len(result.trace) == result.nit + 1
    np.testing.assert_array_equal(result.jac, problem.grad(result.x))


@pytest.mark.parametrize("method", DEFAULTS)
@pytest.mark.parametrize("name", [name for name in mgh.NAMES if name != "biggs-exp6"])
def test_standard_problems_end_at_a_minimizer(method, name):
    problem = mgh.get(name)
    result = minimize(
        problem.value_and_grad, problem.x0, jac=True, hess=problem.hess, method=method
    )
    assert result.success, result
    with np.errstate(all="ignore"):
        further = optimize.minimize(problem.value_and_grad, result.x, jac=True, tol=1e-12)
    assert result.fun - further.fun <= 1e-9 * max(1, abs(result.fun))


@every_method
@pytest.mark.parametrize("seed", range(6))
def test_rescaling_f_does_not_change_the_answer(method, seed):
    fg, x0, centre, rng = random_problem(seed)
    for unit in (1.0, *10 ** rng.uniform(-30, 30, 2)):
        result = minimize(lambda x, u=unit: [u * v for v in fg(x)], x0, jac=True, method=method)
        assert result.success, result
        np.testing.assert_allclose(result.x, centre, rtol=1e-5)


@every_method
@pytest.mark.parametrize("seed", range(6))
def test_success_implies_the_test_and_failure_keeps_the_best_point(method, seed):
    fg, x0, centre, rng = random_problem(seed)
    gtol = 10 ** rng.uniform(-9, -3)
    for budget in (
        {"maxiter": 0},
        {"maxiter": 3},
        {"maxfev": 1},
        {"maxfev": 7},
        {"maxfev": 60},
        {},
    ):
        for tolerance in (None, gtol):
            seen = []

            def watched(x, seen=seen):
                seen.append(fg(x)[0])
                return fg(x)

            result = minimize(watched, x0, jac=True, method=method, gtol=tolerance, **budget)
            assert result.nfev == len(seen) <= budget.get("maxfev", np.inf)
            assert result.success or budget, result
            if not result.success:
                assert result.fun == np.nanmin(seen) == fg(result.x)[0]
            elif tolerance:
                assert np.abs(fg(result.x)[1]).max() <= gtol
            else:
                np.testing.assert_allclose(result.x, centre, rtol=2e-6)


@pytest.mark.parametrize("method", ["newton-cg", "trust-region"])
@pytest.mark.parametrize("given", ["hessp", "sparse hess"])
def test_large_problems_need_no_dense_hessian(method, given):
    n = 50_000
    d = np.linspace(1, 10, n)
    second = {
        "hessp": {"hessp": lambda x, v: d * np.cosh(x - 1) * v},
        "sparse hess": {"hess": lambda x: sparse.diags(d * np.cosh(x - 1))},
    }[given]
    f, g = lambda x: d @ np.cosh(x - 1), lambda x: d * np.sinh(x - 1)
    result = minimize(f, np.zeros(n), jac=g, method=method, **second)
    assert result.success and np.abs(result.x - 1).max() < 1e-5 and "x" not in result.trace.columns


@pytest.mark.parametrize("method", [name for name, how in METHODS.items() if how.matrices])
def test_dense_method_refuses_at_once(method):
    dense = np.broadcast_to(1.0, (10**6, 10**6))
    with pytest.raises(ValueError, match="lbfgs"):
        minimize(pytest.fail, np.ones(10**6), method=method, hess=lambda x: dense)


@pytest.mark.parametrize(
    ("change", "error", "words"),
    [
        ({"x0": [[1, 2], [3, 4]]}, ValueError, r"x0 .* shape \(2, 2\)"),
        ({"x0": []}, ValueError, "x0"),
        ({"x0": [1, np.nan]}, ValueError, "x0 must be finite"),
        ({"x0": [1j, 2]}, TypeError, "x0 .* complex"),
        ({"x0": "12"}, TypeError, "x0"),
        ({"fun": 3}, TypeError, "fun"),
        ({"fun": lambda x: x}, ValueError, "fun must be one number"),
        ({"fun": lambda x: None}, TypeError, "fun"),
        ({"fun": lambda x: 1j * x[0]}, TypeError, "fun .* complex"),
        ({"fun": lambda x: (x @ x, 2 * x)}, ValueError, "jac=True"),
        ({"jac": True}, ValueError, "pair"),
        ({"jac": "4-point"}, TypeError, "jac"),
        ({"jac": lambda x: [1, 2, 3]}, ValueError, r"jac must have shape \(2,\)"),
        ({"jac": lambda x: 1j * x}, TypeError, "jac .* complex"),
        ({"hess": lambda x: np.eye(3), "method": "newton"}, ValueError, "hess must return shape"),
        ({"method": "bgfs"}, ValueError, "Did you mean 'bfgs'"),
        ({"method": "L-BFGS"}, ValueError, "Did you mean 'lbfgs'"),
        ({"method": "newton-raphson"}, ValueError, "Did you mean 'newton'"),
        ({"max_iter": 3}, TypeError, "Did you mean 'maxiter'"),
        ({"options": {"gtoll": 1}}, TypeError, "Did you mean 'gtol'"),
        ({"options": {"gtol": 1}, "gtol": 2}, TypeError, "twice"),
        ({"memory": 5}, TypeError, "memory"),
        ({"bounds": [(0, 1)] * 2}, ValueError, "unconstrained"),
        ({"c1": 0.5, "c2": 0.5}, ValueError, "c1.*c2"),
        ({"gtol": -1}, ValueError, "gtol"),
        ({"maxiter": 2.5}, ValueError, "maxiter"),
        ({"callback": 1}, TypeError, "callback"),
    ],
)
def test_wrong_calls(change, error, words):
    with pytest.raises(error, match=words):
        minimize(**{"fun": rosenbrock.f, "x0": [1, 2]} | change)


def test_the_callers_own_error_is_not_swallowed():
    with pytest.raises(KeyError):
        minimize(lambda x: x @ x if x[0] == 1 else {}["bug"], [1, 1])


def test_args_and_letter_case():
    result = minimize(lambda x, a: (x[0] - a) ** 2, [0], (4,), "BFGS", lambda x, a: 2 * (x - a))
    assert result.x == pytest.approx([4])


def test_callback_stops_a_run_in_each_form():
    def raises(intermediate_result):
        if intermediate_result.nit == 3:
            raise StopIteration

    seen = []
    for callback in (raises, lambda x: seen.append(x) or len(seen) == 3):
        result = minimize(rosenbrock.f, rosenbrock.x0, callback=callback)
        assert (result.status, result.success, result.nit) == (Status.CALLBACK, False, 3)
    np.testing.assert_array_equal(seen, result.trace.x[1:])


def test_progress_printing_and_plotting(capsys):
    result = minimize(rosenbrock.f, rosenbrock.x0, jac=rosenbrock.grad, progress=True)
    assert f"iteration {result.nit} " in capsys.readouterr().err
    assert "CONVERGED" in repr(result) and "<table" in result._repr_html_()
    np.testing.assert_array_equal(result.plot().lines[0].get_ydata(), result.trace.gnorm)


@every_method
def test_through_scipy(method):
    p = problems.exp_bowl
    result = optimize.minimize(p.value_and_grad, p.x0, jac=True, method=scipy_method(method))
    assert isinstance(result, optimize.OptimizeResult) and result.success and result.status == 0
    assert result.fun == pytest.approx(p.fmin)


def test_scipy_options_reach_the_method():
    def run(**given):
        method = scipy_method("lbfgs", memory=3)
        return optimize.minimize(optimize.rosen, [-1.2, 1], method=method, **given)

    assert run(options={"maxiter": 2}).status == 1
    assert "gtol = 0.01" in run(tol=0.01).message
    with pytest.raises(ValueError, match="bounds"):
        run(bounds=[(0, 1)] * 2)


def test_import_is_light():
    heavy = "{'matplotlib', 'sympy', 'IPython', 'sklearn', 'scipy.optimize'}"
    code = f"import sys, optlib; print(sorted({heavy} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
