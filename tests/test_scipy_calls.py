"""Calls written for `scipy.optimize.minimize`, run through both libraries."""

import pickle
import tracemalloc
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pytest
from scipy import optimize
from scipy.optimize import rosen, rosen_der, rosen_hess, rosen_hess_prod

from optlib import Result, Status, minimize, scipy_method
from optlib.methods import METHODS
from optlib.scipy_calls import IGNORED

pytestmark = pytest.mark.filterwarnings("error:optlib ignores")
ROSEN = {"fun": rosen, "x0": [-1.2, 1.0], "jac": rosen_der}
TRUST = ["trust-exact", "trust-ncg", "trust-krylov", "dogleg"]


def through_adapter(method=None, **call):
    return optimize.minimize(method=scipy_method(method), **call)


both_ways = pytest.mark.parametrize("solve", [minimize, through_adapter])


def error(result):
    return np.abs(result.x - 1).max()


@both_ways
@pytest.mark.parametrize(
    "call",
    [
        *({"method": name} for name in (None, "BFGS", "CG", "L-BFGS-B", "l-bfgs-b")),
        *({"method": name, "hess": rosen_hess, "tol": 1e-8} for name in ["Newton-CG", *TRUST]),
        {"method": "trust-krylov", "hessp": rosen_hess_prod},
        {"method": "trust-ncg", "hess": "2-point"},
        {"method": "trust-ncg", "hess": rosen_hess, "options": {"initial_trust_radius": 0.1}},
        {"method": "Newton-CG", "options": {"xtol": 1e-12, "c1": 1e-3, "c2": 0.8}},
        {"method": "L-BFGS-B", "options": {"maxcor": 5, "maxfun": np.inf, "ftol": 1e-15}},
        {"method": "L-BFGS-B", "jac": None, "tol": 1e-20},
        {"method": "L-BFGS-B", "jac": None, "options": {"gtol": 1e-20}},
        {"method": "L-BFGS-B", "jac": None, "options": {"gtol": 1e-20, "ftol": 1e-12}},
        {"options": {"disp": False, "return_all": False, "maxiter": None, "norm": np.inf}},
        {"options": {"xrtol": 1e-9, "finite_diff_rel_step": None, "hess_inv0": None}},
        {"jac": "2-point"},
        {"jac": "3-point"},
        {"jac": False},
        {"bounds": None, "constraints": []},
        {"bounds": [(None, None), (-np.inf, np.inf)], "constraints": ()},
        {"bounds": np.array([[-np.inf, np.inf]] * 2)},
        {"bounds": optimize.Bounds()},
    ],
    ids=lambda call: " ".join(str(value) for value in call.values() if not callable(value)),
)
def test_the_same_call_gives_the_same_answer(solve, call):
    theirs, ours = optimize.minimize(**ROSEN | call), solve(**ROSEN | call)
    assert ours.success and ours["status"] == 0
    assert error(ours) < 1e-4 and error(theirs) < 1e-2
    assert set(theirs) - {"hess"} <= set(ours.keys())


def test_every_argument_by_position():
    f, g, seen = lambda x, a: a * rosen(x), lambda x, a: a * rosen_der(x), []
    call = (f, [0, 0], (2,), "Newton-CG", g, None, lambda x, v, a: a * rosen_hess_prod(x, v))
    ours = minimize(*call, None, (), 1e-9, seen.append, {"maxiter": 3})
    theirs = optimize.minimize(*call, None, (), 1e-9, None, {"maxiter": 3})
    assert ours.nit == theirs.nit == len(seen) and ours.status == theirs.status and ours.nhev


def test_a_list_is_one_argument():
    assert minimize(lambda x, a: (x[0] - sum(a)) ** 2, [0], [1, 2]).x == pytest.approx([3])


@both_ways
@pytest.mark.parametrize(
    ("method", "theirs", "ours"),
    [
        ("L-BFGS-B", {"maxcor": 2}, {"memory": 2}),
        ("L-BFGS-B", {"maxfun": 9}, {"maxfev": 9}),
        ("trust-ncg", {"initial_trust_radius": 1e-4}, {"radius": 1e-4}),
        ("CG", {"gtol": 2.0, "norm": 1}, {"gtol": 1.0}),
    ],
)
def test_an_option_acts_as_its_namesake(solve, method, theirs, ours):
    a, b, plain = (solve(**ROSEN, method=method, options=o).trace.f for o in (theirs, ours, {}))
    assert list(a) == list(b) != list(plain)


