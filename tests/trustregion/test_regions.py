from itertools import pairwise

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from optlib import problems
from optlib.drivers import trust_region_method, trust_region_steps
from optlib.objective import Objective
from optlib.result import Status
from optlib.trustregion import (
    AdaptiveRadius,
    Damping,
    FirstOrderModel,
    HessianProductModel,
    Radius,
    Region,
    cauchy_point,
    dogleg,
    exact_step,
    first_order_step,
    smooth_factor,
    steep_factor,
    steihaug,
)
from optlib.trustregion.regions import ScaledDamping

ROSENBROCK = problems.rosenbrock


def run(problem, region, model=None, **options):
    options = {"jac": problem.grad, "hess": problem.hess, "gtol": 1e-8} | options
    return trust_region_method(problem.f, problem.x0, region, model, **options)


def first_order(f, x0, **options):
    return trust_region_method(f, x0, Radius(first_order_step), FirstOrderModel(), **options)


@pytest.mark.parametrize("solver", [cauchy_point, dogleg, steihaug, exact_step])
def test_the_radius_rule_is_followed_exactly(solver):
    trace = run(ROSENBROCK, Radius(solver, 0.5), maxiter=60).trace
    assert trace.radius[0] == 0.5
    assert solver is cauchy_point or not trace.accepted.all()
    for row, after in pairwise(trace):
        x, g, B, p, r, radius = (row[name] for name in ("x", "g", "B", "p", "ratio", "radius"))
        assert_array_equal(p, solver(g, B, radius))
        assert r == pytest.approx((ROSENBROCK.f(x + p) - row["f"]) / (g @ p + p @ B @ p / 2))
        assert_array_equal(after["x"], x + p if r > 0 else x)
        expected = 2 * radius if r > 0.75 else radius / 3 if r < 0.25 else radius
        assert after.get("radius", expected) == expected


@pytest.mark.parametrize(
    ("ratio", "expected"), [(-np.inf, 1), (0.249, 1), (0.25, 3), (0.75, 3), (0.751, 6), (9, 6)]
)
def test_the_thresholds_of_the_radius_rule(ratio, expected):
    region = Radius(radius=3)
    region.reset(None)
    region.adapt(ratio, np.ones(1))
    assert region.details() == {"radius": expected}


@pytest.mark.parametrize(("factor", "steepness"), [(smooth_factor, 1), (steep_factor, 2)])
@pytest.mark.parametrize("problem", [ROSENBROCK, problems.himmelblau])
def test_the_damping_rule_is_followed_exactly(problem, factor, steepness):
    result, mu = run(problem, Damping(1.0, factor)), 1.0
    assert result.success
    for row in result.trace[:-1]:
        g, B, p, r = (row[name] for name in ("g", "B", "p", "ratio"))
        while np.linalg.eigvalsh(B)[0] + mu <= 0:
            mu *= 2
        assert row["mu"] == pytest.approx(mu, rel=1e-12)
        assert_allclose(p, np.linalg.solve(B + mu * np.eye(2), -g), rtol=1e-8)
        assert_allclose(p, exact_step(g, B, np.linalg.norm(p)), rtol=1e-6)
        mu *= max(1 / 3, 1 - steepness * (2 * r - 1) ** 3) if r > 0 else 2


@pytest.mark.parametrize(("delta", "accepted"), [(0, True), (0.124, True), (0.125, False)])
def test_a_step_is_accepted_only_above_the_threshold(delta, accepted):
    region = Radius(first_order_step, 7, accept_above=delta)  # from 4 to −3, so r = 7/56
    options = {"jac": lambda x: 2 * x, "maxiter": 2}
    trace = trust_region_method(lambda x: x @ x, [4], region, FirstOrderModel(), **options).trace
    assert (trace.ratio[0], trace.accepted[0], trace.radius[1]) == (0.125, accepted, 7 / 3)
    assert trace.x[1] == (-3 if accepted else 4)


@pytest.mark.parametrize("kind", [Radius, AdaptiveRadius, Damping, ScaledDamping])
def test_runs_with_a_threshold_converge(kind):
    result = run(ROSENBROCK, kind(accept_above=0.24))
    assert result.success
    assert_array_equal(result.trace.accepted, result.trace.ratio > 0.24)


@pytest.mark.parametrize("kind", [Radius, AdaptiveRadius, Damping, ScaledDamping])
def test_a_gain_up_to_the_threshold_counts_as_a_failure(kind):
    def after_two(ratio, **options):
        region = kind(**options)
        region.reset(Objective(np.sum, [1.0]).start)
        for _ in range(2):
            region.adapt(ratio, np.ones(1))
        return region.details()

    assert after_two(0.2, accept_above=0.2) == after_two(-1)
    assert after_two(0.21, accept_above=0.2) == after_two(0.21)