@both_ways
@pytest.mark.parametrize("name", [*IGNORED, "maxcor", "initial_trust_radius", "norm"])
def test_an_ignored_option_is_named_at_the_callers_line(solve, name):
    with pytest.warns(UserWarning, match=f"ignores {name}:") as caught:
        assert solve(**ROSEN, options={name: 1}).success
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("call", [{"jac": "cs"}, {"hess": "cs"}, {"hess": optimize.SR1()}])
def test_a_derivative_that_is_replaced_is_named(call):
    with pytest.warns(UserWarning, match=f"ignores {next(iter(call))}="):
        assert error(minimize(**ROSEN | call, method="trust-ncg")) < 1e-4


@both_ways
@pytest.mark.parametrize(
    ("call", "words"),
    [
        ({"method": "Nelder-Mead"}, "nearest is 'bfgs'"),
        ({"method": "TNC"}, "nearest is 'newton-cg'"),
        ({"method": "trust-constr"}, "nearest is 'trust-region'"),
        ({"bounds": [(None, None), (0, None)]}, "bounds is not supported"),
        ({"bounds": optimize.Bounds(ub=[np.inf, 0])}, "bounds is not supported"),
        ({"bounds": (0, 1)}, "bounds must be pairs"),
        ({"constraints": {"type": "eq", "fun": sum}}, "constraints is not supported"),
        ({"constraints": optimize.LinearConstraint([1, 1], 0, 1)}, "constraints is not supported"),
        ({"options": {"f_tol": 1e-9}}, "Did you mean 'ftol'"),
        ({"options": {"maxfun": 9, "maxfev": 8}}, "twice"),
        ({"options": {"xtol": -1}}, "xtol must be"),
    ],
)
def test_refusals(solve, call, words):
    with pytest.raises((TypeError, ValueError), match=words):
        solve(**ROSEN | call)


def test_disp_and_return_all(capsys):
    x0 = np.zeros(150)  # too many for the trace to keep
    call = {"fun": rosen, "x0": x0, "jac": rosen_der, "options": {"maxiter": 4, "return_all": True}}
    ours = minimize(**call)
    assert np.shape(ours["allvecs"]) == np.shape(optimize.minimize(**call).allvecs)
    assert [rosen(x) for x in ours.allvecs] == list(ours.trace.f)
    assert capsys.readouterr().out == ""
    assert "allvecs" not in minimize(**ROSEN, options={"disp": True})
    assert "CONVERGED" in capsys.readouterr().out


@pytest.mark.parametrize("method", ["BFGS", "L-BFGS-B", "CG", "Newton-CG", "trust-exact"])
@pytest.mark.parametrize("name", ["tol", "ftol", "xtol", "xrtol"])
def test_a_tighter_tolerance_gives_a_tighter_answer(method, name):
    f, g = lambda x: np.sum((x - 1) ** 4), lambda x: 4 * (x - 1) ** 3
    call = f, [3, -2], (), method, g, lambda x: np.diag(12 * (x - 1) ** 2)
    tiny = {"tol": 1e-27, "ftol": 1e-36}.get(name, 1e-10)
    loose, tight = (minimize(*call, options={name: value}) for value in (0.1, tiny))
    assert loose.success and tight.success
    assert error(tight) < error(loose) / 10 < 1e-5


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("jac", [None, lambda x: np.exp(x) - [3, 0.7]])
def test_a_tolerance_out_of_reach_is_no_failure_and_no_great_cost(method, jac):
    call = {"fun": lambda x: np.exp(x).sum() - x @ [3, 0.7], "x0": [2, 1], "jac": jac}
    result, usual = minimize(**call, method=method, tol=1e-300), minimize(**call, method=method)
    assert result.success and result.nit < 3 * usual.nit + 100
    assert ("could not go on" in result.message) == result.jac.any()
    np.testing.assert_allclose(result.x, np.log([3, 0.7]), atol=1e-7)


@pytest.mark.parametrize("budget", ["maxiter", "maxfev"])
def test_a_budget_spent_after_the_test_is_no_failure(budget):
    usual = minimize(**ROSEN)
    limit = {"maxiter": usual.nit, "maxfev": usual.nfev}[budget]
    result = minimize(**ROSEN, tol=1e-300, options={budget: limit})
    assert result.success and "could not go on" in result.message and result.nit == usual.nit


@pytest.mark.parametrize("name", ["tol", "ftol", "xtol"])
def test_a_loose_tolerance_is_no_false_success(name):
    assert error(minimize(lambda x: 1e-12 * rosen(x), [-1.2, 1], options={name: 0.1})) < 1e-4
    assert not minimize(lambda x: np.exp(x[0]), [0], options={name: 0.1}).success


def test_gtol_still_stops_a_run_beside_other_tolerances():
    alone = minimize(**ROSEN, method="lbfgs", gtol=0.1)
    beside = minimize(**ROSEN, method="L-BFGS-B", options={"gtol": 0.1, "ftol": 1e-15})
    assert beside.nit == alone.nit < minimize(**ROSEN, method="lbfgs").nit


def test_the_adapter_forgives_tol_out_of_reach_but_not_gtol():
    call = {"fun": lambda x: 1e20 * (x[0] ** 2 - 2) ** 2, "x0": [1.0]}
    call["jac"] = lambda x: 4e20 * x * (x**2 - 2)  # no float makes this zero
    assert through_adapter(**call, tol=1e-3).status == 0
    assert through_adapter(**call, options={"gtol": 1e-3}).optlib_status is Status.ROUNDING


@both_ways
def test_both_forms_of_callback(solve):
    xs, states = [], []

    def stopper(intermediate_result):
        states.append(intermediate_result)
        if len(states) == 3:
            raise StopIteration

    solve(**ROSEN, callback=xs.append)
    assert solve(**ROSEN, callback=stopper).status == 99
    np.testing.assert_array_equal([state["x"] for state in states], xs[:3])
    assert dict(states[0])["fun"] == states[0].fun == rosen(xs[0])
    assert isinstance(states[0], optimize.OptimizeResult) == (solve is through_adapter)


def test_a_result_reads_like_a_dict_and_is_still_one_object():
    result = minimize(**ROSEN)
    assert result["x"] is result.x is result.get("x") is dict(result.items())["x"]
    assert dict(result)["success"] is True and len(result.values()) == len(result.keys())
    assert "fun" in result and "plot" not in result and result.get("maxcv", 7) == 7
    for name in ("plot", "_invert", 0):
        with pytest.raises(KeyError):
            result[name]
    assert result and len({result, minimize(**ROSEN)}) == 2
    assert not isinstance(result, Iterable) and np.array([result, result]).shape == (2,)


def test_a_subclass_adds_keys_and_its_properties_stay_lazy():
    @dataclass
    class Fit(Result):
        extra: int = 0

        @cached_property
        def costly(self):
            return 5

    fit = Fit(0, 0.0, Status.FLAT, "", None, 0, 0, 0, 0, None, 4)
    assert dict(fit)["extra"] == 4 and "costly" not in vars(fit) and fit["costly"] == 5


def test_a_status_equals_scipys_number_and_no_other_status():
    for status in Status:
        assert (status == 0) == status.success == (status in {0}) != (status != 0)
        assert np.int64(int(status)) == status and status != status.name and status
        assert [other for other in Status if other == status] == [status]
        assert Status(status.value) is status is pickle.loads(pickle.dumps(status))
    assert len(set(Status)) == len(Status.__members__)
    for call in ({"options": {"maxiter": 1}}, {"jac": lambda x: x * np.nan}):
        with warnings.catch_warnings(action="ignore"):
            theirs = optimize.minimize(**ROSEN | call).status
        assert minimize(**ROSEN | call).status == through_adapter(**ROSEN | call).status == theirs


def quadratic(units):
    """A call whose variables have these sizes, and its inverse Hessian in units of them."""
    n = len(units)
    H = 3 * np.eye(n) - np.eye(n, k=1) - np.eye(n, k=-1)
    f, g = lambda z: 5 + z @ H @ z / 2, lambda z: H @ z / units
    call = {"fun": lambda x: f(x / units - 1), "jac": lambda x: g(x / units - 1)}
    return call | {"x0": units * (3 + np.sin(np.arange(n)))}, np.linalg.inv(H)