class Halving:
    """A user's region that knows of no threshold, and has its own use for likely names."""

    def __init__(self):
        self.threshold = 0.5

    def reset(self, point):
        self.delta = 7.0

    def step(self, g, B):
        return first_order_step(g, B, self.delta)

    def adapt(self, ratio, p):
        self.delta /= 2 if ratio < self.threshold else 1

    def details(self):
        return {}


@pytest.mark.parametrize("base", [object, Region, Radius, Damping])
def test_a_custom_region_needs_no_threshold_but_may_have_one(base):
    def first_is_accepted(region):
        start = Objective(lambda x: x @ x, [4.0], jac=lambda x: 2 * x).start
        return next(trust_region_steps(start, region, FirstOrderModel()))[1]["accepted"]

    region = type("Custom", (Halving, base), {})()
    assert first_is_accepted(region)
    region.accept_above = 0.2
    assert not first_is_accepted(region)


def test_a_subclass_of_damping_need_not_call_its_constructor():
    class Own(Damping):
        def __init__(self):
            self.first, self.factor = 1.0, smooth_factor

    assert_array_equal(run(ROSENBROCK, Own()).trace.x, run(ROSENBROCK, Damping()).trace.x)


@pytest.mark.parametrize("value", [-0.1, 0.25, np.nan, np.inf, "0.1", None])
def test_bad_thresholds(value):
    error = ValueError if isinstance(value, float) else TypeError
    for kind in (Radius, Damping):
        with pytest.raises(error, match="accept_above"):
            kind(accept_above=value)
    region = Radius()
    region.accept_above = value
    with pytest.raises(error, match="accept_above"):
        run(ROSENBROCK, region)


def test_damping_factors():
    assert [smooth_factor(r) for r in (0, 0.5, 0.75, 1, 1e200)] == [2, 1, 0.875, 1 / 3, 1 / 3]
    assert [steep_factor(r) for r in (0, 0.5, 0.75, 1, 1e200)] == [3, 1, 0.75, 1 / 3, 1 / 3]


@pytest.mark.parametrize(
    ("f", "x0", "answer", "value"),
    [
        (lambda x: x @ x, [1, 2, 3, 4, 5], np.zeros(5), 0),
        (np.sin, 2, [3 * np.pi / 2], -1),
        (problems.exp_bowl.f, [5, 3], [-0.08802, -0.22004], 0.9363494),
    ],
)
def test_first_order_known_values(f, x0, answer, value):
    result = first_order(f, x0, gtol=1e-6)
    assert result.success
    assert_allclose(result.x, answer, atol=1e-5)
    assert result.fun == pytest.approx(value, abs=1e-7)


def test_first_order_crosses_rosenbrock_slowly():
    result = first_order(ROSENBROCK.f, [0, 0], gtol=1e-3, maxiter=20_000)
    assert result.success
    assert result.nit > 2000
    assert_allclose(result.x, [1, 1], atol=0.01)


def test_the_radius_stays_above_the_floor_of_the_convergence_proof():
    rng = np.random.default_rng(10)
    for _ in range(10):
        d = rng.uniform(1, 30, 4)
        problem = problems.quadratic(np.diag(d), rng.normal(size=4), 0)
        trace = run(problem, Radius(first_order_step), FirstOrderModel(), maxiter=60).trace
        floor = np.minimum(1, np.minimum.accumulate(trace.gnorm) / (4 * d.max()))
        assert (trace.radius[1:] >= floor[:-2]).all()


def test_only_the_exact_step_leaves_the_line_to_the_saddle():
    assert_allclose(np.abs(run(problems.double_well, Radius(exact_step)).x), [0, 1], atol=1e-8)
    for region in (Radius(dogleg), Radius(steihaug), Damping()):
        assert run(problems.double_well, region).status is Status.SADDLE


def test_steihaug_needs_only_products():
    problem = problems.extended_rosenbrock(1000)
    result = run(problem, Radius(steihaug), HessianProductModel(), hess=None, hessp=problem.hessp)
    assert result.success
    assert_allclose(result.x, 1, atol=1e-6)


@pytest.mark.parametrize("region", [Radius(), Damping()])
def test_a_region_starts_each_run_afresh(region):
    assert_array_equal(run(ROSENBROCK, region).trace.x, run(ROSENBROCK, region).trace.x)


@pytest.mark.parametrize("value", [0, -1, np.nan, np.inf])
def test_bad_first_limits(value):
    with pytest.raises(ValueError, match="radius"):
        Radius(radius=value)
    with pytest.raises(ValueError, match="mu"):
        Damping(value)


def test_bad_pieces():
    with pytest.raises(TypeError, match="solver"):
        Radius("dogleg")
    with pytest.raises(TypeError, match="first_order_step"):
        run(ROSENBROCK, Radius(), FirstOrderModel())


def test_scaled_damping_holds_an_idle_variable_back_after_a_restart():
    start = Objective(lambda x: 1 + np.exp(x[0]), [0.0], jac=np.exp).start
    here, region = start.moved(np.array([-40.0])), ScaledDamping(1e-3)
    region.reset(here)
    assert abs(region.step(here.g, np.outer(here.g, here.g))) < 40