@both_ways
@pytest.mark.parametrize("method", ["BFGS", "L-BFGS-B", "CG", "trust-exact"])
@pytest.mark.parametrize("change", [{}, {"jac": None}, {"tol": 1e-12}])
def test_hess_inv_gives_error_bars_in_the_callers_units(solve, method, change):
    units = np.array([1e-6, 1.0, 1e5])
    call, inverse = quadratic(units)
    found = pickle.loads(pickle.dumps(solve(**call | change, method=method))).hess_inv
    assert isinstance(found, np.ndarray) == (method != "L-BFGS-B")
    np.testing.assert_allclose(found @ np.eye(3) / np.outer(units, units), inverse, rtol=1e-2)


@pytest.mark.parametrize("method", ["BFGS", "L-BFGS-B"])
@pytest.mark.parametrize("maxiter", [8, None])
def test_the_methods_own_estimate_is_in_the_callers_units(method, maxiter):
    units = np.geomspace(1e-6, 1e6, 40)
    call, inverse = quadratic(units)
    found = pickle.loads(pickle.dumps(minimize(**call, method=method, maxiter=maxiter))).hess_inv
    ratios = np.diag(found @ np.eye(40)) / units**2 / np.diag(inverse)
    assert 0.05 < ratios.min() <= ratios.max() < 20


def test_hess_inv_is_huge_where_f_is_flat_and_absent_where_nothing_is_known():
    variances = minimize(lambda x: (x[0] - 1) ** 2, [3, 3]).hess_inv.diagonal()
    assert variances[0] == pytest.approx(0.5, rel=1e-3) and variances[1] > 1e6
    np.testing.assert_array_equal(minimize(**ROSEN, maxiter=0).hess_inv, np.eye(2))
    result = minimize(**ROSEN, method="CG", maxiter=2)
    assert result.hess_inv is None and "hess_inv" not in result


def test_the_limited_memory_inverse_is_an_operator():
    n = 20_000
    tracemalloc.start()
    try:
        result = minimize(lambda x: (2 * x @ x, 4 * x), np.ones(n), (), "L-BFGS-B", True)
        assert result.hess_inv.matvec(np.ones(n)).shape == (n,)
        assert tracemalloc.get_traced_memory()[1] < 200 * 8 * n
    finally:
        tracemalloc.stop()
    H = minimize(**ROSEN, method="L-BFGS-B").hess_inv
    np.testing.assert_allclose(H.todense(), np.linalg.inv(rosen_hess(np.ones(2))), rtol=1e-2)
    np.testing.assert_allclose(H.T @ [1.0, 0.0], H.todense()[0])


def test_the_adapter_pickles_with_its_defaults():
    method = pickle.loads(pickle.dumps(scipy_method("L-BFGS-B", maxiter=2)))
    assert optimize.minimize(**ROSEN, method=method).nit == 2


@pytest.mark.parametrize("search", ["basinhopping", "dual_annealing", "shgo"])
def test_the_adapter_serves_a_global_search(search):
    def wells(x):
        return (x[0] ** 2 - 1) ** 2 + x[0] / 4 + (x[1] - x[0]) ** 2

    box = [(-3, 3)] * 2
    arguments = {
        "basinhopping": {"x0": [1, 1], "niter": 40, "stepsize": 3, "rng": 0},
        "dual_annealing": {"bounds": box, "maxiter": 20, "rng": 0},
        "shgo": {"bounds": box, "n": 32, "sampling_method": "sobol"},
    }[search]
    local = {"method": scipy_method("L-BFGS-B")}
    result = getattr(optimize, search)(wells, minimizer_kwargs=local, **arguments)
    np.testing.assert_allclose(result.x, np.roots([4, 0, -4, 0.25]).min(), rtol=1e-5)


@pytest.mark.parametrize("tight", [{"gtol": 1e-9}, {"tol": 1e-10}])
def test_a_tolerance_below_the_error_of_the_usual_differences_is_reached(tight):
    result = minimize(optimize.rosen, [-1.2, 1, 0.5], maxfev=4000, **tight)
    assert result.success and abs(optimize.rosen_der(result.x)).max() < 2e-9
